using System;
using System.IO.Hashing;
using System.Threading;
#if !NANOFRAMEWORK_1_0
using System.Diagnostics;
using System.Runtime.InteropServices;
#endif

// Both classes have the same instance members on both runtimes, whether or not they need the instance.
#pragma warning disable CA1822

namespace Iot.Device.WinbondFlash
{
#if NANOFRAMEWORK_1_0
    /// <summary>
    /// Real time from the uptime counter, which unlike DateTime never jumps. On an ESP32 it ticks every 10 ms.
    /// </summary>
    internal sealed class SystemClock : IFlashClock
    {
        private const int TickMilliseconds = 10;
        private const int CalibrationAttempts = 3;

        // Timing the spin loop takes up to two ticks, too much for a device that wakes to write once. The datasheets'
        // shortest waits do without: no MCU's interpreter turns the loop in less than this many microseconds.
        private const int LongestUntimedWait = 60;
        private const int QuickestSpin = 4;

        private static int s_spinsPerMs;

        public long Microseconds => Environment.TickCount64 * 1000;

        public void Sleep(int microseconds)
        {
            if (microseconds <= LongestUntimedWait)
            {
                Spin((microseconds / QuickestSpin) + 1, long.MaxValue);
            }
            else if (microseconds < TickMilliseconds * 1000)
            {
                // Thread.Sleep would take a whole tick, 25 times as long as a page program, and SpinWait does nothing.
                TimeTheLoopOnce();
                Spin((microseconds * s_spinsPerMs / 1000) + 1, long.MaxValue);
            }
            else
            {
                // The tick in progress counts as a whole one, however little of it is left.
                Thread.Sleep((microseconds / 1000) + 1 + TickMilliseconds);
            }
        }

        /// <summary>A pause between polls, which need not be exact: it ends on a tick, and never spins.</summary>
        public void SleepAbout(int microseconds) => Thread.Sleep((microseconds / 1000) + 1);

        private static void TimeTheLoopOnce()
        {
            for (int attempt = 1; s_spinsPerMs == 0; attempt++)
            {
                Spin(int.MaxValue, Environment.TickCount64 + 1);
                long start = Environment.TickCount64;
                int spins = Spin(int.MaxValue, start + TickMilliseconds);

                // More than a tick means that another thread ran in between, and the count is too low.
                if (Environment.TickCount64 - start <= TickMilliseconds || attempt == CalibrationAttempts)
                {
                    // A quarter more, for interrupts that slowed the loop while it was timed.
                    s_spinsPerMs = ((spins + (spins / 4)) / TickMilliseconds) + 1;
                }
            }
        }

        private static int Spin(int most, long untilMilliseconds)
        {
            int spins = 0;
            while (spins < most && Environment.TickCount64 < untilMilliseconds)
            {
                spins++;
            }

            return spins;
        }
    }

    /// <summary>The firmware's CRC-32, for any part of any array. One thread at a time may use an instance.</summary>
    internal sealed class Checksum
    {
        private const int PieceSize = 256;

        private readonly Crc32 _crc = new Crc32();
        private byte[]? _piece;

        public uint Compute(byte[] data, int offset, int count)
        {
            if (count == 0)
            {
                return 0;
            }

            if (offset > short.MaxValue || count > short.MaxValue)
            {
                return ComputeInPieces(data, offset, count);
            }

            if (count < data.Length)
            {
                return Crc32.HashToUInt32(new SpanByte(data, offset, count));
            }

            // Two more calls, but half the garbage.
            _crc.Reset();
            _crc.Append(data);
            return _crc.GetCurrentHashAsUInt32();
        }

        // The firmware cuts a span's start and length to 16 signed bits, and would read other memory.
        private uint ComputeInPieces(byte[] data, int offset, int count)
        {
            _crc.Reset();
            _piece ??= new byte[PieceSize];
            for (; count > 0; count -= PieceSize, offset += PieceSize)
            {
                int length = count < PieceSize ? count : PieceSize;
                Array.Copy(data, offset, _piece, 0, length);
                _crc.Append(new SpanByte(_piece, 0, length));
            }

            return _crc.GetCurrentHashAsUInt32();
        }
    }
#else
    /// <summary>Real time from the monotonic high-resolution counter.</summary>
    internal sealed class SystemClock : IFlashClock
    {
        // Linux wakes a sleeper about this late (its timer slack is 50 µs), so the end of a wait is spun.
        private const int WakeUpMicroseconds = 60;
        private const int LongestSleepMicroseconds = 500_000;

        public long Microseconds => Stopwatch.GetElapsedTime(0).Ticks / TimeSpan.TicksPerMicrosecond;

        public void Sleep(int microseconds)
        {
            // One more, because the present microsecond has already begun.
            long end = Microseconds + microseconds + 1;
            for (long left = microseconds; left > 0; left = end - Microseconds)
            {
                if (left <= 2 * WakeUpMicroseconds)
                {
                    Thread.SpinWait(1);
                }
                else if (OperatingSystem.IsLinux())
                {
                    // Thread.Sleep counts in milliseconds. A signal may end this early, and the loop then goes on.
                    _ = SleepMicroseconds((uint)Math.Min(left - WakeUpMicroseconds, LongestSleepMicroseconds));
                }
                else
                {
                    Thread.Sleep((int)(left / 1000));
                }
            }
        }

        /// <summary>A pause between polls, which need not be exact.</summary>
        public void SleepAbout(int microseconds) => Sleep(microseconds);

        [DllImport("libc", EntryPoint = "usleep")]
        private static extern int SleepMicroseconds(uint microseconds);
    }

    /// <summary>The runtime's CRC-32, for any part of any array.</summary>
    internal sealed class Checksum
    {
        public uint Compute(byte[] data, int offset, int count) =>
            Crc32.HashToUInt32(new ReadOnlySpan<byte>(data, offset, count));
    }
#endif
}

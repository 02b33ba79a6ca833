using System.Buffers.Binary;
using System.Device.Spi;
using System.Runtime.InteropServices;
using Xunit.Sdk;

// A model of what the nanoFramework side of SpiDeviceBus.cs and Platform.cs calls, which fails the test wherever an
// ESP32 would touch the wrong memory. In this namespace its types hide the desktop's types of the same names.
namespace Iot.Device.WinbondFlash
{
    /// <summary>A desktop device behind the ESP32's limits.</summary>
    public sealed class SpiDevice(System.Device.Spi.SpiDevice wires) : IDisposable
    {
        private const int LargestTransfer = 16384;

        public SpiConnectionSettings ConnectionSettings { get; } = new() { ClockFrequency = wires.ConnectionSettings.ClockFrequency };

        public int LargestArray { get; private set; }

        public int LongestCall { get; private set; }

        public WordOrder Words { get; init; }

        public int CallsWithSpans { get; private set; }

        public void WriteByte(byte value) => wires.WriteByte(value);

        public void Write(SpanByte buffer)
        {
            CallsWithSpans++;
            wires.Write(Admit(buffer));
        }

        public void TransferFullDuplex(ushort[] writeBuffer, ushort[] readBuffer)
        {
            Assert.Equal(writeBuffer.Length, readBuffer.Length);
            LongestCall = Math.Max(LongestCall, 2 * writeBuffer.Length);
            ushort[] sent = [.. writeBuffer.Select(Order)];
            wires.TransferFullDuplex(MemoryMarshal.AsBytes(sent.AsSpan()), MemoryMarshal.AsBytes(readBuffer.AsSpan()));
            readBuffer.Select(Order).ToArray().CopyTo(readBuffer, 0);
        }

        public void TransferFullDuplex(SpanByte writeBuffer, SpanByte readBuffer)
        {
            Assert.Equal(writeBuffer.Length, readBuffer.Length);
            CallsWithSpans++;
            wires.TransferFullDuplex(Admit(writeBuffer), Admit(readBuffer));
        }

        public void Dispose() => wires.Dispose();

        private ushort Order(ushort word) => Words switch
        {
            WordOrder.LowByteFirst => word,
            WordOrder.HighByteFirst => BinaryPrimitives.ReverseEndianness(word),
            _ => throw new NotSupportedException(),
        };

        private Span<byte> Admit(SpanByte buffer)
        {
            Assert.InRange(buffer.Length, 1, LargestTransfer);
            LargestArray = Math.Max(LargestArray, buffer.Array.Length);
            LongestCall = Math.Max(LongestCall, buffer.Length);
            return buffer.AsFirmwareSeesIt();
        }
    }

    /// <summary>How firmware sends a 16-bit word. The first is the ESP32's way.</summary>
    public enum WordOrder
    {
        LowByteFirst,
        HighByteFirst,
        Refused,
    }

    public enum SpiBusConfiguration
    {
        FullDuplex,
        HalfDuplex,
    }

    public sealed class SpiConnectionSettings
    {
        public int ChipSelectLine { get; set; } = 5;

        public System.Device.Gpio.PinValue ChipSelectLineActiveState { get; set; }

        public int ClockFrequency { get; set; }

        public int DataBitLength { get; set; } = 8;

        public DataFlow DataFlow { get; set; } = DataFlow.MsbFirst;

        public SpiMode Mode { get; set; } = SpiMode.Mode0;

        public SpiBusConfiguration Configuration { get; set; }
    }

    internal sealed class Crc32
    {
        private readonly System.IO.Hashing.Crc32 _crc = new();

        public static uint HashToUInt32(SpanByte source)
        {
            var crc = new Crc32();
            crc.Append(source);
            return crc.GetCurrentHashAsUInt32();
        }

        public void Reset() => _crc.Reset();

        public void Append(byte[] source) => Append(new SpanByte(source, 0, source.Length));

        public void Append(SpanByte source)
        {
            if (source.Length == 0)
            {
                _crc.Reset();
            }

            _crc.Append(source.AsFirmwareSeesIt());
        }

        public uint GetCurrentHashAsUInt32() => _crc.GetCurrentHashAsUInt32();
    }

    /// <summary>Uptime in ticks of 10 ms. True time passes only by reading it and by sleeping.</summary>
    internal static class Environment
    {
        public const int TickMicroseconds = 10_000;
        public const int MicrosecondsPerRead = 12;

        public static long TrueMicroseconds { get; set; }

        public static long TickCount64 => (TrueMicroseconds += MicrosecondsPerRead) / TickMicroseconds * 10;
    }

    internal static class Thread
    {
        public static int Sleeps { get; private set; }

        // The firmware adds the time to the last tick, and wakes the thread at the first tick that is not before that.
        public static void Sleep(int milliseconds)
        {
            Sleeps++;
            Environment.TrueMicroseconds = (Environment.TickCount64 + milliseconds + 9) / 10 * Environment.TickMicroseconds;
        }
    }
}

namespace System
{
    public readonly record struct SpanByte(byte[] Array, int Start, int Length)
    {
        public Span<byte> AsFirmwareSeesIt() => Start == (short)Start && Length == (short)Length
            ? Array.AsSpan(Start, Length)
            : throw new XunitException($"The firmware cuts start {Start} and length {Length} to 16 signed bits.");
    }
}

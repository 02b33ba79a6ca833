using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>The calls that read the array, die by die.</summary>
    internal sealed class ArrayReads
    {
        private readonly Session _session;
        private readonly Chip _chip;

        public ArrayReads(Session session)
        {
            _session = session;
            _chip = session.Chip;
        }

        public void Read(int address, byte[] buffer, int offset, int count, FlashProgressCallback? progress)
        {
            Check.Buffer(buffer, offset, count);
            _chip.CheckRange(address, count);
            int piece = progress == null ? count : Part.BlockSize;
            _session.Enter();
            try
            {
                for (int done = 0; done < count;)
                {
                    Report(progress, done, count);
                    done += ReadOnOneDie(address + done, buffer, offset + done, Numbers.Min(count - done, piece));
                }

                ReportEnd(progress, count);
            }
            catch (Exception e)
            {
                throw _session.ExitAfter(e);
            }

            _session.Exit();
        }

        public void Verify(int address, byte[] data, int offset, int count, FlashProgressCallback? progress)
        {
            Check.Buffer(data, offset, count);
            _chip.CheckRange(address, count);
            var buffer = new byte[Numbers.Min(count, Comparison.LargestBuffer)];
            _session.RunOnce(() =>
            {
                for (int done = 0; done < count;)
                {
                    Report(progress, done, count);
                    int length = ReadOnOneDie(address + done, buffer, 0, Numbers.Min(count - done, buffer.Length));
                    Comparison.Require(address + done, data, offset + done, buffer, 0, length);
                    done += length;
                }

                ReportEnd(progress, count);
            });
        }

        private static void Report(FlashProgressCallback? progress, int done, int total)
        {
            bool goesOn = progress == null || progress(done, total);
            if (!goesOn)
            {
                throw new FlashCanceledException(done);
            }
        }

        private static void ReportEnd(FlashProgressCallback? progress, int total)
        {
            if (progress != null)
            {
                progress(total, total);
            }
        }

        /// <summary>Reads as far as the end of the die, and returns how much that was.</summary>
        private int ReadOnOneDie(int address, byte[] buffer, int offset, int count)
        {
            Die die = _chip.DieAt(address);
            int end = die.Clip(address + count);
            while (true)
            {
                // This is Chip.Retry without its delegate, as a read allocates nothing.
                try
                {
                    _session.Background.PauseToRead(die, address, end);
                    _chip.Reader.Read(die, address, buffer, offset, end - address);
                    return end - address;
                }
                catch (ChipResetException reset)
                {
                    _chip.RecoverFromReset(reset);
                }
            }
        }
    }
}

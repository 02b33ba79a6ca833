using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Checks a few bytes of a whole write once more, after each sector was verified. They are chosen so that a chip
    /// whose addresses wrap fails, and so does a blank one that was swapped in.
    /// </summary>
    internal sealed class FinalCheck
    {
        private const int None = -1;

        // No chip is smaller.
        private const int SmallestWrap = Part.BlockSize;

        private readonly IWorker _worker;
        private readonly DataSource _data;

        // The first byte that is not blank among the sectors that were written, and the first among those that were
        // found equal. A blank chip that was swapped in after any sector of either kind lacks that byte.
        private int _firstWritten = None;
        private int _firstEqual = None;
        private bool _hasWritten;

        public FinalCheck(IWorker worker, DataSource data)
        {
            _worker = worker;
            _data = data;
        }

        public void NoteWritten(int start, int end)
        {
            _hasWritten = true;
            _firstWritten = _firstWritten == None ? FindUsedByte(start, end) : _firstWritten;
        }

        public void NoteEqual(int start, int end) =>
            _firstEqual = _firstEqual == None ? FindUsedByte(start, end) : _firstEqual;

        public void Run(int start, int end, byte[] buffer)
        {
            bool isOneSector = end <= Numbers.EndOfUnit(start, Part.SectorSize);
            if (!_hasWritten || isOneSector)
            {
                return;
            }

            VerifyByte(_firstWritten, buffer);
            VerifyByte(_firstEqual, buffer);

            // A chip that wraps at some size gives one value for two addresses that far apart. Data that repeats at
            // one size does so at every larger one, and then reads right even on such a chip.
            for (int size = SmallestWrap; size < end - start; size *= 2)
            {
                int address = FindDifference(start, end - size, size, buffer);
                if (address == None)
                {
                    return;
                }

                VerifyByte(address, buffer);
                VerifyByte(address + size, buffer);
            }
        }

        private int FindUsedByte(int start, int end)
        {
            byte[] bytes = _data.Stage(start, end - start, out int offset);
            int address = start + Comparison.CountBlank(bytes, offset, end - start);
            return address < end ? address : None;
        }

        /// <summary>
        /// The first address before <paramref name="end"/> whose data is not that of a distance further on.
        /// </summary>
        private int FindDifference(int start, int end, int distance, byte[] buffer)
        {
            for (int address = start; address < end; address += Part.SectorSize)
            {
                int count = Numbers.Min(end - address, Part.SectorSize);
                byte[] here = _data.Stage(address, count, out int offset);
                Array.Copy(here, offset, buffer, 0, count);
                byte[] there = _data.Stage(address + distance, count, out offset);
                int same = Comparison.CountEqual(buffer, 0, there, offset, count);
                if (same < count)
                {
                    return address + same;
                }
            }

            return None;
        }

        private void VerifyByte(int address, byte[] buffer)
        {
            if (address == None)
            {
                return;
            }

            try
            {
                _worker.Verify(address, 1, _data, buffer);
            }
            catch (FlashVerifyException)
            {
                throw new FlashVerifyException(
                    address,
                    $"Verification failed at {Check.Hex(address)}, which was right earlier in this write. Most likely the "
                    + "chip is smaller than its ID claims and its addresses wrap, as on a counterfeit. Otherwise it was "
                    + "swapped, or a contact is loose.");
            }
        }
    }
}

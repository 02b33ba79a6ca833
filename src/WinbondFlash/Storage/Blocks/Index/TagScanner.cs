using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Makes a summary from the tags themselves, last to first: for the head, and where a summary is damaged.
    /// </summary>
    internal sealed class TagScanner
    {
        // Beyond this, a run has too few tags to be worth its bytes even to an interpreter.
        private const int MediumSlot = 600;
        private const int RunBytes = 4096;

        private readonly TrustedReader _reader;
        private readonly RingState _ring;
        private readonly Slots _slots;

        public TagScanner(TrustedReader reader, RingState ring, Slots slots)
        {
            _reader = reader;
            _ring = ring;
            _slots = slots;
        }

        /// <summary>How many tags to take in one read for the least time on the bus.</summary>
        public int TagsForFewBytes => _slots.Size <= TailFinder.SmallSlot ? RunBytes / _slots.Size : 1;

        /// <summary>How many for few calls, which is what a device that has just woken pays for.</summary>
        public int TagsForFewReads => _slots.Size <= MediumSlot ? 1 + (RunBytes / _slots.Size) : 1;

        public void ReadAll(int segment, Summary summary, int end)
        {
            while (end > 0)
            {
                end = ReadRun(segment, summary, end, TagsForFewBytes);
            }
        }

        /// <summary>
        /// Takes in up to so many slots below <paramref name="end"/>, and returns the slot below which none has been
        /// read.
        /// </summary>
        public int ReadRun(int segment, Summary summary, int end, int tags)
        {
            int size = _slots.Size;
            int blockCount = _ring.Current.BlockCount;
            int first = segment * _slots.PerSegment;
            int low = Numbers.Max(end - tags, 0);
            byte[] run = _reader.ReadAheadTwice(
                _slots.Address(first + low), ((end - 1 - low) * size) + SlotRecord.TagSize);
            while (end > low)
            {
                end = TakeValues(run, low, end, summary.Bytes, blockCount);
                if (end > low)
                {
                    SlotRecord record = _slots.Scratch;
                    end = Take(segment, end - 1, record, _slots.ReadAny(first + end - 1, record), summary);
                }
            }

            return end;
        }

        /// <summary>
        /// Takes in what was read from a slot. Returns the slot itself, or the first of those that it makes void.
        /// </summary>
        public int Take(int segment, int slot, SlotRecord record, ReadState state, Summary summary)
        {
            int block = record.Block;
            if (block == SlotRecord.OwnBlock)
            {
                // A marker has no second copy, and without it a rejected write would count.
                int salt = _slots.SaltOf((segment * _slots.PerSegment) + slot);
                bool isValid = state == ReadState.Valid || BitMender.TryMendTag(record, block, salt);
                return isValid ? record.FirstVoidSlot(slot) : slot;
            }

            if (block < _ring.Current.BlockCount)
            {
                summary.Set(slot, block, state == ReadState.Valid && record.IsDeletion);
            }
            else if (state != ReadState.Blank || record.Flag != Fields.FlagSet)
            {
                summary.SetUnknown(slot);
            }

            return slot;
        }

        /// <summary>
        /// Takes in slots for as long as their tags are those of values, and returns the last one taken. Two equal
        /// readings of a number that agrees with its complement will do. The data is checked when it is read.
        /// </summary>
        private int TakeValues(byte[] run, int low, int end, byte[] entries, int blockCount)
        {
            // A device that has just woken spends more time in this loop than in any other, so it makes no call of
            // ours.
            int size = _slots.Size;
            int blockSize = _slots.BlockSize;
            int entry = 2 * end;
            int checkedFields = 0;
            int inverse = -1;
            byte entryLow = 0;
            byte entryHigh = 0;
            for (int at = (end - 1 - low) * size; at >= 0; at -= size)
            {
                // A block is often written many times in a row, and needs judging only once.
                int blockAndLength = BitConverter.ToInt32(run, at + SlotRecord.BlockAt);
                if (blockAndLength != checkedFields)
                {
                    int block = blockAndLength & Fields.Erased16;
                    int length = (blockAndLength >> 16) & ~SlotRecord.Guarded;
                    checkedFields = blockAndLength;
                    inverse = length > 0 && length <= blockSize && block < blockCount ? Fields.Erased16 - block : -1;
                    entryLow = (byte)(block + 1);
                    entryHigh = (byte)((block + 1) >> 8);
                }

                if (BitConverter.ToUInt16(run, at + SlotRecord.InverseAt) != inverse)
                {
                    break;
                }

                entry -= 2;
                entries[entry] = entryLow;
                entries[entry + 1] = entryHigh;
            }

            return entry / 2;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Finds where a segment's entries end, and writes nothing. In each method, the slots below <c>sure</c> are known
    /// to have been written completely, and <c>first</c> is the number of the segment's first slot.
    /// </summary>
    internal sealed class TailFinder
    {
        /// <summary>
        /// Slots up to this size are read in runs. Reading their tags one by one would save few bytes.
        /// </summary>
        public const int SmallSlot = 128;

        private const int TagSize = SlotRecord.TagSize;

        // Once the search is down to this many bytes of small slots, it reads them at once.
        private const int LastRunBytes = 2048;

        private readonly TrustedReader _reader;
        private readonly Slots _slots;

        public TailFinder(TrustedReader reader, Slots slots)
        {
            _reader = reader;
            _slots = slots;
        }

        /// <summary>For a head that has no blank slot before a used one, unless it is damaged.</summary>
        public StoreTail FindByBisection(int segment, int sure)
        {
            int first = segment * _slots.PerSegment;
            StoreTail? tail = FindGuardedEnd(first, sure, Bisect(first, sure));
            if (tail != null)
            {
                return tail;
            }

            int top = FindTop(first, sure);
            while (top < _slots.PerSegment && !IsConfirmedBlank(first + top))
            {
                top = FindTop(first, top + 1);
            }

            return FindEnd(first, sure, top);
        }

        /// <summary>For any segment. All slots that look blank are read twice.</summary>
        public StoreTail FindByScanning(int segment, int sure)
        {
            int first = segment * _slots.PerSegment;
            int top = FindTop(first, sure);
            _reader.DropReadAhead();
            _reader.WaitForGoodRead();
            return FindEnd(first, sure, FindTop(first, top));
        }

        /// <summary>Guesses the first blank slot.</summary>
        private int Bisect(int first, int sure)
        {
            int low = sure;
            int high = _slots.PerSegment;
            bool mayReadRun = _slots.Size <= SmallSlot;
            while (low < high)
            {
                int from = Numbers.Max(low - 1, 0);
                if (mayReadRun && (high - from) * _slots.Size <= LastRunBytes)
                {
                    _reader.ReadAhead(_slots.Address(first + from), (high - from) * _slots.Size);
                    mayReadRun = false;
                }

                int middle = (low + high) / 2;
                if (LooksBlank(first + middle))
                {
                    high = middle;
                }
                else
                {
                    low = middle + 1;
                }
            }

            return low;
        }

        /// <summary>
        /// Does a guarded entry end the segment just before a slot that has looked blank once? One reading of it will
        /// do, as no bad read turns a zeroed flag into a clear one and spares the CRC beside it.
        /// </summary>
        private StoreTail? FindGuardedEnd(int first, int sure, int edge)
        {
            SlotRecord last = _slots.NewRecord();
            if (edge == sure || _slots.ReadAnyOnce(first + edge - 1, last) != ReadState.Valid)
            {
                return null;
            }

            var tail = new StoreTail(edge, edge, last);
            if (!tail.IsGuarded || edge == _slots.PerSegment)
            {
                return tail.IsGuarded ? tail : null;
            }

            _reader.DropReadAhead();
            _reader.WaitForGoodRead();
            return LooksBlank(first + edge) ? tail : null;
        }

        /// <summary>
        /// Returns the slot after the last whose tag is confirmed not to be blank, and at least
        /// <paramref name="floor"/>.
        /// </summary>
        private int FindTop(int first, int floor)
        {
            int size = _slots.Size;
            int tags = size <= SmallSlot ? 2 * LastRunBytes / size : 1;
            for (int end = _slots.PerSegment; end > floor; end -= tags)
            {
                int low = Numbers.Max(end - tags, floor);
                int count = ((end - 1 - low) * size) + TagSize;
                byte[] run = _reader.ReadAhead(_slots.Address(first + low), count);
                if (tags > 1 && Comparison.IsBlank(run, 0, count))
                {
                    continue;
                }

                for (int slot = end - 1; slot >= low; slot--)
                {
                    if (!SlotRecord.IsTagBlank(run, (slot - low) * size) && !IsConfirmedBlank(first + slot))
                    {
                        return slot + 1;
                    }
                }
            }

            return floor;
        }

        private StoreTail FindEnd(int first, int sure, int top)
        {
            SlotRecord record = _slots.NewRecord();
            int end = top;
            while (end > sure && _slots.ReadAny(first + end - 1, record) != ReadState.Valid)
            {
                end--;
            }

            SlotRecord? last = end > sure ? record : null;
            return end == top || (last != null && last.IsLastWrite)
                ? new StoreTail(end, top, last, hasStrayBytes: end < top)
                : AddDamagedEntries(first, end, top, last);
        }

        /// <summary>
        /// Tells damaged entries from torn writes and stray bytes, in the slots after the last valid one.
        /// </summary>
        private StoreTail AddDamagedEntries(int first, int validEnd, int top, SlotRecord? lastValid)
        {
            SlotRecord record = _slots.Scratch;
            bool followsEntry = false;
            int end = validEnd;
            int slot = validEnd;
            for (; slot < top; slot++)
            {
                // Writes leave no gap.
                bool isWritten = _slots.ReadAny(first + slot, record) != ReadState.Blank;
                if (!isWritten && record.Flag == Fields.Erased)
                {
                    break;
                }

                // A write begins only after a complete entry or a complete flag, and only a complete entry is settled.
                end = followsEntry && record.IsBegun ? slot : end;
                end = record.Flag == SlotRecord.Settled && record.Block != SlotRecord.UnknownBlock ? slot + 1 : end;
                followsEntry = isWritten && record.Flag != Fields.FlagSet;
            }

            return new StoreTail(end, top, end == validEnd ? lastValid : null, hasStrayBytes: slot < top);
        }

        private bool LooksBlank(int slot)
        {
            byte[] tag = _slots.Scratch.Bytes;
            _reader.ReadOnce(_slots.Address(slot), tag, 0, TagSize);
            return SlotRecord.IsTagBlank(tag, 0);
        }

        private bool IsConfirmedBlank(int slot)
        {
            byte[] tag = _slots.Scratch.Bytes;
            _reader.ReadConfirmed(_slots.Address(slot), tag, 0, TagSize);
            return SlotRecord.IsTagBlank(tag, 0);
        }
    }
}

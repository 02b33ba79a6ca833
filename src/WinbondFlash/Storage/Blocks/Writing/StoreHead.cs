namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Appends entries to the head. False means that it is full or has failed, and the caller has to roll.
    /// </summary>
    internal sealed class StoreHead
    {
        private readonly TrustedReader _reader;
        private readonly RingState _ring;
        private readonly SegmentHealth _health;
        private readonly Slots _slots;
        private readonly BlockIndex _index;
        private readonly byte[] _tag = new byte[SlotRecord.TagSize];

        // The last entry is guarded: its flag must be zeroed before anything follows it.
        private bool _isLastGuarded;

        // The first write after a mount is guarded, so a device that wakes to write once never has a slot to step over.
        private bool _isFirstWrite = true;

        public StoreHead(TrustedReader reader, RingState ring, SegmentHealth health, Slots slots, BlockIndex index)
        {
            _reader = reader;
            _ring = ring;
            _health = health;
            _slots = slots;
            _index = index;
        }

        /// <summary>The first free slot, counted within the head.</summary>
        public int Next { get; private set; }

        public int Room => _ring.IsClosed ? 0 : _slots.PerSegment - Next;

        public void BeginAt(int end, bool isLastGuarded)
        {
            Next = end;
            _isLastGuarded = isLastGuarded;
        }

        /// <summary>Any other instance would write to the next slot or flag it, unless it rolled.</summary>
        public bool IsNextSlotBlank()
        {
            if (Room == 0)
            {
                return true;
            }

            _reader.ReadOnce(_slots.Address(SlotOf(Next)), _tag, 0, _tag.Length);
            return SlotRecord.IsTagBlank(_tag, 0) || Fields.IsNearlyBlank(_tag, 0, _tag.Length);
        }

        /// <summary>Writes a record, of data or of <see cref="SlotRecord.Deleted"/>.</summary>
        public bool TryWrite(int block, int length, byte[]? data, int offset)
        {
            if (!TryPrepareNextSlot())
            {
                return false;
            }

            int guard = NextGuard();
            WriteFault? fault = _slots.Write(SlotOf(Next), block, length | guard, data, offset);
            return _health.HeadTook(fault) && NoteWritten(block, length == SlotRecord.Deleted, guard);
        }

        /// <summary>Writes a block's live record again, so that its segment empties.</summary>
        public bool TryMove(int block)
        {
            if (!TryPrepareNextSlot())
            {
                return false;
            }

            int guard = NextGuard();
            SlotRecord record = _slots.Scratch;
            WriteFault? fault = _slots.Copy(_index.Map.Find(block), SlotOf(Next), block, guard, record);
            return _health.HeadTook(fault) && NoteWritten(block, record.IsDeletion, guard);
        }

        /// <summary>
        /// Rejects all from the next slot up to and including <paramref name="top"/>, which may hold a torn write that
        /// looks blank. Nothing is zeroed, since a cut in that would leave a record that sometimes passes: a marker in
        /// a fresh slot does it.
        /// </summary>
        public bool TryStepOver(int top)
        {
            if (_ring.IsClosed || top + 1 >= _slots.PerSegment)
            {
                return false;
            }

            // With a flag in each, no slot before a used one can look blank, and a mount can bisect.
            for (int slot = Next; slot <= top; slot++)
            {
                int flag = _slots.SetFlag(SlotOf(slot), Fields.FlagSet);
                bool isWorn = (flag & ~Fields.FlagSet) != 0;
                if (isWorn || (slot == top && flag != Fields.FlagSet))
                {
                    return _health.HeadTook(isWorn ? WriteFault.Worn() : WriteFault.NotErased(_slots.Address(SlotOf(slot))));
                }
            }

            return TryMark(top + 1);
        }

        /// <summary>Writes a marker that makes the slots from the next one up to itself void.</summary>
        public bool TryMark(int slot)
        {
            int lengthField = SlotRecord.NoData | SlotRecord.Guarded | Next;
            if (!_health.HeadTook(_slots.Write(SlotOf(slot), SlotRecord.OwnBlock, lengthField, null, 0)))
            {
                return false;
            }

            BeginAt(slot + 1, isLastGuarded: true);
            return true;
        }

        /// <summary>
        /// The next slot may hold a write that was cut or failed. This is for when no new head can say so.
        /// </summary>
        public void SpoilNextSlot()
        {
            if (Next < _slots.PerSegment)
            {
                _slots.SpoilCrc(SlotOf(Next));
            }
        }

        private bool TryPrepareNextSlot()
        {
            if (Room == 0 || !_isLastGuarded)
            {
                return Room > 0;
            }

            bool isZeroed = _slots.SetFlag(SlotOf(Next - 1), Fields.FlagZeroed) == Fields.FlagZeroed;
            _isLastGuarded = !isZeroed;
            return isZeroed || _health.HeadTook(WriteFault.Worn());
        }

        // A mount would have no room for a marker after the last slot but one, and would have to wait for a roll.
        private int NextGuard() => _isFirstWrite || Next == _slots.PerSegment - 2 ? SlotRecord.Guarded : 0;

        private bool NoteWritten(int block, bool isDeletion, int guard)
        {
            _index.NoteWritten(Next, block, isDeletion);
            _isLastGuarded = guard != 0;
            _isFirstWrite = false;
            Next++;
            return true;
        }

        private int SlotOf(int slotInHead) => (_ring.Head * _slots.PerSegment) + slotInHead;
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Appends entries to the head. False means that it is full or has failed, and the caller has to roll.
    /// </summary>
    internal sealed class StoreHead
    {
        private readonly RingState _ring;
        private readonly SegmentHealth _health;
        private readonly Slots _slots;
        private readonly SlotWriter _writer;
        private readonly BlockIndex _index;

        // The last entry is guarded: its flag must be zeroed before anything follows it.
        private bool _isLastGuarded;

        // The first write after a mount is guarded, so a device that wakes to write once never has a slot to step over.
        private bool _isFirstWrite = true;

        // The first slot after all that the head holds, torn writes too; and the first that has not been seen unused.
        private int _top;
        private int _unchecked;

        public StoreHead(RingState ring, SegmentHealth health, Slots slots, SlotWriter writer, BlockIndex index)
        {
            _ring = ring;
            _health = health;
            _slots = slots;
            _writer = writer;
            _index = index;
        }

        /// <summary>The first free slot, counted within the head.</summary>
        public int Next { get; private set; }

        public int Room => _ring.IsClosed ? 0 : _slots.PerSegment - Next;

        public void BeginAt(int end, int top, bool isLastGuarded)
        {
            Next = end;
            _top = top;
            _unchecked = top;
            _isLastGuarded = isLastGuarded;
        }

        /// <summary>
        /// Unless it rolls, any other instance writes to the next slot after a guarded entry, and else a marker to the
        /// slot after that. If the last entry is not this instance's, its writer may still run, and use the next.
        /// </summary>
        public bool IsEndUntouched()
        {
            _unchecked = Numbers.Min(_unchecked, _isLastGuarded || _isFirstWrite ? _top : _top + 1);
            return AreNextSlotsUnused();
        }

        /// <summary>Writes a record, of data or of <see cref="SlotRecord.Deleted"/>.</summary>
        public bool TryWrite(int block, int length, byte[]? data, int offset)
        {
            if (!TryPrepareNextSlot())
            {
                return false;
            }

            int guard = NextGuard();
            WriteFault? fault = _writer.Write(SlotOf(Next), block, length | guard, data, offset);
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
            WriteFault? fault = _writer.Copy(_index.Map.Find(block), SlotOf(Next), block, guard, record);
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
                int flag = _writer.SetFlag(SlotOf(slot), Fields.FlagSet);
                bool isWorn = (flag & ~Fields.FlagSet) != 0;
                if (isWorn || (slot == top && flag != Fields.FlagSet))
                {
                    return _health.HeadTook(
                        isWorn ? WriteFault.Worn() : WriteFault.NotErased(_slots.Address(SlotOf(slot))));
                }
            }

            return TryMark(top + 1);
        }

        /// <summary>Writes a marker that makes the slots from the next one up to itself void.</summary>
        public bool TryMark(int slot)
        {
            int lengthField = SlotRecord.NoData | SlotRecord.Guarded | Next;
            if (!_health.HeadTook(_writer.Write(SlotOf(slot), SlotRecord.OwnBlock, lengthField, null, 0)))
            {
                return false;
            }

            BeginAt(slot + 1, slot + 1, isLastGuarded: true);
            SettleLast();
            return true;
        }

        /// <summary>
        /// Notes that the last entry is complete. Nothing may follow it that would not first zero its flag.
        /// </summary>
        public void SettleLast() => _writer.SetFlag(SlotOf(Next - 1), SlotRecord.Settled);

        /// <summary>
        /// The next slot may hold a write that was cut or failed. This is for when no new head can say so.
        /// </summary>
        public void SpoilNextSlot()
        {
            if (Next < _slots.PerSegment)
            {
                _writer.SpoilCrc(SlotOf(Next));
            }
        }

        private bool TryPrepareNextSlot()
        {
            if (Room == 0)
            {
                return false;
            }

            // Stray bytes just after the last entry would look like damaged entries, so a blank slot stays between
            // them.
            if (_unchecked < Next + 2 && !AreNextSlotsUnused())
            {
                return _health.HeadTook(WriteFault.NotErased(_slots.Address(SlotOf(_unchecked))));
            }

            if (!_isLastGuarded)
            {
                return true;
            }

            bool isZeroed = _writer.SetFlag(SlotOf(Next - 1), Fields.FlagZeroed) == Fields.FlagZeroed;
            _isLastGuarded = !isZeroed;
            return isZeroed || _health.HeadTook(WriteFault.Worn());
        }

        private bool AreNextSlotsUnused()
        {
            for (; _unchecked < _top + 2; _unchecked++)
            {
                if (_unchecked < _slots.PerSegment && !_slots.LooksUnused(SlotOf(_unchecked)))
                {
                    return false;
                }
            }

            return true;
        }

        // A mount would have no room for a marker after the last slot but one, and would have to wait for a roll.
        private int NextGuard() => _isFirstWrite || Next == _slots.PerSegment - 2 ? SlotRecord.Guarded : 0;

        private bool NoteWritten(int block, bool isDeletion, int guard)
        {
            _index.NoteWritten(Next, block, isDeletion);
            _isLastGuarded = guard != 0;
            _top = ++Next;
            if (_isFirstWrite)
            {
                _isFirstWrite = false;
                SettleLast();
            }

            return true;
        }

        private int SlotOf(int slotInHead) => (_ring.Head * _slots.PerSegment) + slotInHead;
    }
}

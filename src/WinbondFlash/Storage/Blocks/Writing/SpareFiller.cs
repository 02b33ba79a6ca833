namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Writes what a roll puts into the spare before its header: the guide, and copies of live records.
    /// </summary>
    internal sealed class SpareFiller
    {
        private const int None = Region.None;

        private readonly RingState _ring;
        private readonly Spare _spare;
        private readonly SegmentHealth _health;
        private readonly Slots _slots;
        private readonly SlotWriter _writer;
        private readonly BlockIndex _index;
        private readonly Guide _guide;
        private int _filled;

        public SpareFiller(
            RingState ring,
            Spare spare,
            SegmentHealth health,
            Slots slots,
            SlotWriter writer,
            BlockIndex index,
            Guide guide)
        {
            _ring = ring;
            _spare = spare;
            _health = health;
            _slots = slots;
            _writer = writer;
            _index = index;
            _guide = guide;
        }

        /// <summary>
        /// Copies the live records of the segments that the draft has released, and notes their number in it. False if
        /// the spare fails.
        /// </summary>
        public bool TryFill(RollPlan plan)
        {
            SegmentHeader draft = _ring.Draft;
            _index.Scratch.Begin(draft);
            _filled = 0;
            WriteFault? fault = WriteGuide(plan);
            for (int segment = 0; segment < _ring.Count && fault == null; segment++)
            {
                if (!draft.IsInUse(segment))
                {
                    fault = CopyFrom(segment, _index.Map.LiveIn(segment));
                }
            }

            if (fault == null && plan.Drained != None)
            {
                fault = CopyFrom(
                    plan.Drained, Numbers.Min(_slots.PerSegment - _filled, _index.Map.LiveIn(plan.Drained)));
            }

            // Stray bytes just after the copies would look like damaged entries.
            if (fault == null && _filled < _slots.PerSegment && !_slots.LooksUnused(SpareSlot(_filled)))
            {
                fault = WriteFault.NotErased(_slots.Address(SpareSlot(_filled)));
            }

            if (fault != null)
            {
                _health.NoteFault(draft.Index, fault);
                return false;
            }

            draft.SetCopiedSlots(_filled);
            return true;
        }

        /// <summary>
        /// For a pending roll, whose spare a torn erase may have struck since it was filled. Whatever still passes its
        /// CRC is whole once programmed again. False if a copy does not.
        /// </summary>
        public bool TryReprogramCopies()
        {
            SlotRecord record = _slots.Scratch;
            int end = _ring.Draft.CopiedSlots;
            while (end > 0 && end <= _slots.PerSegment)
            {
                int slot = end - 1;
                if (_slots.ReadAny(SpareSlot(slot), record) != ReadState.Valid
                    || _writer.Reprogram(SpareSlot(slot), record) != null)
                {
                    return false;
                }

                end = record.FirstVoidSlot(slot);
            }

            return end == 0;
        }

        private WriteFault? WriteGuide(RollPlan plan)
        {
            // A guide may take a quarter of what the roll gains, and nothing of a spare that has no stand-in.
            const int GainPerSlot = 4;
            int slots = _guide.SlotsFor(_index.BlockCount, plan.SegmentsInUse);
            bool hasRoom = plan.Drained == None && plan.Copies + (GainPerSlot * slots) <= _slots.PerSegment;
            if (slots == 0 || !hasRoom || _spare.IsLast)
            {
                return null;
            }

            _filled = slots;
            return _guide.Write(_index.Map, _writer);
        }

        private WriteFault? CopyFrom(int segment, int records)
        {
            WriteFault? fault = null;
            int block = -1;
            for (int done = 0; done < records && fault == null; done++)
            {
                block = _index.Map.NextIn(segment, block + 1);
                fault = Copy(block);
            }

            return fault;
        }

        private WriteFault? Copy(int block)
        {
            SlotRecord record = _slots.Scratch;
            while (_filled < _slots.PerSegment)
            {
                int slot = _filled++;
                WriteFault? fault = _writer.Copy(_index.Map.Find(block), SpareSlot(slot), block, guard: 0, record);
                if (fault == null)
                {
                    _index.NoteCopied(slot, block, record.IsDeletion);
                    return null;
                }

                // With nowhere else to go, step over the worn slot, and let the segment serve this one last time.
                if (!_spare.IsLast || !TryMakeVoid(slot))
                {
                    return fault;
                }

                _health.NoteFaultInDraft(fault);
            }

            // Stepping over has left no room.
            return WriteFault.NotErased(_slots.Address(SpareSlot(0)));
        }

        private bool TryMakeVoid(int from)
        {
            while (_filled < _slots.PerSegment)
            {
                if (_writer.Write(SpareSlot(_filled++), SlotRecord.OwnBlock, SlotRecord.NoData | from, null, 0) == null)
                {
                    return true;
                }
            }

            return false;
        }

        private int SpareSlot(int slot) => (_ring.Draft.Index * _slots.PerSegment) + slot;
    }
}

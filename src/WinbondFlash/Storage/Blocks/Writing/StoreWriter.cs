namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Changes a mounted store. The caller checks arguments and holds the lock.</summary>
    internal sealed class StoreWriter
    {
        private readonly RingState _ring;
        private readonly Spare _spare;
        private readonly BlockIndex _index;
        private readonly StoreHead _head;
        private readonly Collector _collector;
        private readonly Pacer _pacer;
        private readonly WriteStreak _streak;
        private readonly SlotWriter _slotWriter;
        private int _missedPrograms;
        private bool _hasJustMissed;

        public StoreWriter(
            RingState ring,
            Spare spare,
            BlockIndex index,
            StoreHead head,
            Collector collector,
            Pacer pacer,
            WriteStreak streak,
            SlotWriter slotWriter)
        {
            _ring = ring;
            _spare = spare;
            _index = index;
            _head = head;
            _collector = collector;
            _pacer = pacer;
            _streak = streak;
            _slotWriter = slotWriter;
        }

        /// <summary>Writes a record, of data or of <see cref="SlotRecord.Deleted"/>.</summary>
        public void Append(int block, int length, byte[]? data, int offset)
        {
            ThrowIfInDoubt();
            if (_streak.IsSteadyWith(1, _head.Room))
            {
                _pacer.Step();
            }

            while (!_head.TryWrite(block, length, data, offset))
            {
                Require(_collector.TryRoll());
            }

            RollIfProgramMissed();
        }

        public void Roll() => Require(_collector.TryRoll());

        public bool Maintain()
        {
            ThrowIfInDoubt();
            if (!_spare.IsStamped())
            {
                return _spare.TryPrepare();
            }

            bool hasRolled = _head.Room == 0 && _collector.TryRoll();
            RollIfProgramMissed();
            return hasRolled;
        }

        public void Grow(int blockCount, Slots slots)
        {
            // Damage that no block has cared about so far would put the new ones in doubt.
            _index.Load();
            if (_index.IsIncomplete)
            {
                throw StorageErrors.DamagedIndex();
            }

            int working = 0;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                working += _ring.Current.IsRetired(segment) ? 0 : 1;
            }

            Require(blockCount <= slots.Capacity(working) && _collector.TryGrow(blockCount));

            // If the head's header is ruined, a repair takes the count from the one before it.
            _collector.TryRoll();
            RollIfProgramMissed();
        }

        /// <summary>Rolls until no segment that held anything dead is in use.</summary>
        public void CollectAll(int slotsPerSegment)
        {
            _index.Load();
            ThrowIfInDoubt();
            bool[] toFree = new bool[_ring.Count];
            for (int segment = 0; segment < toFree.Length; segment++)
            {
                toFree[segment] = _index.Map.LiveIn(segment) < slotsPerSegment;
            }

            Free(toFree);
        }

        /// <summary>Rolls until none of these segments is in use.</summary>
        public void Free(bool[] segments)
        {
            Require(_collector.TryFree(segments));
            RollIfProgramMissed();
        }

        /// <summary>
        /// A program that missed its slot has most likely hit others in the head. A roll writes down, while RAM still
        /// has it, where the head ends and which block each slot held.
        /// </summary>
        private void RollIfProgramMissed()
        {
            // Cells that always need a second program must not cost an erase for each write.
            bool hasMissed = _slotWriter.MissedPrograms != _missedPrograms;
            if (hasMissed && !_hasJustMissed)
            {
                _collector.TryRoll();
            }

            _missedPrograms = _slotWriter.MissedPrograms;
            _hasJustMissed = hasMissed;
        }

        private void ThrowIfInDoubt()
        {
            if (_index.IsInDoubt)
            {
                throw StorageErrors.DamagedIndex();
            }
        }

        private void Require(bool canGoOn)
        {
            if (!canGoOn)
            {
                ThrowIfInDoubt();
                throw StorageErrors.WornOut();
            }
        }
    }
}

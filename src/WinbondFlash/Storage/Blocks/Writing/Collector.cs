namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The rolls of a store. A roll copies the live records of the segments that it frees into the spare, which counts
    /// only once it is committed. So collection and wear levelling take no room when they are cut, however often.
    /// </summary>
    internal sealed class Collector
    {
        private readonly RingState _ring;
        private readonly Roll _roll;
        private readonly SegmentHealth _health;
        private readonly BlockIndex _index;
        private readonly StoreHead _head;
        private readonly RollPlanner _planner;
        private readonly SpareFiller _filler;
        private readonly Salvage? _salvage;
        private int _lacksSummary = Region.None;

        public Collector(
            RingState ring,
            Roll roll,
            SegmentHealth health,
            BlockIndex index,
            StoreHead head,
            RollPlanner planner,
            SpareFiller filler,
            Salvage? salvage)
        {
            _ring = ring;
            _roll = roll;
            _health = health;
            _index = index;
            _head = head;
            _planner = planner;
            _filler = filler;
            _salvage = salvage;
        }

        /// <summary>
        /// Gives the store a new head, which may already be full. False if too few segments work, or some block is in
        /// doubt.
        /// </summary>
        public bool TryRoll() => TryRoll(_index.BlockCount, toFree: null);

        public bool TryGrow(int blockCount) => TryRoll(blockCount, toFree: null);

        /// <summary>Rolls until none of these segments is in use. It clears the list.</summary>
        public bool TryFree(bool[] toFree)
        {
            // Each roll frees at least one, unless only retired ones are left and no other segment is free.
            for (int rolls = 0; KeepThoseInUse(toFree); rolls++)
            {
                if (rolls == 2 * _ring.Count || !TryRoll(_index.BlockCount, toFree))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>
        /// Finishes a roll whose header is there and whose commit flags are not, or else abandons it. Once its commit
        /// has begun, all of it is stable. So a copy that fails shows that it has not, and that the segment can be
        /// erased without harm.
        /// </summary>
        public bool TryFinishPendingRoll()
        {
            if (_filler.TryReprogramCopies() && TryPublishAndCommit())
            {
                return true;
            }

            _roll.AbandonPendingRoll();
            return false;
        }

        private bool TryRoll(int blockCount, bool[]? toFree)
        {
            _index.Load();
            if (_index.IsInDoubt)
            {
                return false;
            }

            _roll.CloseHead();
            while (_roll.TryBeginDraft())
            {
                RollPlan? plan = toFree == null ? _planner.Plan() : _planner.PlanToFree(toFree);
                if (plan == null)
                {
                    break;
                }

                _ring.Draft.SetStore(_ring.Current.BlockSize, blockCount, previousEnd: _head.Next);
                if (_salvage != null && _salvage.IsActive && _salvage.HasLosses)
                {
                    _ring.Draft.SetUnderRepair();
                }

                if (!_filler.TryFill(plan))
                {
                    continue;
                }

                _roll.CompleteDraft();
                if (TryPublishAndCommit())
                {
                    _index.NoteRoll();
                    int copied = _ring.Current.CopiedSlots;
                    _head.BeginAt(copied, copied, isLastGuarded: false);
                    FreeIfSummaryFailed();
                    return true;
                }
            }

            _head.SpoilNextSlot();
            return false;
        }

        /// <summary>The old head's summary comes between the two.</summary>
        private bool TryPublishAndCommit()
        {
            if (!_roll.TryPublish())
            {
                return false;
            }

            int old = _ring.Head;
            WriteFault? summaryFault = _ring.Draft.IsInUse(old) ? _index.WriteHeadSummary() : null;
            if (!_roll.TryCommit())
            {
                return false;
            }

            if (summaryFault != null)
            {
                _health.NoteFault(old, summaryFault);
                _lacksSummary = old;
            }

            return true;
        }

        /// <summary>
        /// Stray bytes in a head must not leave damage behind. The planner frees a segment that is worn.
        /// </summary>
        private void FreeIfSummaryFailed()
        {
            int segment = _lacksSummary;
            _lacksSummary = Region.None;
            if (segment != Region.None && !_ring.Current.IsRetired(segment))
            {
                bool[] toFree = new bool[_ring.Count];
                toFree[segment] = true;
                TryFree(toFree);
            }
        }

        /// <summary>Takes the segments that are not in use off the list, and tells whether any is left on it.</summary>
        private bool KeepThoseInUse(bool[] segments)
        {
            bool any = false;
            for (int segment = 0; segment < segments.Length; segment++)
            {
                segments[segment] &= _ring.Current.IsInUse(segment);
                any |= segments[segment];
            }

            return any;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Makes the flash hold what a salvaged map says, by rolls that free every damaged segment. So it needs no protocol
    /// of its own against cuts.
    /// </summary>
    internal sealed class StoreRepairer
    {
        private const int None = Region.None;

        private readonly RingState _ring;
        private readonly SegmentFronts _fronts;
        private readonly RingMounter _ringMounter;
        private readonly Spare _spare;
        private readonly LostHead _lostHead;
        private readonly StoreChecker _checker;
        private readonly StoreMounter _mounter;
        private readonly BlockIndex _index;
        private readonly StoreWriter _writer;
        private readonly Salvage _salvage;

        public StoreRepairer(
            RingState ring,
            SegmentFronts fronts,
            RingMounter ringMounter,
            Spare spare,
            LostHead lostHead,
            StoreChecker checker,
            StoreMounter mounter,
            BlockIndex index,
            StoreWriter writer,
            Salvage salvage)
        {
            _ring = ring;
            _fronts = fronts;
            _ringMounter = ringMounter;
            _spare = spare;
            _lostHead = lostHead;
            _checker = checker;
            _mounter = mounter;
            _index = index;
            _writer = writer;
            _salvage = salvage;
        }

        /// <summary>Follows a scan of the ring. Returns a report of the damaged segments that were in use.</summary>
        public CheckReport Begin(MountState mount, int blockCount, bool readOnly)
        {
            if ((_ring.Head != None && _ring.Current.IsUnderRepair) || (_ring.IsPending && _ring.Draft.IsUnderRepair))
            {
                _salvage.DoubtAll();
            }

            CheckReport? report = null;
            bool isFirstRollPending = _ring.IsPending && !_ring.PendingRollCarriesSlots;
            if (_ring.IsHeadLost || (_ring.Head == None && !isFirstRollPending))
            {
                report = AdoptLostHead(blockCount);
                if (readOnly)
                {
                    mount.IgnoreChanges();
                }
                else
                {
                    ReplaceLostHead();
                }
            }

            mount.Load(readOnly);
            mount.BeginRead();
            CheckReport rest = _checker.CheckIndex(_salvage.DamagedSegments);
            mount.End();
            if (!readOnly)
            {
                mount.BeginWrite();
                _writer.Free(_salvage.DamagedSegments);
                mount.End();
            }

            return report ?? rest;
        }

        private CheckReport AdoptLostHead(int blockCount)
        {
            if (!_lostHead.TryAdopt(blockCount))
            {
                throw StorageErrors.NothingToRepair(StorageError.Foreign);
            }

            if (!_lostHead.FollowsDirectly)
            {
                _salvage.DoubtAll();
            }

            _spare.Reset();
            _mounter.MountReadOnly();
            return _checker.CheckIndex(_salvage.DamagedSegments);
        }

        /// <summary>No header may name the lost head as in use, so the first roll frees it.</summary>
        private void ReplaceLostHead()
        {
            if (_ring.Current.NextFree(0, _ring.Count) == None)
            {
                ReleaseFreed();
            }

            bool[] head = new bool[_ring.Count];
            head[_ring.Head] = true;
            _writer.Free(head);
            _ringMounter.Remount();
        }

        /// <summary>
        /// The lost header had freed some segment. What is live there had been copied into the ruined part of the head.
        /// </summary>
        private void ReleaseFreed()
        {
            // Without its mark, which older releases did not write, the emptiest is the best guess.
            int freed = FindEmptiest(mustBeMarked: true);
            freed = freed == None ? FindEmptiest(mustBeMarked: false) : freed;
            if (freed == None)
            {
                throw StorageErrors.WornOut();
            }

            BlockMap map = _index.Map;
            for (int block = -1, left = map.LiveIn(freed); left > 0; left--)
            {
                block = map.NextIn(freed, block + 1);
                _salvage.Note(block, RepairState.Older);
            }

            _ring.Current.Release(freed);
            _index.Reload();
        }

        /// <summary>A segment without a live record needs no mark.</summary>
        private int FindEmptiest(bool mustBeMarked)
        {
            int emptiest = None;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                int live = _index.Map.LiveIn(segment);
                if (segment != _ring.Head
                    && !_ring.Current.IsRetired(segment)
                    && (emptiest == None || live < _index.Map.LiveIn(emptiest))
                    && (!mustBeMarked || live == 0 || _fronts.IsMarkedFreed(segment)))
                {
                    emptiest = segment;
                }
            }

            return emptiest;
        }
    }
}

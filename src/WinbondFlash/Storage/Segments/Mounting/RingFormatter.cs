namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Formats a mounted region by rolling to an empty head with nothing else in use, so a cut leaves the old content
    /// or the new.
    /// </summary>
    internal sealed class RingFormatter
    {
        private const int None = Region.None;

        private readonly RingState _ring;
        private readonly SegmentFronts _fronts;
        private readonly Roll _roll;
        private readonly SegmentWiper _wiper;
        private readonly SegmentHeader _body;

        /// <summary>The new head gets the kind and the body of <paramref name="body"/>.</summary>
        public RingFormatter(RingState ring, SegmentFronts fronts, Roll roll, SegmentWiper wiper, SegmentHeader body)
        {
            _ring = ring;
            _fronts = fronts;
            _roll = roll;
            _wiper = wiper;
            _body = body;
        }

        /// <summary>Formats whatever the region holds, provided that so many segments work.</summary>
        public void Format(int neededSegments)
        {
            ResolvePendingRoll();
            bool hadHead = _ring.Head != None;
            if (hadHead)
            {
                // Free segments are about to be erased, so the roll that freed them must never be undone.
                _fronts.TrySetCommitFlags(_ring.Head);
            }

            RetestRetired();
            RequireWorking(neededSegments);
            MakeRoom();
            RollToEmptyHead();

            // Retired segments that held the old content can be tested only now. A second head is also what keeps the
            // old content from coming back if a header is ruined, as a repair then goes by the one before it.
            if (RetestRetired() || hadHead)
            {
                RollToEmptyHead();
            }

            RequireWorking(neededSegments);
        }

        /// <summary>All that a region needs which is marked and confirmed as blank.</summary>
        /// <param name="kept">A segment that stays in use.</param>
        public void RollToEmptyHead(int kept = None)
        {
            _roll.CloseHead();
            while (_roll.TryBeginDraft())
            {
                for (int segment = 0; segment < _ring.Count; segment++)
                {
                    if (segment != kept)
                    {
                        _ring.Draft.Release(segment);
                    }
                }

                _ring.Draft.CopyBodyFrom(_body);
                _roll.CompleteDraft();
                if (_roll.TryPublishAndCommit())
                {
                    return;
                }
            }

            throw StorageErrors.WornOut();
        }

        private void ResolvePendingRoll()
        {
            if (!_ring.IsPending)
            {
                return;
            }

            // The seal is the last thing written before the commit flags, so it vouches for the copies.
            bool hasHead = _ring.Head != None;
            if (!_ring.PendingRollCarriesSlots || (hasHead && _fronts.ReadSeal(_ring.Head) != SegmentFronts.NotSealed))
            {
                _roll.FinishPendingRoll();
                return;
            }

            _ring.AbandonPendingRoll();
            if (hasHead)
            {
                _fronts.SpoilSeal(_ring.Head);
            }
        }

        /// <summary>Tests the retired segments that hold no data. True if any works after all.</summary>
        private bool RetestRetired()
        {
            bool any = false;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (_ring.Current.IsRetired(segment) && !_ring.Current.IsInUse(segment) && _wiper.Test(segment))
                {
                    _ring.Current.Reinstate(segment);
                    any = true;
                }
            }

            return any;
        }

        /// <summary>A retired segment that is in use counts, since it has not been tested yet.</summary>
        private void RequireWorking(int needed)
        {
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                needed -= _ring.Current.IsInUse(segment) || !_ring.Current.IsRetired(segment) ? 1 : 0;
            }

            if (needed > 0)
            {
                throw StorageErrors.WornOut();
            }
        }

        /// <summary>With no free segment, the old content has to go before the new is there.</summary>
        private void MakeRoom()
        {
            if (_ring.Head == None || _ring.Current.NextFree(0, _ring.Count) != None)
            {
                return;
            }

            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (segment != _ring.Head)
                {
                    _ring.Current.Release(segment);
                }
            }

            RetestRetired();
        }
    }
}

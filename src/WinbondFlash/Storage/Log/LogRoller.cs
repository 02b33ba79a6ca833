namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The rolls of a log. Segments are dropped only when a roll commits.</summary>
    internal sealed class LogRoller
    {
        private const int MostReserve = 3;
        private const int SegmentsPerReserve = 6;

        private readonly RingState _ring;
        private readonly LogSegments _segments;
        private readonly Roll _roll;

        public LogRoller(RingState ring, LogSegments segments, Roll roll)
        {
            _ring = ring;
            _segments = segments;
            _roll = roll;
        }

        /// <summary>How many of so many segments hold records, beside the spare and the reserve.</summary>
        public static int MostInUse(int count) =>
            count - 1 - Numbers.Max(1, Numbers.Min(count / SegmentsPerReserve, MostReserve));

        /// <summary>
        /// Makes a head whose first record will be <paramref name="next"/>, and keeps those from
        /// <paramref name="first"/> on as far as there is room. False if too few segments work.
        /// </summary>
        public bool TryRoll(long first, long next)
        {
            _roll.CloseHead();
            while (_roll.TryBeginDraft())
            {
                long kept = Plan(first, next);
                _ring.Draft.SetLog(next, next - kept);
                _roll.CompleteDraft();
                if (_roll.TryPublishAndCommit())
                {
                    return true;
                }
            }

            return false;
        }

        /// <summary>
        /// Releases the segments to drop, and returns the first record that stays. They go early enough to leave a
        /// reserve beside the next spare, so that a spare that fails never has to be replaced by erasing records.
        /// </summary>
        private long Plan(long first, long next)
        {
            _segments.Load();
            SegmentHeader draft = _ring.Draft;

            // The new head still counts as free.
            int wanted = 1 + _ring.Count - MostInUse(_ring.Count);
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (first == next || _segments.FirstRecordOf(segment) == LogSegments.Empty)
                {
                    draft.Release(segment);
                }

                wanted -= draft.IsFree(segment) ? 1 : 0;
            }

            // A head without records goes in place of the oldest, or a row of cuts or failures would push out every
            // record.
            if (next == _ring.Current.FirstRecord)
            {
                draft.Release(_ring.Head);
                return first;
            }

            // Dropping a retired segment frees nothing, so it stays until a later one goes.
            while (wanted > 0 && HasWorkingOlder())
            {
                int oldest = Oldest();
                draft.Release(oldest);
                wanted -= draft.IsFree(oldest) ? 1 : 0;
                first = _segments.FirstRecordOf(Oldest());
            }

            return first;
        }

        private bool HasWorkingOlder()
        {
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (segment != _ring.Head && _ring.Draft.IsInUse(segment) && !_ring.Draft.IsRetired(segment)
                    && _segments.IsOlder(segment, _ring.Head))
                {
                    return true;
                }
            }

            return false;
        }

        private int Oldest()
        {
            int oldest = _ring.Head;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                oldest = _ring.Draft.IsInUse(segment) && _segments.IsOlder(segment, oldest) ? segment : oldest;
            }

            return oldest;
        }
    }
}

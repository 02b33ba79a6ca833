namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Spreads the work of the next roll over a steady writer's writes. It erases the spare in the background, writes
    /// the summary as it fills, and moves the live records of the segment to be freed into the head, as late as it can.
    /// Whatever it leaves undone, the roll does.
    /// </summary>
    internal sealed class Pacer
    {
        private const int None = Region.None;
        private const int MovesPerWrite = 2;

        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly Spare _spare;
        private readonly BlockIndex _index;
        private readonly StoreHead _head;
        private readonly RollPlanner _planner;

        // The sequence number of the head for which the segments were chosen.
        private int _chosenIn;
        private int _victim = None;
        private int _cold = None;
        private int _source = None;
        private int _nextBlock;

        public Pacer(
            RingState ring, HeaderReader headers, Spare spare, BlockIndex index, StoreHead head, RollPlanner planner)
        {
            _ring = ring;
            _headers = headers;
            _spare = spare;
            _index = index;
            _head = head;
            _planner = planner;
        }

        /// <summary>Does one write's share, before that write.</summary>
        public void Step()
        {
            bool hadHeaders = _headers.HasAll;
            bool hasWorked = _spare.Advance();
            if (!hadHeaders)
            {
                // Reading them was work enough. It also shows that there has been a mount since the last choice.
                _chosenIn = 0;
                return;
            }

            if (!_index.IsReady)
            {
                _index.Load();
                _chosenIn = 0;
            }
            else if (!_index.IsInDoubt)
            {
                _index.WriteHeadSummaryAhead();
                MoveSome(hasWorked ? MovesPerWrite - 1 : MovesPerWrite);
            }
        }

        private void MoveSome(int moves)
        {
            // Records die while they wait, so the choice is made again when it falls due.
            bool fallsDue = IsVictimDue() && _source != _victim;
            if (_chosenIn != _ring.Current.Sequence || fallsDue || IsEmptied(_victim) || IsEmptied(_cold))
            {
                Choose();
            }

            int source = IsVictimDue() ? _victim : _cold;
            if (source != _source)
            {
                _source = source;
                _nextBlock = 0;
            }

            // The last slot is left to the caller's write, which would otherwise wait for the roll as well.
            for (int move = 0; move < moves && source != None && !IsEmptied(source) && _head.Room > 1; move++)
            {
                _nextBlock = _index.Map.NextIn(source, _nextBlock);
                _head.TryMove(_nextBlock);
            }
        }

        private void Choose()
        {
            _chosenIn = _ring.Current.Sequence;
            _victim = _planner.ChooseAhead();
            _cold = _planner.ChooseColdAhead();
            _source = None;
        }

        private bool IsVictimDue()
        {
            const int Margin = 2 * MovesPerWrite;
            if (_victim == None)
            {
                return false;
            }

            int live = _index.Map.LiveIn(_victim);
            return _source == _victim || _head.Room <= live + (live / MovesPerWrite) + Margin;
        }

        private bool IsEmptied(int segment) => segment != None && _index.Map.LiveIn(segment) == 0;
    }
}

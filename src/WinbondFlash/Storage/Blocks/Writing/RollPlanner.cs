namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Chooses the segments that a roll frees, and releases them in the draft. It needs the map and all headers.
    /// </summary>
    internal sealed class RollPlanner
    {
        private const int None = Region.None;

        // Data that never changes is moved when its segment has this many erases fewer than the spare.
        private const int MostDrift = 32;
        private const int MostReserve = 3;

        // Beyond so many segments in use, nearly empty ones are freed early. Each costs a summary whenever the map is
        // loaded.
        private const int FewSegments = 8;
        private const int SparsePart = 128;

        private readonly RingState _ring;
        private readonly SegmentTable _table;
        private readonly Spare _spare;
        private readonly BlockIndex _index;
        private readonly int _perSegment;

        // One plan is used again and again, so that writing makes no garbage.
        private readonly RollPlan _plan = new RollPlan();

        // What CountSegments found. Segments without a live record count as free, and the spare does not.
        private int _free;
        private int _reserve;
        private int _retiredInUse;
        private int _coldest;
        private int _levelledAheadIn;

        public RollPlanner(RingState ring, SegmentTable table, Spare spare, BlockIndex index, int perSegment)
        {
            _ring = ring;
            _table = table;
            _spare = spare;
            _index = index;
            _perSegment = perSegment;
        }

        /// <summary>Returns null if no roll can gain room.</summary>
        public RollPlan? Plan()
        {
            Begin();
            int mostDrift = _levelledAheadIn == _ring.Current.Sequence ? 2 * MostDrift : MostDrift;
            if (_retiredInUse != None && _reserve > 0 && _free > 0)
            {
                Release(_retiredInUse);
            }
            else if (Drift() > mostDrift)
            {
                Release(_coldest);
            }

            ReleaseSparse();
            return TryKeepReserve() ? _plan : null;
        }

        /// <summary>Plans a roll that frees as many of these segments as fit.</summary>
        public RollPlan? PlanToFree(bool[] toFree)
        {
            Begin();
            for (int segment = 0; segment < toFree.Length; segment++)
            {
                // Releasing a retired segment frees nothing, and one must stay free for the next roll.
                bool mayGo = _free > 0 || !_ring.Draft.IsRetired(segment);
                if (toFree[segment] && _ring.Draft.IsInUse(segment) && mayGo && Fits(segment))
                {
                    Release(segment);
                }
            }

            return TryKeepReserve() ? _plan : null;
        }

        /// <summary>
        /// The segment that the next roll would have to collect, if emptying it into the head beforehand pays. In a
        /// store too full for a reserve it does not: the room that it takes there would cost too many erases.
        /// </summary>
        public int ChooseAhead()
        {
            CountSegments();
            int victim = _reserve > 0 && _free <= _reserve ? Emptiest(_ring.Current, except: _ring.Head) : None;
            return victim != None && 3 * Live(victim) <= 2 * _perSegment ? victim : None;
        }

        /// <summary>
        /// After <see cref="ChooseAhead"/>: a segment that is due for levelling. The next roll then leaves that to the
        /// caller.
        /// </summary>
        public int ChooseColdAhead()
        {
            if (_reserve == 0)
            {
                return None;
            }

            _levelledAheadIn = _ring.Current.Sequence;
            return Drift() > MostDrift && _coldest != _ring.Head ? _coldest : None;
        }

        private void Begin()
        {
            CountSegments();
            _plan.Copies = 0;
            _plan.Drained = None;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (Live(segment) == 0)
                {
                    _ring.Draft.Release(segment);
                }
            }
        }

        private void CountSegments()
        {
            int working = 0;
            _free = -1;
            _retiredInUse = None;
            _coldest = None;
            _plan.SegmentsInUse = 0;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                bool isLive = Live(segment) > 0;
                _plan.SegmentsInUse += isLive ? 1 : 0;
                if (_ring.Current.IsRetired(segment))
                {
                    _retiredInUse = isLive ? segment : _retiredInUse;
                    continue;
                }

                working++;
                _free += isLive ? 0 : 1;
                if (isLive && (_coldest == None || _table.ErasesOf(segment) < _table.ErasesOf(_coldest)))
                {
                    _coldest = segment;
                }
            }

            _reserve = Reserve(working);
        }

        private void ReleaseSparse()
        {
            while (_plan.SegmentsInUse > FewSegments)
            {
                int victim = Emptiest(_ring.Draft, except: None);
                if (victim == None || _plan.Copies + Live(victim) > _perSegment / SparsePart)
                {
                    return;
                }

                Release(victim);
            }
        }

        private bool TryKeepReserve()
        {
            while (_free <= _reserve)
            {
                int victim = Emptiest(_ring.Draft, except: None);
                if (victim == None || Live(victim) == _perSegment)
                {
                    return _free > 0;
                }

                if (!Fits(victim))
                {
                    _plan.Drained = victim;
                    return true;
                }

                Release(victim);
            }

            return true;
        }

        private void Release(int segment)
        {
            _ring.Draft.Release(segment);
            _plan.Copies += Live(segment);
            _plan.SegmentsInUse--;
            _free += _ring.Draft.IsFree(segment) ? 1 : 0;
        }

        /// <summary>
        /// How many segments to keep free beside the spare, to stand in if it fails. Each makes collection dearer.
        /// </summary>
        private int Reserve(int working)
        {
            // Speed gives way to safety once a failure has been seen or is due.
            bool expectsFailure = working < _ring.Count || SpareErases() >= WearReport.RatedErases;
            int reserve = Unneeded(working, sixteenths: expectsFailure ? 14 : 9);
            if (reserve <= 0)
            {
                reserve = Unneeded(working, sixteenths: 13) > 0 ? 1 : 0;
            }

            return Numbers.Min(reserve, Numbers.Min(_ring.Count / 4, MostReserve));
        }

        /// <summary>
        /// The segments left over, beside the spare, if the live records filled so many sixteenths of the rest.
        /// </summary>
        private int Unneeded(int working, int sixteenths) =>
            working - 2 - (_index.Map.LiveCount * 16 / (_perSegment * sixteenths));

        private int Emptiest(SegmentHeader header, int except)
        {
            int best = None;
            int fewest = int.MaxValue;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                int live = Live(segment);
                if (live > 0 && live < fewest && segment != except && header.IsInUse(segment)
                    && !header.IsRetired(segment))
                {
                    best = segment;
                    fewest = live;
                }
            }

            return best;
        }

        private int Drift() => _coldest == None ? 0 : SpareErases() - _table.ErasesOf(_coldest);

        private int SpareErases() => _spare.Index == None ? 0 : _table.ErasesOf(_spare.Index);

        private bool Fits(int segment) => _plan.Copies + Live(segment) <= _perSegment;

        private int Live(int segment) => _index.Map.LiveIn(segment);
    }
}

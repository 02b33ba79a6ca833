namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Finds a block in the segments before the head without the map, newest first. All that it believes has passed a
    /// CRC. It stops at the first thing that has not, and once it has cost as much as loading the map would.
    /// </summary>
    internal sealed class BlockSearch
    {
        // What Find returns in place of a slot.
        public const int Absent = -1;
        public const int Unsure = -2;

        private const int ReadsPerSegment = 3;

        // The summaries of so many slots take about as much RAM as the map that they put off.
        private const int MostKeptSlots = 512;

        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly Guide _guide;
        private readonly int _perSegment;
        private bool _hasBegun;
        private byte[]? _earlierHeads;
        private Summary?[]? _kept;
        private int _olderInUse;
        private int _readsLeft;

        public BlockSearch(RingState ring, HeaderReader headers, SegmentTable table, Guide guide, int perSegment)
        {
            _ring = ring;
            _headers = headers;
            _table = table;
            _guide = guide;
            _perSegment = perSegment;
        }

        private bool MayHaveGuides => _ring.Count > SegmentHeader.MostSegmentsWithList;

        /// <summary>Follows a mount, or the loading of the map.</summary>
        public void Reset()
        {
            _hasBegun = false;
            _earlierHeads = null;
            _kept = null;
        }

        /// <summary>The block's slot, <see cref="Absent"/> or <see cref="Unsure"/>.</summary>
        public int Find(int block, Summary scratch)
        {
            if (!_hasBegun)
            {
                Begin();
            }

            if (_earlierHeads == null || _readsLeft <= 0)
            {
                return _olderInUse == 0 ? Absent : Unsure;
            }

            SegmentHeader head = _ring.Current;
            int unsearched = _olderInUse;
            int slot = AskGuide(block, _ring.Head, head.Sequence, scratch);
            for (int age = 0; age < _earlierHeads.Length && slot == Unsure; age++)
            {
                int segment = _earlierHeads[age];
                int sequence = head.Sequence - 1 - age;
                if (segment == _ring.Head || segment >= _ring.Count)
                {
                    continue;
                }

                if (head.IsInUse(segment))
                {
                    int found = SearchIn(block, segment, sequence, scratch);
                    unsearched--;
                    if (found != Absent || unsearched == 0)
                    {
                        return found;
                    }
                }

                slot = AskGuide(block, segment, sequence, scratch);
            }

            return slot;
        }

        private void Begin()
        {
            _olderInUse = _ring.Current.CountInUse(_ring.Count) - 1;
            _readsLeft = ReadsPerSegment * _olderInUse;
            _earlierHeads = _olderInUse > 0 && !_ring.Current.IsFirstVersion ? ReadEarlierHeads() : null;
            bool isSmall = _ring.Count * _perSegment <= MostKeptSlots;
            _kept = isSmall && _olderInUse > 1 ? new Summary[_ring.Count] : null;
            _hasBegun = true;
        }

        private byte[]? ReadEarlierHeads()
        {
            byte[] list = new byte[SegmentHeader.EarlierHeadCount];
            if (MayHaveGuides)
            {
                return _guide.TryReadEarlierHeads(list) ? list : null;
            }

            _ring.Current.CopyEarlierHeads(list);
            return list;
        }

        /// <summary>No segment from this one on has the block, so its guide may say where it is.</summary>
        private int AskGuide(int block, int segment, int sequence, Summary scratch)
        {
            if (!MayHaveGuides || !Guide.Covers(sequence, block))
            {
                return Unsure;
            }

            // A segment that has been freed keeps its guide until it is erased.
            bool isThere = _table.SequenceOf(segment) == sequence || _headers.ReadSequence(segment) == sequence;
            int home = isThere ? _guide.SegmentOf(block, segment) : Guide.Missing;
            if (home == segment)
            {
                return Absent;
            }

            if (home == Guide.Missing || home >= _ring.Count || !_ring.Current.IsInUse(home)
                || _headers.ReadSequence(home) >= sequence)
            {
                return Unsure;
            }

            int slot = SearchIn(block, home, _headers.ReadSequence(home), scratch);
            return slot == Absent ? Unsure : slot;
        }

        private int SearchIn(int block, int segment, int sequence, Summary scratch)
        {
            _readsLeft--;
            Summary? summary = _kept?[segment] ?? Read(segment, sequence, scratch);
            if (summary == null)
            {
                return Unsure;
            }

            // The record's salt needs the number, and the header may not have been read.
            _table.SetSequence(segment, sequence);
            int slot = summary.FindLast(block, 0, _perSegment);
            return slot == Summary.Doubtful
                ? Unsure
                : slot == Summary.NotThere ? Absent : (segment * _perSegment) + slot;
        }

        private Summary? Read(int segment, int sequence, Summary scratch)
        {
            if (_kept == null)
            {
                return scratch.ReadOnce(segment, sequence) ? scratch : null;
            }

            Summary summary = scratch.NewLike();
            return _kept[segment] = summary.ReadOnce(segment, sequence) ? summary : null;
        }
    }
}

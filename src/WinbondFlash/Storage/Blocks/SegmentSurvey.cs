namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Shows how a mounted store lies in its segments, for an owner that keeps copies of a block in several of them.
    /// That owner is the store's only caller.
    /// </summary>
    internal sealed class SegmentSurvey
    {
        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly SegmentFronts _fronts;
        private readonly BlockIndex _index;
        private readonly int _slotsPerSegment;

        public SegmentSurvey(
            RingState ring,
            HeaderReader headers,
            SegmentTable table,
            SegmentFronts fronts,
            BlockIndex index,
            int slotsPerSegment)
        {
            _ring = ring;
            _headers = headers;
            _table = table;
            _fronts = fronts;
            _index = index;
            _slotsPerSegment = slotsPerSegment;
        }

        public int Head => _ring.Head;

        /// <summary>The newest header that is left has had a successor.</summary>
        public bool IsHeadLost => _ring.IsHeadLost;

        public bool IsInHead(int block)
        {
            int slot = _index.Find(block);
            return slot >= 0 && slot / _slotsPerSegment == _ring.Head;
        }

        /// <summary>Tells whether a segment has no committed header, and is not retired.</summary>
        public bool LacksHeader(int segment) =>
            _table.SequenceOf(segment) == 0 && !_ring.Current.IsRetired(segment) && _headers.ReadSequence(segment) == 0;

        /// <summary>
        /// Makes later mounts take the roll to the lost head for one that was cut, and so drops all that followed it.
        /// </summary>
        public void DropLostHead() => _fronts.SpoilSeal(_ring.Head);
    }
}

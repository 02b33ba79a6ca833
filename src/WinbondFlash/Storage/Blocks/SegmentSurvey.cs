namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Shows how a mounted store lies in its segments, for an owner that keeps copies of a block in several of them.
    /// That owner is the store's only caller.
    /// </summary>
    internal sealed class SegmentSurvey
    {
        private readonly RingState _ring;
        private readonly SegmentFronts _fronts;
        private readonly BlockIndex _index;
        private readonly int _slotsPerSegment;

        public SegmentSurvey(RingState ring, SegmentFronts fronts, BlockIndex index, int slotsPerSegment)
        {
            _ring = ring;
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

        /// <summary>
        /// Tells whether a segment that is not retired has no intact header. It asks the flash, as the store makes a
        /// lost header good in RAM.
        /// </summary>
        public bool LacksHeader(int segment) =>
            segment != _ring.Head && !_ring.Current.IsRetired(segment) && !ShowsHeaderTwice(segment)
            && !_fronts.HasHeader(segment);

        /// <summary>
        /// Makes later mounts take the roll to the lost head for one that was cut, and so drops all that followed it.
        /// </summary>
        public void DropLostHead() => _fronts.SpoilSeal(_ring.Head);

        /// <summary>Every start asks, and this takes two reads where confirming a whole front takes eleven.</summary>
        private bool ShowsHeaderTwice(int segment)
        {
            var front = new SegmentFront();
            if (_fronts.ReadOnce(segment, front) != ReadState.Valid)
            {
                return false;
            }

            int crc = front.Header.Crc;
            return _fronts.ReadOnce(segment, front) == ReadState.Valid && front.Header.Crc == crc;
        }
    }
}

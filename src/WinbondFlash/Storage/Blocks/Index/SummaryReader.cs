namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Reads the summary of a segment before the head, or makes it from the tags where it is damaged.
    /// </summary>
    internal sealed class SummaryReader
    {
        private readonly RingState _ring;
        private readonly SegmentFronts _fronts;
        private readonly TagScanner _scanner;
        private readonly TailFinder _tails;
        private readonly int _perSegment;

        public SummaryReader(RingState ring, SegmentFronts fronts, TagScanner scanner, TailFinder tails, int perSegment)
        {
            _ring = ring;
            _fronts = fronts;
            _scanner = scanner;
            _tails = tails;
            _perSegment = perSegment;
        }

        public void Read(int segment, int sequence, Summary summary)
        {
            if (!summary.Read(segment, sequence))
            {
                summary.Begin(_ring.Current);
                _scanner.ReadAll(segment, summary, FindEnd(segment));
            }
        }

        private int FindEnd(int segment)
        {
            int end = _fronts.ReadSeal(segment);
            if (end > 0 && end <= _perSegment)
            {
                return end;
            }

            // Only a worn segment can lack a seal without damage. Its last write is then the one that failed. A seal of
            // 0 is that of a segment which a lost head had freed, and a repair falls back on.
            return end == 0 || _ring.Current.IsRetired(segment)
                ? _tails.FindByScanning(segment, sure: 0).End
                : _perSegment;
        }
    }
}

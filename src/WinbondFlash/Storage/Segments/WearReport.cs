namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// How worn a region is. The counts are kept on the flash, and outlast power cuts and formatting.
    /// </summary>
    public sealed class WearReport
    {
        /// <summary>The erases per sector that Winbond guarantees.</summary>
        public const int RatedErases = 100_000;

        private readonly int _size;
        private readonly int[] _erases;
        private readonly bool[] _retired;
        private readonly int _least = int.MaxValue;
        private readonly int _most;
        private readonly double _sum;
        private readonly int _retiredCount;

        internal WearReport(Region region, SegmentTable table, SegmentHeader head)
        {
            _size = region.SegmentSize;
            _erases = new int[region.SegmentCount];
            _retired = new bool[region.SegmentCount];
            for (int segment = 0; segment < region.SegmentCount; segment++)
            {
                int erases = table.ErasesOf(segment);
                _erases[segment] = erases;
                _retired[segment] = head.IsRetired(segment);
                _retiredCount += _retired[segment] ? 1 : 0;
                _least = Numbers.Min(erases, _least);
                _most = Numbers.Max(erases, _most);
                _sum += erases;
            }
        }

        /// <summary>The bytes in a segment, the unit in which the region is erased.</summary>
        public int SegmentSize => _size;

        /// <summary>
        /// The erases of each segment, in address order. A count that was lost with a worn or damaged header is
        /// estimated.
        /// </summary>
        public int[] EraseCounts => _erases;

        /// <summary>The lowest of <see cref="EraseCounts"/>.</summary>
        public int LeastErases => _least;

        /// <summary>The mean of <see cref="EraseCounts"/>.</summary>
        public double MeanErases => _sum / _erases.Length;

        /// <summary>The highest of <see cref="EraseCounts"/>.</summary>
        public int MostErases => _most;

        /// <summary>
        /// <see cref="MostErases"/> as a share of <see cref="RatedErases"/>: 0 when new, 1 at the end of the rated
        /// life.
        /// </summary>
        public double LifeUsed => (double)_most / RatedErases;

        /// <summary>
        /// How many segments have failed to program or erase, and are no longer reused. Formatting tests them anew.
        /// </summary>
        public int RetiredCount => _retiredCount;

        /// <summary>Tells whether a segment is one of those in <see cref="RetiredCount"/>.</summary>
        /// <param name="segment">An index into <see cref="EraseCounts"/>.</param>
        public bool IsRetired(int segment)
        {
            Check.Between(segment, 0, _retired.Length - 1, nameof(segment));
            return _retired[segment];
        }
    }
}

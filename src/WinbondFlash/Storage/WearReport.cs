namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>How worn a region is. The counts are kept on the flash, and outlast power cuts and formatting.</summary>
    public sealed class WearReport
    {
        /// <summary>The erases per sector that Winbond guarantees.</summary>
        public const int RatedErases = 100_000;

        private readonly byte[] _states;

        internal WearReport(SegmentRing ring)
        {
            _states = new byte[ring.Count];
            SegmentSize = ring.SegmentSize;
            EraseCounts = new int[ring.Count];
            long sum = 0;
            for (int segment = 0; segment < ring.Count; segment++)
            {
                int erases = EraseCounts[segment] = ring.Erases[segment];
                _states[segment] = ring.States[segment];
                RetiredCount += IsRetired(segment) ? 1 : 0;
                LeastErases = segment == 0 || erases < LeastErases ? erases : LeastErases;
                MostErases = erases > MostErases ? erases : MostErases;
                sum += erases;
            }

            MeanErases = (double)sum / ring.Count;
        }

        /// <summary>The bytes in a segment, the unit in which the region is erased.</summary>
        public int SegmentSize { get; }

        /// <summary>The erases of each segment, in address order. A count that was lost with a worn or damaged header is estimated.</summary>
        public int[] EraseCounts { get; }

        /// <summary>The lowest of <see cref="EraseCounts"/>.</summary>
        public int LeastErases { get; }

        /// <summary>The mean of <see cref="EraseCounts"/>.</summary>
        public double MeanErases { get; }

        /// <summary>The highest of <see cref="EraseCounts"/>.</summary>
        public int MostErases { get; }

        /// <summary><see cref="MostErases"/> as a share of <see cref="RatedErases"/>: 0 when new, 1 at the end of the rated life.</summary>
        public double LifeUsed => (double)MostErases / RatedErases;

        /// <summary>How many segments have failed to program or erase, and are no longer reused.</summary>
        public int RetiredCount { get; }

        /// <summary>Tells whether a segment is one of those in <see cref="RetiredCount"/>.</summary>
        public bool IsRetired(int segment)
        {
            Check.Between(segment, 0, _states.Length - 1, nameof(segment));
            return _states[segment] >= SegmentRing.Retired;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads all of a store, and writes nothing.</summary>
    internal sealed class StoreChecker
    {
        private readonly Region _region;
        private readonly RingState _ring;
        private readonly SegmentTable _table;
        private readonly SegmentFronts _fronts;
        private readonly BlockIndex _index;
        private readonly BlockReader _reader;

        public StoreChecker(
            Region region,
            RingState ring,
            SegmentTable table,
            SegmentFronts fronts,
            BlockIndex index,
            BlockReader reader)
        {
            _region = region;
            _ring = ring;
            _table = table;
            _fronts = fronts;
            _index = index;
            _reader = reader;
        }

        /// <summary>
        /// Lists the segments whose header, summary or tags are damaged, in a new report and in the flags.
        /// </summary>
        public CheckReport CheckIndex(bool[] damagedSegments)
        {
            _index.Load();
            var report = new CheckReport();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (_fronts.IsDamaged(segment, _ring) || !AreBlocksKnown(segment))
                {
                    damagedSegments[segment] = true;
                    report.AddIndex(_region.StartOf(segment));
                }
            }

            return report;
        }

        public CheckReport Check(SlotRecord scratch)
        {
            CheckReport report = CheckIndex(new bool[_ring.Count]);
            for (int block = 0; block < _index.BlockCount; block++)
            {
                ReadState state = _reader.Read(block, scratch);
                if (state == ReadState.Damaged)
                {
                    report.Add(_reader.DescribeDamage(block));
                }
                else if (state == ReadState.Valid)
                {
                    report.CountIntact();
                }
            }

            return report;
        }

        private bool AreBlocksKnown(int segment)
        {
            if (segment == _ring.Head)
            {
                return _index.AreHeadTagsIntact();
            }

            Summary summary = _index.Scratch;
            bool needsSummary = _ring.Current.IsInUse(segment) && !_ring.Current.IsRetired(segment);
            return !needsSummary
                || (summary.Read(segment, _table.SequenceOf(segment)) && !summary.HasUnknown(0, summary.SlotCount));
        }
    }
}

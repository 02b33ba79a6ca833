namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Knows with which record each segment of a log begins. One that has lost its header begins with the first record
    /// that is left in it.
    /// </summary>
    internal sealed class LogSegments
    {
        /// <summary>In place of a first record: the segment holds none that can be read.</summary>
        public const int Empty = FoundRecord.Unnumbered;

        private const int None = Region.None;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly RecordSearch _search;

        public LogSegments(
            Region region,
            TrustedReader reader,
            RingState ring,
            HeaderReader headers,
            SegmentTable table,
            RecordSearch search)
        {
            _region = region;
            _reader = reader;
            _ring = ring;
            _headers = headers;
            _table = table;
            _search = search;
        }

        public bool HasHeader(int segment) => _table.SequenceOf(segment) != 0;

        /// <summary>For any segment but the head, this follows <see cref="Load"/>.</summary>
        public long FirstRecordOf(int segment) =>
            _ring.Current.IsInUse(segment) ? _table.FirstRecordOf(segment) : Empty;

        public bool IsOlder(int segment, int other) => FirstRecordOf(segment) == FirstRecordOf(other)
            ? _table.SequenceOf(segment) < _table.SequenceOf(other)
            : FirstRecordOf(segment) < FirstRecordOf(other);

        public void Load()
        {
            _headers.ReadThoseInUse();
            SegmentHeader head = _ring.Current;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (head.IsInUse(segment) && !HasHeader(segment))
                {
                    long end = head.FirstRecord + (_ring.IsHeadLost ? 2 * RecordSearch.MostPerSegment : 0);
                    _table.SetFirstRecord(segment, FindFirst(segment, head.FirstRecord - head.OlderRecords, end));
                }
            }
        }

        /// <summary>
        /// Takes a head that has lost its header into use, unless no other segment is free for the next.
        /// </summary>
        public void KeepLostHead()
        {
            int lost = _ring.NamedSpare;
            if (lost != None && !HasHeader(lost) && _ring.Current.NextFree(lost, _ring.Count) != lost)
            {
                _ring.Current.Use(lost);
                Load();
                if (FirstRecordOf(lost) == Empty)
                {
                    _ring.Current.Release(lost);
                }
            }
        }

        /// <summary>
        /// Follows a scan that found no head. Returns the segment of a young log that has lost its only header, or
        /// <see cref="Region.None"/>.
        /// </summary>
        public int FindOnlySegment()
        {
            // A burst of bad reads may have spoilt the scan and the reference alike. It has ended once a record passes
            // its CRC, so only then are the headers read again.
            int segment = TakeFirstDataAsReference();
            if (segment == None || FindFirst(segment, 0, RecordSearch.MostPerSegment) == Empty)
            {
                return None;
            }

            _headers.ReadAll();
            return _table.HasCommittedHeader() ? throw StorageErrors.BadReads() : segment;
        }

        /// <summary>Returns their segment. The unstable bytes of a torn record are passed over.</summary>
        private int TakeFirstDataAsReference()
        {
            const int PageSize = 256;
            const int SteadyReadings = 4;
            byte[] probe = new byte[PageSize / 4];
            for (int address = 0; address < _region.StartOf(_ring.Count); address += probe.Length)
            {
                int segment = address / _region.SegmentSize;
                address = Numbers.Max(address, _region.StartOf(segment) + PageSize);
                _reader.ReadOnce(address, probe, 0, probe.Length);
                bool isSteady = !Comparison.IsBlank(probe, 0, probe.Length);
                for (int readings = 1; readings < SteadyReadings && isSteady; readings++)
                {
                    isSteady = _reader.ReadsAs(address, probe, 0, probe.Length);
                }

                if (isSteady)
                {
                    _reader.SetReference(address, probe, probe.Length);
                    return segment;
                }
            }

            return None;
        }

        private long FindFirst(int segment, long least, long end)
        {
            int limit = _region.EndOf(segment);
            FoundRecord? found = _search.Find(_region.StartOf(segment) + SegmentFront.Size, limit, limit, least, end);
            return found == null ? Empty : found.Sequence;
        }
    }
}

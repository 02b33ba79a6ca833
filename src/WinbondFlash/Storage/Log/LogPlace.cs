namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Where a cursor's next record is on the flash. It finds the segment, then the run, then the record.
    /// </summary>
    internal sealed class LogPlace
    {
        private const int None = Region.None;
        private const int FewEntries = 4;

        private readonly Region _region;
        private readonly RingState _ring;
        private readonly LogSegments _segments;
        private readonly SegmentFronts _fronts;
        private readonly LogRecords _records;
        private readonly RunTable _table;
        private readonly RecordSearch _search;
        private readonly LogHead _head;

        // The rest is valid while the log's epoch is this one.
        private readonly ReadWindow _recordWindow = new ReadWindow();
        private readonly ReadWindow _tableWindow = new ReadWindow();
        private int _epoch = None;
        private int _segment;
        private long _segmentEnd;
        private int _nextEntry;
        private int _address;

        // The addresses between which the rest of the run lies. Where the table cannot say at which records the gaps
        // are, each record is searched for.
        private int _searchFrom;
        private int _searchBefore;
        private bool _searchesEach;

        public LogPlace(
            Region region,
            RingState ring,
            LogSegments segments,
            SegmentFronts fronts,
            LogRecords records,
            RunTable table,
            RecordSearch search,
            LogHead head)
        {
            _region = region;
            _ring = ring;
            _segments = segments;
            _fronts = fronts;
            _records = records;
            _table = table;
            _search = search;
            _head = head;
        }

        /// <summary>The number of the first record after this run.</summary>
        public long RunEnd { get; private set; }

        /// <summary>The same, but no further than the log has come.</summary>
        public long WrittenRunEnd => RunEnd < _head.Next ? RunEnd : _head.Next;

        /// <summary>No window may hold the blank part of the head, which appends change.</summary>
        private int Limit => _segment == _ring.Head ? _head.End : _region.EndOf(_segment);

        /// <summary>Makes this the place of a record, unless stepping has brought it there.</summary>
        public void Seek(long sequence)
        {
            int epoch = _head.Epoch;
            if (epoch == _epoch && sequence < RunEnd)
            {
                return;
            }

            bool staysInSegment = epoch == _epoch && sequence < _segmentEnd;
            _epoch = None;
            if (!staysInSegment)
            {
                _recordWindow.Clear();
                _tableWindow.Clear();
                FindSegment(sequence);
            }

            _address = None;
            RunEnd = _segmentEnd;
            if (_segment != None)
            {
                _searchFrom = _region.StartOf(_segment) + SegmentFront.Size;
                _searchBefore = _region.EndOf(_segment);
                _searchesEach = !_segments.HasHeader(_segment);
            }

            if (_segment != None && !_searchesEach)
            {
                _nextEntry = staysInSegment ? _nextEntry : SkipEarlierRuns(sequence);
                Walk(FindRun(sequence), sequence);
            }

            _epoch = epoch;
        }

        /// <summary>Reads the record's header. Any but a valid one means that the way to the record is lost.</summary>
        public ReadState ReadHeader(long sequence, RecordHeader header) => _address == None
            ? ReadState.Damaged
            : _records.ReadHeader(_address, Limit, sequence, header, _recordWindow);

        public ReadState ReadData(long sequence, RecordHeader header, byte[] buffer, int offset) =>
            _records.ReadData(_address, sequence, header, _recordWindow, buffer, offset);

        public void Step(int length)
        {
            _address += RecordHeader.Size + length;
            if (_searchesEach)
            {
                _searchFrom = _address;
                _address = None;
            }
        }

        /// <summary>
        /// Goes to the run's first intact record from this one on, and returns its number. Without one it stays, and
        /// returns <see cref="FoundRecord.Unnumbered"/>.
        /// </summary>
        public long Search(long sequence)
        {
            FoundRecord? found = _segment == None
                ? null
                : _search.Find(_searchFrom, _searchBefore, Limit, sequence, WrittenRunEnd);
            if (found == null || found.Sequence == FoundRecord.Unnumbered)
            {
                return FoundRecord.Unnumbered;
            }

            _address = found.Address;
            _searchFrom = found.Address;
            _searchesEach |= found.Sequence == sequence;
            return found.Sequence;
        }

        /// <summary>Makes the next <see cref="Seek"/> search anew.</summary>
        public void Forget() => _epoch = None;

        private void FindSegment(long sequence)
        {
            _segment = _ring.Head;
            _segmentEnd = long.MaxValue;
            if (sequence < _ring.Current.FirstRecord || _ring.IsHeadLost)
            {
                FindAmongAll(sequence);
                LimitBySeal(sequence);
            }
        }

        private void FindAmongAll(long sequence)
        {
            _segments.Load();
            _segment = None;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                long first = _segments.FirstRecordOf(segment);
                if (first > sequence)
                {
                    _segmentEnd = first < _segmentEnd ? first : _segmentEnd;
                }
                else if (first != LogSegments.Empty && (_segment == None || _segments.IsOlder(_segment, segment)))
                {
                    _segment = segment;
                }
            }
        }

        /// <summary>
        /// If the next segment is lost, only the seal tells where this one's records end, and a torn one may lie
        /// beyond.
        /// </summary>
        private void LimitBySeal(long sequence)
        {
            int count = _segment == None ? SegmentFronts.NotSealed : _fronts.ReadSeal(_segment);
            long sealedEnd = count == SegmentFronts.NotSealed ? long.MaxValue : FirstRecord() + count;
            if (sealedEnd <= sequence)
            {
                _segment = None;
            }
            else if (sealedEnd < _segmentEnd)
            {
                _segmentEnd = sealedEnd;
            }
        }

        /// <summary>
        /// Bisects the table for an entry from which the search can start: any that is opened, and not past the record.
        /// </summary>
        private int SkipEarlierRuns(long sequence)
        {
            long index = sequence - FirstRecord();
            var entry = new RunEntry();
            int start = 0;
            int low = 0;
            int high = index == 0 ? 0 : _table.CountClaimed(_segment);

            // What is left fits one window, and stepping through that takes fewer reads.
            while (high - low > FewEntries)
            {
                int middle = (low + high) / 2;
                ReadState state = _table.Read(_segment, middle, entry, _tableWindow, ahead: 1);
                if (state == ReadState.Valid && entry.IsOpened && entry.Index <= index)
                {
                    start = middle;
                    low = middle + 1;
                }
                else
                {
                    high = middle;
                }
            }

            return start;
        }

        /// <summary>Goes to the start of the record's run, and returns the number of the record there.</summary>
        private long FindRun(long sequence)
        {
            long runFirst = FirstRecord();
            var entry = new RunEntry();
            for (ReadState state; (state = ReadNextEntry(entry)) != ReadState.Blank; _nextEntry++)
            {
                long first = FirstRecord() + entry.Index;
                bool beginsRun = state == ReadState.Valid && entry.IsOpened;
                if (beginsRun && first > sequence)
                {
                    RunEnd = first < RunEnd ? first : RunEnd;
                    _searchBefore = _region.StartOf(_segment) + entry.Offset;
                    break;
                }

                if (beginsRun)
                {
                    runFirst = first;
                    _searchFrom = _region.StartOf(_segment) + entry.Offset;
                    _searchesEach = false;
                }
                else if (state == ReadState.Damaged && entry.WasComplete)
                {
                    // Nothing tells where the run before it ends, and a rejected record may lie there.
                    _searchesEach = true;
                }
            }

            _address = _searchesEach ? None : _searchFrom;
            return runFirst;
        }

        private ReadState ReadNextEntry(RunEntry entry) =>
            _table.Read(_segment, _nextEntry, entry, _tableWindow, LogRecords.WindowSize / RunTable.EntrySize);

        private void Walk(long from, long to)
        {
            var header = new RecordHeader();
            for (; from < to && _address != None; from++)
            {
                bool isValid = ReadHeader(from, header) == ReadState.Valid;
                _address = isValid ? _address + RecordHeader.Size + header.Length : None;
            }
        }

        private long FirstRecord() => _segments.FirstRecordOf(_segment);
    }
}

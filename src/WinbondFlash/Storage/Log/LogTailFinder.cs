namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Finds the <see cref="LogTail"/> of the head, and writes nothing.</summary>
    internal sealed class LogTailFinder
    {
        private const int HeaderSize = RecordHeader.Size;

        // Past a short run, this much must be blank: enough to show the first record of a run whose entry damage has
        // erased.
        private const int ShortRunMargin = 2 * HeaderSize;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly RingState _ring;
        private readonly LogRecords _records;
        private readonly RunTable _table;
        private readonly RecordSearch _search;

        public LogTailFinder(
            Region region,
            TrustedReader reader,
            RingState ring,
            LogRecords records,
            RunTable table,
            RecordSearch search)
        {
            _region = region;
            _reader = reader;
            _ring = ring;
            _records = records;
            _table = table;
            _search = search;
        }

        /// <summary>The most that the first program of a run may cover.</summary>
        public static int FirstReach(SegmentHeader head)
        {
            const int SmallRecord = 64;
            return head.IsFirstVersion ? HeaderSize : SmallRecord;
        }

        public LogTail Find()
        {
            var tail = new LogTail();
            bool isTableIntact = TryFindLastRun(tail);
            tail.Count = tail.Run == null ? 0 : tail.Run.Index;
            tail.End = _region.StartOf(_ring.Head) + (tail.Run == null ? SegmentFront.Size : tail.Run.Offset);
            tail.Resume = tail.End;
            if (!isTableIntact || _ring.IsHeadLost)
            {
                SkipNumbers(tail, 2 * _region.SegmentSize);
                return tail;
            }

            tail.IsOpened = tail.IsOpened || !_reader.LooksBlank(tail.End, HeaderSize);
            if (tail.IsOpened)
            {
                FindEnd(tail);
            }

            return tail;
        }

        /// <summary>False if an entry after the last intact one was complete, and is damaged.</summary>
        private bool TryFindLastRun(LogTail tail)
        {
            // Only what follows the last intact entry matters.
            const int Ahead = 2;
            var entry = new RunEntry();
            var window = new ReadWindow();
            int number = _table.CountClaimed(_ring.Head);
            ReadState state;
            do
            {
                number = Numbers.Max(number - 1, 0);
                state = _table.Read(_ring.Head, number, entry, window, Ahead);
            }
            while (state != ReadState.Valid && number > 0);

            bool isIntact = true;
            for (; state != ReadState.Blank; state = _table.Read(_ring.Head, ++number, entry, window, Ahead))
            {
                if (state == ReadState.Valid)
                {
                    tail.Run = entry;
                    tail.RunNumber = number;
                    tail.IsOpened = entry.IsOpened;
                    isIntact = true;
                    entry = new RunEntry();
                }
                else
                {
                    tail.IsOpened |= entry.IsOpened;
                    isIntact &= !entry.MayHaveBeenComplete;
                }
            }

            tail.Entries = number;
            return isIntact;
        }

        private void FindEnd(LogTail tail)
        {
            int limit = _table.Address(_ring.Head, tail.Entries);
            bool isShortRun = tail.Run != null && tail.Run.IsShortRun && !_ring.Current.IsFirstVersion;
            int blankTo = isShortRun ? tail.End + RunTable.ShortRun + ShortRunMargin : limit;
            var window = new ReadWindow();
            if (isShortRun && limit > tail.End)
            {
                _reader.ReadTwice(window, tail.End, Numbers.Min(blankTo, limit) - tail.End);
            }

            // Count the records whose lengths can be told.
            var header = new RecordHeader();
            int lastSize = 0;
            long next = _ring.Current.FirstRecord + tail.Count;
            ReadState state;
            while ((state = _records.ReadHeader(tail.End, limit, next++, header, window)) == ReadState.Valid)
            {
                lastSize = HeaderSize + header.Length;
                tail.End += lastSize;
                tail.Count++;
            }

            bool isFollowed = state == ReadState.Damaged;
            tail.Resume = Numbers.Min(tail.End + (lastSize == 0 ? FirstReach(_ring.Current) : lastSize), limit);
            blankTo = Numbers.Min(Numbers.Max(blankTo, tail.Resume + ShortRunMargin), limit);
            tail.MustRoll = !window.ShowsBlank(tail.Resume, blankTo - tail.Resume)
                && !_reader.LooksBlank(tail.Resume, blankTo - tail.Resume, 2 * LogRecords.WindowSize);
            if (HidesRecords(tail, isFollowed, limit))
            {
                SkipNumbers(tail, limit - tail.End);
            }
            else if (lastSize > 0 && !isFollowed)
            {
                // A record that something follows was complete, so it stays even if it is damaged.
                JudgeLast(tail, tail.End - lastSize, window);
            }
        }

        /// <summary>
        /// A cut leaves bits in the next header, or within reach. Bits in the header and beyond reach, or a record, are
        /// damage.
        /// </summary>
        private bool HidesRecords(LogTail tail, bool isFollowed, int limit)
        {
            if (isFollowed && tail.MustRoll)
            {
                return true;
            }

            int before = tail.MustRoll ? limit : tail.Resume;
            long first = _ring.Current.FirstRecord;
            long end = first + RecordSearch.MostPerSegment;
            return (isFollowed || tail.MustRoll)
                && _search.Find(tail.End + HeaderSize, before, limit, first, end) != null;
        }

        /// <summary>The last record is not mended: a fault in it is a tear.</summary>
        private void JudgeLast(LogTail tail, int address, ReadWindow window)
        {
            var header = new RecordHeader();
            byte[] data = new byte[tail.End - address - HeaderSize];
            long sequence = _ring.Current.FirstRecord + tail.Count - 1;
            if (_records.ReadHeader(address, tail.End, sequence, header, window) == ReadState.Valid
                && header.Length == data.Length && header.LengthsAgree
                && _records.ReadData(address, sequence, header, window, data, 0) == ReadState.Valid)
            {
                tail.LastRecord = data;
                tail.LastCrc = header.Crc;
                return;
            }

            tail.Count--;
            tail.End = address;
        }

        /// <summary>
        /// Skips the numbers of as many records as damage to so many bytes can hide. They read as damaged, and are
        /// never reused.
        /// </summary>
        private void SkipNumbers(LogTail tail, int bytes)
        {
            tail.Count += bytes / HeaderSize;
            tail.End = _region.EndOf(_ring.Head);
            tail.Resume = tail.End;
            tail.MustRoll = true;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Appends records to a log's head, and entries to its table. It rolls when the head is full or fails.
    /// </summary>
    internal sealed class LogHead
    {
        /// <summary>The room that <see cref="SkipTo"/> takes.</summary>
        public const int SkipSize = HeaderSize + RunTable.EntrySize;

        private const int HeaderSize = RecordHeader.Size;

        private readonly Region _region;
        private readonly RingState _ring;
        private readonly Spare _spare;
        private readonly SegmentHealth _health;
        private readonly LogRecords _records;
        private readonly RunTable _table;
        private readonly LogRoller _roller;
        private readonly WriteStreak _streak;
        private int _address;
        private int _entries;

        // The size of the last record of this run, or 0. It is the most that a torn program may cover.
        private int _lastSize;

        // The last entry of the table is complete, and its opened flag must be set before a record follows.
        private bool _mustOpenRun;

        // A record that begins here or later makes the run a long one.
        private int _shortRunEnd;

        public LogHead(
            Region region,
            RingState ring,
            Spare spare,
            SegmentHealth health,
            LogRecords records,
            RunTable table,
            LogRoller roller)
        {
            _region = region;
            _ring = ring;
            _spare = spare;
            _health = health;
            _records = records;
            _table = table;
            _roller = roller;
            _streak = new WriteStreak(region);
        }

        /// <summary>The number of the log's oldest record.</summary>
        public long First { get; private set; }

        /// <summary>The number of the next record to be appended.</summary>
        public long Next { get; private set; }

        /// <summary>The head's records end at or before this address.</summary>
        public int End => _address;

        /// <summary>Changes whenever a cursor's place on the flash may be out of date.</summary>
        public int Epoch { get; private set; }

        /// <summary>
        /// Where records must end. Two blank entries follow the table, as the first may bear a claim that looks blank.
        /// </summary>
        private int Limit => _table.Address(_ring.Head, _entries + 1);

        private int Room => _ring.IsClosed ? -1 : Limit - _address;

        /// <summary>Begins on a head that has nothing in it.</summary>
        public void BeginEmpty()
        {
            Next = _ring.Current.FirstRecord;
            First = Next < _ring.Current.OlderRecords ? 0 : Next - _ring.Current.OlderRecords;
            _address = _region.StartOf(_ring.Head) + SegmentFront.Size;
            _entries = 0;
            _lastSize = 0;
            _mustOpenRun = false;
            _shortRunEnd = int.MaxValue;
            Epoch++;
        }

        public void BeginAt(LogTail tail)
        {
            BeginEmpty();
            Next += tail.Count;
            _address = tail.End;
            _entries = tail.Entries;
        }

        /// <summary>Goes on at an address that the last entry of the table names.</summary>
        public void BeginRun(int address)
        {
            _address = address;
            _shortRunEnd = address + RunTable.ShortRun;
            _lastSize = 0;
            _mustOpenRun = true;
        }

        public bool IsEndUntouched()
        {
            int flags = _table.PeekFlags(_ring.Head, _entries);
            return _mustOpenRun ? flags == Fields.Erased16 : (flags & Fields.Erased) == Fields.Erased;
        }

        public long Append(byte[] data, int offset, int count)
        {
            int size = HeaderSize + count;
            if (_streak.IsSteadyWith(size, Room))
            {
                _spare.Advance();
            }

            while (!TryWrite(data, offset, count))
            {
                Roll(First);
            }

            _address += size;
            _lastSize = size;
            Next++;
            return Next - 1;
        }

        /// <summary>Leaves numbers out. Their run ends in a blank header, so they read as damaged.</summary>
        public void SkipTo(long next)
        {
            Next = next;
            bool fits = next - _ring.Current.FirstRecord < RecordSearch.MostPerSegment / 2 && Room >= SkipSize;
            if (!fits || !TryAddEntry(_address + HeaderSize))
            {
                Roll(First);
            }
        }

        public void Clear()
        {
            if (First != Next)
            {
                Roll(Next);
            }
        }

        /// <summary>Erases the spare, or rolls ahead of time if a record like the last would not fit.</summary>
        public bool Maintain()
        {
            if (!_spare.IsStamped())
            {
                return _spare.TryPrepare();
            }

            return Room < Numbers.Max(_lastSize, HeaderSize) && TryRoll(First);
        }

        /// <summary>
        /// Begins a run beyond the reach of a torn append. Appends always leave room for one more entry, so this fails
        /// only after a torn entry, a flipped bit or wear.
        /// </summary>
        public bool TryLeaveGap(LogTail tail)
        {
            int limit = Limit;
            if (_address > limit || (tail.IsTableTorn && tail.Resume > limit - RunTable.EntrySize))
            {
                return false;
            }

            // The claims come in order, so an entry that looks unclaimed is blank, and none before it can look so.
            bool isLastClaimStable = _entries == 0 || (!tail.IsTableTorn && tail.Run!.IsStable);
            return (isLastClaimStable || TryClaim(_entries - 1)) && TryAddEntry(Numbers.Min(tail.Resume, limit));
        }

        /// <summary>
        /// The new head gets an entry too, or the next mount would have to take its blank start for a torn record.
        /// </summary>
        public void RollAndAddEntry()
        {
            while (TryRoll(First))
            {
                if (TryAddEntry(_address))
                {
                    return;
                }
            }
        }

        private bool TryClaim(int entry) => _table.TryClaim(_ring.Head, entry) || _health.HeadTook(WriteFault.Worn());

        private bool TryAddEntry(int runStart)
        {
            int index = (int)(Next - _ring.Current.FirstRecord);
            if (!TryClaim(_entries) || !_health.HeadTook(_table.Write(_ring.Head, _entries, index, runStart)))
            {
                return false;
            }

            _entries++;
            BeginRun(runStart);
            return true;
        }

        private bool TryWrite(byte[] data, int offset, int count)
        {
            if (Room < HeaderSize + count)
            {
                return false;
            }

            int reach = _lastSize == 0 ? LogTailFinder.FirstReach(_ring.Current) : _lastSize;
            int salt = _ring.Current.HasSaltedRecords ? LogRecords.SaltOf(Next) : 0;
            return _health.HeadTook(
                TrySetRunFlag() ? _records.Write(_address, salt, data, offset, count, reach) : WriteFault.Worn());
        }

        private bool TrySetRunFlag()
        {
            if (_mustOpenRun)
            {
                _mustOpenRun = false;
                Epoch++;
                return _table.TryOpen(_ring.Head, _entries - 1);
            }

            if (_address >= _shortRunEnd)
            {
                _shortRunEnd = int.MaxValue;
                return _table.TryLengthen(_ring.Head, _entries - 1);
            }

            return true;
        }

        private void Roll(long first)
        {
            if (!TryRoll(first))
            {
                throw StorageErrors.WornOut();
            }
        }

        private bool TryRoll(long first)
        {
            if (_roller.TryRoll(first, Next))
            {
                BeginEmpty();
                return true;
            }

            // A record that was cut or failed may lie at the end, and no new head says so.
            if (_address + HeaderSize <= Limit)
            {
                _records.SpoilCrc(_address);
            }

            return false;
        }
    }
}

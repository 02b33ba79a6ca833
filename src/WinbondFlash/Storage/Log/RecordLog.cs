using System;
using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A test of a log's record, whose bytes are the first <paramref name="count"/> of <paramref name="record"/>.
    /// </summary>
    public delegate bool RecordPredicate(byte[] record, int count);

    /// <summary>
    /// An append-only ring of numbered records on flash, which drops its oldest when it is full. An append that has
    /// returned survives any power cut; one that is cut happens wholly or not at all. An instance may be called from
    /// several threads; a region has one at a time.
    /// </summary>
    public sealed class RecordLog
    {
        /// <summary>The most bytes in a record.</summary>
        public const int MaxRecordLength = LogRecords.MostLength;

        private const int LeastSegments = 2;

        private readonly RingParts _ring;
        private readonly LogRecords _records;
        private readonly RunTable _table;
        private readonly RecordSearch _search;
        private readonly LogSegments _segments;
        private readonly LogHead _head;
        private readonly MountState _mount;

        private RecordLog(IFlashMemory region)
        {
            _ring = new RingParts(region, HeaderKind.Log);
            RingState state = _ring.State;
            _records = new LogRecords(_ring.Reader, _ring.Writer, _ring.Region.Checksum);
            _table = new RunTable(_ring.Region, _ring.Reader, _ring.Writer);
            _search = new RecordSearch(_ring.Reader, _records);
            _segments = new LogSegments(_ring.Region, _ring.Reader, state, _ring.Headers, _ring.Table, _search);
            var roller = new LogRoller(state, _segments, _ring.Roll);
            var finder = new LogTailFinder(_ring.Region, _ring.Reader, state, _records, _table, _search);
            _head = new LogHead(_ring.Region, state, _ring.Spare, _ring.Health, _records, _table, roller);
            _mount = _ring.NewMountState(new LogMounter(state, _ring.Roll, _records, _table, finder, _segments, _head));
        }

        /// <summary>The number of the oldest record that is still there.</summary>
        public long FirstSequence
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => MountedHead().First;
        }

        /// <summary>
        /// The number that the next record will get. The log is empty if this equals <see cref="FirstSequence"/>.
        /// </summary>
        public long NextSequence
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => MountedHead().Next;
        }

        /// <summary>
        /// Mounts the log in a region of 32 KiB to 64 MiB, or formats the region if it is blank. Anything else in it is
        /// left as it is.
        /// </summary>
        /// <exception cref="StorageException">
        /// The region holds foreign data, another geometry or a newer format.
        /// </exception>
        public static RecordLog Open(IFlashMemory region)
        {
            var log = new RecordLog(region);
            if (log._ring.Mounter.TryMountOrMark())
            {
                log._mount.Load(readOnly: false);
                return log;
            }

            log.NewFormatter(0, 0).RollToEmptyHead();
            return log.BeginEmpty();
        }

        /// <summary>
        /// Makes an empty log whose numbers start from 0 again, whatever the region holds. It keeps the erase counts,
        /// and tests retired segments anew. A power cut leaves the old log or the new one. The old bytes stay on the
        /// chip until their segments are reused.
        /// </summary>
        /// <param name="region">From 32 KiB to 64 MiB.</param>
        /// <exception cref="StorageException">Fewer than two segments work.</exception>
        public static RecordLog Format(IFlashMemory region) => Format(region, firstRecord: 0);

        /// <summary>Mounts an existing log, and settles an append that was interrupted.</summary>
        /// <param name="region">The region that was formatted.</param>
        /// <param name="readOnly">
        /// Never program or erase. An interrupted append then stays unsettled, and a later mount may judge it
        /// otherwise.
        /// </param>
        /// <exception cref="StorageException">The region holds no log that this version can read.</exception>
        public static RecordLog Mount(IFlashMemory region, bool readOnly = false)
        {
            var log = new RecordLog(region);
            log._ring.Mounter.Mount();
            log._mount.Load(readOnly);
            return log;
        }

        /// <summary>
        /// Makes a damaged log take appends again, and keeps every intact record. Only a log that has lost its first
        /// sector before it has filled a segment needs this: <see cref="Open"/> does the same for any other. It writes
        /// nothing to a healthy log.
        /// </summary>
        /// <param name="region">The region that was formatted.</param>
        /// <returns>
        /// What is damaged. That stays so, and <see cref="Check"/> reports it, until the log drops it or is cleared.
        /// </returns>
        /// <exception cref="StorageException">The region holds no log, or no record of it is left.</exception>
        public static CheckReport Repair(IFlashMemory region)
        {
            try
            {
                CheckReport report = Mount(region, readOnly: true).Check();
                return report.DamageCount == 0 ? report : Mount(region).Check();
            }
            catch (StorageException e) when (e.Error is StorageError.Damaged or StorageError.Foreign)
            {
                return new RecordLog(region).TryKeepOnlySegment()
                    ? Mount(region).Check()
                    : throw StorageErrors.NothingToRepair(e.Error);
            }
        }

        /// <summary>
        /// Adds a record of 0 to <see cref="MaxRecordLength"/> bytes, and returns its number. It is on the flash, and
        /// verified, by then.
        /// </summary>
        /// <exception cref="StorageException">
        /// The region is worn out. The record is as after a power cut: almost always absent, else whole.
        /// </exception>
        /// <exception cref="ArgumentException">The record is too long.</exception>
        /// <exception cref="InvalidOperationException">The log is mounted read-only.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public long Append(byte[] data, int offset, int count)
        {
            WinbondFlash.Check.Buffer(data, offset, count);
            WinbondFlash.Check.Between(count, 0, MaxRecordLength, nameof(count));
            _mount.BeginWrite();
            long sequence = _head.Append(data, offset, count);
            _mount.End();
            return sequence;
        }

        /// <summary>
        /// Drops all records. Numbering goes on, so saved positions stay good. A power cut leaves all records or none.
        /// Their bytes stay on the chip until their segments are reused.
        /// </summary>
        /// <exception cref="StorageException">The region is worn out.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Clear()
        {
            _mount.BeginWrite();
            _head.Clear();
            _mount.End();
        }

        /// <summary>
        /// Makes a cursor at a record from 0 to <see cref="NextSequence"/>. If that one has been dropped, it reads from
        /// the oldest, and counts what it missed.
        /// </summary>
        /// <exception cref="ArgumentOutOfRangeException">The log has not yet come to that number.</exception>
        public LogCursor ReadFrom(long sequence)
        {
            long next = NextSequence;
            if (sequence < 0 || sequence > next)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(sequence),
                    "There is no record " + sequence + ": the next is " + next
                        + ". Was the log formatted or erased since? Read from FirstSequence.");
            }

            return NewCursor(sequence);
        }

        /// <summary>
        /// Makes a cursor at the first of the newest <paramref name="count"/> records, or at the oldest if there are
        /// fewer.
        /// </summary>
        /// <exception cref="ArgumentOutOfRangeException">The count is negative.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public LogCursor ReadLast(int count)
        {
            WinbondFlash.Check.Between(count, 0, int.MaxValue, nameof(count));
            LogHead head = MountedHead();
            return NewCursor(head.Next - count > head.First ? head.Next - count : head.First);
        }

        /// <summary>
        /// Finds, by bisection, the first record that passes a test, such as one of its time. All later records must
        /// pass it too. Damaged records are not tested; any that lie just before the first to pass are counted in.
        /// </summary>
        /// <returns>A number for <see cref="ReadFrom"/>: <see cref="NextSequence"/> if no record passes.</returns>
        public long Search(RecordPredicate isAtOrAfter)
        {
            WinbondFlash.Check.NotNull(isAtOrAfter, nameof(isAtOrAfter));
            byte[] record = new byte[MaxRecordLength];
            long low = FirstSequence;
            long high = NextSequence;
            while (low < high)
            {
                long middle = low + ((high - low) / 2);
                LogCursor cursor = NewCursor(middle);
                ReadState state;
                int count;
                do
                {
                    state = cursor.Read(record, 0, out count, out _);
                }
                while (state == ReadState.Damaged && cursor.Sequence < high);

                if (state == ReadState.Valid && !isAtOrAfter(record, count))
                {
                    low = cursor.Sequence;
                }
                else
                {
                    high = middle;
                }
            }

            return low;
        }

        /// <summary>
        /// Does one erase or one change of segment that a later append would otherwise wait for. Calling it is
        /// optional.
        /// </summary>
        /// <returns>True if there may be more to do.</returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Maintain()
        {
            _mount.BeginWrite();
            bool hasMore = _head.Maintain();
            _mount.End();
            return hasMore;
        }

        /// <summary>Reads every record and all bookkeeping, and reports what is damaged.</summary>
        /// <returns>
        /// The findings, of which one covers each row of damaged records. Damage does not throw here.
        /// </returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public CheckReport Check()
        {
            _mount.BeginFreshRead();
            CheckReport report = CheckReport.OfHeaders(_ring.Region, _ring.State, _ring.Fronts);
            _mount.End();
            LogCursor cursor = NewCursor(_head.First);
            byte[] buffer = new byte[MaxRecordLength];
            while (cursor.Read(buffer, 0, out _, out string? damage) != ReadState.Blank)
            {
                if (damage == null)
                {
                    report.CountIntact();
                }
                else
                {
                    report.Add(damage);
                }
            }

            return report;
        }

        /// <summary>Reports the erases of every segment.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public WearReport GetWear()
        {
            _mount.BeginFreshRead();
            WearReport wear = _ring.NewWearReport();
            _mount.End();
            return wear;
        }

        /// <summary>
        /// The smallest region, of this size or more in whole sectors, into which <see cref="CopyTo"/> fits. A larger
        /// one may hold less, where its segments are larger. It reads every record.
        /// </summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal int LeastRegionSize(int size)
        {
            const int Sector = 4096;
            for (int segmentSize = 0, needed = 0; ; size += Sector)
            {
                if (segmentSize != Region.SegmentSizeFor(size))
                {
                    segmentSize = Region.SegmentSizeFor(size);
                    needed = LogCopier.CountSegments(NewCursor(FirstSequence), segmentSize);
                }

                if (LogRoller.MostInUse(size / segmentSize) >= needed)
                {
                    return size;
                }
            }
        }

        /// <summary>Formats another region, and copies every record there with its number.</summary>
        /// <exception cref="StorageException">They do not fit.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal RecordLog CopyTo(IFlashMemory region)
        {
            _mount.BeginFreshRead();
            _mount.End();
            RecordLog copy = Format(region, _head.First);
            copy._mount.BeginWrite();
            LogCopier.Copy(NewCursor(_head.First), copy._head);
            copy._mount.End();
            return copy;
        }

        private static RecordLog Format(IFlashMemory region, long firstRecord)
        {
            var log = new RecordLog(region);
            log._ring.Mounter.MountToFormat();
            RingFormatter formatter = log.NewFormatter(firstRecord, 0);
            formatter.Format(LeastSegments);
            if (firstRecord > 0)
            {
                // A repair of a log that has lost its only header looks for numbers from 0 on.
                formatter.RollToEmptyHead();
            }

            return log.BeginEmpty();
        }

        /// <summary>The new head skips as many numbers as the segment can hold.</summary>
        private bool TryKeepOnlySegment()
        {
            if (_ring.Mounter.TryScan())
            {
                // An earlier repair was cut, and its header reads whole only at times.
                _mount.Load(readOnly: false);
                return true;
            }

            int segment = _segments.FindOnlySegment();
            if (segment == Region.None)
            {
                return false;
            }

            int most = _ring.Region.SegmentSize / RecordHeader.Size;
            _ring.State.Current.Use(segment);
            NewFormatter(most, most).RollToEmptyHead(kept: segment);
            return true;
        }

        private RingFormatter NewFormatter(long firstRecord, int olderRecords)
        {
            var body = new SegmentHeader();
            body.SetLog(firstRecord, olderRecords);
            return _ring.NewFormatter(body);
        }

        private RecordLog BeginEmpty()
        {
            _head.BeginEmpty();
            _mount.NoteFormatted();
            return this;
        }

        private LogHead MountedHead()
        {
            _mount.MountIfStale();
            return _head;
        }

        private LogCursor NewCursor(long sequence)
        {
            var place = new LogPlace(
                _ring.Region, _ring.State, _segments, _ring.Fronts, _records, _table, _search, _head);
            return new LogCursor(this, _mount, _head, place, sequence);
        }
    }
}

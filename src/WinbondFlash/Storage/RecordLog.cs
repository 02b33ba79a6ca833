using System;
using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// An append-only ring of numbered records on flash, which drops its oldest when it is full. An append that has returned survives any
    /// power cut; one that is cut happens wholly or not at all. An instance may be called from several threads; a region has one instance at a time.
    /// </summary>
    public sealed class RecordLog
    {
        /// <summary>The most bytes in a record.</summary>
        public const int MaxRecordLength = LogSegment.MostLength;

        private const int LeastSegments = 2;
        private const int None = SegmentRing.None;

        private readonly SegmentRing _ring;
        private readonly LogSegment _content;
        private readonly LogHead _head;
        private readonly bool _readOnly;

        // True until mounted, and during every change: if the memory throws, the next call mounts again.
        private bool _isStale = true;

        private RecordLog(IFlashMemory region, bool readOnly)
        {
            _ring = new SegmentRing(region);
            _content = new LogSegment(_ring);
            _head = new LogHead(_ring, _content);
            _readOnly = readOnly;
        }

        /// <summary>The number of the oldest record that is still there.</summary>
        public long FirstSequence
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => Enter(false)._head.First;
        }

        /// <summary>The number that the next record will get. The log is empty if this equals <see cref="FirstSequence"/>.</summary>
        public long NextSequence
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => Enter(false)._head.Next;
        }

        /// <summary>Mounts the log in a region of 32 KiB to 64 MiB, or formats the region if it is blank. Anything else in it is left as it is.</summary>
        /// <exception cref="StorageException">The region holds foreign data, another geometry or a newer format.</exception>
        public static RecordLog Open(IFlashMemory region)
        {
            try
            {
                return Mount(region);
            }
            catch (StorageException e) when (e.Error == StorageError.Blank)
            {
                return Format(region);
            }
        }

        /// <summary>
        /// Makes an empty log, whatever the region holds, and keeps the erase counts. A power cut leaves the old log or the new one.
        /// The old bytes stay on the chip until their segments are reused.
        /// </summary>
        public static RecordLog Format(IFlashMemory region)
        {
            var log = new RecordLog(region, false);
            RingLoader.Format(log._ring, Header.LogKind, 0, LeastSegments);
            log._head.Begin();
            log._isStale = false;
            return log;
        }

        /// <summary>Mounts an existing log, and settles an append that was interrupted.</summary>
        /// <param name="region">The region that was formatted.</param>
        /// <param name="readOnly">Never program or erase. An interrupted append then stays unsettled, and a later mount may judge it otherwise.</param>
        /// <exception cref="StorageException">The region holds no log that this version can read.</exception>
        public static RecordLog Mount(IFlashMemory region, bool readOnly = false) => new RecordLog(region, readOnly).Enter(false);

        /// <summary>Adds a record of 0 to <see cref="MaxRecordLength"/> bytes, and returns its number. It is on the flash, and verified, by then.</summary>
        /// <exception cref="StorageException">The region is worn out. The record is as after a power cut: almost always absent, else whole.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public long Append(byte[] data, int offset, int count)
        {
            WinbondFlash.Check.Buffer(data, offset, count);
            WinbondFlash.Check.Between(count, 0, MaxRecordLength, nameof(count));
            Enter(true);
            bool appended = _head.Append(data, offset, count);
            _isStale = false;
            return appended ? _head.Next - 1 : throw SegmentRing.WornOut();
        }

        /// <summary>Makes a cursor at a record from 0 to <see cref="NextSequence"/>. If that one has been dropped, it reads from the oldest, and counts what it missed.</summary>
        public LogCursor ReadFrom(long sequence)
        {
            return sequence >= 0 && sequence <= NextSequence ? new LogCursor(this, sequence)
                : throw new ArgumentOutOfRangeException(nameof(sequence), "There is no record " + sequence);
        }

        /// <summary>Does one erase or one change of segment that a later append would otherwise wait for. Calling it is optional.</summary>
        /// <returns>True if there may be more to do.</returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Maintain()
        {
            Enter(true);
            bool more = _ring.IsSpareErased ? _head.Maintain() : _ring.Erase(true);
            _isStale = false;
            return more;
        }

        /// <summary>Reads every record and all bookkeeping, and reports what is damaged.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public CheckReport Check()
        {
            LogCursor cursor = ReadFrom(FirstSequence);
            CheckReport report = _ring.Report();
            byte[] buffer = new byte[MaxRecordLength];
            while (cursor.Next < _head.Next)
            {
                try
                {
                    Read(cursor, buffer, 0);
                    report.Intact++;
                }
                catch (StorageException e)
                {
                    report.Add(e.Message);
                }
            }

            return report;
        }

        /// <summary>Reports the erases of every segment.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public WearReport GetWear() => new WearReport(Enter(false)._ring);

        /// <summary>Reads the record at a cursor and moves on. Returns its length, or -1 at the end.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal int Read(LogCursor cursor, byte[] buffer, int offset)
        {
            LogHead head = _head;
            Enter(false);
            long sequence = cursor.Next;
            if (sequence < head.First)
            {
                cursor.Missed += head.First - sequence;
                cursor.Next = sequence = head.First;
            }

            if (sequence >= head.Next)
            {
                return None;
            }

            if (cursor.Epoch != head.Epoch || sequence >= cursor.RunEnd)
            {
                Seek(cursor);
            }

            int address = cursor.Address;
            int length = Measure(cursor);
            if (length > buffer.Length - offset)
            {
                throw Region.ShortBuffer(length);
            }

            bool intact = length != LogSegment.Invalid && _content.Read(address, buffer, offset, length);
            cursor.Address += LogSegment.RecordHeader + length;
            cursor.Next++;
            if (intact)
            {
                return length;
            }

            // Without a length, the way is lost until the next run.
            if (length == LogSegment.Invalid)
            {
                cursor.Next = cursor.RunEnd < head.Next ? cursor.RunEnd : head.Next;
                cursor.Address = None;
            }

            throw new StorageException(StorageError.Damaged, "Record " + sequence + " is damaged. Reading goes on with " + cursor.Next);
        }

        private int Measure(LogCursor cursor) =>
            cursor.Address == None ? LogSegment.Invalid : _content.Measure(cursor.Address, (cursor.Segment + 1) * _ring.SegmentSize, true);

        /// <summary>Finds the cursor's segment, then its run, then its record.</summary>
        private void Seek(LogCursor cursor)
        {
            long sequence = cursor.Next;
            long[] firsts = _head.Firsts;
            bool goesOn = cursor.Epoch == _head.Epoch && sequence < cursor.SegmentEnd;
            cursor.Epoch = None;
            if (!goesOn)
            {
                Find(cursor);
            }

            int segment = cursor.Segment;
            long at = sequence;
            cursor.Address = None;
            cursor.RunEnd = cursor.SegmentEnd;
            if (segment != None)
            {
                at = firsts[segment];
                cursor.Address = (segment * _ring.SegmentSize) + Header.AreaSize;
                for (; _content.ReadEntry(segment, cursor.Entry); cursor.Entry++)
                {
                    long first = firsts[segment] + _content.Index;
                    if (_content.IsLost)
                    {
                        // Nothing tells where the run before it ends, and a rejected record may lie there.
                        cursor.Address = None;
                    }
                    else if (_content.IsIntact && _content.IsOpened)
                    {
                        if (first > sequence)
                        {
                            cursor.RunEnd = first < cursor.RunEnd ? first : cursor.RunEnd;
                            break;
                        }

                        at = first;
                        cursor.Address = _content.Resume;
                    }
                }
            }

            for (; at < sequence && cursor.Address != None; at++)
            {
                int length = Measure(cursor);
                cursor.Address = length == LogSegment.Invalid ? None : cursor.Address + LogSegment.RecordHeader + length;
            }

            cursor.Epoch = _head.Epoch;
        }

        private void Find(LogCursor cursor)
        {
            long[] firsts = _head.Firsts;
            int found = None;
            long end = long.MaxValue;
            for (int segment = 0; segment < firsts.Length; segment++)
            {
                if ((_ring.States[segment] & SegmentRing.InUse) == 0 || _ring.Sequences[segment] == 0)
                {
                    continue;
                }

                if (firsts[segment] > cursor.Next)
                {
                    end = firsts[segment] < end ? firsts[segment] : end;
                }
                else if (found == None || _ring.Sequences[segment] > _ring.Sequences[found])
                {
                    found = segment;
                }
            }

            // If the next segment is lost, only the seal tells where this one's records end, and a torn one may lie beyond.
            int sealedAt = found == None ? None : _ring.ReadSeal(found);
            if (sealedAt != None && firsts[found] + sealedAt < end)
            {
                end = firsts[found] + sealedAt > cursor.Next ? firsts[found] + sealedAt : end;
                found = firsts[found] + sealedAt > cursor.Next ? found : None;
            }

            cursor.Segment = found;
            cursor.SegmentEnd = end;
            cursor.Entry = 0;
        }

        private RecordLog Enter(bool writing)
        {
            if (writing && _readOnly)
            {
                throw new InvalidOperationException(Region.ReadOnly);
            }

            if (_isStale || (writing && _head.IsDisturbed()))
            {
                _isStale = true;
                RingLoader.Mount(_ring, Header.LogKind);
                _head.Load(_readOnly);
            }

            _isStale = writing;
            return this;
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The end of a log: finding it after a cut, appending to it, and rolling on to the next segment.</summary>
    internal sealed class LogHead
    {
        /// <summary>The number of each segment's first record, of the log's oldest, and of the next to be appended.</summary>
        public readonly long[] Firsts;
        public long First;
        public long Next;

        /// <summary>Changes whenever a cursor's place on the flash may be out of date.</summary>
        public int Epoch;

        private const int None = SegmentRing.None;
        private const int RecordHeader = LogSegment.RecordHeader;
        private const int MostOlderRecords = 0xFFFFFF;
        private const int MostReserve = 3;
        private const int SegmentsPerReserve = 6;

        private readonly SegmentRing _ring;
        private readonly Region _region;
        private readonly LogSegment _content;
        private int _address;
        private int _entries;

        // The size of the last record: the most that a torn program may cover.
        private int _reach;

        // The last entry of the table is complete, and its flag must be set before a record follows.
        private bool _isAtRest;

        // The table ends in an entry that is not intact.
        private bool _isTorn;

        public LogHead(SegmentRing ring, LogSegment content)
        {
            _ring = ring;
            _region = ring.Region;
            _content = content;
            Firsts = new long[ring.Count];
        }

        /// <summary>Finds the end, after the ring has been mounted, and makes it permanent unless <paramref name="readOnly"/>.</summary>
        public void Load(bool readOnly)
        {
            SegmentRing ring = _ring;
            for (int segment = 0; segment < ring.Count; segment++)
            {
                int at = ring.Sequences[segment] == 0 ? None : ring.ReadHeader(segment);
                Firsts[segment] = at == None ? 0 : FirstIn(_region.Chunk, at);

                // A header that a cut erase has struck may be intact in one reading and not in the next.
                ring.Sequences[segment] = at == None ? 0 : ring.Sequences[segment];
            }

            if (ring.IsPending)
            {
                ring.Finish(ring.Head == None ? 0 : FirstIn(ring.Draft, 0) - Firsts[ring.Head], readOnly);
            }

            Begin();
            bool settle = !readOnly && !ring.IsHeadLost;
            if (settle)
            {
                ring.SetCommit(ring.Head);
            }

            int resume = FindRun(settle);
            if (readOnly || (_isAtRest && !ring.IsClosed))
            {
                return;
            }

            // Appends always leave room for one more entry, so only a mount after a torn entry or a flipped bit may have to wait for a roll.
            int limit = Limit();
            if (ring.IsClosed || _address > limit || (_isTorn && resume > limit - LogSegment.EntrySize) || !AddEntry(resume < limit ? resume : limit))
            {
                // The new head gets an entry too, or the next mount would have to take its blank start for a torn record.
                while (Roll() && !AddEntry(_address))
                {
                }
            }
        }

        /// <summary>Begins on a head that has nothing in it.</summary>
        public void Begin()
        {
            Next = Firsts[_ring.Head] = FirstIn(_ring.Current, 0);
            First = Next - Region.Get24(_ring.Current, Header.OlderRecords);
            First = First < 0 ? 0 : First;
            _address = (_ring.Head * _ring.SegmentSize) + Header.AreaSize;
            _entries = 0;
            _reach = RecordHeader;
            _isAtRest = false;
            Epoch++;
        }

        /// <summary>Tells whether another mount of the region has written to the head.</summary>
        public bool IsDisturbed()
        {
            int next = _content.Address(_ring.Head, _entries) + LogSegment.Claimed;
            return !_ring.IsClosed && (_region.ReadFlag(next) & _region.ReadFlag((_ring.Head * _ring.SegmentSize) + Header.Closed)
                & (_isAtRest ? _region.ReadFlag(next + 1) : Region.Erased)) != Region.Erased;
        }

        /// <summary>Appends a record. False if too few segments work.</summary>
        public bool Append(byte[] data, int offset, int count)
        {
            int size = RecordHeader + count;
            while (!(_ring.IsClosed || _address + size > Limit()) || Roll())
            {
                if (_isAtRest)
                {
                    Epoch++;
                }

                if ((!_isAtRest || SetFlag(_entries - 1, LogSegment.Opened)) && _content.Write(_address, data, offset, count, _reach))
                {
                    _isAtRest = false;
                    _address += size;
                    _reach = size;
                    Next++;
                    return true;
                }

                Retire();
            }

            return false;
        }

        /// <summary>Rolls ahead of time if a record like the last would not fit.</summary>
        public bool Maintain() => (_ring.IsClosed || _address + _reach > Limit()) && Roll();

        private static long FirstIn(byte[] bytes, int at) =>
            Region.Get24(bytes, at + Header.FirstRecord) + ((long)BitConverter.ToUInt16(bytes, at + Header.FirstRecord + 3) << 24);

        /// <summary>Where records must end. Two blank entries follow the table, as the first may bear a claim that looks blank.</summary>
        private int Limit() => _content.Address(_ring.Head, _entries + 1);

        private bool SetFlag(int entry, int flag) => _region.SetFlag(_content.Address(_ring.Head, entry) + flag) != Region.Erased;

        private bool Retire()
        {
            _ring.States[_ring.Head] |= SegmentRing.Retired;
            _ring.Close();
            return false;
        }

        /// <summary>Goes to where the last intact entry points, and from there to the end. Returns where the next record may go.</summary>
        private int FindRun(bool settle)
        {
            LogSegment content = _content;
            int head = _ring.Head;
            int last = None;
            bool opened = true;
            bool damaged = false;
            for (; content.ReadEntry(head, _entries); _entries++)
            {
                opened = content.IsOpened || (opened && !content.IsIntact);
                damaged = !content.IsIntact && (damaged || content.IsLost);
                if (content.IsIntact)
                {
                    last = _entries;
                    _address = content.Resume;
                    Next = Firsts[head] + content.Index;
                }
            }

            if (damaged || _ring.IsHeadLost)
            {
                return Lose(2 * _ring.SegmentSize);
            }

            opened = opened || !_region.IsBlank(_address, RecordHeader);
            _isTorn = last != _entries - 1;
            _isAtRest = !opened && !_isTorn;
            if (settle && last != None)
            {
                content.WriteEntry(head, last, (int)(Next - Firsts[head]), _address);
            }

            return opened ? FindEnd(settle) : _address;
        }

        /// <summary>Counts the records of the last run, judges the last of them, and returns the first address that no torn program can have reached.</summary>
        private int FindEnd(bool settle)
        {
            int limit = _content.Address(_ring.Head, _entries);
            int last = None;
            for (int length; (length = _content.Measure(_address, limit, true)) != LogSegment.Invalid; Next++)
            {
                last = _address;
                _address += _reach = RecordHeader + length;
            }

            int resume = _address + _reach < limit ? _address + _reach : limit;
            bool followed = _address + RecordHeader <= limit && !_region.IsBlank(_address, RecordHeader);
            bool strayBits = !_region.IsBlank(resume, limit - resume);
            if ((followed && strayBits) || ((followed || strayBits) && _content.Search(_address + RecordHeader, strayBits ? limit : resume, limit)))
            {
                return Lose(limit - _address);
            }

            // A record that something follows was complete, so it stays even if it is damaged. The last is not mended: a fault in it is a tear.
            if (last != None && !followed)
            {
                byte[] data = new byte[_reach - RecordHeader];
                if (_content.Measure(last, limit, false) != data.Length || !_content.Read(last, data, 0, data.Length))
                {
                    Next--;
                    _address = last;
                }
                else if (settle)
                {
                    _content.Write(last, data, 0, data.Length, _reach);
                }
                else if (!_ring.IsHeadLost)
                {
                    _content.Held = data;
                    _content.HeldAt = last;
                }
            }

            _ring.IsClosed |= strayBits;
            return resume;
        }

        /// <summary>Gives up the numbers of as many records as damage to so many bytes can hide. They read as damaged, and are never reused.</summary>
        private int Lose(int bytes)
        {
            Next += bytes / RecordHeader;
            _ring.IsClosed = true;
            return _address = Limit();
        }

        private bool AddEntry(int resume)
        {
            // The claims come first and in order, so an entry that looks unclaimed is blank, and none before it can look so.
            if ((_entries > 0 && !SetFlag(_entries - 1, LogSegment.Claimed)) || !SetFlag(_entries, LogSegment.Claimed)
                || !_content.WriteEntry(_ring.Head, _entries, (int)(Next - Firsts[_ring.Head]), resume))
            {
                return Retire();
            }

            _entries++;
            _address = resume;
            _reach = RecordHeader;
            return _isAtRest = true;
        }

        /// <summary>The oldest segment that the plan has in use and, if <paramref name="mask"/> asks, not retired. The head if there is no other.</summary>
        private int Oldest(int mask)
        {
            int[] sequences = _ring.Sequences;
            int oldest = _ring.Head;
            for (int segment = 0; segment < sequences.Length; segment++)
            {
                oldest = (_ring.Plan[segment] & mask) == SegmentRing.InUse && sequences[segment] < sequences[oldest] ? segment : oldest;
            }

            return oldest;
        }

        private bool Roll()
        {
            SegmentRing ring = _ring;
            ring.Close();
            while (ring.Claim())
            {
                long older = Next - Plan();
                ring.WriteDraft(Header.LogKind, Next + ((older < MostOlderRecords ? older : MostOlderRecords) << 40));
                if (ring.Publish() && ring.Commit(Next - Firsts[ring.Head]))
                {
                    Begin();
                    return true;
                }
            }

            // A record that was cut or failed may lie at the end, and no new head says so.
            if (_address + RecordHeader <= Limit())
            {
                _region.Spoil(_address + LogSegment.RecordCrc);
            }

            return false;
        }

        /// <summary>
        /// Chooses the segments to drop, and returns the first record that stays. They go only when the roll commits, and early enough
        /// to leave a reserve beside the next spare, so that a spare that fails never has to be replaced by erasing records.
        /// </summary>
        private long Plan()
        {
            SegmentRing ring = _ring;
            byte[] plan = ring.Plan;
            int wanted = ring.Count / SegmentsPerReserve;

            // Beside the reserve, the new head and the next spare must be free.
            wanted = 2 + (wanted < 1 ? 1 : wanted < MostReserve ? wanted : MostReserve);
            for (int segment = 0; segment < plan.Length; segment++)
            {
                plan[segment] = (byte)(ring.States[segment] & (ring.Sequences[segment] == 0 ? SegmentRing.Retired : byte.MaxValue));
                wanted -= plan[segment] == 0 ? 1 : 0;
            }

            // A head without records goes in place of the oldest, or a row of cuts or failures would push out every record.
            long first = First;
            if (Next == Firsts[ring.Head])
            {
                plan[ring.Head] &= SegmentRing.Retired;
                return first;
            }

            // Dropping a retired segment frees nothing, so it stays until a later one goes.
            while (wanted > 0 && Oldest(SegmentRing.InUse | SegmentRing.Retired) != ring.Head)
            {
                wanted -= (plan[Oldest(SegmentRing.InUse)] &= SegmentRing.Retired) == 0 ? 1 : 0;
                first = Firsts[Oldest(SegmentRing.InUse)];
            }

            return first;
        }
    }
}

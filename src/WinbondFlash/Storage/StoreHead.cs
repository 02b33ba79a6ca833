using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The end of a store: finding it after a cut, making it permanent, and appending to it.</summary>
    internal sealed class StoreHead : Collector
    {
        /// <summary>True until mounted, and during every change: if the memory throws, the next call mounts again.</summary>
        public bool IsStale = true;

        /// <summary>Damage hides which block some record belongs to. Only blocks written after that record are in the map.</summary>
        public bool IsInDoubt;

        private const int None = SegmentRing.None;

        private readonly bool _readOnly;

        // The last entry is guarded: its flag must be cleared before anything follows it.
        private bool _isAtRest;

        // The first write after a mount is guarded, so a device that wakes to write once never has a slot to step over.
        private int _guard = Slots.Guarded;

        public StoreHead(SegmentRing ring, Slots slots, BlockMap map, bool readOnly)
            : base(ring, slots, map)
        {
            _readOnly = readOnly;
        }

        /// <summary>Begins every call: mounts if need be, and refuses a write that cannot be done.</summary>
        public void Enter(bool writing)
        {
            if (writing && _readOnly)
            {
                throw new InvalidOperationException(Region.ReadOnly);
            }

            if (IsStale)
            {
                Load(RingLoader.Mount(_ring, Header.StoreKind));
            }

            if (writing && IsInDoubt)
            {
                throw SegmentRing.DamagedIndex();
            }
        }

        public bool Maintain()
        {
            Enter(true);
            IsStale = true;
            bool more = _ring.IsSpareErased ? IsFull() && Advance() : _ring.IsDisturbed() ? Advance() : _ring.Erase(true);
            IsStale = false;
            return more;
        }

        /// <summary>Builds the map from a mounted ring and its newest header, and settles the tail.</summary>
        public void Load(byte[] header)
        {
            SegmentRing ring = _ring;
            int perSegment = _slots.PerSegment;
            int size = BitConverter.ToUInt16(header, Header.BlockSize);
            int count = BitConverter.ToUInt16(header, Header.BlockCount);
            if (size != _slots.BlockSize || count != _map.BlockCount)
            {
                throw new StorageException(StorageError.OtherGeometry, Check.Text("The store has {0} blocks of {1} bytes. Use Mount or Format.", count, size));
            }

            // A roll that carries nothing over, as in formatting, needs nothing from the old head.
            if (ring.IsPending && BitConverter.ToUInt16(header, Header.CopiedSlots) == 0 && (ring.Head == None || (ring.Plan[ring.Head] & SegmentRing.InUse) == 0))
            {
                ring.Finish(0, _readOnly);
            }

            int end = BitConverter.ToUInt16(ring.IsPending ? header : ring.Current, ring.IsPending ? Header.PreviousEnd : Header.CopiedSlots);
            if (ring.Head == None || end > perSegment)
            {
                throw SegmentRing.DamagedIndex();
            }

            _slots.ReadTags(ring.Head, Summary, end, ring.IsPending ? end : perSegment, !_readOnly && !ring.IsHeadLost);
            Next = _slots.End;
            _isAtRest = _slots.IsAtRest;
            int top = _slots.Top;
            _map.Clear();
            IsInDoubt = !Replay() && _map.LiveCount < _map.BlockCount;
            if (!_readOnly && !IsInDoubt)
            {
                Recover(top);
            }

            IsStale = false;
        }

        /// <summary>Writes a record, of data or of <see cref="Slots.Deleted"/>.</summary>
        public void Append(int block, byte[]? data, int offset, int length)
        {
            SegmentRing ring = _ring;
            Slots slots = _slots;
            IsStale = true;
            while (true)
            {
                int slot = (ring.Head * slots.PerSegment) + Next;
                if (IsFull())
                {
                    if (Advance())
                    {
                        continue;
                    }

                    // Still stale: a write that failed may pass at a mount, and this instance must agree with the next.
                    throw SegmentRing.WornOut();
                }

                // A flag that this instance did not set means that another mount has written its marker further on.
                if (_isAtRest && ring.Region.ReadFlag(slots.Address(slot - 1)) != Region.Erased)
                {
                    Reload();
                    continue;
                }

                if (data != null)
                {
                    Array.Copy(data, offset, slots.Record, Slots.TagSize, length);
                }

                // A mount would have no room for a marker after the last slot but one, and would have to wait for a roll.
                _guard = Next == slots.PerSegment - 2 ? Slots.Guarded : _guard;
                bool good = (!_isAtRest || ring.Region.SetFlag(slots.Address(slot - 1), 0) != Region.Erased) && slots.Write(slot, block, length | _guard);
                _isAtRest = false;
                if (!good)
                {
                    ring.States[ring.Head] |= SegmentRing.Retired;
                    ring.Close();
                }
                else if (slots.Flagged)
                {
                    Reload();
                }
                else
                {
                    Region.Put(Summary, 2 * Next++, 2, block + 1);
                    _map.Set(block, slot);
                    _isAtRest = _guard != 0;
                    _guard = 0;
                    IsStale = false;
                    return;
                }
            }
        }

        /// <summary>Fills the map from the newest segment to the oldest. False where damage stops it.</summary>
        private bool Replay()
        {
            SegmentRing ring = _ring;
            bool sure = !ring.IsHeadLost && _map.Add(ring.Head, Summary, false);
            for (int sequence = ring.Sequences[ring.Head]; sure && _map.LiveCount < _map.BlockCount;)
            {
                int next = None;
                bool missing = false;
                for (int segment = 0; segment < ring.Count; segment++)
                {
                    int other = ring.Sequences[segment];
                    if ((ring.States[segment] & SegmentRing.InUse) != 0 && other < sequence)
                    {
                        missing |= other == 0;
                        next = next == None || other > ring.Sequences[next] ? segment : next;
                    }
                }

                // A segment without a header may be the next in line, unless the numbers leave it no place.
                if (next == None || (missing && (--sequence == 0 || ring.Sequences[next] != sequence)))
                {
                    return !missing;
                }

                sequence = ring.Sequences[next];
                if (!_slots.ReadSummary(next, Other))
                {
                    // Only a worn segment can lack a seal without damage. Its last write is then the one that failed.
                    int end = ring.ReadSeal(next);
                    bool hasSeal = end != None && end <= _slots.PerSegment;
                    int limit = hasSeal ? end : _slots.PerSegment;
                    _slots.ReadTags(next, Other, hasSeal || ring.States[next] == SegmentRing.InUse ? limit : 0, limit, false);
                }

                sure = _map.Add(next, Other, false);
            }

            return sure;
        }

        /// <summary>
        /// Makes what this mount shows permanent. The slot after <paramref name="top"/> may hold a torn write that looks blank. Nothing is
        /// ever zeroed, since a cut in that would leave a record that sometimes passes: a marker in a fresh slot says where the good ones end.
        /// </summary>
        private void Recover(int top)
        {
            int perSegment = _slots.PerSegment;
            SegmentRing ring = _ring;
            ring.SetCommit(ring.Head);
            bool good = true;
            if (ring.IsPending)
            {
                Redo();
                top = Next;
            }
            else if (!ring.IsClosed && (_isAtRest || Next == perSegment))
            {
                return;
            }
            else if (!ring.IsClosed && top < perSegment)
            {
                good = ring.Region.SetFlag(_slots.Address((ring.Head * perSegment) + top++)) == Region.Set;
            }

            // A new head gets a marker too, which spares the next mount from stepping over a slot.
            do
            {
                _isAtRest = good && !ring.IsClosed && top < perSegment
                    && (good = _slots.Write((ring.Head * perSegment) + top, Slots.Marker, Slots.NoData | Slots.Guarded | Next));
                ring.States[ring.Head] |= (byte)(good ? 0 : SegmentRing.Retired);
                Next = _isAtRest ? top + 1 : Next;
                good = !_isAtRest && Roll();
                top = Next;
            }
            while (good);
        }

        private bool IsFull() => _ring.IsClosed || Next == _slots.PerSegment;

        /// <summary>Rolls, or catches up if a second instance has. False if too few segments work.</summary>
        private bool Advance()
        {
            _isAtRest = false;
            if (!_ring.IsDisturbed())
            {
                return Roll();
            }

            Reload();
            return true;
        }

        private void Reload()
        {
            Enter(true);
            IsStale = true;
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Numbered blocks on flash, each replaced atomically, with wear levelling. A write that has returned survives any power cut; one
    /// that is cut leaves the old value or the new. An instance may be called from several threads; a region has one instance at a time.
    /// </summary>
    public sealed class BlockStore
    {
        private const int LeastBlockSize = 16;
        private const int MostBlockSize = 4096;
        private const int None = SegmentRing.None;

        private readonly SegmentRing _ring;
        private readonly Slots _slots;
        private readonly BlockMap _map;
        private readonly Collector _head;
        private readonly bool _readOnly;

        // True during every change: if the memory throws, the next call mounts again.
        private bool _isStale;

        // Damage hides which block some record belongs to. Only blocks written after that record are in the map.
        private bool _isInDoubt;

        // The last entry is guarded: its flag must be cleared before anything follows it.
        private bool _isAtRest;

        // The first write after a mount is guarded, so a device that wakes to write once never has a slot to step over.
        private int _guard = Slots.Guarded;

        private BlockStore(SegmentRing ring, int blockSize, int blockCount, bool readOnly)
        {
            WinbondFlash.Check.Between(blockSize, LeastBlockSize, MostBlockSize, nameof(blockSize));
            _slots = new Slots(ring, blockSize);
            int most = Capacity(ring.Count, _slots.PerSegment);
            if (blockCount < 1 || blockCount > most)
            {
                throw new ArgumentOutOfRangeException(nameof(blockCount), blockCount + " blocks do not fit: this region holds from 1 to " + most + " blocks of " + blockSize + " bytes.");
            }

            _ring = ring;
            _map = new BlockMap(blockCount, ring.Count, _slots.PerSegment);
            _head = new Collector(ring, _slots, _map);
            _readOnly = readOnly;
            ring.ProbeStride = Slots.TagSize + blockSize;
            ring.ProbeSize = Slots.TagSize;
        }

        /// <summary>The most bytes in a block.</summary>
        public int BlockSize => _slots.BlockSize;

        /// <summary>The number of blocks, which count from 0.</summary>
        public int BlockCount => _map.BlockCount;

        /// <summary>Mounts the store in a region, or formats the region if it is blank. Anything else in it is left as it is.</summary>
        /// <param name="region">From 32 KiB to 64 MiB, usually a <see cref="FlashPartition"/>.</param>
        /// <param name="blockSize">From 16 to 4096 bytes.</param>
        /// <param name="blockCount">Up to <see cref="GetMaxBlockCount"/>. Writes are quickest, and wear least, well below that.</param>
        /// <exception cref="StorageException">The region holds foreign data, another geometry or a newer format.</exception>
        public static BlockStore Open(IFlashMemory region, int blockSize, int blockCount)
        {
            var store = new BlockStore(new SegmentRing(region), blockSize, blockCount, false);
            try
            {
                return store.Load(store._ring.Mount(Header.StoreKind));
            }
            catch (StorageException e) when (e.Error == StorageError.Blank)
            {
                return store.Format();
            }
        }

        /// <summary>
        /// Makes an empty store, whatever the region holds, and keeps the erase counts. A power cut leaves the old store or the new one.
        /// The old bytes stay on the chip until their segments are reused.
        /// </summary>
        public static BlockStore Format(IFlashMemory region, int blockSize, int blockCount) =>
            new BlockStore(new SegmentRing(region), blockSize, blockCount, false).Format();

        /// <summary>Mounts an existing store, of whatever geometry, and settles a write that was interrupted.</summary>
        /// <param name="region">The region that was formatted.</param>
        /// <param name="readOnly">Never program or erase. An interrupted write then stays unsettled, and a later mount may judge it otherwise.</param>
        /// <exception cref="StorageException">The region holds no store that this version can read.</exception>
        public static BlockStore Mount(IFlashMemory region, bool readOnly = false)
        {
            var ring = new SegmentRing(region);
            byte[] header = ring.Mount(Header.StoreKind);
            BlockStore store;
            try
            {
                store = new BlockStore(ring, Region.Get(header, Header.BlockSize, 2), Region.Get(header, Header.BlockCount, 2), readOnly);
            }
            catch (ArgumentOutOfRangeException)
            {
                throw ImpossibleHeader();
            }

            return store.Load(header);
        }

        /// <summary>The most blocks of this size that a region holds, such that overwriting can never run out of room.</summary>
        public static int GetMaxBlockCount(IFlashMemory region, int blockSize)
        {
            var ring = new SegmentRing(region);
            return Capacity(ring.Count, new BlockStore(ring, blockSize, 1, true)._slots.PerSegment);
        }

        /// <summary>Replaces a block with 0 to <see cref="BlockSize"/> bytes. They are on the flash, and verified, when this returns.</summary>
        /// <exception cref="StorageException">The region is worn out, or too damaged to write to. The block keeps its value.</exception>
        public void Write(int block, byte[] data, int offset, int count)
        {
            WinbondFlash.Check.Buffer(data, offset, count);
            WinbondFlash.Check.Between(count, 0, _slots.BlockSize, nameof(count));
            lock (_ring)
            {
                Enter(block, true);
                Append(block, data, offset, count);
            }
        }

        /// <summary>Reads a block, unless it was never written or is deleted. The buffer needs room for what was written.</summary>
        /// <exception cref="StorageException">The block is damaged. Writing or deleting it mends that.</exception>
        public bool TryRead(int block, byte[] buffer, int offset, out int count)
        {
            WinbondFlash.Check.Buffer(buffer, offset, 0);
            lock (_ring)
            {
                Enter(block, false);
                int length = Read(block);
                if (length == Slots.Lost)
                {
                    throw new StorageException(StorageError.Damaged, DescribeDamage(block));
                }

                count = length < Slots.NoData ? length : 0;
                if (count > buffer.Length - offset)
                {
                    throw new ArgumentException("Block " + block + " holds " + count + " bytes, which do not fit the buffer.");
                }

                Array.Copy(_slots.Record, Slots.TagSize, buffer, offset, count);
                return length < Slots.NoData;
            }
        }

        /// <summary>Makes a block read as never written, as atomically and durably as a write.</summary>
        public void Delete(int block)
        {
            lock (_ring)
            {
                Enter(block, true);
                if (Read(block) != Slots.Deleted)
                {
                    Append(block, null, 0, Slots.Deleted);
                }
            }
        }

        /// <summary>Does one erase or one collection that a later write would otherwise wait for. Calling it is optional.</summary>
        /// <returns>True if there may be more to do.</returns>
        public bool Maintain()
        {
            lock (_ring)
            {
                Enter(0, true);
                _isStale = true;
                bool more = _ring.IsSpareErased ? IsFull() && Advance() : _ring.IsDisturbed() ? Advance() : _ring.EraseSpare(true);
                _isStale = false;
                return more;
            }
        }

        /// <summary>Reads every block and all bookkeeping, and reports what is damaged.</summary>
        public CheckReport Check()
        {
            lock (_ring)
            {
                Enter(0, false);
                CheckReport report = _ring.CheckHeaders();
                for (int segment = 0; segment < _ring.Count; segment++)
                {
                    bool intact = true;
                    if (segment == _ring.Head)
                    {
                        _slots.ReadTags(segment, _head.Other, _head.Next, _head.Next, false);
                        for (int at = 0; at < 2 * _head.Next; at += 2)
                        {
                            intact &= Region.Get(_head.Other, at, 2) <= _map.BlockCount;
                        }
                    }
                    else if (_ring.States[segment] == SegmentRing.InUse)
                    {
                        intact = _slots.ReadSummary(segment, _head.Other);
                    }

                    if (!intact)
                    {
                        report.Add("The index of the segment at " + WinbondFlash.Check.Hex(segment * _ring.SegmentSize) + " is damaged.");
                    }
                }

                for (int block = 0; block < _map.BlockCount; block++)
                {
                    int length = Read(block);
                    report.IntactCount += length < Slots.NoData ? 1 : 0;
                    if (length == Slots.Lost)
                    {
                        report.Add(DescribeDamage(block));
                    }
                }

                return report;
            }
        }

        /// <summary>Reports the erases of every segment.</summary>
        public WearReport GetWear()
        {
            lock (_ring)
            {
                Enter(0, false);
                return new WearReport(_ring);
            }
        }

        /// <summary>Reads the headers for a format. A roll that was cut has two segments at stake, so it is finished first.</summary>
        internal static void PrepareFormat(SegmentRing ring)
        {
            ring.Scan(true);
            if (ring.IsPending && ring.Draft[Header.Kind] == Header.StoreKind && ring.Head != None)
            {
                try
                {
                    Mount(ring.Region.Memory);
                }
                catch (StorageException)
                {
                    // What cannot be mounted has nothing left to lose.
                }

                ring.Scan(true);
            }
            else if (ring.IsPending)
            {
                ring.FinishPending(0);
            }
        }

        private static int Capacity(int segments, int perSegment)
        {
            // One segment is the spare. A slot to spare in each of the others means that collecting the emptiest always gains room.
            int most = perSegment == 1 ? segments - 2 : (segments - 1) * (perSegment - 1);
            return most < Slots.Marker ? most : Slots.Marker;
        }

        private static StorageException ImpossibleHeader() => new StorageException(StorageError.Damaged, "The newest segment header is impossible. Format starts afresh.");

        private BlockStore Format()
        {
            PrepareFormat(_ring);
            if (_map.BlockCount > Capacity(_ring.Count - new WearReport(_ring).RetiredCount, _slots.PerSegment))
            {
                throw SegmentRing.WornOut();
            }

            _ring.Format(Header.StoreKind, _slots.BlockSize + ((long)_map.BlockCount << 16));
            return this;
        }

        private BlockStore Load(byte[] header)
        {
            SegmentRing ring = _ring;
            int perSegment = _slots.PerSegment;
            int size = Region.Get(header, Header.BlockSize, 2);
            int count = Region.Get(header, Header.BlockCount, 2);
            if (size != _slots.BlockSize || count != _map.BlockCount)
            {
                throw new StorageException(StorageError.OtherGeometry, "The store has " + count + " blocks of " + size + " bytes. Mount takes it as it is; Format gives it up.");
            }

            // A roll that carries nothing over, as in formatting, needs nothing from the old head.
            if (ring.IsPending && Region.Get(header, Header.CopiedSlots, 2) == 0 && (ring.Head == None || (ring.Plan[ring.Head] & SegmentRing.InUse) == 0))
            {
                ring.FinishPending(_readOnly ? None : 0);
            }

            int end = Region.Get(ring.IsPending ? header : ring.Current, ring.IsPending ? Header.PreviousEnd : Header.CopiedSlots, 2);
            if (ring.Head == None || end > perSegment)
            {
                throw ImpossibleHeader();
            }

            _slots.ReadTags(ring.Head, _head.Summary, end, ring.IsPending ? end : perSegment, !_readOnly && !ring.IsHeadLost);
            _head.Next = _slots.End;
            _isAtRest = _slots.EndsAtRest;
            int top = _slots.Top;
            _map.Clear();
            _isInDoubt = !Replay() && _map.LiveCount < _map.BlockCount;
            if (!_readOnly && !_isInDoubt)
            {
                Recover(top);
            }

            _isStale = false;
            return this;
        }

        /// <summary>Fills the map from the newest segment to the oldest. False where damage stops it.</summary>
        private bool Replay()
        {
            SegmentRing ring = _ring;
            bool sure = !ring.IsHeadLost && _map.Add(ring.Head, _head.Summary, false);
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
                if (!_slots.ReadSummary(next, _head.Other))
                {
                    // Only a worn segment can lack a seal without damage. Its last write is then the one that failed.
                    int end = ring.ReadSeal(next);
                    bool hasSeal = end != None && end <= _slots.PerSegment;
                    int limit = hasSeal ? end : _slots.PerSegment;
                    _slots.ReadTags(next, _head.Other, hasSeal || ring.States[next] == SegmentRing.InUse ? limit : 0, limit, false);
                }

                sure = _map.Add(next, _head.Other, false);
            }

            return sure;
        }

        /// <summary>
        /// Makes what this mount shows permanent. The slot after <paramref name="top"/> may hold a torn write that looks blank. Nothing is
        /// ever zeroed, since a cut in that would leave a record that sometimes passes: a marker in a fresh slot says where the good ones end.
        /// </summary>
        private void Recover(int top)
        {
            _ring.Settle();
            bool good = true;
            if (_ring.IsPending)
            {
                _head.Redo();
                top = _head.Next;
            }
            else if (!_ring.IsClosed && _isAtRest)
            {
                return;
            }
            else if (!_ring.IsClosed && top < _slots.PerSegment)
            {
                good = _ring.Region.SetFlag(_slots.Address((_ring.Head * _slots.PerSegment) + top++)) == Region.Set;
            }

            // A new head gets a marker too, which spares the next mount from stepping over a slot.
            do
            {
                _isAtRest = good && !_ring.IsClosed && top < _slots.PerSegment
                    && (good = _slots.Write((_ring.Head * _slots.PerSegment) + top, Slots.Marker, Slots.NoData | Slots.Guarded | _head.Next));
                _ring.States[_ring.Head] |= (byte)(good ? 0 : SegmentRing.Retired);
                _head.Next = _isAtRest ? top + 1 : _head.Next;
                good = !_isAtRest && _head.Roll();
                top = _head.Next;
            }
            while (good);
        }

        private void Enter(int block, bool writing)
        {
            WinbondFlash.Check.Between(block, 0, _map.BlockCount - 1, nameof(block));
            if (writing && _readOnly)
            {
                throw new InvalidOperationException("The store is mounted read-only.");
            }

            if (_isStale)
            {
                Load(_ring.Mount(Header.StoreKind));
            }

            if (writing && _isInDoubt)
            {
                throw new StorageException(StorageError.Damaged, "The store's index is damaged, so it takes no writes. Save the blocks that can be read, then Format.");
            }
        }

        /// <summary>Reads a block's record into hand, and returns its length, <see cref="Slots.Deleted"/> or <see cref="Slots.Lost"/>.</summary>
        private int Read(int block)
        {
            int slot = _map.Find(block);
            int length = slot >= 0 ? _slots.Read(slot, block) : _isInDoubt ? Slots.Lost : Slots.Deleted;
            return length == Slots.Invalid || length > Slots.Deleted ? Slots.Lost : length;
        }

        private string DescribeDamage(int block) => "Block " + block + (_map.Find(block) < 0
            ? " cannot be trusted: a damaged index may hide its newest value."
            : " at " + WinbondFlash.Check.Hex(_slots.Address(_map.Find(block))) + " is damaged. Write or delete it.");

        private bool IsFull() => _ring.IsClosed || _head.Next == _slots.PerSegment;

        /// <summary>Rolls, or catches up if a second instance has. False if too few segments work.</summary>
        private bool Advance()
        {
            _isAtRest = false;
            if (!_ring.IsDisturbed())
            {
                return _head.Roll();
            }

            Reload();
            return true;
        }

        private void Reload()
        {
            Enter(0, true);
            _isStale = true;
        }

        private void Append(int block, byte[]? data, int offset, int length)
        {
            _isStale = true;
            while (true)
            {
                int slot = (_ring.Head * _slots.PerSegment) + _head.Next;
                if (IsFull())
                {
                    if (Advance())
                    {
                        continue;
                    }

                    _isStale = false;
                    throw SegmentRing.WornOut();
                }

                // A flag that this instance did not set means that another mount has written its marker further on.
                if (_isAtRest && _ring.Region.ReadFlag(_slots.Address(slot - 1)) != Region.Erased)
                {
                    Reload();
                    continue;
                }

                if (data != null)
                {
                    Array.Copy(data, offset, _slots.Record, Slots.TagSize, length);
                }

                bool good = (!_isAtRest || _ring.Region.SetFlag(_slots.Address(slot - 1), 0) != Region.Erased) && _slots.Write(slot, block, length | _guard);
                _isAtRest = false;
                if (!good)
                {
                    _ring.States[_ring.Head] |= SegmentRing.Retired;
                    _ring.Close();
                }
                else if (_slots.WasFlagged)
                {
                    Reload();
                }
                else
                {
                    Region.Put(_head.Summary, 2 * _head.Next++, 2, block + 1);
                    _map.Set(block, slot);
                    _isAtRest = _guard != 0;
                    _guard = 0;
                    _isStale = false;
                    return;
                }
            }
        }
    }
}

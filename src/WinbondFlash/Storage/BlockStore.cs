using System;
using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Numbered blocks on flash, each replaced atomically, with wear levelling. A write that has returned survives any power cut; one
    /// that is cut leaves the old value or the new. An instance may be called from several threads; a region has one instance at a time.
    /// </summary>
    public sealed class BlockStore
    {
        private readonly SegmentRing _ring;
        private readonly Slots _slots;
        private readonly BlockMap _map;
        private readonly StoreHead _head;

        private BlockStore(SegmentRing ring, int blockSize, int blockCount, bool readOnly)
        {
            _slots = new Slots(ring, blockSize);
            WinbondFlash.Check.Between(blockCount, 1, _slots.Capacity(ring.Count), nameof(blockCount));
            _ring = ring;
            _map = new BlockMap(blockCount, ring.Count, _slots.PerSegment);
            _head = new StoreHead(ring, _slots, _map, readOnly);
            ring.Stride = Slots.TagSize + blockSize;
            ring.ProbeSize = Slots.TagSize;
        }

        /// <summary>The most bytes in a block.</summary>
        public int BlockSize => _slots.BlockSize;

        /// <summary>The number of blocks, which count from 0.</summary>
        public int BlockCount => _map.BlockCount;

        /// <summary>Mounts the store in a region, or formats the region if it is blank. Anything else in it is left as it is.</summary>
        /// <param name="region">From 32 KiB to 64 MiB, usually a <see cref="FlashPartition"/>.</param>
        /// <param name="blockSize">From 16 to 4096 bytes.</param>
        /// <param name="blockCount">Too many are refused, with the most that fit. Writes are quickest, and wear least, well below that.</param>
        /// <exception cref="StorageException">The region holds foreign data, another geometry or a newer format.</exception>
        public static BlockStore Open(IFlashMemory region, int blockSize, int blockCount)
        {
            var store = new BlockStore(new SegmentRing(region), blockSize, blockCount, false);
            try
            {
                store._head.Enter(false);
                return store;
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
            byte[] header = RingLoader.Mount(ring, Header.StoreKind);
            BlockStore store;
            try
            {
                store = new BlockStore(ring, BitConverter.ToUInt16(header, Header.BlockSize), BitConverter.ToUInt16(header, Header.BlockCount), readOnly);
            }
            catch (ArgumentOutOfRangeException)
            {
                throw SegmentRing.DamagedIndex();
            }

            store._head.Load(header);
            return store;
        }

        /// <summary>Replaces a block with 0 to <see cref="BlockSize"/> bytes. They are on the flash, and verified, when this returns.</summary>
        /// <exception cref="StorageException">The region is worn out, or too damaged to write to. The block is as after a power cut: almost always old, else new.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Write(int block, byte[] data, int offset, int count)
        {
            WinbondFlash.Check.Buffer(data, offset, count);
            if (count > _slots.BlockSize)
            {
                WinbondFlash.Check.Between(count, 0, _slots.BlockSize, nameof(count));
            }

            Enter(block, true);
            _head.Append(block, data, offset, count);
        }

        /// <summary>Reads a block, unless it was never written or is deleted. The buffer needs room for what was written.</summary>
        /// <exception cref="StorageException">The block is damaged. Writing or deleting it mends that.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool TryRead(int block, byte[] buffer, int offset, out int count)
        {
            WinbondFlash.Check.Buffer(buffer, offset, 0);
            Enter(block, false);
            int length = Read(block);
            if (length == Slots.Lost)
            {
                throw new StorageException(StorageError.Damaged, Describe(block));
            }

            count = length < Slots.NoData ? length : 0;
            if (count > buffer.Length - offset)
            {
                throw Region.ShortBuffer(count);
            }

            Array.Copy(_slots.Record, Slots.TagSize, buffer, offset, count);
            return length < Slots.NoData;
        }

        /// <summary>Makes a block read as never written, as atomically and durably as a write.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Delete(int block)
        {
            Enter(block, true);
            if (Read(block) != Slots.Deleted)
            {
                _head.Append(block, null, 0, Slots.Deleted);
            }
        }

        /// <summary>Does one erase or one collection that a later write would otherwise wait for. Calling it is optional.</summary>
        /// <returns>True if there may be more to do.</returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Maintain() => _head.Maintain();

        /// <summary>Reads every block and all bookkeeping, and reports what is damaged.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public CheckReport Check()
        {
            _head.Enter(false);
            CheckReport report = _ring.Report();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                bool intact = true;
                if (segment == _ring.Head)
                {
                    _slots.ReadTags(segment, _head.Other, _head.Next, _head.Next, false);
                    for (int at = 0; at < 2 * _head.Next; at += 2)
                    {
                        intact &= BitConverter.ToUInt16(_head.Other, at) <= _map.BlockCount;
                    }
                }
                else if (_ring.States[segment] == SegmentRing.InUse)
                {
                    intact = _slots.ReadSummary(segment, _head.Other);
                }

                if (!intact)
                {
                    report.AddIndex(segment * _ring.SegmentSize);
                }
            }

            for (int block = 0; block < _map.BlockCount; block++)
            {
                int length = Read(block);
                report.Intact += length < Slots.NoData ? 1 : 0;
                if (length == Slots.Lost)
                {
                    report.Add(Describe(block));
                }
            }

            return report;
        }

        /// <summary>Reports the erases of every segment.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public WearReport GetWear()
        {
            _head.Enter(false);
            return new WearReport(_ring);
        }

        private BlockStore Format()
        {
            int needed = 2;
            while (_slots.Capacity(needed) < _map.BlockCount)
            {
                needed++;
            }

            RingLoader.Format(_ring, Header.StoreKind, _slots.BlockSize + ((long)_map.BlockCount << 16), needed);
            _head.IsStale = false;
            return this;
        }

        private void Enter(int block, bool writing)
        {
            // On nanoFramework even naming the argument makes garbage.
            if (block < 0 || block >= _map.BlockCount)
            {
                WinbondFlash.Check.Between(block, 0, _map.BlockCount - 1, nameof(block));
            }

            _head.Enter(writing);
        }

        /// <summary>Reads a block's record into hand, and returns its length, <see cref="Slots.Deleted"/> or <see cref="Slots.Lost"/>.</summary>
        private int Read(int block)
        {
            int slot = _map.Find(block);
            int length = slot >= 0 ? _slots.Read(slot, block) : _head.IsInDoubt ? Slots.Lost : Slots.Deleted;
            return length == Slots.Invalid || length > Slots.Deleted ? Slots.Lost : length;
        }

        private string Describe(int block) => "Block " + block + (_map.Find(block) < 0
            ? " is hidden by a damaged index."
            : " is damaged at " + WinbondFlash.Check.Hex(_slots.Address(_map.Find(block))) + ". Write or delete it.");
    }
}

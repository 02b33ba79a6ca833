using System;
using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Numbered blocks on flash, each replaced atomically, with wear levelling. A write that has returned survives any
    /// power cut; one that is cut leaves the old value or the new. An instance may be called from several threads; a
    /// region has one instance at a time.
    /// </summary>
    public sealed class BlockStore
    {
        private readonly RingParts _ring;
        private readonly Slots _slots;
        private readonly BlockIndex _index;
        private readonly BlockReader _reader;
        private readonly StoreWriter _writer;
        private readonly StoreMounter _mounter;
        private readonly MountState _mount;

        private BlockStore(RingParts ring, int blockSize, int blockCount)
            : this(ring, new StoreParts(ring, blockSize, blockCount, isRepair: false))
        {
        }

        private BlockStore(RingParts ring, StoreParts parts)
        {
            _ring = ring;
            _slots = parts.Slots;
            _index = parts.Index;
            _reader = parts.Reader;
            _writer = parts.Writer;
            _mounter = parts.Mounter;
            _mount = ring.NewMountState(_mounter);
        }

        /// <summary>The most bytes in a block.</summary>
        public int BlockSize => _slots.BlockSize;

        /// <summary>The number of blocks, which count from 0.</summary>
        public int BlockCount => _index.BlockCount;

        /// <summary>The call that made this instance formatted the region, so it began without any block.</summary>
        internal bool BeganEmpty { get; private set; }

        /// <summary>
        /// Mounts the store in a region, or formats the region if it is blank. Anything else in it is left as it is.
        /// </summary>
        /// <param name="region">From 32 KiB to 64 MiB, usually a <see cref="FlashPartition"/>.</param>
        /// <param name="blockSize">From 16 to 4096 bytes.</param>
        /// <param name="blockCount">
        /// Too many are refused, with the most that fit. Writes are quickest, and wear least, well below that.
        /// </param>
        /// <exception cref="StorageException">
        /// The region holds foreign data, another geometry or a newer format.
        /// </exception>
        public static BlockStore Open(IFlashMemory region, int blockSize, int blockCount)
        {
            var ring = new RingParts(region, HeaderKind.Store);
            var store = new BlockStore(ring, blockSize, blockCount);
            if (ring.Mounter.TryMountOrMark())
            {
                return store.LoadExactly(blockCount);
            }

            store.NewFormatter(blockCount).RollToEmptyHead();
            return store.BeginEmpty();
        }

        /// <summary>
        /// Makes an empty store, whatever the region holds. It keeps the erase counts, and tests retired segments anew.
        /// A power cut leaves the old store or the new one. The old bytes stay on the chip until their segments are
        /// reused, or until <see cref="Purge"/>.
        /// </summary>
        /// <param name="region">From 32 KiB to 64 MiB.</param>
        /// <param name="blockSize">From 16 to 4096 bytes.</param>
        /// <param name="blockCount">Too many are refused, with the most that fit.</param>
        /// <exception cref="StorageException">Too few segments work for so many blocks.</exception>
        public static BlockStore Format(IFlashMemory region, int blockSize, int blockCount)
        {
            var ring = new RingParts(region, HeaderKind.Store);
            var store = new BlockStore(ring, blockSize, blockCount);
            int neededSegments = 2;
            while (store._slots.Capacity(neededSegments) < blockCount)
            {
                neededSegments++;
            }

            ring.Mounter.MountToFormat();
            store.NewFormatter(blockCount).Format(neededSegments);
            return store.BeginEmpty();
        }

        /// <summary>Mounts an existing store, of whatever geometry, and settles a write that was interrupted.</summary>
        /// <param name="region">The region that was formatted.</param>
        /// <param name="readOnly">
        /// Never program or erase. An interrupted write then stays unsettled, and a later mount may judge it otherwise.
        /// </param>
        /// <exception cref="StorageException">The region holds no store that this version can read.</exception>
        public static BlockStore Mount(IFlashMemory region, bool readOnly = false)
        {
            var ring = new RingParts(region, HeaderKind.Store);
            ring.Mounter.Mount();
            var store = new BlockStore(ring, PartsAsStored(ring, isRepair: false));
            store._mount.Load(readOnly);
            return store;
        }

        /// <summary>
        /// Makes a damaged store whole and writable again, and keeps all that it can. A block with one flipped bit is
        /// mended. One that is damaged worse gets its newest older value, or none. It writes nothing to a healthy
        /// store. Open the store anew afterwards.
        /// </summary>
        /// <remarks>
        /// A power cut in it loses nothing more. Every block may then read as damaged, until it is called again.
        /// </remarks>
        /// <param name="region">The region that was formatted.</param>
        /// <returns>What was damaged, and which blocks are mended, are lost, or may have an older value.</returns>
        /// <exception cref="StorageException">
        /// The region holds no store, or none of its headers is left to tell its geometry, or it is worn out.
        /// </exception>
        public static CheckReport Repair(IFlashMemory region) => BlockRepair.Run(region, 0, 0);

        /// <summary>
        /// The same for a store whose only header may be gone, which can happen until it first fills a segment. The
        /// geometry is used only then.
        /// </summary>
        /// <returns>What <see cref="Repair(IFlashMemory)"/> returns.</returns>
        /// <exception cref="StorageException">
        /// Nothing shows that the region holds a store, or it is worn out.
        /// </exception>
        public static CheckReport Repair(IFlashMemory region, int blockSize, int blockCount)
        {
            _ = new BlockStore(new RingParts(region, HeaderKind.Store), blockSize, blockCount);
            return BlockRepair.Run(region, blockSize, blockCount);
        }

        /// <summary>
        /// Replaces a block with 0 to <see cref="BlockSize"/> bytes. They are on the flash, and verified, when this
        /// returns.
        /// </summary>
        /// <exception cref="StorageException">
        /// The region is worn out, or too damaged to write to. The block is as after a power cut.
        /// </exception>
        /// <exception cref="ArgumentException">There is no such block, or the data is too long.</exception>
        /// <exception cref="InvalidOperationException">The store is mounted read-only.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Write(int block, byte[] data, int offset, int count)
        {
            WinbondFlash.Check.Buffer(data, offset, count);
            if (count > _slots.BlockSize)
            {
                WinbondFlash.Check.Between(count, 0, _slots.BlockSize, nameof(count));
            }

            CheckBlock(block);
            _mount.BeginWrite();
            _writer.Append(block, count, data, offset);
            _mount.End();
        }

        /// <summary>
        /// Reads a block, unless it was never written or is deleted. The buffer needs room for what was written.
        /// </summary>
        /// <returns>
        /// False if the block has no value. <paramref name="count"/> is the value's length, or else 0.
        /// </returns>
        /// <exception cref="ArgumentException">There is no such block, or its value does not fit.</exception>
        /// <exception cref="StorageException">The block is damaged. See <see cref="Repair(IFlashMemory)"/>.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool TryRead(int block, byte[] buffer, int offset, out int count)
        {
            WinbondFlash.Check.Buffer(buffer, offset, 0);
            CheckBlock(block);
            _mount.BeginRead();
            if (_mount.IsReadOnly && !_index.IsReady)
            {
                // A writer beside this reader may have reused the segments that it is about to search.
                _mount.RemountIfChanged();
            }

            SlotRecord record = _slots.Scratch;
            ReadState state = _reader.Read(block, record);
            if (state != ReadState.Valid && _mount.RemountIfChanged())
            {
                state = _reader.Read(block, record);
            }

            string? damage = state == ReadState.Damaged ? _reader.DescribeDamage(block) : null;
            _mount.End();
            if (damage != null)
            {
                throw new StorageException(StorageError.Damaged, damage);
            }

            count = state == ReadState.Valid ? record.Length : 0;
            if (count > buffer.Length - offset)
            {
                throw StorageErrors.ShortBuffer(count);
            }

            record.CopyData(0, buffer, offset, count);
            return state == ReadState.Valid;
        }

        /// <summary>
        /// Makes a block read as never written, as atomically and durably as a write. Its bytes stay until
        /// <see cref="Purge"/>.
        /// </summary>
        /// <exception cref="StorageException">The region is worn out, or too damaged to write to.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Delete(int block)
        {
            CheckBlock(block);
            _mount.BeginWrite();
            if (_reader.Read(block, _slots.Scratch) != ReadState.Blank)
            {
                _writer.Append(block, SlotRecord.Deleted, null, 0);
            }

            _mount.End();
        }

        /// <summary>
        /// Raises the number of blocks, and keeps all values. A power cut leaves the old number or the new.
        /// </summary>
        /// <param name="blockCount">
        /// At least <see cref="BlockCount"/>, which changes nothing. Too many are refused, with the most that fit.
        /// </param>
        /// <exception cref="StorageException">
        /// The region is too worn for so many blocks, or too damaged to write to.
        /// </exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Grow(int blockCount)
        {
            _mount.BeginWrite();
            _mount.End();
            WinbondFlash.Check.Between(blockCount, BlockCount, _slots.Capacity(_ring.State.Count), nameof(blockCount));
            if (blockCount > BlockCount)
            {
                _mount.BeginWrite();
                _writer.Grow(blockCount, _slots);
                _mount.End();
            }
        }

        /// <summary>
        /// Erases every old and deleted value from the flash, and keeps the current ones. It takes up to two erases for
        /// each segment. A power cut loses nothing, but the call has to be made again.
        /// </summary>
        /// <exception cref="StorageException">The region is worn out, or too damaged to write to.</exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Purge()
        {
            _mount.BeginWrite();
            _writer.CollectAll(_slots.PerSegment);
            _ring.NewWiper().WipeUnused(_ring.Spare);
            _mount.End();
        }

        /// <summary>
        /// Does one erase or one collection that a later write would otherwise wait for. Calling it is optional.
        /// </summary>
        /// <returns>True if there may be more to do.</returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Maintain()
        {
            _mount.BeginWrite();
            bool hasMore = _writer.Maintain();
            _mount.End();
            return hasMore;
        }

        /// <summary>Reads every block and all bookkeeping, and reports what is damaged.</summary>
        /// <returns>The findings. Damage does not throw here, and nothing is repaired.</returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public CheckReport Check()
        {
            _mount.BeginFreshRead();
            CheckReport report = StoreParts.NewChecker(_ring, _index, _reader).Check(_slots.Scratch);
            _mount.End();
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

        /// <summary><see cref="Open"/> without the formatting.</summary>
        internal static BlockStore Mount(IFlashMemory region, int blockSize, int blockCount)
        {
            var ring = new RingParts(region, HeaderKind.Store);
            var store = new BlockStore(ring, blockSize, blockCount);
            ring.Mounter.Mount();
            return store.LoadExactly(blockCount);
        }

        /// <summary>
        /// Mounts a store so that each block reads as the best value that is left, and makes that so on the flash
        /// unless it is read-only. The geometry is used only if no header is left.
        /// </summary>
        internal static BlockRepair BeginRepair(IFlashMemory region, int blockSize, int blockCount, bool readOnly)
        {
            var ring = new RingParts(region, HeaderKind.Store);
            bool hasHeader = ring.Mounter.TryScan();
            if (!hasHeader && blockSize == 0)
            {
                throw new StorageException(
                    StorageError.Damaged, "No header of the store is left. Call Repair with its block size and count.");
            }

            StoreParts parts = hasHeader
                ? PartsAsStored(ring, isRepair: true)
                : new StoreParts(ring, blockSize, blockCount, isRepair: true);
            var store = new BlockStore(ring, parts);
            int count = hasHeader ? ring.State.Newest.BlockCount : blockCount;
            return new BlockRepair(store, parts.Salvage!, parts.NewRepairer(ring).Begin(store._mount, count, readOnly));
        }

        /// <summary>
        /// For a caller that remembers what the blocks hold: a call that finds another instance's writes throws, once.
        /// </summary>
        internal void ThrowOnOtherInstance() => _mount.ThrowOnOtherInstance();

        /// <summary><see cref="Check"/> without the blocks themselves.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal CheckReport CheckIndex()
        {
            _mount.BeginFreshRead();
            CheckReport report = StoreParts.NewChecker(_ring, _index, _reader).CheckIndex(new bool[_ring.State.Count]);
            _mount.End();
            return report;
        }

        /// <summary>
        /// Says that a block's value no longer matters, so that collection need not copy it. Until it is written, it
        /// reads as any value that it has had, or as none. This touches no flash, and the next mount forgets it.
        /// </summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal void Discard(int block) => _index.Discard(block);

        /// <summary>The same for each block from <paramref name="first"/> on whose bit in a bitmap is 0.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal void DiscardAllBut(byte[] kept, int first) => _index.DiscardAllBut(kept, first);

        /// <summary>Looks for another instance's writes now, as the next write would.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal void ThrowIfChanged()
        {
            _mount.BeginFreshRead();
            _mount.End();
        }

        internal SegmentSurvey Survey() =>
            new SegmentSurvey(_ring.State, _ring.Fronts, _index, _slots.PerSegment);

        /// <summary>
        /// Makes the next write go to another segment than the last. That one is erased no sooner than the next.
        /// </summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        internal void StartNewSegment()
        {
            _mount.BeginWrite();
            _writer.Roll();
            _mount.End();
        }

        [MethodImpl(MethodImplOptions.Synchronized)]
        internal void EndRepair(Salvage salvage)
        {
            _mount.BeginWrite();
            salvage.End();
            if (_ring.State.Current.IsUnderRepair)
            {
                _writer.Roll();
            }

            _mount.End();
        }

        private static StoreParts PartsAsStored(RingParts ring, bool isRepair)
        {
            try
            {
                return new StoreParts(ring, ring.State.Newest.BlockSize, ring.State.Newest.BlockCount, isRepair);
            }
            catch (ArgumentOutOfRangeException)
            {
                throw StorageErrors.DamagedIndex();
            }
        }

        private RingFormatter NewFormatter(int blockCount)
        {
            var body = new SegmentHeader();
            body.SetStore(BlockSize, blockCount, previousEnd: 0);
            return _ring.NewFormatter(body);
        }

        private BlockStore BeginEmpty()
        {
            _mounter.BeginAt(0);
            _mount.NoteFormatted();
            BeganEmpty = true;
            return this;
        }

        private BlockStore LoadExactly(int blockCount)
        {
            // Only the mount decides whether a Grow or Format that was cut counts. Any other geometry is refused
            // before anything is written.
            if (!Has(_ring.State.Newest, blockCount) && !Has(_ring.State.Current, blockCount))
            {
                throw StorageErrors.OtherBlocks(_ring.State.Newest);
            }

            _mount.Load(readOnly: false);
            return BlockCount == blockCount ? this : throw StorageErrors.OtherBlocks(_ring.State.Current);
        }

        private bool Has(SegmentHeader header, int blockCount) =>
            header.Kind == HeaderKind.Store && header.BlockSize == BlockSize && header.BlockCount == blockCount;

        private void CheckBlock(int block)
        {
            // On nanoFramework even naming the argument makes garbage.
            if (block >= 0 && block < _index.BlockCount)
            {
                return;
            }

            // A Grow that threw, or another instance's, may have made the block.
            if (block >= 0)
            {
                ThrowIfChanged();
            }

            WinbondFlash.Check.Between(block, 0, _index.BlockCount - 1, nameof(block));
        }
    }
}

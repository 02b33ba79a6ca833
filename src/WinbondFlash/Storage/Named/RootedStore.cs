using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A block store whose block 0, the root, says what the store is and which blocks count. Writing the root is the
    /// switch that makes a change real. Block 1 is a copy, written just after it, that stands in if the root is
    /// damaged.
    /// </summary>
    internal sealed class RootedStore
    {
        public const int RootBlocks = 2;
        public const int CopyBlock = 1;

        private const int RootBlock = 0;

        private readonly BlockStore _blocks;
        private readonly StoreLayout _layout;
        private readonly bool _isUnderRepair;
        private byte _serial;

        // Just formatted, so the first look for a root need not ask for every block.
        private bool _isKnownEmpty;

        // The root, for as long as one of its two blocks does not hold it in this version.
        private byte[]? _unsettled;

        // All that is left to settle is the version. Until a write, an older release can still open the store.
        private bool _settlesAtFirstWrite;

        private RootedStore(BlockStore blocks, StoreLayout layout, bool readOnly, bool isUnderRepair = false)
        {
            _layout = layout;
            _blocks = blocks;
            _isKnownEmpty = blocks.BeganEmpty;
            _isUnderRepair = isUnderRepair;
            IsReadOnly = readOnly;
            BlockSize = blocks.BlockSize;

            // A repair's first look is only for the kind of store, which no write changes.
            if (!(isUnderRepair && readOnly))
            {
                blocks.ThrowOnOtherInstance();
            }
        }

        public int BlockSize { get; }

        public int BlockCount => _blocks.BlockCount;

        public StoreKind Kind => _layout.Kind;

        public bool IsReadOnly { get; }

        /// <summary>
        /// The last call to the block store threw. A write may count or not, or another instance may have written, so
        /// the root must be read again before anything else is done.
        /// </summary>
        public bool HasFailed { get; private set; }

        /// <summary>The geometry is the one that formatting would give this kind of store here.</summary>
        public bool HasOwnGeometry => BlockSize == _layout.BlockSize && BlockCount == _layout.BlockCount;

        /// <summary>The root that was read is of version 1.</summary>
        public bool WasFirstVersion { get; private set; }

        /// <summary>The root and its copy are equal, and of this version.</summary>
        public bool IsSettled => _unsettled == null;

        public static RootedStore Open(IFlashMemory region, StoreLayout layout)
        {
            try
            {
                return new RootedStore(
                    BlockStore.Open(region, layout.BlockSize, layout.BlockCount), layout, readOnly: false);
            }
            catch (StorageException e) when (e.Error == StorageError.OtherGeometry)
            {
                return MountOtherGeometry(region, layout);
            }
        }

        public static RootedStore Format(IFlashMemory region, StoreLayout layout) =>
            new RootedStore(BlockStore.Format(region, layout.BlockSize, layout.BlockCount), layout, readOnly: false);

        public static RootedStore Mount(IFlashMemory region, StoreLayout layout, bool readOnly)
        {
            try
            {
                BlockStore blocks = readOnly
                    ? BlockStore.Mount(region, readOnly: true)
                    : BlockStore.Mount(region, layout.BlockSize, layout.BlockCount);
                return new RootedStore(blocks, layout, readOnly);
            }
            catch (StorageException e) when (e.Error == StorageError.OtherGeometry && !readOnly)
            {
                return MountOtherGeometry(region, layout);
            }
        }

        /// <summary>Stands on the block store of a <see cref="BlockRepair"/>, in which no block is damaged.</summary>
        public static RootedStore ForRepair(BlockStore blocks, StoreLayout layout, bool readOnly) =>
            new RootedStore(blocks, layout, readOnly, isUnderRepair: true);

        /// <summary>Reads a block into a buffer of a block's size. The length is 0 unless it is valid.</summary>
        public ReadState Read(int block, byte[] buffer, out int length)
        {
            ReadState state;
            HasFailed = true;
            try
            {
                state = _blocks.TryRead(block, buffer, 0, out length) ? ReadState.Valid : ReadState.Blank;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                // A repair has already read this block, and must not drop an entry because it now fails to.
                state = _isUnderRepair ? throw StorageErrors.BadReads() : ReadState.Damaged;
                length = 0;
            }

            HasFailed = false;
            return state;
        }

        /// <summary>Returns null if the block is absent or damaged.</summary>
        public byte[]? TryRead(int block)
        {
            byte[] buffer = new byte[BlockSize];
            return Read(block, buffer, out int length) == ReadState.Valid ? Bytes.Slice(buffer, 0, length) : null;
        }

        public void Write(int block, byte[] bytes) => Write(block, bytes, bytes.Length);

        public void Write(int block, byte[] bytes, int count)
        {
            if (_unsettled != null && block > CopyBlock)
            {
                Settle();
            }

            HasFailed = true;
            _blocks.Write(block, bytes, 0, count);
            HasFailed = false;
        }

        public void Delete(int block)
        {
            HasFailed = true;
            _blocks.Delete(block);
            HasFailed = false;
        }

        /// <summary>Spares collection the copying of blocks that neither root counts. It writes nothing.</summary>
        public void Discard(BlockSet freed)
        {
            for (int block = freed.Next(0); block != BlockSet.None; block = freed.Next(block + 1))
            {
                _blocks.Discard(block);
            }
        }

        /// <summary>The same for all blocks from <paramref name="first"/> on that are not in a set.</summary>
        public void DiscardAllBut(BlockSet kept, int first)
        {
            byte[] bits = new byte[BlockSet.SizeFor(BlockCount)];
            kept.CopyTo(bits, 0);
            _blocks.DiscardAllBut(bits, first);
        }

        /// <summary>Deletes these blocks, and then erases every old and deleted value.</summary>
        public void Purge(BlockSet unused)
        {
            HasFailed = true;
            for (int block = unused.Next(0); block != BlockSet.None; block = unused.Next(block + 1))
            {
                _blocks.Delete(block);
            }

            _blocks.Purge();
            HasFailed = false;
        }

        public WearReport GetWear()
        {
            HasFailed = true;
            WearReport wear = _blocks.GetWear();
            HasFailed = false;
            return wear;
        }

        public SegmentSurvey Survey() => _blocks.Survey();

        /// <summary>Reports the segments whose own bookkeeping is damaged.</summary>
        public CheckReport CheckSegments()
        {
            HasFailed = true;
            CheckReport report = _blocks.CheckIndex();
            HasFailed = false;
            return report;
        }

        /// <summary>Throws if another instance has written. For a call that would otherwise not write.</summary>
        public void ThrowIfChanged()
        {
            HasFailed = true;
            _blocks.ThrowIfChanged();
            HasFailed = false;
        }

        /// <summary>Tells whether the root must be read again, as another instance has written or reads fail.</summary>
        public bool MayHaveChanged()
        {
            try
            {
                ThrowIfChanged();
                return false;
            }
            catch (FlashException)
            {
                return true;
            }
        }

        /// <summary>Returns what follows the root's header, or null if the store is new and has no root yet.</summary>
        public byte[]? ReadRoot()
        {
            if (_isKnownEmpty)
            {
                _isKnownEmpty = false;
                return null;
            }

            byte[]? first = TryRead(RootBlock);
            byte[]? second = BlockCount > CopyBlock ? TryRead(CopyBlock) : null;

            // With the sector of a volume's root erased, an older root may read in its place.
            bool isCopyLater = Kind == StoreKind.Volume && first != null && second != null
                && RootHeader.IsRoot(first) && RootHeader.IsRoot(second) && RootHeader.IsLater(second, first);
            byte[]? root = isCopyLater ? second : first ?? second;
            _unsettled = null;
            if (root == null)
            {
                RequireNew();
                return null;
            }

            byte[] content = AdoptRoot(root);
            bool areEqual = first != null && second != null && RootHeader.IsCopy(second, first, _serial);
            _settlesAtFirstWrite = areEqual;
            WasFirstVersion = RootHeader.IsFirstVersion(root);
            if (!areEqual || WasFirstVersion)
            {
                RootHeader.RaiseVersion(root);
                _unsettled = root;
            }

            return content;
        }

        /// <summary>Takes a root as the one that the next follows, and returns what is after its header.</summary>
        public byte[] AdoptRoot(byte[] root)
        {
            RootHeader.Require(root, Kind);
            _serial = RootHeader.SerialOf(root);
            return Bytes.Slice(root, RootHeader.Size, root.Length - RootHeader.Size);
        }

        public void WriteRoot(byte[] content)
        {
            _unsettled = RootHeader.Prepend(Kind, ++_serial, content);
            Settle();
        }

        /// <summary>
        /// Makes both copies of the root equal. Until then, no block that the older one counts may be used again.
        /// </summary>
        public void Settle()
        {
            if (IsReadOnly)
            {
                throw new InvalidOperationException("The store is mounted read-only.");
            }

            if (_unsettled != null)
            {
                Write(RootBlock, _unsettled);
                if (Kind == StoreKind.Volume)
                {
                    // Nothing else tells where the partitions are, so no one sector may hold both.
                    _blocks.StartNewSegment();
                }

                Write(CopyBlock, _unsettled);
                _unsettled = null;
            }
        }

        /// <summary>Leaves the version to the first write, since a change may turn out to need none.</summary>
        public void SettleToChange()
        {
            if (IsReadOnly || !_settlesAtFirstWrite)
            {
                Settle();
            }
        }

        /// <summary>Settles at a mount, which must succeed also where nothing can be written.</summary>
        public void SettleIfPossible()
        {
            if (_unsettled == null || _settlesAtFirstWrite || IsReadOnly)
            {
                return;
            }

            try
            {
                Settle();
            }
            catch (FlashException e) when (e is StorageException || e is FlashProtectedException)
            {
                // The region is worn out or protected. Every change tries again first, and reports that.
                HasFailed = false;
            }
        }

        /// <summary>
        /// Without a root, only an empty store of just our geometry is ours: formatting has got that far.
        /// </summary>
        public void RequireNew()
        {
            if (!HasOwnGeometry)
            {
                throw RootHeader.Foreign("BlockStore");
            }

            byte[] buffer = new byte[BlockSize];
            for (int block = 0; block < BlockCount; block++)
            {
                ReadState state = Read(block, buffer, out _);
                if (state != ReadState.Blank)
                {
                    throw state == ReadState.Damaged ? DamagedRoot() : RootHeader.Foreign("BlockStore");
                }
            }
        }

        public StorageException DamagedRoot() => new StorageException(
            StorageError.Damaged,
            "The index of the " + StoreLayout.Describe(Kind) + " is damaged. Repair keeps what is left.");

        /// <summary>
        /// Looks first, as a mount that may write settles the last write, also in a store of another kind.
        /// </summary>
        private static RootedStore MountOtherGeometry(IFlashMemory region, StoreLayout layout)
        {
            Mount(region, layout, readOnly: true).ReadRoot();
            return new RootedStore(BlockStore.Mount(region), layout, readOnly: false);
        }
    }
}

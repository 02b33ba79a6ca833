using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Works out whether writes and deletions will fit a store, and changes nothing. Give them in the order in which
    /// you will make them, and each name once. It is exact for <see cref="FileStore.Create"/> and
    /// <see cref="FileStore.WriteAllBytes"/>, if the files get a time.
    /// </summary>
    public sealed class FileStorePlan
    {
        // Far beyond any store, and low enough for no sum to overflow.
        private const long MostLength = 1L << 48;

        private readonly Catalog? _catalog;
        private readonly int _blockSize;
        private long _freeBlocks;
        private long _missingBlocks;

        /// <summary>
        /// Begins a plan for a new, empty store. <see cref="FileStore.Plan"/> does for one that exists.
        /// </summary>
        /// <param name="size">The bytes in its region or partition, from 32 KiB to 64 MiB.</param>
        /// <exception cref="ArgumentOutOfRangeException">No store can have that size.</exception>
        public FileStorePlan(int size)
        {
            var layout = StoreLayout.For(StoreKind.Files, size);
            _blockSize = layout.BlockSize;
            _freeBlocks = Catalog.CountEntryBlocks(layout);
        }

        internal FileStorePlan(Catalog catalog)
        {
            _catalog = catalog;
            _blockSize = catalog.BlockSize;
            _freeBlocks = catalog.FreeBlocks;
        }

        /// <summary>Tells whether every step so far fits.</summary>
        public bool Fits => _missingBlocks == 0;

        /// <summary>
        /// How much more room would have to be free for that. It is less than the region would have to grow, so try
        /// other sizes with plans of their own.
        /// </summary>
        public long MissingBytes => _missingBlocks * _blockSize;

        /// <summary>
        /// Counts a file that is made or replaced. The old content keeps its room until the new is stored.
        /// </summary>
        /// <exception cref="ArgumentException">
        /// No file can have that name, or the length is not from 0 to 2^48.
        /// </exception>
        public void Write(string name, long length)
        {
            byte[] key = Utf8.EncodeName(name, FileStore.MaxNameLength, nameof(name));
            if (length < 0 || length > MostLength)
            {
                throw new ArgumentOutOfRangeException(nameof(length));
            }

            // Before its commit a writer stores the full blocks, and all lists but their last.
            long full = length / _blockSize;
            long lists = (full - 1) * Descriptor.PointerSize / Descriptor.ListSize(_blockSize);

            // Once the plan has failed, what counts is the room that it takes when more has been freed.
            bool hasTime = !Fits || _freeBlocks - full - lists >= BlockPool.RoomForTime;
            long taken = Descriptor.CountBlocks(key.Length, length, hasTime, _blockSize);
            int freed = CountBlocksOf(key);
            if (taken > 1 || freed != 1)
            {
                Note(BlockPool.CountMissing(_freeBlocks, taken, freed, BlockPool.Reserve));
            }

            _freeBlocks += freed - taken;
        }

        /// <summary>Counts the deletion of a file, if the store has it.</summary>
        public void Delete(string name) =>
            _freeBlocks += CountBlocksOf(Utf8.TryEncodeName(name, FileStore.MaxNameLength, nameof(name)));

        private void Note(long missing) => _missingBlocks = missing > _missingBlocks ? missing : _missingBlocks;

        private int CountBlocksOf(byte[]? name) => _catalog?.Find(name) is Entry entry ? entry.BlockCount : 0;
    }
}

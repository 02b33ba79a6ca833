namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a block store is used for. The value is the last letter of its root's magic.</summary>
    internal enum StoreKind
    {
        Volume = 'V',
        Settings = 'S',
        Files = 'F',
    }

    /// <summary>
    /// The geometry that a kind of store is given in a region. A store of another geometry is read all the same.
    /// </summary>
    internal sealed class StoreLayout
    {
        public const int LeastRegionSize = 32 * KiB;
        public const int MostRegionSize = 64 * KiB * KiB;
        public const int LeastSettingsBlockSize = 128;
        public const int LeastFilesBlockSize = 256;
        public const int TableBlockSize = 1024;

        /// <summary>The step in which a store can use room.</summary>
        public const int RegionStep = 16 * KiB;

        private const int KiB = 1024;

        // What a block store spends on each block and on the spare of a small region.
        private const int BlockOverhead = 13;
        private const int RegionOverhead = 8 * KiB;

        private StoreLayout(StoreKind kind, int blockSize, int blockCount)
        {
            Kind = kind;
            BlockSize = blockSize;
            BlockCount = blockCount;
        }

        public StoreKind Kind { get; }

        public int BlockSize { get; }

        public int BlockCount { get; }

        public static StoreLayout ForTable() => new StoreLayout(StoreKind.Volume, TableBlockSize, RootedStore.RootBlocks);

        /// <summary>
        /// The smallest blocks whose table fits in a root, in three quarters of the region, which keeps collection
        /// cheap.
        /// </summary>
        public static StoreLayout For(StoreKind kind, IFlashMemory region)
        {
            Check.NotNull(region, nameof(region));
            return For(kind, region.Capacity);
        }

        public static StoreLayout For(StoreKind kind, int capacity)
        {
            Check.Between(capacity, LeastRegionSize, MostRegionSize, nameof(capacity));
            int room = ((capacity / RegionStep * RegionStep) - RegionOverhead) / 4 * 3;
            for (int size = LeastBlockSize(kind); ; size *= 2)
            {
                // Settings have an even count and files an odd one, so the wrong kind is refused before a mount writes.
                int count = (room / (size + BlockOverhead) / 2 * 2) + (kind == StoreKind.Files ? 1 : 0);
                if (BlockTable.Fits(size, count))
                {
                    return new StoreLayout(kind, size, count);
                }
            }
        }

        public static int LeastBlockSize(StoreKind kind) =>
            kind == StoreKind.Files ? LeastFilesBlockSize : LeastSettingsBlockSize;

        public static int MaxNameLength(StoreKind kind) =>
            kind == StoreKind.Files ? FileStore.MaxNameLength : SettingsStore.MaxNameLength;

        public static string Describe(StoreKind kind) => kind switch
        {
            StoreKind.Volume => "FlashVolume",
            StoreKind.Settings => "SettingsStore",
            StoreKind.Files => "FileStore",
            _ => "store of a kind that this version does not know",
        };
    }
}

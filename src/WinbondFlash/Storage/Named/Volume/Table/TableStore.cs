namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The first bytes of a volume: a block store that holds nothing but a root. It is mounted only to read or change
    /// the table, and then dropped, so an open volume keeps none of its memory.
    /// </summary>
    internal sealed class TableStore
    {
        private readonly RootedStore _store;

        private TableStore(RootedStore store, IFlashMemory memory)
        {
            _store = store;
            byte[]? root = store.ReadRoot();
            PartitionTable? table = root == null ? new PartitionTable(memory.Capacity) : PartitionTable.Parse(root);
            Table = table ?? throw store.DamagedRoot();
            IsNew = root == null;
            if (IsNew && !store.IsReadOnly)
            {
                Save(Table);
            }

            store.SettleIfPossible();
        }

        public PartitionTable Table { get; private set; }

        /// <summary>There was no table before this mount.</summary>
        public bool IsNew { get; }

        /// <summary>Mounts the table. <see cref="StorageError.Blank"/> speaks of the table's own bytes alone.</summary>
        public static TableStore Mount(IFlashMemory memory, bool readOnly)
        {
            try
            {
                return new TableStore(RootedStore.Mount(RegionOf(memory), StoreLayout.ForTable(), readOnly), memory);
            }
            catch (StorageException e) when (e.Error != StorageError.WornOut)
            {
                throw VolumeErrors.OfTable(e.Error, Addresses.OriginOf(memory));
            }
        }

        /// <summary>Makes the table where its own bytes are blank, and mounts it otherwise.</summary>
        public static TableStore Open(IFlashMemory memory) =>
            new TableStore(RootedStore.Open(RegionOf(memory), StoreLayout.ForTable()), memory);

        public static TableStore Format(IFlashMemory memory) =>
            new TableStore(RootedStore.Format(RegionOf(memory), StoreLayout.ForTable()), memory);

        /// <summary>Makes sure that no copy of an older table is left, before room that it gave away is used.</summary>
        public void Settle() => _store.Settle();

        public void Save(PartitionTable table)
        {
            _store.WriteRoot(table.ToBytes());
            Table = table;
        }

        private static FlashPartition RegionOf(IFlashMemory memory)
        {
            Check.NotNull(memory, nameof(memory));
            int capacity = memory.Capacity;
            Check.Between(capacity, FlashVolume.TableSize, int.MaxValue, nameof(capacity));
            return new FlashPartition(memory, 0, FlashVolume.TableSize);
        }
    }
}

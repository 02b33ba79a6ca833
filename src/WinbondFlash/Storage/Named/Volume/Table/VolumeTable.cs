namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// What an open volume knows of its table. It reads the table again after a change that threw, and after one by
    /// another instance in this program.
    /// </summary>
    internal sealed class VolumeTable
    {
        private readonly IFlashMemory _memory;
        private readonly bool _readOnly;
        private PartitionTable _table = null!;

        // Never read or written. Whoever changes the table revokes it first.
        private FlashPartition _region = null!;

        public VolumeTable(IFlashMemory memory, TableStore store, bool readOnly)
        {
            _memory = memory;
            _readOnly = readOnly;
            Adopt(store);
        }

        public PartitionTable Current
        {
            get
            {
                if (_region.IsRevoked)
                {
                    Adopt(TableStore.Mount(_memory, _readOnly));
                }

                return _table;
            }
        }

        /// <summary>Mounts the table for a change, and makes <see cref="Current"/> what the flash holds.</summary>
        public TableStore BeginChange()
        {
            TableStore store = _readOnly ? throw VolumeErrors.ReadOnly() : TableStore.Mount(_memory, readOnly: false);
            store.Settle();
            Adopt(store);
            return store;
        }

        /// <summary>The switch of every change.</summary>
        public void Commit(TableStore store, PartitionTable next)
        {
            OpenRegions.Revoke(_memory, 0, FlashVolume.TableSize);
            store.Save(next);
            Adopt(store);
        }

        private void Adopt(TableStore store)
        {
            if (store.Table.Capacity > _memory.Capacity)
            {
                throw VolumeErrors.SmallMemory(store.Table.Capacity, _memory.Capacity);
            }

            _table = store.Table;
            _region = OpenRegions.Open(_memory, 0, FlashVolume.TableSize);
        }
    }
}

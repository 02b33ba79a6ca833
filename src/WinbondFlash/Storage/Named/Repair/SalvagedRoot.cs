namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The better of the two roots that a repair finds, if there is any.</summary>
    internal sealed class SalvagedRoot
    {
        private readonly BlockTable? _table;

        /// <exception cref="StorageException">The store is of another kind, or of a newer format.</exception>
        public SalvagedRoot(RootedStore store, BlockRepair blocks, NameIndex index)
        {
            byte[]? best = null;
            RepairState bestState = RepairState.Older;
            bool mayBeLost = false;
            for (int block = 0; block < RootedStore.RootBlocks && block < store.BlockCount; block++)
            {
                byte[]? root = store.TryRead(block);
                RepairState state = blocks.StateOf(block);
                mayBeLost |= root == null && state >= RepairState.MayBeOlder;
                if (root != null && RootHeader.IsRoot(root)
                    && (best == null || IsBetter(root, state, best, bestState)))
                {
                    best = root;
                    bestState = state;
                }
            }

            if (best != null)
            {
                _table = BlockTable.Parse(store.AdoptRoot(best), index.End, store.BlockCount);
            }
            else if (!mayBeLost || !store.HasOwnGeometry)
            {
                store.RequireNew();
            }

            bool canHoldEntries = store.BlockSize >= StoreLayout.LeastBlockSize(store.Kind)
                && index.End < store.BlockCount && BlockTable.Fits(store.BlockSize, store.BlockCount);
            if (!canHoldEntries)
            {
                throw StorageErrors.NothingToRepair(StorageError.Foreign);
            }

            IsCurrent = _table != null && bestState < RepairState.MayBeOlder;
        }

        public bool Exists => _table != null;

        /// <summary>No later root can have been lost, so it tells which entries there are.</summary>
        public bool IsCurrent { get; }

        public int EntryCount => _table == null ? 0 : _table.Descriptors.Count;

        public bool HasDescriptor(int block) => _table != null && _table.Descriptors.Contains(block);

        /// <summary>A root that is current beats any other, and of two that may not be, the later wins.</summary>
        private static bool IsBetter(byte[] root, RepairState state, byte[] other, RepairState otherState) =>
            otherState >= RepairState.MayBeOlder
            && (state < RepairState.MayBeOlder || RootHeader.IsLater(root, other));
    }
}

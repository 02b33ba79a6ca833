namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The entries that a repair keeps. From the least doubtful candidate on, it takes each that is whole and shares
    /// neither name nor block with one before, and gives it a hint. The sets hold the blocks of their descriptors.
    /// </summary>
    internal sealed class Selection
    {
        private const int NoMore = int.MaxValue;

        private readonly RootedStore _store;
        private readonly BlockRepair _blocks;
        private readonly NameIndex _index;
        private readonly Candidates _candidates;

        // Has as data every block that no kept entry owns, so a reader refuses the others.
        private readonly BlockTable _unowned;

        public Selection(RootedStore store, BlockRepair blocks, NameIndex index, Candidates candidates)
        {
            _store = store;
            _blocks = blocks;
            _index = index;
            _candidates = candidates;
            Table = new BlockTable(store.BlockCount);
            Mended = new BlockSet(store.BlockCount);
            Unverified = new BlockSet(store.BlockCount);
            _unowned = new BlockTable(store.BlockCount);
            for (int block = index.End; block < store.BlockCount; block++)
            {
                _unowned.Used.Add(block);
            }

            for (int doubts = 0; doubts != NoMore;)
            {
                doubts = ConsiderAllWith(doubts);
            }
        }

        public BlockTable Table { get; }

        /// <summary>Those that had a flipped bit.</summary>
        public BlockSet Mended { get; }

        /// <summary>Those that may hold blocks of another version, and have no checksum to tell.</summary>
        public BlockSet Unverified { get; }

        /// <summary>Returns the next higher doubts that any candidate has.</summary>
        private int ConsiderAllWith(int doubts)
        {
            int next = NoMore;
            BlockSet all = _candidates.All;
            for (int block = all.Next(0); block != BlockSet.None; block = all.Next(block + 1))
            {
                int own = _candidates.DoubtsOf(block);
                if (own > doubts)
                {
                    next = Numbers.Min(next, own);
                }
                else if (own == doubts && _unowned.HoldsData(block))
                {
                    Consider(Entry.Read(_store, block), doubts);
                }
            }

            return next;
        }

        private void Consider(Entry entry, int doubts)
        {
            BlockSet? owned = _index.Find(entry.Name, Table.Descriptors) == null ? TryVerify(entry) : null;
            if (owned == null)
            {
                return;
            }

            RepairState worst = RepairState.Intact;
            bool isMended = false;
            for (int block = owned.Next(0); block != BlockSet.None; block = owned.Next(block + 1))
            {
                RepairState state = _blocks.StateOf(block);
                isMended |= state == RepairState.Mended;
                worst = block != entry.Block && state > worst ? state : worst;
            }

            bool lacksChecksum = !entry.Descriptor.HasChecksum && entry.Descriptor.DataBlocks > 0;
            if (lacksChecksum && worst == RepairState.Older)
            {
                return;
            }

            // The blocks of a descriptor that is out of date may since have been given to others.
            if (lacksChecksum && (worst == RepairState.MayBeOlder || doubts != 0))
            {
                Unverified.Add(entry.Block);
            }

            if (isMended)
            {
                Mended.Add(entry.Block);
            }

            Keep(entry, owned);
        }

        /// <summary>The blocks that an entry owns, or null if it is not whole.</summary>
        private BlockSet? TryVerify(Entry entry)
        {
            try
            {
                var owned = new BlockSet(_store.BlockCount);
                CatalogCheck.Verify(_store, _unowned, entry, owned);
                return owned;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return null;
            }
        }

        private void Keep(Entry entry, BlockSet owned)
        {
            if (_index.FindHint(entry.Name, entry.Block) != ReadState.Valid)
            {
                _index.Add(entry.Name, entry.Block, _candidates.All);
            }

            Table.Descriptors.Add(entry.Block);
            Table.Used.AddAll(owned);
            _unowned.Used.RemoveAll(owned);
        }
    }
}

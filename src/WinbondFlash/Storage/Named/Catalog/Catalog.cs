using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Named entries of any length in a block store: what settings and files both are. Whoever makes more than one
    /// call, or one that is not synchronized, holds the lock on this object. docs/format-named.md says why each step of
    /// <see cref="Commit"/> may be cut.
    /// </summary>
    internal sealed class Catalog
    {
        private readonly NameIndex _index;
        private readonly int _blockCount;
        private BlockTable _table = null!;
        private BlockPool? _pool;

        // True while the table is read or switched. If that throws, the next call reads the root again.
        private bool _isStale;

        public Catalog(RootedStore store)
        {
            Store = store;
            BlockSize = store.BlockSize;
            _blockCount = store.BlockCount;
            _index = new NameIndex(store);
            Load();
        }

        public RootedStore Store { get; }

        public int BlockSize { get; }

        public OpenEntries OpenEntries { get; } = new OpenEntries();

        /// <summary>
        /// Counts the times that the root was read. What was begun before the last of them cannot go on.
        /// </summary>
        public int Epoch { get; private set; }

        public BlockTable Table
        {
            get
            {
                Enter();
                return _table;
            }
        }

        public BlockPool Pool => _pool ??= new BlockPool(_index.End, _blockCount, _table.Used);

        public long UsedBytes
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => (long)Table.Used.Count * BlockSize;
        }

        /// <summary>The blocks that no entry and no open change has, the reserve among them.</summary>
        public int FreeBlocks
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get
            {
                Enter();
                return Pool.FreeCount;
            }
        }

        /// <summary>The length of a new entry that is sure to fit.</summary>
        public long FreeBytes
        {
            get
            {
                int blocks = FreeBlocks - BlockPool.Reserve - 1;
                return blocks <= 0 ? 0 : (long)(blocks - Descriptor.CountLists(blocks, BlockSize)) * BlockSize;
            }
        }

        /// <summary>The <see cref="FreeBlocks"/> of a new store.</summary>
        public static int CountEntryBlocks(StoreLayout layout) =>
            layout.BlockCount - RootedStore.RootBlocks - NameIndex.CountBuckets(layout.BlockSize, layout.BlockCount);

        public void Enter()
        {
            Headroom.Require();

            // A writer finds another instance's changes when it writes. One that only reads has to look for them.
            if (_isStale || Store.HasFailed || (Store.IsReadOnly && Store.MayHaveChanged()))
            {
                Load();
            }
        }

        public void EnterToChange()
        {
            Enter();
            Store.SettleToChange();
        }

        public BlockSet NewSet() => new BlockSet(_blockCount);

        public EntryReader NewReader(Entry entry) => new EntryReader(Store, _table, entry);

        /// <summary>Here and below, null stands for a name or a prefix that no entry can have.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public Entry? Find(byte[]? name) => name == null ? null : _index.Find(name, Table.Descriptors);

        [MethodImpl(MethodImplOptions.Synchronized)]
        public CheckReport Check() => CatalogCheck.Run(this);

        [MethodImpl(MethodImplOptions.Synchronized)]
        public WearReport GetWear()
        {
            Enter();
            return Store.GetWear();
        }

        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Purge()
        {
            EnterToChange();
            Store.Purge(Pool.ListFree());
        }

        /// <summary>The names that begin with a prefix, in the order of their bytes.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public string[] GetNames(byte[]? prefix) =>
            prefix == null ? new string[0] : new EntryCursor(this, prefix).ToSortedNames();

        /// <summary>Removes an entry, and tells whether there was one. It needs no room.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Remove(byte[]? name)
        {
            using var change = new Change(this);
            change.Remove(Find(name));
            Commit(change);
            return change.Removed.Count > 0;
        }

        /// <summary>Removes the entries whose names begin with a prefix, and counts them. It needs no room.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public int RemoveAll(byte[]? prefix)
        {
            using var change = new Change(this);
            int count = prefix == null ? 0 : change.RemoveAll(prefix);
            Commit(change);
            return count;
        }

        /// <summary>Adds the blocks that an entry owns to a set. False if damage hides some.</summary>
        public bool TryAddBlocks(Entry entry, BlockSet blocks)
        {
            try
            {
                NewReader(entry).AddBlocksTo(blocks);
                return true;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return false;
            }
        }

        public void Commit(Change change)
        {
            change.RequireCurrent();
            if (change.IsEmpty)
            {
                // That there is nothing to write may be true only of what this instance last saw.
                Store.ThrowIfChanged();
            }
            else if (change.IsOneDescriptor)
            {
                OpenEntries.Note(change);
                Rewrite((Entry)change.Removed[0]!, (Descriptor)change.Added[0]!);
            }
            else
            {
                int[] places = new int[change.Added.Count];
                change.RequireRoom(places.Length);
                for (int index = 0; index < places.Length; index++)
                {
                    places[index] = change.TakeBlock();
                }

                BlockTable next = Plan(change, places);
                int taken = change.Taken == null ? 0 : change.Taken.Blocks.Count;
                change.RequireRoom(0, freed: _table.Used.Count + taken - next.Used.Count, change.Reserve);
                OpenEntries.Note(change);
                Switch(change, places, next);
            }
        }

        private void Load()
        {
            _isStale = true;
            Epoch++;
            _pool = null;
            byte[]? root = Store.ReadRoot();
            BlockTable? table =
                root == null ? new BlockTable(_blockCount) : BlockTable.Parse(root, _index.End, _blockCount);
            if (table == null || BlockSize < StoreLayout.LeastBlockSize(Store.Kind) || _index.End >= _blockCount)
            {
                throw Store.DamagedRoot();
            }

            if (root == null && !Store.IsReadOnly)
            {
                Store.WriteRoot(table.ToBytes());
            }

            Store.SettleIfPossible();
            _table = table;
            _isStale = false;
        }

        private void Rewrite(Entry entry, Descriptor descriptor)
        {
            _index.Mend(entry.Name, _table.Descriptors);
            descriptor.WriteTo(Store, entry.Block);
        }

        /// <summary>The table after a change whose new descriptors go to <paramref name="places"/>.</summary>
        private BlockTable Plan(Change change, int[] places)
        {
            BlockTable next = _table.Copy();
            foreach (Entry entry in change.Removed)
            {
                next.Descriptors.Remove(entry.Block);
                next.Used.Remove(entry.Block);
            }

            if (change.RemovedByPrefix != null)
            {
                next.Descriptors.RemoveAll(change.RemovedByPrefix);
                next.Used.RemoveAll(change.RemovedByPrefix);
            }

            if (change.Freed != null)
            {
                next.Used.RemoveAll(change.Freed);
            }

            if (change.HasLostBlocks)
            {
                FreeUnowned(next, change.Continued);
            }

            if (change.Taken != null)
            {
                next.Used.AddAll(change.Taken.Blocks);
            }

            foreach (int place in places)
            {
                next.Descriptors.Add(place);
            }

            return next;
        }

        /// <summary>
        /// Frees the blocks of a damaged entry, as those that no other owns. If another is damaged too, all stay in use
        /// until that one goes.
        /// </summary>
        private void FreeUnowned(BlockTable next, Entry? continued)
        {
            BlockSet owned = NewSet();
            BlockSet descriptors = next.Descriptors.Copy();
            if (continued != null)
            {
                descriptors.Add(continued.Block);
            }

            for (int block = descriptors.Next(0); block != BlockSet.None; block = descriptors.Next(block + 1))
            {
                if (!TryAddBlocks(Entry.Read(Store, block), owned))
                {
                    return;
                }
            }

            BlockSet unowned = next.Used.Copy();
            unowned.RemoveAll(owned);
            next.Used.RemoveAll(unowned);
        }

        private void Switch(Change change, int[] places, BlockTable next)
        {
            _isStale = true;
            for (int index = 0; index < places.Length; index++)
            {
                ((Descriptor)change.Added[index]!).WriteTo(Store, places[index]);
            }

            // Up to the switch, the index must serve both tables.
            BlockSet either = _table.Descriptors.Copy();
            foreach (int place in places)
            {
                either.Add(place);
            }

            for (int index = 0; index < places.Length; index++)
            {
                _index.Add(((Descriptor)change.Added[index]!).GetName(), places[index], either);
            }

            Store.WriteRoot(next.ToBytes());
            _table = next;
            Pool.Adopt(next.Used, change.Taken);
            DropDescriptors(change);
            if (change.Freed != null)
            {
                Store.Discard(change.Freed);
            }

            _isStale = false;
        }

        /// <summary>A repair that has lost the root and the buckets takes every descriptor that it finds.</summary>
        private void DropDescriptors(Change change)
        {
            foreach (Entry entry in change.Removed)
            {
                _index.Tidy(entry.Name, _table.Descriptors);
                Store.Delete(entry.Block);
            }

            if (change.RemovedByPrefix is BlockSet removed)
            {
                _index.TidyAll(_table.Descriptors);
                for (int block = removed.Next(0); block != BlockSet.None; block = removed.Next(block + 1))
                {
                    Store.Delete(block);
                }
            }
        }
    }
}

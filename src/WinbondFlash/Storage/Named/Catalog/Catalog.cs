using System.Collections;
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

        /// <summary>The block after the roots and the buckets.</summary>
        public int FirstEntryBlock => _index.End;

        /// <summary>Counts the times that the root was read. What was begun before the last of them cannot go on.</summary>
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

        /// <summary>The length of a new entry that is sure to fit.</summary>
        public long FreeBytes
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get
            {
                Enter();
                int blocks = Pool.FreeCount - BlockPool.Reserve - 1;
                return blocks <= 0 ? 0 : (long)(blocks - Descriptor.CountLists(blocks, BlockSize)) * BlockSize;
            }
        }

        public void Enter()
        {
            // A writer finds another instance's changes when it writes. One that only reads has to look for them.
            if (_isStale || Store.HasFailed || (Store.IsReadOnly && Store.MayHaveChanged()))
            {
                Load();
            }
        }

        public void EnterToChange()
        {
            Enter();
            Store.Settle();
        }

        public BlockSet NewSet() => new BlockSet(_blockCount);

        public EntryReader NewReader(Entry entry) => new EntryReader(Store, _table, entry);

        [MethodImpl(MethodImplOptions.Synchronized)]
        public Entry? Find(byte[] name) => _index.Find(name, Table.Descriptors);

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
        public string[] GetNames(byte[] prefix)
        {
            var sorted = new ArrayList();
            BlockSet descriptors = Table.Descriptors;
            for (int block = descriptors.Next(0); block != BlockSet.None; block = descriptors.Next(block + 1))
            {
                byte[] name = Entry.Read(Store, block).Name;
                if (Bytes.StartsWith(name, prefix))
                {
                    sorted.Insert(FindPlace(sorted, name), name);
                }
            }

            string[] names = new string[sorted.Count];
            for (int index = 0; index < names.Length; index++)
            {
                names[index] = Utf8.Decode((byte[])sorted[index]!);
            }

            return names;
        }

        /// <summary>Removes an entry, and tells whether there was one. It needs no room.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Remove(byte[] name)
        {
            using var change = new Change(this);
            change.Remove(Find(name));
            Commit(change);
            return change.Removed.Count > 0;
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
            if (change.IsOneDescriptor)
            {
                Rewrite((Entry)change.Removed[0]!, (Descriptor)change.Added[0]!);
            }
            else if (change.Added.Count + change.Removed.Count > 0)
            {
                int[] places = new int[change.Added.Count];
                for (int index = 0; index < places.Length; index++)
                {
                    places[index] = change.TakeBlock();
                }

                BlockTable next = Plan(change, places);
                Pool.Admit(next.Used);
                Switch(change, places, next);
            }
            else
            {
                // That there is nothing to write may be true only of what this instance last saw.
                Store.ThrowIfChanged();
            }
        }

        private static int FindPlace(ArrayList sorted, byte[] name)
        {
            int low = 0;
            for (int high = sorted.Count; low < high;)
            {
                int middle = (low + high) / 2;
                if (Bytes.Compare((byte[])sorted[middle]!, name) < 0)
                {
                    low = middle + 1;
                }
                else
                {
                    high = middle;
                }
            }

            return low;
        }

        private void Load()
        {
            _isStale = true;
            Epoch++;
            _pool = null;
            byte[]? root = Store.ReadRoot();
            BlockTable? table = root == null ? new BlockTable(_blockCount) : BlockTable.Parse(root, _index.End, _blockCount);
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

            if (change.Freed != null)
            {
                next.Used.RemoveAll(change.Freed);
            }

            if (change.HasLostBlocks)
            {
                FreeUnowned(next, change.Extended);
            }

            if (change.Taken != null)
            {
                next.Used.AddAll(change.Taken);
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
        private void FreeUnowned(BlockTable next, Entry? extended)
        {
            BlockSet owned = NewSet();
            BlockSet descriptors = next.Descriptors.Copy();
            if (extended != null)
            {
                descriptors.Add(extended.Block);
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
            Pool.Adopt(next.Used);
            foreach (Entry entry in change.Removed)
            {
                _index.Tidy(entry.Name, next.Descriptors);

                // A repair that has lost the root and the buckets takes every descriptor that it finds.
                Store.Delete(entry.Block);
            }

            _isStale = false;
        }
    }
}

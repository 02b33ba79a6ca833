using System;
using System.Collections;
using System.IO;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Entries to add and to remove in one step. Until <see cref="Catalog.Commit"/>, it writes only to unused blocks,
    /// and its claim on them is only in RAM. So there is nothing to undo after a cut, and disposing of it gives them
    /// back.
    /// </summary>
    internal sealed class Change : IDisposable
    {
        /// <summary>Stands for no block, as the root is never one of an entry's.</summary>
        public const int NoBlock = 0;

        private readonly Catalog _catalog;
        private readonly int _epoch;
        private readonly bool[] _ended = new bool[1];
        private byte[]? _removedPrefix;

        public Change(Catalog catalog)
        {
            catalog.EnterToChange();
            catalog.Pool.DiscardLeftovers(catalog.Store);
            _catalog = catalog;
            _epoch = catalog.Epoch;
        }

        /// <summary>
        /// One flag, to set when the change is over; the pool notices when it is next asked. It is an array so that
        /// disposing makes no call and takes no lock, both of which need heap on nanoFramework and so may throw.
        /// </summary>
        public bool[] Ended => _ended;

        /// <summary>Each <see cref="Descriptor"/> that is to count.</summary>
        public ArrayList Added { get; } = new ArrayList();

        /// <summary>Each <see cref="Entry"/> that is to count no more.</summary>
        public ArrayList Removed { get; } = new ArrayList();

        /// <summary>The descriptors that <see cref="RemoveAll"/> found, if any. They are too many to hold.</summary>
        public BlockSet? RemovedByPrefix { get; private set; }

        /// <summary>The removed entry whose blocks an added descriptor takes over, if any.</summary>
        public Entry? Continued { get; private set; }

        /// <summary>That entry keeps its name and all the bytes that it had.</summary>
        public bool IsAppend { get; private set; }

        /// <summary>The unused blocks that have been written, if any.</summary>
        public Claim? Taken { get; private set; }

        /// <summary>The data blocks and lists that will be unused, if any.</summary>
        public BlockSet? Freed { get; private set; }

        /// <summary>A removed entry is too damaged to tell which blocks it owns.</summary>
        public bool HasLostBlocks { get; private set; }

        /// <summary>The blocks that must be free after the commit, if it takes room.</summary>
        public int Reserve { get; set; } = BlockPool.Reserve;

        public bool IsEmpty => Added.Count + Removed.Count == 0 && RemovedByPrefix == null;

        /// <summary>Tells whether all that changes is one descriptor, which can then be the switch itself.</summary>
        public bool IsOneDescriptor =>
            Added.Count == 1 && Removed.Count == 1 && Taken == null && Freed == null && !HasLostBlocks
            && Bytes.AreEqual(((Descriptor)Added[0]!).GetName(), ((Entry)Removed[0]!).Name);

        /// <summary>Adds an entry with this data, in place of <paramref name="old"/> if there is one.</summary>
        public void Put(byte[] name, int type, long time, byte[] data, Entry? old)
        {
            var writer = new EntryWriter(this, _catalog, old: null);
            writer.Write(0, data, 0, data.Length);
            writer.Finish(name, type, time, mayDropTime: true);
            Remove(old);
        }

        /// <summary>Gives an entry another name. It may take the reserve, also from an open writer.</summary>
        public void Rename(Entry entry, byte[] name)
        {
            Reserve = BlockPool.ReserveAfterRename;
            Descriptor old = entry.Descriptor;
            _catalog.Pool.RequireForRename(old.CountBlocksToRename(name.Length), _catalog.BlockSize);
            new EntryWriter(this, _catalog, entry).Finish(name, old.Type, old.Time, mayDropTime: false);
        }

        /// <summary>Adds a descriptor that takes over those blocks of an entry that have not been freed.</summary>
        public void Continue(Entry entry, Descriptor descriptor, bool isAppend)
        {
            Added.Add(descriptor);
            Removed.Add(entry);
            Continued = entry;
            IsAppend = isAppend;
        }

        /// <summary>Removes an entry, if there is one, with all its blocks.</summary>
        public void Remove(Entry? entry)
        {
            if (entry != null)
            {
                Removed.Add(entry);
                FreeBlocksOf(entry);
            }
        }

        /// <summary>Removes every entry whose name begins with a prefix, and returns their number.</summary>
        public int RemoveAll(byte[] prefix)
        {
            _removedPrefix = prefix;
            var entries = new EntryCursor(_catalog, prefix);
            for (Entry? entry = entries.Next(); entry != null; entry = entries.Next())
            {
                RemovedByPrefix ??= _catalog.NewSet();
                RemovedByPrefix.Add(entry.Block);
                FreeBlocksOf(entry);
            }

            return RemovedByPrefix == null ? 0 : RemovedByPrefix.Count;
        }

        /// <summary>A damaged entry that goes under its stand-in name may be any of those that are open.</summary>
        public bool Affects(byte[] name)
        {
            bool affects = _removedPrefix != null && (HasLostBlocks || Bytes.StartsWith(name, _removedPrefix));
            for (int index = 0; index < Removed.Count; index++)
            {
                byte[] removed = ((Entry)Removed[index]!).Name;
                affects |= Bytes.AreEqual(removed, name) || (HasLostBlocks && Entry.MayStandIn(removed));
            }

            for (int index = 0; index < Added.Count; index++)
            {
                affects |= Bytes.AreEqual(((Descriptor)Added[index]!).GetName(), name);
            }

            return affects;
        }

        /// <summary>Refuses to take so many more blocks if they are not there.</summary>
        public void RequireRoom(long blocks) => RequireRoom(blocks, freed: 0, reserve: 0);

        /// <summary>The same if the commit is to free so many, and must leave a reserve if it takes more.</summary>
        public void RequireRoom(long blocks, int freed, int reserve)
        {
            // What other open changes hold cannot be taken, but counts towards the reserve.
            BlockPool pool = _catalog.Pool;
            long taken = blocks + (Taken == null ? 0 : Taken.Blocks.Count);
            long missing = blocks - pool.FreeCount;
            long missingInTable = reserve == 0 ? 0 : BlockPool.CountMissing(pool.UnusedCount, taken, freed, reserve);
            missing = missingInTable > missing ? missingInTable : missing;
            if (missing > 0)
            {
                throw BlockPool.Full(taken * _catalog.BlockSize, missing * _catalog.BlockSize);
            }
        }

        /// <summary>Reads a data block or a list, old or new, and returns its length, or -1 if it is damaged.</summary>
        public int ReadBlock(int block, byte[] buffer)
        {
            RequireCurrent();
            return (Owns(block) || _catalog.Table.HoldsData(block))
                && _catalog.Store.Read(block, buffer, out int length) == ReadState.Valid
                ? length
                : -1;
        }

        /// <summary>
        /// Writes what is to stand in place of a block, or of <see cref="NoBlock"/>, and returns where. Only a block
        /// that this change has taken is overwritten.
        /// </summary>
        public int WriteBlock(int old, byte[] bytes, int count)
        {
            RequireCurrent();
            int block = old;
            if (old == NoBlock || !Owns(old))
            {
                block = TakeBlock();
                Free(old);
            }

            _catalog.Store.Write(block, bytes, count);
            return block;
        }

        public void Free(int block)
        {
            if (block == NoBlock)
            {
                return;
            }

            if (Owns(block))
            {
                _catalog.Pool.GiveBack(Taken!, block);
            }
            else if (_catalog.Table.HoldsData(block))
            {
                Freed ??= _catalog.NewSet();
                Freed.Add(block);
            }
        }

        public int TakeBlock()
        {
            RequireRoom(1);
            Taken ??= _catalog.Pool.NewClaim(_ended);
            return _catalog.Pool.Take(Taken);
        }

        public void RequireCurrent()
        {
            _catalog.EnterToChange();
            if (_epoch != _catalog.Epoch)
            {
                throw new IOException("A call to this store has failed since the writer was opened. Open it again.");
            }
        }

        public void Dispose() => _ended[0] = true;

        private bool Owns(int block) => Taken != null && Taken.Blocks.Contains(block);

        private void FreeBlocksOf(Entry entry)
        {
            if (entry.IsDamaged || entry.Descriptor.DataBlocks > 0)
            {
                Freed ??= _catalog.NewSet();
                HasLostBlocks |= !_catalog.TryAddBlocks(entry, Freed);
                Freed.Remove(entry.Block);
            }
        }
    }
}

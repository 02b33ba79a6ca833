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
        private readonly Catalog _catalog;
        private readonly int _epoch;

        public Change(Catalog catalog)
        {
            catalog.EnterToChange();
            _catalog = catalog;
            _epoch = catalog.Epoch;
        }

        /// <summary>Each <see cref="Descriptor"/> that is to count.</summary>
        public ArrayList Added { get; } = new ArrayList();

        /// <summary>Each <see cref="Entry"/> that is to count no more.</summary>
        public ArrayList Removed { get; } = new ArrayList();

        /// <summary>The removed entry whose blocks an added descriptor takes over, if any.</summary>
        public Entry? Extended { get; private set; }

        /// <summary>The unused blocks that have been written, if any.</summary>
        public BlockSet? Taken { get; private set; }

        /// <summary>The data blocks and lists that will be unused, if any.</summary>
        public BlockSet? Freed { get; private set; }

        /// <summary>A removed entry is too damaged to tell which blocks it owns.</summary>
        public bool HasLostBlocks { get; private set; }

        /// <summary>Tells whether all that changes is one descriptor, which can then be the switch itself.</summary>
        public bool IsOneDescriptor =>
            Added.Count == 1 && Removed.Count == 1 && Taken == null && Freed == null && !HasLostBlocks
            && Bytes.AreEqual(((Descriptor)Added[0]!).GetName(), ((Entry)Removed[0]!).Name);

        /// <summary>Adds an entry with this data, in place of <paramref name="old"/> if there is one.</summary>
        public void Put(byte[] name, int type, byte[] data, int offset, int count, Entry? old)
        {
            var writer = new EntryWriter(this, _catalog.BlockSize);
            writer.Write(data, offset, count);
            Added.Add(writer.Finish(name, type));
            Remove(old);
        }

        /// <summary>Gives an entry this name and more data. Its full blocks stay where they are.</summary>
        public void Extend(Entry entry, byte[] name, byte[] data, int offset, int count)
        {
            Descriptor? descriptor = entry.Descriptor.Extend(name, data, offset, count);
            if (descriptor == null)
            {
                var writer = new EntryWriter(this, _catalog.BlockSize);
                writer.Continue(entry.Descriptor, _catalog.NewReader(entry));
                writer.Write(data, offset, count);
                descriptor = writer.Finish(name, entry.Descriptor.Type);
            }

            Added.Add(descriptor);
            Removed.Add(entry);
            Extended = entry;
        }

        /// <summary>Removes an entry, if there is one, with all its blocks.</summary>
        public void Remove(Entry? entry)
        {
            if (entry == null)
            {
                return;
            }

            Removed.Add(entry);
            if (entry.IsDamaged || entry.Descriptor.DataBlocks > 0)
            {
                Freed ??= _catalog.NewSet();
                HasLostBlocks |= !_catalog.TryAddBlocks(entry, Freed);
            }
        }

        public void Free(int block)
        {
            Freed ??= _catalog.NewSet();
            Freed.Add(block);
        }

        /// <summary>Refuses what cannot fit, before time is spent on writing it.</summary>
        public void RequireRoom(int blocks)
        {
            if (blocks > 0 && blocks > _catalog.Pool.FreeCount)
            {
                throw BlockPool.Full();
            }
        }

        /// <summary>Writes an unused block, and returns its number.</summary>
        public int WriteBlock(byte[] bytes, int count)
        {
            int block = TakeBlock();
            _catalog.Store.Write(block, bytes, count);
            return block;
        }

        public int TakeBlock()
        {
            RequireCurrent();
            Taken ??= _catalog.Pool.Claim();
            return _catalog.Pool.Take(Taken);
        }

        public void RequireCurrent()
        {
            _catalog.EnterToChange();
            if (_epoch != _catalog.Epoch)
            {
                throw new IOException("A call to this store has failed since the file was created. Create it again.");
            }
        }

        public void Dispose()
        {
            if (Taken != null && _epoch == _catalog.Epoch)
            {
                _catalog.Pool.Release(Taken);
            }

            Taken = null;
        }
    }
}

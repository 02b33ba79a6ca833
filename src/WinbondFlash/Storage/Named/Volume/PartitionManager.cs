using System;
using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Opens, makes, resizes and removes the partitions of a volume. Each change prepares free room and then switches
    /// the table, so a cut in between leaves that room free. The caller holds the lock.
    /// </summary>
    internal sealed class PartitionManager
    {
        private readonly IFlashMemory _memory;
        private readonly bool _readOnly;
        private readonly VolumeTable _table;
        private readonly FreeRoom _room;
        private readonly ArrayList _open = new ArrayList();

        public PartitionManager(IFlashMemory memory, TableStore store, bool readOnly, RoomState room)
        {
            _memory = memory;
            _readOnly = readOnly;
            _table = new VolumeTable(memory, store, readOnly);
            _room = new FreeRoom(memory, room);
        }

        /// <summary>The table, after a resize that was cut has been finished.</summary>
        public PartitionTable Table
        {
            get
            {
                FinishCutResize();
                return _table.Current;
            }
        }

        public int LargestFree => Table.IsFull ? 0 : Table.LargestRoom(Addresses.OriginOf(_memory));

        /// <summary>Returns the store, the log or the raw region.</summary>
        public object Open(string name, PartitionKind kind, int size, bool grow)
        {
            RequireName(name);
            if (grow)
            {
                RequireSize(kind, size);
            }

            PartitionInfo info = Table.Find(name) ?? Create(name, kind, size);
            if (info.Kind != kind)
            {
                throw VolumeErrors.OtherKind(info);
            }

            // A read-only volume takes a smaller one as it is, since nothing will be added to it.
            if (grow && info.FinalSize < size && !_readOnly)
            {
                Resize(name, size);
                info = Table.Find(name)!;
            }
            else if (!grow && size != info.FinalSize && size != info.Size)
            {
                throw VolumeErrors.OtherSize(info, size);
            }

            MountedPartition? open = FindOpen(info);
            if (open == null)
            {
                open = MountedPartition.Open(_memory, info, _readOnly);
                _open.Add(open);
            }

            return open.Content;
        }

        public bool Remove(string name)
        {
            RequireName(name);
            TableStore store = BeginChange();
            PartitionInfo? info = store.Table.Find(name);
            if (info != null)
            {
                OpenRegions.Revoke(_memory, info.Start, info.Size);
                _table.Commit(store, store.Table.Without(info));
                DropRevoked();
            }

            return info != null;
        }

        public void Resize(string name, int size)
        {
            RequireName(name);
            PartitionTable table = _readOnly ? throw VolumeErrors.ReadOnly() : Table;
            PartitionInfo info = table.Find(name) ?? throw VolumeErrors.NoPartition(name);
            RequireSize(info.Kind, size);
            if (size != info.Size)
            {
                var resizer = new Resizer(_memory, _table, _room);
                PartitionInfo next = resizer.Plan(info, size, FindOpen(info));
                OpenRegions.Revoke(_memory, info.Start, info.Size);
                DropRevoked();
                resizer.Run(info, next);
            }
        }

        public void Grow()
        {
            if (_readOnly || Table.Capacity < _memory.Capacity)
            {
                TableStore store = BeginChange();
                _table.Commit(store, store.Table.WithCapacity(_memory.Capacity));
            }
        }

        public void Purge()
        {
            BeginChange().Purge();
            _room.Purge(_table.Current);
        }

        private static void RequireName(string name) => Utf8.EncodeName(name, FlashVolume.MaxNameLength, nameof(name));

        private void RequireSize(PartitionKind kind, int size)
        {
            if (kind != PartitionKind.Raw)
            {
                Check.Between(size, StoreLayout.LeastRegionSize, StoreLayout.MostRegionSize, nameof(size));
            }

            if (size <= 0 || size % PartitionTable.Sector != 0 || size % _memory.SectorSize != 0)
            {
                throw new ArgumentException(
                    "A size is whole sectors of 4096 bytes, and " + size + " is not.", nameof(size));
            }
        }

        private void FinishCutResize()
        {
            if (!_readOnly && _table.Current.FindMoving() is PartitionInfo moving)
            {
                new Resizer(_memory, _table, _room).FinishAfterCut(moving);
            }
        }

        private TableStore BeginChange()
        {
            FinishCutResize();
            return _table.BeginChange();
        }

        private PartitionInfo Create(string name, PartitionKind kind, int size)
        {
            RequireSize(kind, size);
            TableStore store = BeginChange();
            PartitionTable table = store.Table;
            if (table.Find(name) is PartitionInfo madeMeanwhile)
            {
                return madeMeanwhile;
            }

            int start = table.IsFull ? throw VolumeErrors.TooMany() : table.FindRoom(size, Addresses.OriginOf(_memory));
            if (start == PartitionTable.None)
            {
                throw VolumeErrors.NoRoom(size, table, _memory);
            }

            var info = new PartitionInfo(name, kind, start, size);
            _room.Prepare(kind, start, size);
            MountedPartition open = MountedPartition.Format(_memory, info);
            _table.Commit(store, table.With(info));
            _open.Add(open);
            return info;
        }

        private MountedPartition? FindOpen(PartitionInfo info)
        {
            DropRevoked();
            foreach (MountedPartition open in _open)
            {
                if (open.Info.Name == info.Name && open.Info.Start == info.Start && open.Info.Size == info.Size)
                {
                    return open;
                }
            }

            return null;
        }

        private void DropRevoked()
        {
            for (int index = _open.Count - 1; index >= 0; index--)
            {
                if (((MountedPartition)_open[index]!).Region.IsRevoked)
                {
                    _open.RemoveAt(index);
                }
            }
        }
    }
}

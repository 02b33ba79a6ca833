namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Gives a partition another size, by copying it to free room and then switching the table. If the new size fits
    /// only with the partition's own room, it goes by way of a temporary place that just holds its contents. The first
    /// switch then records the new size, so the next use of the volume finishes what a cut has left.
    /// </summary>
    internal sealed class Resizer
    {
        private const int None = PartitionTable.None;

        private readonly IFlashMemory _memory;
        private readonly VolumeTable _table;
        private readonly FreeRoom _room;
        private readonly int _origin;

        public Resizer(IFlashMemory memory, VolumeTable table, FreeRoom room)
        {
            _memory = memory;
            _table = table;
            _room = room;
            _origin = Addresses.OriginOf(memory);
        }

        /// <summary>What is open stays usable if the size is refused.</summary>
        /// <param name="table">The table as it is known.</param>
        /// <param name="old">The partition's row in it.</param>
        /// <param name="size">The new size.</param>
        /// <param name="open">The partition, if it is open.</param>
        public void Resize(PartitionTable table, PartitionInfo old, int size, MountedPartition? open)
        {
            PartitionInfo next = Plan(table, old, size, (open ?? Open(old)).GetContents(_memory));
            TableStore store = _table.BeginChange();
            if (!Bytes.AreEqual(store.Table.ToBytes(), table.ToBytes()))
            {
                throw StorageErrors.OtherInstance();
            }

            Move(store, old, next);
            if (next.IsMoving)
            {
                Finish(store, next);
            }
        }

        /// <summary>
        /// Moves a partition on from its temporary place, and returns the table. One that has been damaged there, or
        /// whose final place is worn out, keeps the temporary one, so that the volume stays usable.
        /// </summary>
        public TableStore FinishAfterCut(TableStore store, PartitionInfo moving)
        {
            try
            {
                Finish(store, moving);
            }
            catch (StorageException)
            {
                // Opening it with the final size is then refused, and growing it meets the cause again.
                store = _table.BeginChange();
                moving = store.Table.Find(moving.Name)!;
                _table.Commit(store, store.Table.With(moving.At(moving.Start, moving.Size)));
            }

            return store;
        }

        private static void RequireFit(PartitionInfo old, int size, IContents contents)
        {
            int needed = contents.LeastSize(size);
            if (needed > size)
            {
                throw VolumeErrors.TooSmall(old, size, needed);
            }
        }

        private void Finish(TableStore store, PartitionInfo moving)
        {
            int size = moving.FinalSize;
            int start = store.Table.FindRoom(size, _origin);
            if (start == None)
            {
                throw VolumeErrors.NoRoom(size, store.Table, _memory);
            }

            Move(store, moving, moving.At(start, size));
        }

        private PartitionInfo Plan(PartitionTable table, PartitionInfo old, int size, IContents contents)
        {
            try
            {
                RequireFit(old, size, contents);
                PartitionInfo next = Place(table, old, size, contents);
                contents.RequireReadable();
                return next;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                throw VolumeErrors.CannotCopy(old, e);
            }
        }

        private PartitionInfo Place(PartitionTable table, PartitionInfo old, int size, IContents contents)
        {
            // Raw bytes do not depend on the size, so they stay where they are if they can.
            bool stays = old.Kind == PartitionKind.Raw && size <= table.RoomFrom(old);
            int start = stays ? old.Start : table.FindRoom(size, _origin);
            if (start != None)
            {
                return old.At(start, size);
            }

            if (table.Without(old).FindRoom(size, _origin) == None)
            {
                throw VolumeErrors.NoRoomToResize(old, size, temporarySize: 0, table, _memory);
            }

            int least = contents.LeastSize(PartitionTable.Sector);
            return table.FindTemporaryPlace(old, least, size, _origin)
                ?? throw VolumeErrors.NoRoomToResize(old, size, least, table, _memory);
        }

        private void Move(TableStore store, PartitionInfo old, PartitionInfo next)
        {
            // Another thread may have written since the plan, and none must from now on.
            OpenRegions.Revoke(_memory, old.Start, old.Size);
            IContents contents = Open(old).GetContents(_memory);
            if (old.Kind == PartitionKind.Raw)
            {
                RequireFit(old, next.Size, contents);
            }

            if (next.Start != old.Start)
            {
                _room.Prepare(next.Kind, next.Start, next.Size);
                contents.CopyTo(new FlashPartition(_memory, next.Start, next.Size));
            }
            else if (next.Size > old.Size)
            {
                _room.Prepare(next.Kind, old.End, next.Size - old.Size);
            }

            _table.Commit(store, store.Table.With(next));
        }

        private MountedPartition Open(PartitionInfo info) => MountedPartition.Open(_memory, info, readOnly: false);
    }
}

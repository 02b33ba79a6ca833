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

        /// <summary>Returns the partition's next place, or refuses the size. What is open stays usable.</summary>
        /// <param name="old">The partition's row in the current table.</param>
        /// <param name="size">The new size.</param>
        /// <param name="open">The partition, if it is open.</param>
        public PartitionInfo Plan(PartitionInfo old, int size, MountedPartition? open)
        {
            IContents contents = (open ?? Open(old)).GetContents(_memory);
            try
            {
                RequireFit(old, size, contents);
                PartitionInfo next = Place(_table.Current, old, size, contents);
                contents.RequireReadable();
                return next;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                throw VolumeErrors.CannotCopy(old, e);
            }
        }

        /// <summary>Carries out a plan. Nothing may be open on the partition any more.</summary>
        public void Run(PartitionInfo old, PartitionInfo next)
        {
            Move(old, next);
            if (next.IsMoving)
            {
                Finish(next);
            }
        }

        /// <summary>
        /// Moves a partition on from its temporary place. One that has been damaged there, or whose final place is worn
        /// out, keeps the temporary one, so that the volume stays usable.
        /// </summary>
        public void FinishAfterCut(PartitionInfo moving)
        {
            try
            {
                Finish(moving);
            }
            catch (StorageException)
            {
                // Opening it with the final size is then refused, and growing it meets the cause again.
                PartitionTable table = _table.Current;
                moving = table.Find(moving.Name)!;
                _table.Commit(Mount(table), table.With(moving.At(moving.Start, moving.Size)));
            }
        }

        private static void RequireFit(PartitionInfo old, int size, IContents contents)
        {
            int needed = contents.LeastSize(size);
            if (needed > size)
            {
                throw VolumeErrors.TooSmall(old, size, needed);
            }
        }

        private void Finish(PartitionInfo moving)
        {
            int size = moving.FinalSize;
            int start = _table.Current.FindRoom(size, _origin);
            if (start == None)
            {
                throw VolumeErrors.NoRoom(size, _table.Current, _memory);
            }

            OpenRegions.Revoke(_memory, moving.Start, moving.Size);
            Move(moving, moving.At(start, size));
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

        /// <summary>No step keeps what the one before it mounted, as a board's heap is short of three stores.</summary>
        private void Move(PartitionInfo old, PartitionInfo next)
        {
            PartitionTable table = _table.Current;
            Mount(table);
            if (old.Kind == PartitionKind.Raw)
            {
                // Another thread may have programmed it since the plan. A store's copy finds that out for itself.
                RequireFit(old, next.Size, Open(old).GetContents(_memory));
            }

            if (next.Start != old.Start)
            {
                _room.Prepare(next.Kind, next.Start, next.Size);
                Open(old).GetContents(_memory).CopyTo(new FlashPartition(_memory, next.Start, next.Size));
            }
            else if (next.Size > old.Size)
            {
                _room.Prepare(next.Kind, old.End, next.Size - old.Size);
            }

            _table.Commit(Mount(table), table.With(next));
        }

        /// <summary>Mounts the table for a change, which must still be the one that the plan was made for.</summary>
        private TableStore Mount(PartitionTable planned)
        {
            TableStore store = _table.BeginChange();
            bool isSame = Bytes.AreEqual(store.Table.ToBytes(), planned.ToBytes());
            return isSame ? store : throw StorageErrors.OtherInstance();
        }

        private MountedPartition Open(PartitionInfo info) => MountedPartition.Open(_memory, info, readOnly: false);
    }
}

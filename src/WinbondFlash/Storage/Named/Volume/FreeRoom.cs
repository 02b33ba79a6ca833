namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The room of a volume that no partition holds: places partitions in it, and erases it.</summary>
    internal sealed class FreeRoom
    {
        // Past wear is carried over in pieces that a store could fill.
        private const int MostPiece = 8 * 1024 * 1024;

        private readonly IFlashMemory _memory;

        // The room from here on has been read, and all of it is blank.
        private readonly bool _isUnusedBlank;

        // This instance made the volume, and no partition has had the room from here on. What is blank there needs no
        // erase.
        private int _unusedFrom;

        public FreeRoom(IFlashMemory memory, RoomState state)
        {
            _memory = memory;
            _unusedFrom = state == RoomState.Used ? int.MaxValue : FlashVolume.TableSize;
            _isUnusedBlank = state == RoomState.Blank;
        }

        /// <summary>Clears room for a partition, which is then to be formatted.</summary>
        public void Prepare(PartitionKind kind, int start, int size)
        {
            var room = new FlashPartition(_memory, start, size);
            bool isUnused = start >= _unusedFrom;
            _unusedFrom = Numbers.Max(_unusedFrom, start + size);
            if (isUnused && !_isUnusedBlank)
            {
                PartitionEraser.WipeData(room, new WireCheck(_memory));
            }
            else if (!isUnused)
            {
                PastWear? wear = kind == PartitionKind.Raw ? null : PastWear.Read(room);
                PartitionEraser.Wipe(room);
                Restore(wear);
            }

            if (kind == PartitionKind.Raw && !PartitionEraser.TryMakeBlank(room))
            {
                throw VolumeErrors.DoesNotErase(Addresses.OriginOf(room));
            }
        }

        /// <summary>Erases every gap of a table. Wear notes are all that is left there.</summary>
        public void Purge(PartitionTable table)
        {
            _unusedFrom = int.MaxValue;
            int failedAt = Addresses.None;
            for (int gap = 0; gap < table.GapCount; gap++)
            {
                for (int start = table.GapStart(gap), end; start < table.GapEnd(gap); start = end)
                {
                    // Stores begin on multiples of their least size, and so must the notes that they are to find.
                    end = Addresses.Align(_memory, start, StoreLayout.LeastRegionSize);
                    end = Numbers.Min(end > start ? end : start + MostPiece, table.GapEnd(gap));
                    var piece = new FlashPartition(_memory, start, end - start);
                    failedAt = TryPurge(piece) ? failedAt : Addresses.OriginOf(piece);
                }
            }

            if (failedAt != Addresses.None)
            {
                throw VolumeErrors.DoesNotErase(failedAt);
            }
        }

        private static bool TryPurge(FlashPartition piece)
        {
            PastWear? wear = piece.Capacity < StoreLayout.LeastRegionSize ? null : PastWear.Read(piece);
            PartitionEraser.Wipe(piece);
            bool isBlank = PartitionEraser.TryMakeBlank(piece);
            Restore(wear);
            return isBlank;
        }

        private static bool Restore(PastWear? wear) => wear != null && wear.Restore(PartitionEraser.ErasesInWipe);
    }

    /// <summary>What is known of a volume's free room when it is opened.</summary>
    internal enum RoomState
    {
        /// <summary>A partition may have had it, or an erase of it may have been cut.</summary>
        Used,

        /// <summary>The volume has just been made, over any data.</summary>
        Unused,

        /// <summary>The volume has just been made, in a memory that was read to its end and is blank.</summary>
        Blank,
    }
}

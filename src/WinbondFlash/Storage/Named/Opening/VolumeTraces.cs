namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Looks for signs of a volume in a memory whose table does not mount, in one reading.</summary>
    internal static class VolumeTraces
    {
        private const int Sector = PartitionTable.Sector;
        private const int SegmentSize = HeaderSample.TableSegmentSize;

        /// <summary>The reason not to format the memory, or null if there is none.</summary>
        /// <param name="memory">The memory.</param>
        /// <param name="error">Why its table did not mount.</param>
        public static StorageException? FindRefusal(IFlashMemory memory, StorageError error)
        {
            StorageException? atStart = TableMarks.IsFormatBegun(memory) ? null : FindAtStart(memory, error);
            return atStart ?? FindElsewhere(memory);
        }

        /// <summary>
        /// Tells whether a table starts at an address. Of two of its segments, only one is ever erased.
        /// </summary>
        public static bool IsTableAt(IFlashMemory memory, int start) =>
            start <= memory.Capacity - FlashVolume.TableSize
            && (new HeaderSample(memory, start + SegmentFront.FirstCopy).IsOfTable
                || new HeaderSample(memory, start + SegmentSize + SegmentFront.FirstCopy).IsOfTable);

        private static StorageException? FindAtStart(IFlashMemory memory, StorageError error)
        {
            bool hasMagic = false;
            bool hasOtherStore = false;
            bool isDamaged = error == StorageError.Damaged;
            for (int copy = 0; copy < 2 * HeaderSample.TableSegments; copy++)
            {
                int offset = copy % 2 == 0 ? SegmentFront.FirstCopy : SegmentFront.SecondCopy;
                var header = new HeaderSample(memory, (copy / 2 * SegmentSize) + offset);
                hasMagic |= header.HasMagic;
                hasOtherStore |= header.IsOfOtherStore;
                isDamaged |= header.IsOfTable;
            }

            if (isDamaged || (hasMagic && !hasOtherStore))
            {
                return VolumeErrors.OfTable(StorageError.Damaged, Addresses.OriginOf(memory));
            }

            return FindPartition(memory, FlashVolume.TableSize) ?? FindPartition(memory, Addresses.Block);
        }

        /// <summary>Looks where a volume puts its first partition of a size.</summary>
        private static StorageException? FindPartition(IFlashMemory memory, int size)
        {
            int start = Addresses.Align(memory, FlashVolume.TableSize, size);
            bool isStore = start <= memory.Capacity - size
                && new HeaderSample(memory, start + SegmentFront.FirstCopy).IsOfFirstSegment
                && !IsTableAt(memory, start);
            return isStore ? VolumeErrors.StoreWithoutTable(Addresses.OriginOf(memory) + start) : null;
        }

        /// <summary>Looks for a table in each sector of the first block, and then at the start of each block.</summary>
        private static StorageException? FindElsewhere(IFlashMemory memory)
        {
            for (int start = Sector; start < memory.Capacity;)
            {
                bool isOwnSegment = start < FlashVolume.TableSize && start % SegmentSize == 0;
                if (!isOwnSegment && IsTableAt(memory, start))
                {
                    return VolumeErrors.VolumeElsewhere(Addresses.OriginOf(memory) + start);
                }

                start = start < Addresses.Block ? start + Sector : Addresses.Align(memory, start + 1, Addresses.Block);
            }

            return null;
        }
    }
}

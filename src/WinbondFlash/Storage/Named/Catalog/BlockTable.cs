namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The root of settings and files: which blocks are in use, and which of those are the descriptors of entries.
    /// </summary>
    internal sealed class BlockTable
    {
        private readonly int _blockCount;

        /// <summary>Makes the table of an empty store.</summary>
        public BlockTable(int blockCount)
            : this(blockCount, new BlockSet(blockCount), new BlockSet(blockCount))
        {
        }

        private BlockTable(int blockCount, BlockSet used, BlockSet descriptors)
        {
            _blockCount = blockCount;
            Used = used;
            Descriptors = descriptors;
        }

        public BlockSet Used { get; }

        public BlockSet Descriptors { get; }

        public static bool Fits(int blockSize, int blockCount) =>
            RootHeader.Size + (2 * BlockSet.SizeFor(blockCount)) <= blockSize;

        /// <summary>Returns null if the bytes are no table of the blocks from one number up to another.</summary>
        public static BlockTable? Parse(byte[] bytes, int firstBlock, int blockCount)
        {
            int size = BlockSet.SizeFor(blockCount);
            if (bytes.Length != 2 * size)
            {
                return null;
            }

            var table =
                new BlockTable(blockCount, new BlockSet(blockCount, bytes, 0), new BlockSet(blockCount, bytes, size));
            return table.Used.IsWithin(firstBlock, blockCount) && table.Descriptors.IsWithin(firstBlock, blockCount)
                ? table
                : null;
        }

        /// <summary>Tells whether a block is in use for data or for a list.</summary>
        public bool HoldsData(int block) => Used.Contains(block) && !Descriptors.Contains(block);

        public BlockTable Copy() => new BlockTable(_blockCount, Used.Copy(), Descriptors.Copy());

        public byte[] ToBytes()
        {
            int size = BlockSet.SizeFor(_blockCount);
            byte[] bytes = new byte[2 * size];
            Used.CopyTo(bytes, 0);
            Descriptors.CopyTo(bytes, size);
            return bytes;
        }
    }
}

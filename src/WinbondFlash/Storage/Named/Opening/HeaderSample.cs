using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// One reading of a place where a segment's header may be, by the layout in docs/format.md. Unlike a mount, it
    /// also recognises a header that is damaged.
    /// </summary>
    internal sealed class HeaderSample
    {
        public const int TableSegmentSize = 8 * 1024;
        public const int TableSegments = FlashVolume.TableSize / TableSegmentSize;
        public const int FirstCopy = 1;
        public const int SecondCopy = FirstCopy + Size;
        public const int MagicSize = 4;

        private const int Size = 96;
        private const int VersionAt = 4;
        private const int KindAt = 5;
        private const int IndexAt = 6;
        private const int SectorsAt = 8;
        private const int BlockSizeAt = 20;
        private const int BlockCountAt = 22;
        private const int CrcAt = 92;
        private const int LogKind = 2;
        private const int BlockStoreKind = 1;
        private const int MagicWord = 0x53464257;

        // One place in eight million of random data comes this close to the magic.
        private const int MostWrongBits = 2;

        private readonly byte[] _bytes;

        public HeaderSample(IFlashMemory memory, int address)
        {
            _bytes = Addresses.Read(memory, address, Size);
            int wrong = BitConverter.ToInt32(_bytes, 0) ^ MagicWord;
            for (int bit = 0; bit < MostWrongBits; bit++)
            {
                wrong &= wrong - 1;
            }

            HasMagic = wrong == 0;
        }

        /// <summary>It begins with the magic, or nearly so.</summary>
        public bool HasMagic { get; }

        /// <summary>More follows the magic, so it is not just the mark of a first format.</summary>
        public bool IsHeader => HasMagic && _bytes[VersionAt] != Addresses.Erased;

        public bool IsOfFirstSegment => IsHeader && _bytes[IndexAt] == 0;

        public bool IsOfTable => IsHeader && HasTableSize && _bytes[KindAt] == BlockStoreKind && HasTableBlocks;

        /// <summary>Its CRC vouches that it belongs to a log, or to a store that is no table.</summary>
        public bool IsOfOtherStore =>
            IsHeader
            && (!HasTableSize || _bytes[KindAt] == LogKind || (_bytes[KindAt] == BlockStoreKind && !HasTableBlocks))
            && IsIntact;

        public int RegionSize => BitConverter.ToUInt16(_bytes, SectorsAt) * PartitionTable.Sector;

        public int OffsetInRegion => _bytes[IndexAt] * Region.SegmentSizeFor(RegionSize);

        private bool IsIntact => new Checksum().Compute(_bytes, 0, CrcAt) == BitConverter.ToUInt32(_bytes, CrcAt);

        private bool HasTableSize => RegionSize == FlashVolume.TableSize;

        private bool HasTableBlocks => HasBlocksOf(StoreLayout.ForTable());

        public static byte[] Magic() => BitConverter.GetBytes(MagicWord);

        /// <summary>The kind of partition that would have this header. It is raw if none of the others would.</summary>
        public PartitionKind GuessKind()
        {
            if (!IsHeader || !IsIntact || RegionSize is < StoreLayout.LeastRegionSize or > StoreLayout.MostRegionSize)
            {
                return PartitionKind.Raw;
            }

            return _bytes[KindAt] switch
            {
                LogKind => PartitionKind.Log,
                BlockStoreKind when HasBlocksOf(StoreLayout.For(StoreKind.Files, RegionSize)) => PartitionKind.Files,
                BlockStoreKind when HasBlocksOf(StoreLayout.For(StoreKind.Settings, RegionSize)) =>
                    PartitionKind.Settings,
                _ => PartitionKind.Raw,
            };
        }

        private bool HasBlocksOf(StoreLayout layout) =>
            BitConverter.ToUInt16(_bytes, BlockSizeAt) == layout.BlockSize
            && BitConverter.ToUInt16(_bytes, BlockCountAt) == layout.BlockCount;
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// One reading of a place where a segment's header may be. Unlike a mount, it also recognises a header that is
    /// damaged.
    /// </summary>
    internal sealed class HeaderSample
    {
        public const int TableSegmentSize = 8 * 1024;
        public const int TableSegments = FlashVolume.TableSize / TableSegmentSize;

        // One place in eight million of random data comes this close to the magic.
        private const int MostWrongBits = 2;

        private readonly SegmentHeader _header = new SegmentHeader();

        public HeaderSample(IFlashMemory memory, int address)
        {
            memory.Read(address, _header.Bytes, 0, SegmentHeader.Size);
            HasMagic = SegmentHeader.HasMagic(_header.Bytes, 0, MostWrongBits);
        }

        /// <summary>It begins with the magic, or nearly so.</summary>
        public bool HasMagic { get; }

        /// <summary>More follows the magic, so it is not just the mark of a first format.</summary>
        public bool IsHeader => HasMagic && _header.HasVersion;

        public bool IsOfFirstSegment => IsHeader && _header.Index == 0;

        public bool IsOfTable => IsHeader && HasTableSize && IsOfStore && HasTableBlocks;

        /// <summary>Its CRC vouches that it belongs to a log, or to a store that is no table.</summary>
        public bool IsOfOtherStore =>
            IsHeader && (!HasTableSize || _header.Kind == HeaderKind.Log || (IsOfStore && !HasTableBlocks)) && IsIntact;

        public int RegionSize => _header.RegionSize;

        public int OffsetInRegion => _header.Index * Region.SegmentSizeFor(RegionSize);

        private bool IsIntact => SegmentHeader.IsIntact(_header.Bytes, 0, new Checksum());

        private bool IsOfStore => _header.Kind == HeaderKind.Store;

        private bool HasTableSize => RegionSize == FlashVolume.TableSize;

        private bool HasTableBlocks => HasBlocksOf(StoreLayout.ForTable());

        public static byte[] Magic() => BitConverter.GetBytes(SegmentHeader.Magic);

        /// <summary>The kind of partition that would have this header. It is raw if none of the others would.</summary>
        public PartitionKind GuessKind()
        {
            if (!IsHeader || !IsIntact || RegionSize is < StoreLayout.LeastRegionSize or > StoreLayout.MostRegionSize)
            {
                return PartitionKind.Raw;
            }

            return _header.Kind switch
            {
                HeaderKind.Log => PartitionKind.Log,
                HeaderKind.Store when HasBlocksOf(StoreLayout.For(StoreKind.Files, RegionSize)) => PartitionKind.Files,
                HeaderKind.Store when HasBlocksOf(StoreLayout.For(StoreKind.Settings, RegionSize)) =>
                    PartitionKind.Settings,
                _ => PartitionKind.Raw,
            };
        }

        private bool HasBlocksOf(StoreLayout layout) =>
            _header.BlockSize == layout.BlockSize && _header.BlockCount == layout.BlockCount;
    }
}

using System.Buffers.Binary;
using System.Collections;

namespace WinbondFlash.Cli;

/// <summary>
/// UF2: numbered blocks of 512 bytes, each with an address and up to 476 bytes of data. It has no checksum.
/// </summary>
internal static class Uf2
{
    private const int BlockSize = 512;
    private const int HeaderSize = 32;
    private const int LongestPayload = 476;
    private const uint NotForFlash = 0x1;
    private const uint HoldsFiles = 0x1000;
    private const uint HasFamily = 0x2000;
    private const byte Rp2350Filler = 0xEF;

    public static ReadOnlySpan<byte> Magic => [0x55, 0x46, 0x32, 0x0A, 0x57, 0x51, 0x5D, 0x9E];

    private static ReadOnlySpan<byte> EndMagic => [0x30, 0x6F, 0xB1, 0x0A];

    public static void Read(
        Stream stream, ImageBuilder image, Uf2Families families, long limit, CancellationToken cancellation)
    {
        byte[] bytes = new byte[BlockSize];
        var roll = new Roll();
        for (long position = 0; position <= limit; position += BlockSize)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = stream.ReadAtLeast(bytes, BlockSize, throwOnEndOfStream: false);
            if (count == 0)
            {
                roll.RequireComplete();
                families.RequireChosen();
                return;
            }

            Block block = Decode(bytes.AsSpan(0, count), position, limit);
            if (IsRp2350Marker(block))
            {
                continue;
            }

            roll.Tick(block);
            if (block.IsForFlash && families.Takes(block.Family))
            {
                image.Add(block.Address, block.Payload);
            }
        }

        throw RecordLines.TooLong();
    }

    private static Block Decode(ReadOnlySpan<byte> bytes, long position, long limit)
    {
        if (position == 0 && !bytes.StartsWith(Magic))
        {
            throw new InvalidDataException("it does not start like UF2. If the file is of another kind, give --format.");
        }

        if (bytes.Length < BlockSize || !bytes.StartsWith(Magic) || !bytes.EndsWith(EndMagic))
        {
            throw RecordLines.Damaged($"there is no whole UF2 block at byte {position}");
        }

        var block = new Block(bytes);
        if ((block.Flags & HoldsFiles) != 0)
        {
            throw new InvalidDataException(
                "this UF2 holds named files, and no flash image. Check that it is the right one.");
        }

        if (block.PayloadSize > LongestPayload || (block.IsForFlash && block.Number >= block.Total))
        {
            throw RecordLines.Damaged($"the block at byte {position} has an impossible length or number");
        }

        return block.Total <= limit / BlockSize ? block : throw RecordLines.TooLong();
    }

    // For erratum RP2350-E10, picotool starts a file with half of a two-block download, which is no part of the program.
    private static bool IsRp2350Marker(Block block) =>
        block is { Family: Uf2Families.Rp2350Absolute, Number: 0, Total: 2 }
            && !block.Payload.ContainsAnyExcept(Rp2350Filler);

    private readonly ref struct Block(ReadOnlySpan<byte> bytes)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;

        public uint Flags => Word(2);

        public uint Address => Word(3);

        public uint PayloadSize => Word(4);

        public uint Number => Word(5);

        public uint Total => Word(6);

        public uint? Family => (Flags & HasFamily) != 0 ? Word(7) : null;

        public bool IsForFlash => (Flags & NotForFlash) == 0;

        public ReadOnlySpan<byte> Payload => _bytes.Slice(HeaderSize, (int)PayloadSize);

        private uint Word(int index) => BinaryPrimitives.ReadUInt32LittleEndian(_bytes[(4 * index)..]);
    }

    /// <summary>
    /// Finds missing blocks by their numbers. Files may be joined, so a complete set may be followed by another, and
    /// some tools send a block twice.
    /// </summary>
    private sealed class Roll
    {
        private BitArray _seen = new(0);
        private uint[] _addresses = [];
        private uint? _family;
        private int _missing;
        private bool _hasData;

        public void Tick(Block block)
        {
            // Blocks that are not for the flash need not be numbered with the others.
            bool belongs = _missing > 0 && block.Total == _seen.Length;
            if (block.Number >= block.Total || (!belongs && !block.IsForFlash && _missing > 0))
            {
                return;
            }

            if (_missing == 0 && block.Total == _seen.Length && block.Family == _family
                && block.Address == _addresses[block.Number])
            {
                // A repeat. If its bytes differ, the image refuses them.
                return;
            }

            if (!belongs)
            {
                RequireComplete();
                _missing = (int)block.Total;
                _seen = new(_missing);
                _addresses = new uint[_missing];
                _hasData = false;
            }

            _hasData |= block.IsForFlash;
            _missing -= _seen[(int)block.Number] ? 0 : 1;
            _seen[(int)block.Number] = true;
            (_addresses[block.Number], _family) = (block.Address, block.Family);
        }

        public void RequireComplete()
        {
            if (_missing > 0 && _hasData)
            {
                throw RecordLines.Damaged($"it lacks {_missing} of its {_seen.Length} blocks");
            }
        }
    }
}

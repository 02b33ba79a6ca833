using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The memory as storage uses it: programs that say whether they took, flags, blank checks and little-endian fields.</summary>
    internal sealed class Region
    {
        public const int Erased = 0xFF;

        /// <summary>What a flag byte is set to. It is not 0, so that zeroed flash does not pass for a flag.</summary>
        public const int Set = 0x5A;

        public const int CrcSize = 4;
        public const int ChunkSize = 256;
        public const string ReadOnly = "The region is mounted read-only.";

        public readonly IFlashMemory Memory;
        public readonly Checksum Checksum = new Checksum();

        /// <summary>Working space, which any method of this class may overwrite.</summary>
        public readonly byte[] Chunk = new byte[ChunkSize];

        // The CRC-32 of a chunk of FFh.
        private const uint BlankCrc = 0xFEA8A821;

        private readonly byte[] _flag = new byte[1];

        public Region(IFlashMemory memory) => Memory = memory;

        public static ArgumentException ShortBuffer(int needed) => new ArgumentException("The buffer needs room for " + needed + " bytes.");

        /// <summary>Reads a field of 3 bytes. <see cref="BitConverter"/> reads the others: it is native, and every runtime of ours is little-endian.</summary>
        public static int Get24(byte[] bytes, int at) => BitConverter.ToUInt16(bytes, at) | (bytes[at + 2] << 16);

        public static void Put(byte[] bytes, int at, int size, long value)
        {
            for (size += at; at < size; value >>= 8)
            {
                bytes[at++] = (byte)value;
            }
        }

        /// <summary>Tells whether the CRC-32 of some bytes, XORed with <paramref name="salt"/>, stands right after them.</summary>
        public bool HasCrc(byte[] bytes, int at, int count, int salt) =>
            (Checksum.Compute(bytes, at, count) ^ (uint)salt) == BitConverter.ToUInt32(bytes, at + count);

        public void PutCrc(byte[] bytes, int at, int count, int salt) =>
            Put(bytes, at + count, CrcSize, Checksum.Compute(bytes, at, count) ^ (uint)salt);

        /// <summary>Reads into the start of <see cref="Chunk"/>, and returns that.</summary>
        public byte[] Read(int address, int count)
        {
            Memory.Read(address, Chunk, 0, count);
            return Chunk;
        }

        public int ReadFlag(int address)
        {
            Memory.Read(address, _flag, 0, 1);
            return _flag[0];
        }

        /// <summary>Sets a flag, and returns what it then reads as.</summary>
        public int SetFlag(int address, byte value = Set)
        {
            _flag[0] = value;
            Program(address, _flag, 0, 1);
            return ReadFlag(address);
        }

        /// <summary>Programs without reading back, which the caller may promise to do. False means that the memory itself noticed a worn cell.</summary>
        public bool Program(int address, byte[] data, int offset, int count, bool willReadBack = false)
        {
            try
            {
                FlashPartition.Program(Memory, address, data, offset, count, willReadBack);
                return true;
            }
            catch (FlashVerifyException)
            {
                return false;
            }
        }

        public bool ProgramAndVerify(int address, byte[] data, int offset, int count)
        {
            bool good = Program(address, data, offset, count, true);
            for (int done = 0; good && done < count; done += ChunkSize)
            {
                int length = count - done < ChunkSize ? count - done : ChunkSize;
                uint expected = Checksum.Compute(data, offset + done, length);
                good = Checksum.Compute(Read(address + done, length), 0, length) == expected;
            }

            return good;
        }

        /// <summary>
        /// Zeroes the CRC of a record that must never count. A cut in this can leave a record that sometimes passes,
        /// so it is only for a region that is too worn to note the rejection in a fresh place.
        /// </summary>
        public void Spoil(int crcAddress) => Program(crcAddress, new byte[CrcSize], 0, CrcSize);

        public bool Erase(int address, int length)
        {
            try
            {
                Memory.Erase(address, length);
                return true;
            }
            catch (FlashVerifyException)
            {
                return false;
            }
        }

        public bool IsBlank(int address, int count)
        {
            int all = Erased;
            for (; count > 0 && all == Erased; count -= ChunkSize, address += ChunkSize)
            {
                Read(address, count < ChunkSize ? count : ChunkSize);
                all = count < ChunkSize ? And(Chunk, 0, count) : Checksum.Compute(Chunk, 0, ChunkSize) == BlankCrc ? Erased : 0;
            }

            return all == Erased;
        }

        /// <summary>Tells whether a few bytes are blank but for one bit position, as a stuck or flipped bit leaves them. No flag or record is.</summary>
        public static bool IsNearlyBlank(byte[] bytes, int at, int count)
        {
            int zeros = Erased - And(bytes, at, count);
            return (zeros & (zeros - 1)) == 0;
        }

        /// <summary>The bits that are 1 in all of a few bytes.</summary>
        public static int And(byte[] bytes, int at, int count)
        {
            int all = Erased;
            for (count += at; at < count; at++)
            {
                all &= bytes[at];
            }

            return all;
        }
    }
}

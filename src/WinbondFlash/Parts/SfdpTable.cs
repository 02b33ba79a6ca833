using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>A chip's description of itself: the basic flash parameter table of JESD216. Real tables have mistakes, and no checksum.</summary>
    public sealed class SfdpTable
    {
        private const int Signature = 0x50444653;
        private const int HeaderSize = 8;
        private const int FirstRead = 256;
        private const int LargestSize = 8192;
        private const int LeastDwords = 9;

        // DWORD 1, bits 18:17.
        private const int ThreeByteOnly = 0;
        private const int FourByteOnly = 2;

        private readonly byte[] _bytes;
        private readonly int _start;

        private SfdpTable(byte[] bytes)
        {
            _bytes = bytes;
            _start = Locate(bytes);
            DwordCount = bytes[11];
            Require(_start + (4 * DwordCount) <= bytes.Length, "it is cut short");

            // The size in bits less one, or with the top bit set its log2.
            int density = GetDword(2);
            int log = density & int.MaxValue;
            Capacity = density >= 0 ? (density >> 3) + 1 : log >= 3 && log <= 33 ? 1 << (log - 3) : 0;
            Require(Capacity >= Part.BlockSize && (Capacity & (Capacity - 1)) == 0 && (density < 0 || (density & 7) == 7), "its size is no power of two from 64 KiB to 1 GiB");
            Require(AddressBytes <= FourByteOnly && (AddressBytes != ThreeByteOnly || Capacity <= Part.ThreeByteReach), "its address length does not fit its size");
        }

        /// <summary>The major part of the SFDP revision, always 1.</summary>
        public int MajorRevision => _bytes[5];

        /// <summary>The minor part of the SFDP revision: 0 for JESD216, 5 for JESD216A, 6 for JESD216B and so on.</summary>
        public int MinorRevision => _bytes[4];

        /// <summary>The size in bytes that the table states. Some chips state it wrongly: <see cref="SpiFlash.Capacity"/> is the one to trust.</summary>
        public int Capacity { get; }

        /// <summary>The page size in bytes. The first revision says only whether it is 64 or more, which is taken as 256.</summary>
        public int PageSize => DwordCount >= 11 ? 1 << ((GetDword(11) >> 4) & 15) : (GetDword(1) & 4) != 0 ? Part.PageSize : 1;

        /// <summary>How many 32-bit words the basic table has, 9 at least.</summary>
        public int DwordCount { get; }

        internal bool IsAlwaysFourByte => AddressBytes == FourByteOnly;

        /// <summary>1-1-2 reads exist, as 3Bh with eight wait states.</summary>
        internal bool HasStandardDualOutput => (GetDword(1) & (1 << 16)) != 0 && (ushort)GetDword(4) == (((int)Opcode.DualOutputRead << 8) | 8);

        private int AddressBytes => (GetDword(1) >> 17) & 3;

        /// <summary>Checks and decodes the bytes of the SFDP space from address 0, at most 8,192 of them.</summary>
        /// <exception cref="FormatException">The bytes are no SFDP table, or a damaged one.</exception>
        public static SfdpTable Parse(byte[] bytes)
        {
            Check.NotNull(bytes, nameof(bytes));
            Require(bytes.Length <= LargestSize, "it is too long");
            return new SfdpTable(Copy(bytes));
        }

        /// <summary>A word of the basic table, numbered from 1 as in JESD216.</summary>
        public int GetDword(int number)
        {
            Check.Between(number, 1, DwordCount, nameof(number));
            return BitConverter.ToInt32(_bytes, _start + (4 * (number - 1)));
        }

        /// <summary>The opcode that erases <paramref name="size"/> bytes, or -1 if the table lists none.</summary>
        public int GetEraseOpcode(int size)
        {
            // DWORDs 8 and 9 hold four pairs of log2 of the size and opcode.
            for (int at = _start + 28; at < _start + 36; at += 2)
            {
                if (_bytes[at] > 0 && _bytes[at] < 31 && 1 << _bytes[at] == size)
                {
                    return _bytes[at + 1];
                }
            }

            return -1;
        }

        /// <summary>A copy of the raw bytes, from address 0.</summary>
        public byte[] ToArray() => Copy(_bytes);

        internal static SfdpTable Read(Link link)
        {
            byte[] bytes = ReadBytes(link, FirstRead);
            int end = Locate(bytes) + (4 * bytes[11]);
            return new SfdpTable(end > FirstRead && end <= LargestSize ? ReadBytes(link, end) : bytes);
        }

        /// <summary>Returns -1 for a chip without SFDP.</summary>
        internal static int ReadMinorRevision(Link link)
        {
            byte[] header = ReadBytes(link, HeaderSize);
            return BitConverter.ToInt32(header, 0) == Signature && header[5] == 1 ? header[4] : -1;
        }

        private static byte[] ReadBytes(Link link, int count)
        {
            var bytes = new byte[count];
            for (int done = 0; done < count;)
            {
                // Three address bytes, whatever the address mode.
                link.Begin(Opcode.ReadSfdp);
                link.AppendAddress(done, false);
                done += link.ReceiveSome(1, bytes, done, count - done);
            }

            return bytes;
        }

        /// <summary>Where the basic table starts. The standard puts its header first.</summary>
        private static int Locate(byte[] bytes)
        {
            Require(bytes.Length >= 2 * HeaderSize && BitConverter.ToInt32(bytes, 0) == Signature, "its signature is missing");
            Require(bytes[5] == 1 && bytes[10] == 1, "its major revision is not 1");
            int start = bytes[12] | (bytes[13] << 8) | (bytes[14] << 16);
            Require(bytes[8] == 0 && bytes[11] >= LeastDwords && start % 4 == 0 && start >= HeaderSize * (bytes[6] + 2), "its headers are damaged");
            return start;
        }

        private static byte[] Copy(byte[] bytes)
        {
            var copy = new byte[bytes.Length];
            Array.Copy(bytes, copy, copy.Length);
            return copy;
        }

        private static void Require(bool condition, string fault)
        {
            if (!condition)
            {
                throw new FormatException("No usable SFDP table: " + fault + ".");
            }
        }
    }
}

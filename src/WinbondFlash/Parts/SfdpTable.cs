using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>A chip's description of itself: the basic flash parameter table of JESD216. Real tables have mistakes, and no checksum.</summary>
    public sealed partial class SfdpTable
    {
        /// <summary>A value of <see cref="AddressBytes"/>.</summary>
        internal const int FourByteOnly = 2;

        private const int Signature = 0x50444653;
        private const int HeaderSize = 8;
        private const int FirstRead = 256;
        private const int LargestSize = 8192;
        private const int LeastDwords = 9;

        // DWORD 1, bits 18:17.
        private const int ThreeByteOnly = 0;

        private readonly byte[] _bytes;
        private readonly int _start;
        private readonly int _size;
        private readonly int _count;

        private SfdpTable(byte[] bytes)
        {
            _bytes = bytes;
            _start = Locate(bytes);
            _count = bytes[11];
            Require(_start + (4 * DwordCount) <= bytes.Length, "it is cut short");

            // The size in bits less one, or with the top bit set its log2.
            int density = GetDword(2);
            int log = density & int.MaxValue;
            _size = density >= 0 ? (density >> 3) + 1 : log >= 3 && log <= 33 ? 1 << (log - 3) : 0;
            Require(Capacity >= Part.BlockSize && (Capacity & (Capacity - 1)) == 0 && (density < 0 || (density & 7) == 7), "its size is impossible");
            Require(AddressBytes <= FourByteOnly && (AddressBytes != ThreeByteOnly || Capacity <= Part.ThreeByteReach), "its addresses do not fit its size");
        }

        /// <summary>The minor part of the SFDP revision: 0 for JESD216, 5 for JESD216A, 6 for JESD216B and so on.</summary>
        public int MinorRevision => _bytes[4];

        /// <summary>The size in bytes that the table states. Some chips state it wrongly: <see cref="SpiFlash.Capacity"/> is the one to trust.</summary>
        public int Capacity => _size;

        /// <summary>The page size in bytes. The first revision says only whether it is 64 or more, which is taken as 256.</summary>
        public int PageSize => DwordCount >= 11 ? 1 << ((GetDword(11) >> 4) & 15) : (GetDword(1) & 4) != 0 ? Part.PageSize : 1;

        /// <summary>How many 32-bit words the basic table has, 9 at least.</summary>
        public int DwordCount => _count;

        /// <summary>1-1-2 reads exist, as 3Bh with eight wait states.</summary>
        internal bool HasDualOutput => (GetDword(1) & (1 << 16)) != 0 && (ushort)GetDword(4) == (((int)Opcode.DualOutputRead << 8) | 8);

        internal int AddressBytes => (GetDword(1) >> 17) & 3;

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

        internal static SfdpTable Read(Link link)
        {
            byte[] bytes = ReadBytes(link, FirstRead);
            int end = Locate(bytes) + (4 * bytes[11]);
            return new SfdpTable(end > FirstRead && end <= LargestSize ? ReadBytes(link, end) : bytes);
        }

        /// <summary>Returns -1 for a chip without SFDP.</summary>
        internal static int ReadRevision(Link link)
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

        private static void Require(bool condition, string fault)
        {
            if (!condition)
            {
                throw new FormatException("No usable SFDP table: " + fault + ".");
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A chip's description of itself: the basic flash parameter table of JESD216. Real tables have mistakes, and no
    /// checksum.
    /// </summary>
    public sealed class SfdpTable
    {
        /// <summary>In place of a revision: the chip has no table.</summary>
        internal const int Absent = -1;

        internal const int HeaderSize = 8;
        internal const int LargestSize = 8192;

        // Offsets in the SFDP header, and in the basic table's header, which the standard puts first.
        private const int MinorRevisionAt = 4;
        private const int MajorRevisionAt = 5;
        private const int LastHeaderAt = 6;
        private const int TableIdAt = 8;
        private const int TableRevisionAt = 10;
        private const int DwordCountAt = 11;
        private const int PointerAt = 12;

        private const int Signature = 0x50444653;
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
            Require(EndOf(bytes) <= bytes.Length, "it is cut short");
            Capacity = DecodeDensity(GetDword(2));
            Require(Capacity >= Part.BlockSize && (Capacity & (Capacity - 1)) == 0, "its size is impossible");
            bool reachesAll = AddressBytes != ThreeByteOnly || Capacity <= Part.ThreeByteReach;
            Require(AddressBytes <= FourByteOnly && reachesAll, "its addresses do not fit its size");
        }

        /// <summary>The major part of the SFDP revision, always 1.</summary>
        public int MajorRevision => _bytes[MajorRevisionAt];

        /// <summary>
        /// The minor part of the SFDP revision: 0 for JESD216, 5 for JESD216A, 6 for JESD216B and so on.
        /// </summary>
        public int MinorRevision => _bytes[MinorRevisionAt];

        /// <summary>
        /// The size in bytes that the table states. Some chips state it wrongly: <see cref="SpiFlash.Capacity"/> is
        /// the one to trust.
        /// </summary>
        public int Capacity { get; }

        /// <summary>
        /// The page size in bytes. The first revision says only whether it is 64 or more, taken as 256.
        /// </summary>
        public int PageSize
        {
            get
            {
                if (DwordCount >= 11)
                {
                    return 1 << Field(dword: 11, lowestBit: 4, width: 4);
                }

                return Field(dword: 1, lowestBit: 2, width: 1) == 1 ? Part.PageSize : 1;
            }
        }

        /// <summary>How many 32-bit words the basic table has, 9 at least.</summary>
        public int DwordCount => _bytes[DwordCountAt];

        internal bool IsFourByteOnly => AddressBytes == FourByteOnly;

        /// <summary>The opcode of 1-1-2 reads, if they exist and take one dummy byte. Otherwise -1.</summary>
        internal int DualOutputOpcode
        {
            get
            {
                bool exists = Field(dword: 1, lowestBit: 16, width: 1) == 1;
                bool takesEightClocks = Field(dword: 4, lowestBit: 0, width: 8) == 8;
                return exists && takesEightClocks ? Field(dword: 4, lowestBit: 8, width: 8) : -1;
            }
        }

        /// <summary>Some chips erase 4 KiB only in a few parameter sectors.</summary>
        internal bool HasUniformSectors => Field(dword: 1, lowestBit: 0, width: 2) == 1;

        internal bool EntersFourByteModeByB7h => DwordCount >= 16 && Field(dword: 16, lowestBit: 24, width: 1) == 1;

        internal QuadEnableMethod QuadEnableMethod => DwordCount < 15
            ? QuadEnableMethod.NotStated
            : Field(dword: 15, lowestBit: 20, width: 3) switch
            {
                0 => QuadEnableMethod.NoBit,
                2 => QuadEnableMethod.Register1Bit6,
                1 or 4 or 5 => QuadEnableMethod.Register2ByTwoBytes,
                6 => QuadEnableMethod.Register2By31h,
                _ => QuadEnableMethod.Other,
            };

        private int AddressBytes => Field(dword: 1, lowestBit: 17, width: 2);

        /// <summary>Checks and decodes the bytes of the SFDP space from address 0, at most 8,192 of them.</summary>
        /// <exception cref="FormatException">The bytes are no SFDP table, or a damaged one.</exception>
        public static SfdpTable Parse(byte[] bytes)
        {
            Check.NotNull(bytes, nameof(bytes));
            Require(bytes.Length <= LargestSize, "it is too long");
            return new SfdpTable(Copy(bytes));
        }

        /// <summary>A copy of the raw bytes, from address 0.</summary>
        public byte[] ToArray() => Copy(_bytes);

        /// <summary>A word of the basic table, numbered from 1 as in JESD216.</summary>
        /// <param name="number">From 1 to <see cref="DwordCount"/>.</param>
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

        /// <summary>The minor revision in the first <see cref="HeaderSize"/> bytes, or <see cref="Absent"/>.</summary>
        internal static int RevisionOf(byte[] header) =>
            BitConverter.ToInt32(header, 0) == Signature && header[MajorRevisionAt] == 1
                ? header[MinorRevisionAt]
                : Absent;

        /// <summary>Where the basic table ends, by the headers at the start of <paramref name="bytes"/>.</summary>
        internal static int EndOf(byte[] bytes) => Locate(bytes) + (4 * bytes[DwordCountAt]);

        private static int Locate(byte[] bytes)
        {
            bool isSigned = bytes.Length >= 2 * HeaderSize && BitConverter.ToInt32(bytes, 0) == Signature;
            Require(isSigned, "its signature is missing");
            Require(bytes[MajorRevisionAt] == 1 && bytes[TableRevisionAt] == 1, "its major revision is not 1");
            int start = bytes[PointerAt] | (bytes[PointerAt + 1] << 8) | (bytes[PointerAt + 2] << 16);
            int endOfHeaders = HeaderSize * (bytes[LastHeaderAt] + 2);
            bool isBasicTable = bytes[TableIdAt] == 0 && bytes[DwordCountAt] >= LeastDwords;
            Require(isBasicTable && start % 4 == 0 && start >= endOfHeaders, "its headers are damaged");
            return start;
        }

        /// <summary>
        /// The size in bits less one, or with the top bit set its log2. Returns 0 for an impossible one.
        /// </summary>
        private static int DecodeDensity(int density)
        {
            if (density >= 0)
            {
                return density % 8 == 7 ? (density / 8) + 1 : 0;
            }

            int log = density & int.MaxValue;
            return log >= 3 && log <= 33 ? 1 << (log - 3) : 0;
        }

        private static byte[] Copy(byte[] bytes)
        {
            var copy = new byte[bytes.Length];
            Array.Copy(bytes, copy, bytes.Length);
            return copy;
        }

        private static void Require(bool condition, string fault)
        {
            if (!condition)
            {
                throw new FormatException("No usable SFDP table: " + fault + ".");
            }
        }

        private int Field(int dword, int lowestBit, int width) => (GetDword(dword) >> lowestBit) & ((1 << width) - 1);
    }
}

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// One datasheet as data. Status bits are numbered as there, S23 to S0. Clock limits are those at 3.3 V.
    /// </summary>
    internal sealed class Part
    {
        public const int PageSize = 256;
        public const int SectorSize = 4 * KiB;
        public const int BlockSize = 64 * KiB;
        public const int KiB = 1024;
        public const int MiB = 1024 * KiB;
        public const int MHz = 1_000_000;
        public const int NoSfdp = -1;

        // Nanoseconds, the same in every datasheet that has them.
        public const int TDp = 3_000;
        public const int TRes1 = 3_000;
        public const int TRes2 = 1_800;
        public const int TSus = 20_000;
        public const int TRst = 30_000;
        public const int TReset = 1_000;

        // Has() runs several times in each frame, and an interpreter pays for each call of a getter.
        private readonly Features _features;

        public string Name { get; init; } = "";

        public int JedecId { get; init; }

        public int DeviceId { get; init; }

        public int DieSize { get; init; }

        public int DieCount { get; init; } = 1;

        public Features Features { get => _features; init => _features = value; }

        /// <summary>
        /// In hex, the opcodes that mean here what they mean to Winbond. Null where <see cref="Features"/> tell.
        /// </summary>
        public string? Opcodes { get; init; }

        /// <summary>Whose meanings the other opcodes have.</summary>
        public Dialect Dialect { get; init; }

        /// <summary>The bits S0 to S23 that a status write can change. Register 1 is the lowest byte.</summary>
        public int WritableStatus { get; init; }

        /// <summary>The same bits as a new chip has them.</summary>
        public int FactoryStatus { get; init; }

        /// <summary>The status bits that always read 1.</summary>
        public int FixedStatus { get; init; }

        /// <summary>The status bits that can never be cleared again.</summary>
        public int OneTimeStatus { get; init; } = StatusBits.LockBits;

        public int BusyBits { get; init; } = StatusBits.Busy;

        /// <summary>0 where there is none.</summary>
        public int QuadEnableBit { get; init; } = StatusBits.Qe;

        /// <summary>
        /// The status register, from 1, that a second byte of 01h writes. With 0, such a byte voids the instruction.
        /// </summary>
        public int SecondByteRegister { get; init; } = 2;

        /// <summary>The status bits that 01h clears if it has only one byte.</summary>
        public int ShortWriteClears { get; init; }

        /// <summary>
        /// The bits of M7-0 that decide on continuous read, which they do when they equal those of Axh. 0 where there
        /// is none.
        /// </summary>
        public int ContinuousMask { get; init; }

        /// <summary>
        /// KiB protected for each value of BP2..0, then again with <see cref="SecondTableBit"/> set; -1 where no row is
        /// listed.
        /// </summary>
        public int[] ProtectedKiB { get; init; } = new int[16];

        /// <summary>SEC on the small parts, BP3 on the large ones.</summary>
        public int SecondTableBit { get; init; } = StatusBits.S6;

        /// <summary>TB.</summary>
        public int BottomBit { get; init; } = StatusBits.S5;

        /// <summary>TBPARM. Where it exists, 20h works only in the first 64 KiB, or with this bit set in the last.</summary>
        public int TopSectorsBit { get; init; }

        public int ReadDataHertz { get; init; } = 50 * MHz;

        public int OctalWordReadHertz { get; init; }

        public int MaxHertz { get; init; } = 104 * MHz;

        public int TPuw { get; init; } = 5_000_000;

        /// <summary>The minor revision of JESD216 that the SFDP table follows, or <see cref="NoSfdp"/>.</summary>
        public int SfdpRevision { get; init; }

        /// <summary>JESD216's code for where QE is and how it is written. Revision 1.0 has no such field.</summary>
        public int QuadEnableRequirement { get; init; } = 0b100;

        /// <summary>Where the chip's own SFDP table is known to differ from one that is built from this row.</summary>
        public SfdpWord[] SfdpWords { get; init; } = new SfdpWord[0];

        /// <summary>Microseconds: tPP, tSE, tBE1, tBE2, tCE, tW.</summary>
        public int[] Typical { get; init; } = { 700, 45_000, 120_000, 150_000, 20_000_000, 10_000 };

        public int[] Maximum { get; init; } = { 3_000, 400_000, 1_600_000, 2_000_000, 100_000_000, 15_000 };

        public bool Has(Features features) => (_features & features) == features;

        /// <summary>The size of the unit that an erase at this address clears, or 0 if it does nothing there.</summary>
        public int EraseSize(Work work, int address, int status) => work switch
        {
            Work.SectorErase => HasSectorAt(address, status) ? SectorSize : 0,
            Work.BlockErase32 => BlockSize / 2,
            Work.BlockErase64 => Has(Features.SplitOuterBlocks) ? SplitBlockSize(address) : BlockSize,
            _ => DieSize,
        };

        private bool HasSectorAt(int address, int status) =>
            TopSectorsBit == 0 || ((status & TopSectorsBit) == 0 ? address < BlockSize : address >= DieSize - BlockSize);

        private int SplitBlockSize(int address)
        {
            int fromNearerEnd = Bytes.Min(address, DieSize - 1 - address);
            return fromNearerEnd < 32 * KiB ? 8 * KiB : fromNearerEnd < BlockSize ? 32 * KiB : BlockSize;
        }
    }
}

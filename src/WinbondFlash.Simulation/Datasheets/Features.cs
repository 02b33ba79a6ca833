using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>What some parts have and others lack.</summary>
    [Flags]
    internal enum Features
    {
        None = 0,

        /// <summary>15h, 31h and 11h.</summary>
        StatusRegister3 = 1 << 0,
        VolatileStatus = 1 << 1,
        SecurityRegisters = 1 << 2,
        BlockLocks = 1 << 3,

        /// <summary>66h and 99h, and the /RESET pin.</summary>
        Reset = 1 << 4,
        PowerDown = 1 << 5,

        /// <summary>Programs can be suspended as well as erases, and Status Register-2 has SUS.</summary>
        ProgramSuspend = 1 << 6,
        BurstWrap = 1 << 7,

        /// <summary>92h and 94h.</summary>
        MultiLaneId = 1 << 8,
        HighPerformanceMode = 1 << 9,
        OctalWordRead = 1 << 10,

        /// <summary>QPI mode, and E7h, which only the part with QPI has.</summary>
        Qpi = 1 << 11,

        /// <summary>The Extended Address Register, and the reads with a 4-byte address.</summary>
        ExtendedAddress = 1 << 12,
        FourByteWrites = 1 << 13,
        DieSelect = 1 << 14,

        /// <summary>FFh is listed as an instruction in SPI mode.</summary>
        ModeReset = 1 << 15,

        /// <summary>Quad reads must start on a multiple of four.</summary>
        AlignedQuadReads = 1 << 16,

        /// <summary>There is no QE bit: IO2 and IO3 are never /WP and /HOLD.</summary>
        QuadAlwaysOn = 1 << 17,

        /// <summary>The clocks in the place of M7-0 are plain dummy clocks.</summary>
        NoModeBits = 1 << 18,

        /// <summary>B7h and E9h.</summary>
        FourByteMode = 1 << 19,

        /// <summary>S8 is SRL, whose lock ends with the supply whatever SRP is.</summary>
        Srl = 1 << 20,

        /// <summary>No status write clears QE.</summary>
        FixedQuadEnable = 1 << 21,

        /// <summary>The block locks count without WPS, so the chip starts locked.</summary>
        AlwaysBlockLocks = 1 << 22,

        /// <summary>At each end of the array, D8h erases four blocks of 8 KiB and then one of 32 KiB.</summary>
        SplitOuterBlocks = 1 << 23,
    }
}

using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>What some parts have and others lack.</summary>
    [Flags]
    internal enum Features
    {
        None = 0,

        /// <summary>15h, 31h and 11h. These parts also leave Status Register-2 alone on a one-byte 01h.</summary>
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

        /// <summary>4-byte mode, the Extended Address Register and the reads with a 4-byte address.</summary>
        FourByteAddress = 1 << 12,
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
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>The differences between parts that the driver hides from its callers.</summary>
    [Flags]
    internal enum Traits
    {
        None = 0,

        /// <summary>Status register 2 has CMP.</summary>
        Complement = 1 << 0,

        /// <summary>Status register 2 has QE. Without it, quad is always on.</summary>
        QuadEnableBit = 1 << 1,

        /// <summary>Status register 2 has SUS. The W25Q64BV names the bit but gives it no place.</summary>
        SuspendBit = 1 << 2,

        /// <summary>Status register 2 has LB0 beside LB1 to LB3.</summary>
        LockBit0 = 1 << 3,

        /// <summary>Status register 3 has HOLD/RST.</summary>
        HoldResetBit = 1 << 4,

        /// <summary>01h takes both registers at once. RV parts drop the second byte.</summary>
        TwoByteStatusWrite = 1 << 5,

        /// <summary>31h exists, and a one-byte 01h leaves register 2 alone. Older parts clear QE and CMP on it.</summary>
        SeparateStatusWrites = 1 << 6,

        /// <summary>Quad reads start on a multiple of four, says a footnote of the AC table.</summary>
        AlignedQuadReads = 1 << 7,

        /// <summary>Dual and quad I/O reads need A3h first, and again after each write enable.</summary>
        HighPerformanceMode = 1 << 8,

        /// <summary>The read instructions have forms with a 4-byte address.</summary>
        FourByteReads = 1 << 9,

        /// <summary>So do programs and erases, except the 32 KiB erase. The W25Q256FV has none of these.</summary>
        FourByteWrites = 1 << 10,

        /// <summary>The chip takes 4-byte addresses only.</summary>
        AlwaysFourByte = 1 << 11,

        /// <summary>Only trying it tells whether the chip has an extended address register.</summary>
        MayHaveExtendedAddress = 1 << 12,

        /// <summary>An earlier host may have left burst wrap on. Also set where the part only might have it.</summary>
        MayWrap = 1 << 13,

        /// <summary>The datasheet does not say what BP2..0 = 5 or 6 protects.</summary>
        UndefinedBP5And6 = 1 << 14,

        /// <summary>The datasheet does not say what BP2..0 = 6 protects with SEC set.</summary>
        UndefinedSectorBP6 = 1 << 15,

        /// <summary>The chip was taken for a JV, and has shown neither status register 3 nor block locks.</summary>
        Register3MayFloat = 1 << 16,

        /// <summary>BP2..0 = 6 protects everything, also with SEC set.</summary>
        SectorBP6IsAll = 1 << 17,

        /// <summary>
        /// S8 is SRL, which a plain status write never makes permanent, although the part has SRP beside it.
        /// </summary>
        LockBitIsSrl = 1 << 18,

        /// <summary>B7h and E9h switch the address mode, but no bit that we know of shows it.</summary>
        FourByteModeWithoutBit = 1 << 19,

        /// <summary>E9h means something else to this maker.</summary>
        LacksE9h = 1 << 20,

        /// <summary>The generation is a guess, so the chip may drop a two-byte 01h, or its second byte, and have 31h.</summary>
        MayNeedSeparateStatusWrites = 1 << 21,
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    [Flags]
    internal enum Registers
    {
        None = 0,
        Status1 = 1,
        Status2 = 2,
        Status3 = 4,
    }

    /// <summary>The status bits by their datasheet names.</summary>
    internal static class Bits
    {
        public const int BUSY = 0x01;
        public const int WEL = 0x02;
        public const int BPShift = 2;
        public const int SEC = 0x40;
        public const int SRP0 = 0x80;

        /// <summary>BP, TB and SEC, wherever the part has them.</summary>
        public const int Range = 0x7C;

        /// <summary>Called SRL on the JV parts.</summary>
        public const int SRP1 = 0x01;
        public const int QE = 0x02;
        public const int LB0 = 0x04;
        public const int LB1To3 = 0x38;
        public const int CMP = 0x40;
        public const int SUS = 0x80;

        public const int ADS = 0x01;
        public const int ADP = 0x02;
        public const int WPS = 0x04;
        public const int DRVShift = 5;
        public const int DRV = 0x60;
        public const int HoldReset = 0x80;

        public const string NotFromTheChip = "Start from a register read from the chip.";

        private const int SmallBP = 0x1C;
        private const int LargeBP = 0x3C;

        public static int BP(Part? part) => part != null && part.IsLarge ? LargeBP : SmallBP;

        /// <summary>TB is the bit above the BP field.</summary>
        public static int TB(Part? part) => BP(part) + (1 << BPShift);

        /// <summary>The bits that a register has on this part.</summary>
        public static int Present(Part part, Registers register) =>
            register == Registers.Status1 ? BUSY | WEL | If(part.Has(FlashFeatures.StatusRegister2), Range) | If(part.Has(FlashFeatures.HardwareProtection), SRP0)
            : register == Registers.Status2 ? SRP1 | If(part.Has(Traits.QuadEnableBit), QE) | If(part.Has(Traits.LockBit0), LB0)
                | If(part.Has(FlashFeatures.SecurityRegisters), LB1To3) | If(part.Has(Traits.Complement), CMP) | If(part.Has(Traits.SuspendBit), SUS)
            : DRV | WPS | If(part.Has(FlashFeatures.FourByteMode), ADS | ADP) | If(part.Has(Traits.HoldResetBit), HoldReset);

        public static int If(bool condition, int bits) => condition ? bits : 0;
    }
}

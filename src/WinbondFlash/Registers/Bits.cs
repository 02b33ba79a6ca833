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

    /// <summary>The status bits by their datasheet names, and what the three typed registers share.</summary>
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

        private const int SmallBP = 0x1C;
        private const int SmallTB = 0x20;
        private const int LargeBP = 0x3C;
        private const int LargeTB = 0x40;

        public static int BP(Part part) => part.IsLarge ? LargeBP : SmallBP;

        public static int TB(Part part) => part.IsLarge ? LargeTB : SmallTB;

        /// <summary>The bits that a register has on this part.</summary>
        public static int Present(Part? part, Registers register)
        {
            if (part == null)
            {
                return 0;
            }

            return register switch
            {
                Registers.Status1 => BUSY | WEL | If(part.Has(FlashFeatures.StatusRegister2), Range) | If(part.Has(FlashFeatures.HardwareProtection), SRP0),
                Registers.Status2 => SRP1 | If(part.Has(Traits.QuadEnableBit), QE) | If(part.Has(Traits.LockBit0), LB0)
                    | If(part.Has(FlashFeatures.SecurityRegisters), LB1To3) | If(part.Has(Traits.Complement), CMP) | If(part.Has(Traits.SuspendBit), SUS),
                _ => DRV | WPS | If(part.Has(FlashFeatures.FourByteMode), ADS | ADP) | If(part.Has(Traits.HoldResetBit), HoldReset),
            };
        }

        public static int If(bool condition, int bits) => condition ? bits : 0;

        /// <summary>The value with one field replaced. A <paramref name="mask"/> of 0 is a field that the part lacks.</summary>
        public static int With(Part? part, int value, int mask, int bits, string name)
        {
            if (part == null)
            {
                throw new InvalidOperationException("Start from a register that was read from the chip.");
            }

            part.Require(mask != 0, name);
            return (value & ~mask) | (bits & mask);
        }

        /// <summary>" NAME=n", or nothing for a field that the part lacks.</summary>
        public static string Show(int value, int mask, string name) => mask == 0 ? string.Empty : " " + name + "=" + ((value & mask) / (mask & -mask));
    }
}

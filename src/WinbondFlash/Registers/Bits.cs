namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The status bits by their datasheet names, as masks in one word: S0 to S7 are register 1, S8 to S15 register 2,
    /// and S16 to S23 register 3.
    /// </summary>
    internal static class Bits
    {
        public const int Register1 = 0xFF;
        public const int Register2 = 0xFF << 8;
        public const int Register3 = 0xFF << 16;
        public const int Registers1And2 = Register1 | Register2;

        public const int BUSY = 1 << 0;
        public const int WEL = 1 << 1;
        public const int BP0 = 1 << 2;
        public const int SEC = 1 << 6;
        public const int SRP0 = 1 << 7;

        /// <summary>BP, TB and SEC, wherever the part has them.</summary>
        public const int Range = 0b11111 * BP0;

        /// <summary>Called SRL on the JV parts.</summary>
        public const int SRP1 = 1 << 8;
        public const int QE = 1 << 9;
        public const int LB0 = 1 << 10;
        public const int LB1To3 = 0b111 << 11;
        public const int CMP = 1 << 14;
        public const int SUS = 1 << 15;

        public const int ADS = 1 << 16;
        public const int ADP = 1 << 17;
        public const int WPS = 1 << 18;
        public const int DRV = 0b11 << 21;
        public const int HoldReset = 1 << 23;

        /// <summary>What a status write can set and clear again.</summary>
        public const int Writable = Range | SRP0 | QE | CMP | ADP | WPS | DRV | HoldReset;

        /// <summary>What a status write can set, perhaps for good.</summary>
        public const int Permanent = SRP1 | LB0 | LB1To3;

        public static int BP(Part? part) => (part != null && part.IsLarge ? 0b1111 : 0b111) * BP0;

        /// <summary>TB is the bit above the BP field.</summary>
        public static int TB(Part? part) => BP(part) + BP0;

        /// <summary>SEC, or nothing on the parts that have TB in its place.</summary>
        public static int Sec(Part? part) => SEC & ~TB(part);

        /// <summary>S7 and S8 are SRP0 and SRP1, which lock for good together. JV parts have SRL in S8.</summary>
        public static bool HasSrp1(Part? part) =>
            part != null && part.Has(FlashFeatures.HardwareProtection) && !part.Has(Traits.LockBitIsSrl);

        /// <summary>The bits that this part has.</summary>
        public static int PresentOn(Part part) => BUSY | WEL
            | If(part.Has(FlashFeatures.StatusRegister2), Range | SRP1)
            | If(part.Has(FlashFeatures.HardwareProtection), SRP0)
            | If(part.Has(Traits.QuadEnableBit), QE)
            | If(part.Has(Traits.LockBit0), LB0)
            | If(part.Has(FlashFeatures.SecurityRegisters), LB1To3)
            | If(part.Has(Traits.Complement), CMP)
            | If(part.Has(Traits.SuspendBit), SUS)
            | If(part.MayHaveRegister3, DRV | WPS)
            | If(part.Has(FlashFeatures.FourByteMode), ADS | ADP)
            | If(part.Has(Traits.HoldResetBit), HoldReset);

        /// <summary>The number in a field or register.</summary>
        public static int Get(int status, int mask) => mask == 0 ? 0 : (status & mask) / LowestOf(mask);

        /// <summary>The status with another number in a field or register.</summary>
        public static int With(int status, int mask, int value) => (status & ~mask) | (value * LowestOf(mask));

        /// <summary>The whole registers that hold any of these bits.</summary>
        public static int RegistersOf(int bits) => If((bits & Register1) != 0, Register1)
            | If((bits & Register2) != 0, Register2)
            | If((bits & Register3) != 0, Register3);

        private static int LowestOf(int mask) => mask & -mask;

        private static int If(bool condition, int bits) => condition ? bits : 0;
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>Status register 1: what the chip is doing, and the size of its protected range. A field that the part lacks reads as false or 0, and cannot be set.</summary>
    public readonly struct StatusRegister1
    {
        internal readonly Part? Part;

        internal StatusRegister1(Part? part, int value)
        {
            Part = part;
            Value = (byte)value;
        }

        /// <summary>The byte as the chip sent it, reserved bits included.</summary>
        public byte Value { get; }

        /// <summary>BUSY: a program, erase or status write is running.</summary>
        public bool IsBusy => IsSet(Bits.BUSY);

        /// <summary>WEL: the chip would take a program, erase or status write.</summary>
        public bool IsWriteEnabled => IsSet(Bits.WEL);

        /// <summary>BP2..0, or BP3..0 on parts above 16 MiB: the size of the protected range, 0 for none.</summary>
        public int BlockProtect => (Value & Mask(BP)) >> Bits.BPShift;

        /// <summary>TB: the range lies at the bottom of the die, not at its top.</summary>
        public bool ProtectBottom => IsSet(TB);

        /// <summary>SEC: the range counts in sectors, not in blocks. Parts above 16 MiB lack it.</summary>
        public bool ProtectSectors => IsSet(SEC);

        /// <summary>SRP0: the status registers are locked while /WP is low.</summary>
        public bool HardwareProtection => IsSet(Bits.SRP0);

        private int BP => Part == null ? 0 : Bits.BP(Part);

        private int TB => Part == null ? 0 : Bits.TB(Part);

        private int SEC => Bits.Range & ~(BP | TB);

        /// <summary>A copy with <see cref="BlockProtect"/> changed.</summary>
        public StatusRegister1 WithBlockProtect(int value)
        {
            Check.Between(value, 0, BP >> Bits.BPShift, nameof(value));
            return With(BP, value << Bits.BPShift, "BP");
        }

        /// <summary>A copy with <see cref="ProtectBottom"/> changed.</summary>
        public StatusRegister1 WithProtectBottom(bool value) => With(TB, value ? -1 : 0, "TB");

        /// <summary>A copy with <see cref="ProtectSectors"/> changed.</summary>
        public StatusRegister1 WithProtectSectors(bool value) => With(SEC, value ? -1 : 0, "SEC");

        /// <summary>A copy with <see cref="HardwareProtection"/> changed.</summary>
        public StatusRegister1 WithHardwareProtection(bool value) => With(Bits.SRP0, value ? -1 : 0, "SRP0");

        /// <summary>The byte, and each field that the part has by its datasheet name.</summary>
        public override string ToString() => Value.ToString("X2") + "h"
            + Show(Bits.SRP0, "SRP0") + Show(SEC, "SEC") + Show(TB, "TB") + Show(BP, "BP") + Show(Bits.WEL, "WEL") + Show(Bits.BUSY, "BUSY");

        private int Mask(int bits) => bits & Bits.Present(Part, Registers.Status1);

        private bool IsSet(int bit) => (Value & Mask(bit)) != 0;

        private string Show(int bits, string name) => Bits.Show(Value, Mask(bits), name);

        private StatusRegister1 With(int bits, int value, string name) => new StatusRegister1(Part, Bits.With(Part, Value, Mask(bits), value, name));
    }
}

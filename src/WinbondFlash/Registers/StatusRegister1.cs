namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Status register 1: what the chip is doing, and the size of its protected range. A field that the part lacks
    /// reads as false or 0, and cannot be set.
    /// </summary>
    public readonly struct StatusRegister1
    {
        internal readonly Register Register;

        internal StatusRegister1(Register register) => Register = register;

        /// <summary>The byte as the chip sent it, reserved bits included.</summary>
        public byte Value => Register.Value;

        /// <summary>BUSY: a program, erase or status write is running.</summary>
        public bool IsBusy => Register.IsSet(Bits.BUSY);

        /// <summary>WEL: the chip would take a program, erase or status write.</summary>
        public bool IsWriteEnabled => Register.IsSet(Bits.WEL);

        /// <summary>BP2..0, or BP3..0 on parts above 16 MiB: the size of the protected range, 0 for none.</summary>
        public int BlockProtect => Register.Get(Bits.BP(Register.Part));

        /// <summary>TB: the range lies at the bottom of the die, not at its top.</summary>
        public bool ProtectBottom => Register.IsSet(Bits.TB(Register.Part));

        /// <summary>SEC: the range counts in sectors, not in blocks. Parts above 16 MiB lack it.</summary>
        public bool ProtectSectors => Register.IsSet(Bits.Sec(Register.Part));

        /// <summary>SRP0: the status registers are locked while /WP is low.</summary>
        public bool HardwareProtection => Register.IsSet(Bits.SRP0);

        /// <summary>A copy with <see cref="BlockProtect"/> changed.</summary>
        /// <param name="value">0 to 7, or to 15 on parts above 16 MiB.</param>
        public StatusRegister1 WithBlockProtect(int value)
        {
            int field = Bits.BP(Register.Part);
            Check.Between(value, 0, field / Bits.BP0, nameof(value));
            return new StatusRegister1(Register.With(field, value, "BP"));
        }

        /// <summary>A copy with <see cref="ProtectBottom"/> changed.</summary>
        public StatusRegister1 WithProtectBottom(bool value) =>
            new StatusRegister1(Register.With(Bits.TB(Register.Part), value, "TB"));

        /// <summary>A copy with <see cref="ProtectSectors"/> changed.</summary>
        public StatusRegister1 WithProtectSectors(bool value) =>
            new StatusRegister1(Register.With(Bits.Sec(Register.Part), value, "SEC"));

        /// <summary>A copy with <see cref="HardwareProtection"/> changed.</summary>
        public StatusRegister1 WithHardwareProtection(bool value) =>
            new StatusRegister1(Register.With(Bits.SRP0, value, "SRP0"));

        /// <summary>Each field that the part has, from the highest bit down.</summary>
        public StatusField[] GetFields() => Register.GetFields();

        /// <summary>The byte, and each field that the part has by its datasheet name.</summary>
        public override string ToString() => Register.ToString();
    }
}

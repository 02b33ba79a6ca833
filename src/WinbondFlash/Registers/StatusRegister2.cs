namespace Iot.Device.WinbondFlash
{
    /// <summary>Status register 2: quad enable and the locks. Bits that may be permanent can only be read here. A field that the part lacks reads as false or 0, and cannot be set.</summary>
    public readonly struct StatusRegister2
    {
        internal readonly Part? Part;

        internal StatusRegister2(Part? part, int value)
        {
            Part = part;
            Value = (byte)value;
        }

        /// <summary>The byte as the chip sent it, reserved bits included.</summary>
        public byte Value { get; }

        /// <summary>SRP1, or SRL on the JV parts: the status registers are locked, until power-off or for good.</summary>
        public bool IsLockedDown => IsSet(Bits.SRP1);

        /// <summary>QE: /WP and /HOLD are the data lines IO2 and IO3.</summary>
        public bool QuadEnable => IsSet(Bits.QE);

        /// <summary>LB3..0: bit n is set if security register n is locked for good.</summary>
        public int SecurityLocks => (Value & Mask(Bits.LB1To3 | Bits.LB0)) / Bits.LB0;

        /// <summary>CMP: all is protected except the range that status register 1 names.</summary>
        public bool Complement => IsSet(Bits.CMP);

        /// <summary>SUS: an erase or program is suspended.</summary>
        public bool IsSuspended => IsSet(Bits.SUS);

        /// <summary>A copy with <see cref="QuadEnable"/> changed.</summary>
        public StatusRegister2 WithQuadEnable(bool value) => With(Bits.QE, value ? -1 : 0, "QE");

        /// <summary>A copy with <see cref="Complement"/> changed.</summary>
        public StatusRegister2 WithComplement(bool value) => With(Bits.CMP, value ? -1 : 0, "CMP");

        /// <summary>The byte, and each field that the part has by its datasheet name.</summary>
        public override string ToString() => Value.ToString("X2") + "h"
            + Show(Bits.SUS, "SUS") + Show(Bits.CMP, "CMP") + Show(Bits.LB0 << 3, "LB3") + Show(Bits.LB0 << 2, "LB2") + Show(Bits.LB0 << 1, "LB1") + Show(Bits.LB0, "LB0")
            + Show(Bits.QE, "QE") + Show(Bits.SRP1, Part != null && Part.Has(FlashFeatures.HardwareProtection) ? "SRP1" : "SRL");

        private int Mask(int bits) => bits & Bits.Present(Part, Registers.Status2);

        private bool IsSet(int bit) => (Value & Mask(bit)) != 0;

        private string Show(int bits, string name) => Bits.Show(Value, Mask(bits), name);

        private StatusRegister2 With(int bits, int value, string name) => new StatusRegister2(Part, Bits.With(Part, Value, Mask(bits), value, name));
    }
}

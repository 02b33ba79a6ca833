namespace Iot.Device.WinbondFlash
{
    /// <summary>Status register 3: address mode, protection scheme and pin settings. A field that the part lacks reads as false or 0, and cannot be set.</summary>
    public readonly struct StatusRegister3
    {
        internal readonly Part? Part;

        internal StatusRegister3(Part? part, int value)
        {
            Part = part;
            Value = (byte)value;
        }

        /// <summary>The byte as the chip sent it, reserved bits included.</summary>
        public byte Value { get; }

        /// <summary>ADS: the chip is in 4-byte address mode now.</summary>
        public bool IsFourByteMode => IsSet(Bits.ADS);

        /// <summary>ADP: the chip powers up in 4-byte address mode. It has no volatile copy.</summary>
        public bool FourByteAtPowerUp => IsSet(Bits.ADP);

        /// <summary>WPS: the block locks protect the array, and the BP bits mean nothing. Every block is locked at power-up.</summary>
        public bool BlockLocks => IsSet(Bits.WPS);

        /// <summary>DRV1 and DRV0.</summary>
        public DriveStrength DriveStrength => (DriveStrength)((Value & Bits.DRV) >> Bits.DRVShift);

        /// <summary>HOLD/RST: while QE is 0, the /HOLD pin acts as /RESET.</summary>
        public bool HoldPinResets => IsSet(Bits.HoldReset);

        /// <summary>A copy with <see cref="FourByteAtPowerUp"/> changed.</summary>
        public StatusRegister3 WithFourByteAtPowerUp(bool value) => With(Bits.ADP, value ? -1 : 0, "ADP");

        /// <summary>A copy with <see cref="BlockLocks"/> changed.</summary>
        public StatusRegister3 WithBlockLocks(bool value) => With(Bits.WPS, value ? -1 : 0, "WPS");

        /// <summary>A copy with <see cref="DriveStrength"/> changed.</summary>
        public StatusRegister3 WithDriveStrength(DriveStrength value)
        {
            Check.Between((int)value, 0, (int)DriveStrength.Percent25, nameof(value));
            return With(Bits.DRV, (int)value << Bits.DRVShift, "DRV");
        }

        /// <summary>A copy with <see cref="HoldPinResets"/> changed.</summary>
        public StatusRegister3 WithHoldPinResets(bool value) => With(Bits.HoldReset, value ? -1 : 0, "HOLD/RST");

        /// <summary>The byte, and each field that the part has by its datasheet name.</summary>
        public override string ToString() => Value.ToString("X2") + "h"
            + Show(Bits.HoldReset, "HOLD/RST") + Show(Bits.DRV, "DRV") + Show(Bits.WPS, "WPS") + Show(Bits.ADP, "ADP") + Show(Bits.ADS, "ADS");

        private int Mask(int bits) => bits & Bits.Present(Part, Registers.Status3);

        private bool IsSet(int bit) => (Value & Mask(bit)) != 0;

        private string Show(int bits, string name) => Bits.Show(Value, Mask(bits), name);

        private StatusRegister3 With(int bits, int value, string name) => new StatusRegister3(Part, Bits.With(Part, Value, Mask(bits), value, name));
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Owns a die's address mode and extended address register. It switches them as instructions need, and back after
    /// each call, so a host that crashes between calls leaves a chip that its boot ROM can read. A mode is a number of
    /// address bytes.
    /// </summary>
    internal sealed class Addressing
    {
        private const int Unknown = -1;

        private readonly Die _die;
        private readonly Link _link;
        private readonly bool _hasRegister;

        private int _powerUpMode;
        private int _extended;

        // The defaults: what the die is left in between calls.
        private int _defaultMode = Unknown;
        private int _defaultExtended;

        public Addressing(Die die)
        {
            _die = die;
            _link = die.Link;
            _hasRegister = die.Part.Has(FlashFeatures.ExtendedAddress);
        }

        /// <summary>The address bytes that the die's ordinary instructions take now: 3 or 4.</summary>
        public int Mode { get; private set; }

        public bool IsAtDefaults => Mode == _defaultMode && _extended == _defaultExtended;

        public bool IsInPowerUpMode => Mode == _powerUpMode;

        public bool IsAsAtPowerUp => Mode == _powerUpMode && _extended == 0;

        private bool ShowsMode => _die.Part.Has(FlashFeatures.FourByteMode);

        /// <summary>Whether an instruction without a 4-byte form reaches the address as the die is now.</summary>
        public bool Reaches(int address) => Mode == 4 || address >> 24 == _extended;

        /// <summary>Makes an address within the die reachable, and returns which of the two opcodes to use.</summary>
        public Opcode Reach(int address, Opcode opcode, Opcode fourByteOpcode, out int addressBytes)
        {
            addressBytes = Mode;
            if (address >> 24 == _extended)
            {
                return opcode;
            }

            if (Mode == 3 && (fourByteOpcode == Opcode.None || _link.InQpi))
            {
                if (_hasRegister)
                {
                    UseExtendedAddress(address >> 24);
                    return opcode;
                }

                SetMode(4);
            }

            ForgetExtendedAddress();
            addressBytes = 4;
            return Mode == 4 ? opcode : fourByteOpcode;
        }

        /// <summary>Begins a frame with an opcode that has no 4-byte form, and an address within the die.</summary>
        public void Begin(Opcode opcode, int address)
        {
            _link.Begin(Reach(address, opcode, Opcode.None, out int addressBytes));
            _link.AppendAddress(address, addressBytes);
        }

        /// <summary>
        /// Begins a frame that changes something at an address within the die. The modes are checked after WEL is set.
        /// So an earlier reset fails the check, and a later one clears WEL, and the chip drops the change.
        /// </summary>
        public void BeginChange(Opcode opcode, Opcode fourByteOpcode, int address)
        {
            opcode = Reach(address, opcode, fourByteOpcode, out int addressBytes);
            _die.Latch.Enable();
            CheckUnchanged();
            _link.Begin(opcode);
            _link.AppendAddress(address, addressBytes);
        }

        /// <summary>Throws if the address mode or the extended address is not as we set it, as after a reset.</summary>
        public void CheckUnchanged()
        {
            if (_extended > 0)
            {
                // Ending a continuous read may overwrite the register. It is then unknown, and is not checked.
                _link.EndContinuousRead();
            }

            if (_extended > 0)
            {
                Require(ReadExtendedAddress() == _extended);
            }

            if (Mode != _powerUpMode)
            {
                CheckMode();
            }
        }

        /// <summary>Any 4-byte address may overwrite the extended address register.</summary>
        public void ForgetExtendedAddress() => _extended = _hasRegister ? Unknown : 0;

        /// <summary>
        /// Finds out the modes of a die that is being initialized, whose status word has just been read.
        /// </summary>
        public void Load(int status)
        {
            Part part = _die.Part;
            if (ShowsMode)
            {
                Mode = ModeBy(status & Bits.ADS);
                _powerUpMode = ModeBy(status & Bits.ADP);
            }
            else if (part.Has(Traits.AlwaysFourByte))
            {
                Mode = _powerUpMode = 4;
            }
            else
            {
                Mode = _powerUpMode = 3;
                if (part.IsLarge && !part.Has(Traits.LacksE9h))
                {
                    ExitFourByteModeUnchecked();
                }
            }

            _extended = _hasRegister ? ReadExtendedAddress() : 0;
            if (_defaultMode == Unknown)
            {
                UsePowerUpDefaults();
            }
        }

        /// <summary>Compares a later reading of ADS with what we believe, and follows a change of ADP.</summary>
        public void NoteStatus(int status)
        {
            Require(ModeBy(status & Bits.ADS) == Mode);
            _powerUpMode = ModeBy(status & Bits.ADP);
        }

        public int ReadExtendedAddress() => _link.Read(Opcode.ReadExtendedAddress);

        public void SetDefaultMode(int addressBytes) => _defaultMode = addressBytes;

        public void SetDefaultExtendedAddress(int value) => _defaultExtended = value;

        public void UsePowerUpDefaults()
        {
            _defaultMode = _powerUpMode;
            _defaultExtended = 0;
        }

        public void RestoreDefaults() => RestoreDefaultModeAt(_defaultExtended);

        public void RestoreDefaultModeAt(int extendedAddress)
        {
            SetMode(_defaultMode);
            UseExtendedAddress(extendedAddress);
        }

        public void SetPowerUpModes()
        {
            SetMode(_powerUpMode);
            UseExtendedAddress(0);
        }

        public void SetMode(int addressBytes)
        {
            if (Mode == addressBytes)
            {
                return;
            }

            _link.Send(addressBytes == 4 ? Opcode.Enter4ByteMode : Opcode.Exit4ByteMode);
            Mode = addressBytes;
            if (ShowsMode)
            {
                CheckMode();
            }

            // Check the die too: neither instruction needs WEL, so after a reset die 0 would have taken it.
            _die.CheckSelected();

            // Real chips have been seen to leave the register at 1.
            ForgetExtendedAddress();
        }

        public void UseExtendedAddress(int value)
        {
            if (_hasRegister && _extended != value)
            {
                _extended = WriteAndReadBack(value);
                Require(_extended == value);
            }
        }

        /// <summary>Finds out by trying whether the die has the register, and leaves it at 0.</summary>
        public bool ProbeExtendedAddress()
        {
            int one = WriteAndReadBack(1);
            int zero = WriteAndReadBack(0);
            return one == 1 && zero == 0;
        }

        private static int ModeBy(int bit) => bit != 0 ? 4 : 3;

        /// <summary>Other makers' chips show their mode in no common place, and some want WEL to change it.</summary>
        private void ExitFourByteModeUnchecked()
        {
            _die.Latch.Enable();
            _link.Send(Opcode.Exit4ByteMode);
            _die.Latch.Disable();
        }

        private void CheckMode()
        {
            if (ShowsMode)
            {
                Require(ReadMode() == Mode);
            }
            else
            {
                // No bit shows the mode, so it is set again in place of a check.
                _link.Send(Opcode.Enter4ByteMode);
            }
        }

        private int ReadMode() => ModeBy((_link.Read(Opcode.ReadStatus3) << 16) & Bits.ADS);

        private int WriteAndReadBack(int extended)
        {
            _die.Latch.Enable();
            _link.Send(Opcode.WriteExtendedAddress, extended);
            _die.Latch.Disable();
            return ReadExtendedAddress();
        }

        private void Require(bool isAsWeSetIt)
        {
            if (!isAsWeSetIt)
            {
                throw _link.SuspectReset("loses its address mode");
            }
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Switches the address mode, extended address, QPI and burst wrap as instructions need them, and back after each
    /// call. A host that crashes between calls thus leaves a chip that its boot ROM can read.
    /// </summary>
    internal sealed class ModeKeeper
    {
        // W4 of Set Burst with Wrap.
        private const int WrapOff = 0x10;

        private readonly Link _link;

        /// <summary>The dummy clocks of QPI reads if the caller has asked for QPI, else 0.</summary>
        public int QpiDummyClocks;

        /// <summary>Whether the instruction that <see cref="Reach"/> last returned takes four address bytes.</summary>
        public bool TakesFourBytes;

        public ModeKeeper(Link link)
        {
            _link = link;
        }

        /// <summary>A supply dip resets the chip and not the host, so an address mode other than that of power-up is read again before it is relied on.</summary>
        public void Recheck()
        {
            Die die = _link.Die;
            if (die.Ear > 0)
            {
                die.Ear = _link.Read(Opcode.ReadExtendedAddress);
            }

            if (die.FourByte != die.PowerUpFourByte)
            {
                die.FourByte = ReadFourByte();
            }
        }

        /// <summary>Makes an address within the active die reachable, and returns which of the two opcodes to use.</summary>
        public Opcode Reach(int address, Opcode opcode, Opcode fourByteOpcode)
        {
            Die die = _link.Die;
            TakesFourBytes = die.FourByte;
            if (address >> 24 == die.Ear)
            {
                return opcode;
            }

            if (!die.FourByte && (fourByteOpcode == Opcode.None || _link.InQpi))
            {
                SetEar(address >> 24);
                return opcode;
            }

            // Any 4-byte address may overwrite the extended address register.
            die.Ear = _link.Part.Has(FlashFeatures.ExtendedAddress) ? Die.Unknown : 0;
            TakesFourBytes = true;
            return die.FourByte ? opcode : fourByteOpcode;
        }

        /// <summary>Starts a frame with an opcode and an address within the active die.</summary>
        public void Begin(Opcode opcode, Opcode fourByteOpcode, int address, bool writeEnable)
        {
            opcode = Reach(address, opcode, fourByteOpcode);
            if (writeEnable)
            {
                _link.WriteEnable();
            }

            _link.Begin(opcode);
            _link.AppendAddress(address, TakesFourBytes);
        }

        public bool TrySetEar(int value)
        {
            Link link = _link;
            link.WriteEnable();
            link.Send(Opcode.WriteExtendedAddress, value);
            link.WriteDisable();
            link.Die.Ear = value;
            return link.Read(Opcode.ReadExtendedAddress) == value;
        }

        public void SetFourByte(bool on)
        {
            if (_link.Die.FourByte != on)
            {
                _link.Send(on ? Opcode.Enter4ByteMode : Opcode.Exit4ByteMode);
                _link.Die.FourByte = on;
                Confirm(ReadFourByte() == on);
            }
        }

        public void SetQpi(bool on)
        {
            Link link = _link;
            if (on == link.InQpi)
            {
                return;
            }

            if (on)
            {
                link.Send(Opcode.EnterQpi);
                link.InQpi = true;
                SetReadParameters(0);
            }
            else
            {
                link.Send(Opcode.SetReadParameters, 0);
                link.Send(Opcode.ExitQpi);
                link.InQpi = false;
            }
        }

        /// <summary>P5-4 count pairs of dummy clocks from two on, and P1-0 double the wrap length from 8 on.</summary>
        public void SetReadParameters(int wrapCode) => _link.Send(Opcode.SetReadParameters, (((QpiDummyClocks / 2) - 1) << 4) | wrapCode);

        /// <summary>Sets the wrap length of quad I/O reads to 8 &lt;&lt; <paramref name="code"/>, or ends wrapping for -1.</summary>
        public void SetWrap(int code)
        {
            Link link = _link;
            Die die = link.Die;
            if (link.Lanes == 4)
            {
                link.Begin(Opcode.SetBurstWithWrap);
                link.AppendAddress(0, die.FourByte);
                link.Append(code < 0 ? WrapOff : code << 5);
                link.Frame.AddressLanes = 4;
                link.Send();
            }
            else
            {
                // W4 travels on IO0, so one lane can end wrapping too: in 3-byte mode, where the instruction is whole bytes.
                SetFourByte(false);
                link.Send(Opcode.SetBurstWithWrap, Link.AllOnes);
            }

            die.WrapIsOff = code < 0;
        }

        /// <summary>Puts each idle die back in the caller's modes, or with <paramref name="forBootRom"/> in those of power-up, and selects die 0.</summary>
        public void Park(bool forBootRom)
        {
            Link link = _link;
            Die[] dies = link.Dies;
            if (forBootRom)
            {
                link.EndContinuousRead();
            }

            for (int i = dies.Length - 1; i >= 0; i--)
            {
                Die die = dies[i];
                bool fourByte = forBootRom ? die.PowerUpFourByte : die.RestingFourByte;
                int extended = forBootRom ? 0 : die.RestingEar;
                if ((die.FourByte != fourByte || die.Ear != extended || die.WriteEnabled) && !die.IsWorking)
                {
                    link.Select(die);
                    SetFourByte(fourByte);
                    if (die.Ear != extended)
                    {
                        SetEar(extended);
                    }

                    if (die.WriteEnabled)
                    {
                        link.WriteDisable();
                    }
                }

                die.WelProven = false;
            }

            link.Select(dies[0]);
            SetQpi(QpiDummyClocks != 0 && !forBootRom);
            if (forBootRom && link.InHpm)
            {
                link.Wake();
            }
        }

        private bool ReadFourByte() => (_link.Read(Opcode.ReadStatus3) & Bits.ADS) != 0;

        private void SetEar(int value) => Confirm(TrySetEar(value));

        /// <summary>A mode that did not take would send the next write to another address.</summary>
        private void Confirm(bool took)
        {
            if (!took)
            {
                _link.RequirePresent();
                throw _link.Fault(new FlashException("The address mode did not change. Check the wiring and clock."));
            }
        }
    }
}

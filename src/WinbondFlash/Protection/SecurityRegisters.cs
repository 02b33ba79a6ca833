namespace Iot.Device.WinbondFlash
{
    /// <summary>Three registers of 256 bytes beside each die's array, numbered 1 to 3. They program and erase like flash, until locked for good.</summary>
    public sealed class SecurityRegisters
    {
        /// <summary>The bytes in one register.</summary>
        public const int Size = 256;

        private readonly Session _session;

        internal SecurityRegisters(Session session)
        {
            _session = session;
        }

        /// <summary>Reads from byte <paramref name="position"/> of a register.</summary>
        public void Read(int register, int position, byte[] buffer, int offset, int count, int die = 0)
        {
            int address = AddressOf(register, position, count);
            Check.Buffer(buffer, offset, count);
            using (_session.Enter(die, false, true))
            {
                ReadAt(address, buffer, offset, count);
            }
        }

        /// <summary>Programs from byte <paramref name="position"/> of a register, and verifies. As in the array, bits can only fall.</summary>
        /// <exception cref="FlashProtectedException">The register is locked.</exception>
        /// <exception cref="FlashVerifyException">The register does not read as <paramref name="data"/> afterwards: erase it first.</exception>
        public void Program(int register, int position, byte[] data, int offset, int count, int die = 0)
        {
            Link link = _session.Link;
            int address = AddressOf(register, position, count);
            Check.Buffer(data, offset, count);
            using (_session.Enter(die, true, true))
            {
                RequireUnlocked(register);
                for (int done = 0; done < count;)
                {
                    _session.Modes.Begin(Opcode.ProgramSecurityRegister, Opcode.None, address + done, true);
                    int room = link.WriteLimit - link.Frame.HeaderLength;
                    int length = count - done < room ? count - done : room;
                    link.Transfer(data, offset + done, length, false);
                    Operation.Finish(link, Work.PageProgram, address);
                    done += length;
                }

                Verify(address, data, offset, count);
            }
        }

        /// <summary>Sets a register to FFh, and verifies.</summary>
        /// <exception cref="FlashProtectedException">The register is locked.</exception>
        public void Erase(int register, int die = 0)
        {
            int address = AddressOf(register, 0, 0);
            using (_session.Enter(die, true, true))
            {
                RequireUnlocked(register);
                _session.Modes.Begin(Opcode.EraseSecurityRegister, Opcode.None, address, true);
                _session.Link.Send();
                Operation.Finish(_session.Link, Work.SectorErase, address);
                Verify(address, null, 0, Size);
            }
        }

        /// <summary>Whether the register's LB bit is set.</summary>
        public bool IsLocked(int register, int die = 0)
        {
            AddressOf(register, 0, 0);
            using (_session.Enter(die, false, false))
            {
                return ReadLock(register);
            }
        }

        /// <summary>Sets the register's LB bit. Nothing can ever clear it, or change the register again.</summary>
        public void LockPermanently(int register, int die = 0)
        {
            AddressOf(register, 0, 0);
            using (_session.Enter(die, true, false))
            {
                Die state = _session.Link.Die;
                _session.Status.Refresh();
                _session.Status.Write(Registers.Status2, state.Status1, state.Status2, state.Status3, Bits.LB0 << register, Persistence.NonVolatile);
            }
        }

        private int AddressOf(int register, int position, int count)
        {
            _session.Require(FlashFeatures.SecurityRegisters, "security registers");
            Check.Between(register, 1, 3, nameof(register));
            Check.Range(position, count, Size);
            return (register << 12) | position;
        }

        private bool ReadLock(int register)
        {
            _session.Status.Refresh();
            return (_session.Link.Die.Status2 & (Bits.LB0 << register)) != 0;
        }

        private void RequireUnlocked(int register)
        {
            if (ReadLock(register))
            {
                throw new FlashProtectedException("Security register " + register + " is locked for good.", null);
            }
        }

        private void ReadAt(int address, byte[] buffer, int offset, int count)
        {
            for (int done = 0; done < count;)
            {
                _session.Modes.Begin(Opcode.ReadSecurityRegister, Opcode.None, address + done, false);
                done += _session.Link.ReceiveSome(1, buffer, offset + done, count - done);
            }

            _session.Link.RequirePresent();
        }

        private void Verify(int address, byte[]? expected, int offset, int count)
        {
            var actual = new byte[count];
            ReadAt(address, actual, 0, count);
            Comparison.Require(address, expected, offset, actual, count);
        }
    }
}

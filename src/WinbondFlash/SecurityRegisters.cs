namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Three registers of 256 bytes beside each die's array, numbered 1 to 3. They program and erase like flash, until
    /// locked for good.
    /// </summary>
    public sealed class SecurityRegisters
    {
        /// <summary>The bytes in one register.</summary>
        public const int Size = 256;

        private readonly Session _session;
        private readonly Chip _chip;

        internal SecurityRegisters(Session session)
        {
            _session = session;
            _chip = session.Chip;
        }

        /// <summary>Reads bytes of a register.</summary>
        /// <param name="register">1, 2 or 3.</param>
        /// <param name="position">The first byte within the register, from 0 to 255.</param>
        /// <param name="buffer">Takes the bytes.</param>
        /// <param name="offset">The index in <paramref name="buffer"/> of the first byte.</param>
        /// <param name="count">The number of bytes, which must end within the register.</param>
        /// <param name="die">The die, from 0. Each has its own registers.</param>
        public void Read(int register, int position, byte[] buffer, int offset, int count, int die = 0)
        {
            int address = AddressOf(register, position, count);
            Check.Buffer(buffer, offset, count);
            Die chosen = _chip.GetDie(die);
            _session.Read(chosen, () =>
            {
                _chip.Qpi.Leave();
                SecurityArea.Read(chosen, address, buffer, offset, count);
            });
        }

        /// <summary>Programs bytes of a register, and verifies. Bits can only go from 1 to 0.</summary>
        /// <param name="register">1, 2 or 3.</param>
        /// <param name="position">The first byte within the register, from 0 to 255.</param>
        /// <param name="data">Holds the bytes.</param>
        /// <param name="offset">The index in <paramref name="data"/> of the first byte.</param>
        /// <param name="count">The number of bytes, which must end within the register.</param>
        /// <param name="die">The die, from 0. Each has its own registers.</param>
        /// <exception cref="FlashProtectedException">The register is locked.</exception>
        /// <exception cref="FlashVerifyException">It does not read as the data afterwards: erase it first.</exception>
        public void Program(int register, int position, byte[] data, int offset, int count, int die = 0)
        {
            int address = AddressOf(register, position, count);
            Check.Buffer(data, offset, count);
            Die chosen = _chip.GetDie(die);
            _session.Change(chosen, () =>
            {
                _chip.Qpi.Leave();
                RequireUnlocked(chosen, register);
                SecurityArea.Program(chosen, address, data, offset, count);
                Verify(chosen, address, data, offset, count);
            });
        }

        /// <summary>Sets a register to FFh, and verifies.</summary>
        /// <exception cref="FlashProtectedException">The register is locked.</exception>
        public void Erase(int register, int die = 0)
        {
            int address = AddressOf(register, 0, Size);
            Die chosen = _chip.GetDie(die);
            _session.Change(chosen, () =>
            {
                _chip.Qpi.Leave();
                RequireUnlocked(chosen, register);
                SecurityArea.Erase(chosen, address);
                Verify(chosen, address, expected: null, 0, Size);
            });
        }

        /// <summary>Whether the register's LB bit is set.</summary>
        public bool IsLocked(int register, int die = 0)
        {
            CheckRegister(register);
            Die chosen = _chip.GetDie(die);
            bool isLocked = false;
            _session.Read(chosen, () =>
            {
                chosen.Status.Refresh();
                isLocked = chosen.Status.IsSet(LockBit(register));
            });
            return isLocked;
        }

        /// <summary>Sets the register's LB bit. Nothing can ever clear it, or change the register again.</summary>
        public void LockPermanently(int register, int die = 0)
        {
            CheckRegister(register);
            Die chosen = _chip.GetDie(die);
            _session.Change(chosen, () =>
            {
                chosen.Status.Refresh();
                new StatusWriter(chosen, Persistence.NonVolatile).Write(LockBit(register), LockBit(register));
            });
        }

        private static int LockBit(int register) => Bits.LB0 << register;

        private static void RequireUnlocked(Die die, int register)
        {
            die.Status.Refresh();
            if (die.Status.IsSet(LockBit(register)))
            {
                throw new FlashProtectedException($"Security register {register} is locked for good.");
            }
        }

        private static void Verify(Die die, int address, byte[]? expected, int offset, int count)
        {
            var actual = new byte[count];
            SecurityArea.Read(die, address, actual, 0, count);
            Comparison.Require(address, expected, offset, actual, 0, count);
        }

        private void CheckRegister(int register)
        {
            _chip.Require(FlashFeatures.SecurityRegisters, "security registers");
            Check.Between(register, 1, 3, nameof(register));
        }

        private int AddressOf(int register, int position, int count)
        {
            CheckRegister(register);
            Check.Range(position, count, Size);
            return SecurityArea.AddressOf(register, position);
        }
    }
}

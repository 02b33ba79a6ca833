namespace Iot.Device.WinbondFlash
{
    /// <summary>Refuses a change to protected bytes of the active die, which the chip itself would drop without a word.</summary>
    internal sealed class ProtectionGuard
    {
        private readonly Link _link;
        private readonly ModeKeeper _modes;
        private readonly StatusWriter _status;

        public ProtectionGuard(Link link, ModeKeeper modes, StatusWriter status)
        {
            _link = link;
            _modes = modes;
            _status = status;
        }

        /// <summary>
        /// For a short change that follows at once. The write enable that it needs anyway shows status register 1,
        /// and if that is as it was and nothing was protected, no other register is read.
        /// </summary>
        public void AdmitQuickly(int start, int end)
        {
            Die die = _link.Die;
            if ((die.Status3 & Bits.WPS) != 0 || (start < die.ProtectedEnd && end > die.ProtectedStart)
                || ((_link.WriteEnable() ^ die.Status1) & Bits.Range) != 0)
            {
                Admit(start, end);
            }
        }

        public void Admit(int start, int end)
        {
            Die die = _link.Die;
            _status.Refresh();
            if ((die.Status3 & Bits.WPS) == 0)
            {
                if (start < die.ProtectedEnd && end > die.ProtectedStart)
                {
                    throw Refusal(die.ProtectedStart, die.ProtectedEnd, "its status register. Call Protection.Clear");
                }

                return;
            }

            for (int address = start; address < end; address = EndOfLock(address))
            {
                if (IsLocked(address))
                {
                    int last = EndOfLock(address);
                    throw Refusal(last - LockSizeAt(address), last, "a block lock. Call Protection.UnlockBlocks");
                }
            }
        }

        public bool IsLocked(int address)
        {
            _modes.Begin(Opcode.ReadBlockLock, Opcode.None, address - _link.Die.Start, false);
            return (_link.Receive(0, 1) & 1) != 0;
        }

        /// <summary>With WPS=1, the first and last block of a die lock by sector, and the others whole.</summary>
        public int LockSizeAt(int address) => (address + Part.BlockSize) % _link.Part.DieSize < 2 * Part.BlockSize ? Part.SectorSize : Part.BlockSize;

        public int EndOfLock(int address) => (address | (LockSizeAt(address) - 1)) + 1;

        private static FlashProtectedException Refusal(int start, int end, string cause)
        {
            var range = new FlashRange(start, end - start);
            return new FlashProtectedException(Check.Text("The chip protects {0} by {1}, or run 'wbflash protect clear'.", range, cause), range);
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Owns a die's write enable latch, WEL. A reset clears it, so whatever is checked after it was set either still
    /// holds when the instruction comes, or the instruction is dropped.
    /// </summary>
    internal sealed class WriteLatch
    {
        // A chip ignores write enable for tPUW after power-up. This is the W25Q64BV's, the longest, in microseconds.
        private const int LongestTPuw = 10_000;
        private const int Pause = LongestTPuw / 20;

        private readonly Link _link;
        private readonly Power _power;
        private readonly int _die;

        // WEL has been seen to rise in this call, so the die is idle and past tPUW.
        private bool _wasChecked;

        public WriteLatch(Link link, Power power, int die)
        {
            _link = link;
            _power = power;
            _die = die;
        }

        public bool IsSet { get; private set; }

        /// <summary>
        /// Waits out tPUW on whichever die is selected. That die is left with WEL set, if it ever takes it.
        /// </summary>
        public static void WaitUntilWritable(Link link)
        {
            for (int waited = 0; waited <= LongestTPuw; waited += Pause)
            {
                link.Send(Opcode.WriteEnable);
                if (ShowsEnabled(link.Read(Opcode.ReadStatus1)))
                {
                    return;
                }

                link.Clock.Sleep(Pause);
            }
        }

        public static bool ShowsEnabled(int status) => (status & (Bits.WEL | Bits.BUSY)) == Bits.WEL;

        /// <summary>
        /// Sets WEL for the next instruction. On die 0 it reads WEL back only the first time in a call.
        /// </summary>
        public void Enable()
        {
            if (IsSet)
            {
                return;
            }

            if (_wasChecked && _die == 0)
            {
                SendEnable();
            }
            else
            {
                EnableAndCheck();
            }
        }

        /// <summary>Sets WEL and reads it back, and returns status register 1. A refusal is thrown as a reset.</summary>
        public int EnableAndCheck()
        {
            SendEnable();
            if (_die != 0)
            {
                // Select the die again: after a reset the write enable went to die 0, and this die then shows no WEL.
                _link.SelectDieAnew(_die);
            }

            int status = _link.Read(Opcode.ReadStatus1);
            if (!ShowsEnabled(status))
            {
                // Rule out a missing chip first, unless this one is truly busy and so cannot give its ID.
                if (status == Link.AllOnes || (status & Bits.BUSY) == 0)
                {
                    _link.RequirePresent();
                }

                throw _link.Fault(new ChipResetException("refuses write enable") { RefusingDie = _die });
            }

            _wasChecked = true;
            return status;
        }

        public void Disable()
        {
            _link.Send(Opcode.WriteDisable);
            IsSet = false;
        }

        /// <summary>With WEL set, one wrong bit on the wire turns a read into a program.</summary>
        public void DisableIfSet()
        {
            if (IsSet)
            {
                Disable();
            }
        }

        /// <summary>An instruction has used the latch up.</summary>
        public void NoteUsed() => IsSet = false;

        public void ForgetCheck() => _wasChecked = false;

        private void SendEnable()
        {
            _power.NoteHighPerformanceModeEnded();
            _link.Send(Opcode.WriteEnable);
            IsSet = true;
        }
    }
}

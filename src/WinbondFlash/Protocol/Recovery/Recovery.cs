namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Brings a chip from any state that an earlier host left it in to that of power-up. It never resets the chip,
    /// which would ruin an erase in progress and bring back the block locks.
    /// </summary>
    internal sealed class Recovery
    {
        // A chip that does not respond for this many microseconds is absent. So is, to a bus with fewer than four
        // lanes, one that is busy in QPI.
        private const int AbsentAfter = 200_000;

        private const int LeastPause = 100;
        private const int LongestPause = 10_000;

        private readonly Link _link;
        private readonly Power _power;
        private readonly long _timeout;

        /// <param name="link">The way to the chip.</param>
        /// <param name="power">The owner of its power state.</param>
        /// <param name="timeout">How many microseconds to wait for an operation of unknown kind.</param>
        public Recovery(Link link, Power power, long timeout)
        {
            _link = link;
            _power = power;
            _timeout = timeout;
        }

        /// <summary>
        /// Ends continuous read, power-down and QPI, waits for the active die, and returns the JEDEC ID.
        /// </summary>
        public int WakeAndReadId()
        {
            _link.UseSpiFrames();
            long start = _link.Clock.Microseconds;
            long lastResponse = start;
            while (true)
            {
                EndModes();
                long now = _link.Clock.Microseconds;
                bool isBusy = ReadIsBusy();
                int id = isBusy ? JedecIds.AllOnes : _link.ReadJedecId();
                if (id != 0 && id != JedecIds.AllOnes)
                {
                    return id;
                }

                if (isBusy || ReadIsBusyInQpi())
                {
                    lastResponse = now;
                    ThrowIfTimedOut(now - start);
                }
                else if (now - lastResponse > AbsentAfter)
                {
                    throw new FlashNotFoundException(id, _link.DeviceBus is { IsSelectActiveHigh: true });
                }

                Pause(now - start);
            }
        }

        /// <summary>Finishes whatever the die was doing, and learns its registers and modes.</summary>
        public void InitializeDie(Die die)
        {
            Part part = die.Part;
            if (part.DieCount > 1)
            {
                _link.SelectDieAnew(die.Index);
            }

            // A program may be running inside a suspended erase.
            WaitUntilIdle();
            if (part.Has(FlashFeatures.StatusRegister2) && Suspension.Resume(die))
            {
                WaitUntilIdle();
            }

            die.Latch.Disable();
            die.Latch.ForgetCheck();
            die.Status.Load();
            die.Addressing.Load(die.Status.Word);
            if (part.DieCount > 1)
            {
                die.LoadUniqueId();
            }

            if (part.Has(Traits.MayWrap))
            {
                die.Wrap.Forget();
                if (die.Status.IsQuadEnabled)
                {
                    die.Wrap.TurnOff();
                }
            }
        }

        private void EndModes()
        {
            // Shortest first, as ones past the mode bits would fight the chip's data: quad and then dual continuous
            // read, each with 3 and 4 address bytes.
            SendOnes(clocks: 8);
            SendOnes(clocks: 10);
            SendOnes(clocks: 16);
            SendOnes(clocks: 20);
            if (_link.Lanes == 4)
            {
                // Outside QPI these are two clocks each, less than an opcode.
                _link.UseQpiFrames();
                _power.Wake();
                _link.Send(Opcode.ExitQpi);
                _link.UseSpiFrames();
            }

            _power.Wake();
        }

        private void SendOnes(int clocks) => _link.SendOnes(((clocks * _link.Lanes) + 7) / 8, _link.Lanes);

        /// <summary>
        /// Undriven lines read as busy too, so a second register must read differently. Outside QPI that is register 3,
        /// because 35h sends a Macronix chip whose DO is loose into its own QPI mode.
        /// </summary>
        private bool ReadIsBusy()
        {
            int status = _link.Read(Opcode.ReadStatus1);
            if ((status & Bits.BUSY) == 0)
            {
                return false;
            }

            bool mayFloat = status == Link.AllOnes || _link.InQpi;
            return !mayFloat || _link.Read(_link.InQpi ? Opcode.ReadStatus2 : Opcode.ReadStatus3) != status;
        }

        private bool ReadIsBusyInQpi()
        {
            if (_link.Lanes < 4)
            {
                return false;
            }

            _link.UseQpiFrames();
            bool isBusy = ReadIsBusy();
            _link.UseSpiFrames();
            return isBusy;
        }

        private void WaitUntilIdle()
        {
            long start = _link.Clock.Microseconds;
            while (ReadIsBusy())
            {
                long waited = _link.Clock.Microseconds - start;
                ThrowIfTimedOut(waited);
                Pause(waited);
            }
        }

        private void ThrowIfTimedOut(long waited)
        {
            if (waited > _timeout)
            {
                throw Operation.StillBusy(where: "", waited);
            }
        }

        private void Pause(long waited)
        {
            long pause = LeastPause + (waited / 32);
            _link.SleepAbout(pause < LongestPause ? (int)pause : LongestPause);
        }
    }
}

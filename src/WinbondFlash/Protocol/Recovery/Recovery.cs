namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Brings a chip from any state that an earlier host left it in to that of power-up. It never resets the chip,
    /// which would ruin an erase in progress and bring back the block locks.
    /// </summary>
    internal sealed class Recovery
    {
        // A chip that shows no life for this many microseconds is absent. One that is busy in QPI looks so to a bus
        // with fewer lanes.
        private const int Silence = 200_000;

        private const int LeastPause = 100;
        private const int LongestPause = 10_000;

        private readonly Link _link;
        private readonly Power _power;
        private readonly long _patience;

        /// <param name="link">The way to the chip.</param>
        /// <param name="power">The owner of its power state.</param>
        /// <param name="patience">How many microseconds to wait for an operation of unknown kind.</param>
        public Recovery(Link link, Power power, long patience)
        {
            _link = link;
            _power = power;
            _patience = patience;
        }

        /// <summary>
        /// Ends continuous read, power-down and QPI, waits for the active die, and returns the JEDEC ID.
        /// </summary>
        public int Greet()
        {
            _link.SpeakSpi();
            long start = _link.Clock.Microseconds;
            long lastLife = start;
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
                    lastLife = now;
                    RequirePatience(now - start);
                }
                else if (now - lastLife > Silence)
                {
                    throw new FlashNotFoundException(id, _link.DeviceBus is { IsSelectActiveHigh: true });
                }

                Pause(now - start);
            }
        }

        /// <summary>Finishes whatever the die was doing, and learns its registers and modes.</summary>
        public void Adopt(Die die)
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
            die.Latch.ForgetProof();
            die.Status.Learn();
            die.Addressing.Learn(die.Status.Word);
            if (part.DieCount > 1)
            {
                die.LearnMark();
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
                _link.SpeakQpi();
                _power.Wake();
                _link.Send(Opcode.ExitQpi);
                _link.SpeakSpi();
            }

            _power.Wake();
        }

        private void SendOnes(int clocks) => _link.SendOnes(((clocks * _link.Lanes) + 7) / 8, _link.Lanes);

        /// <summary>
        /// Undriven lines read as busy too, but the same for any register. Outside QPI the other one is the third,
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

            _link.SpeakQpi();
            bool isBusy = ReadIsBusy();
            _link.SpeakSpi();
            return isBusy;
        }

        private void WaitUntilIdle()
        {
            long start = _link.Clock.Microseconds;
            while (ReadIsBusy())
            {
                long waited = _link.Clock.Microseconds - start;
                RequirePatience(waited);
                Pause(waited);
            }
        }

        private void RequirePatience(long waited)
        {
            if (waited > _patience)
            {
                throw Operation.StillBusy(where: "", waited);
            }
        }

        private void Pause(long waited)
        {
            long pause = LeastPause + (waited / 32);
            _link.Doze(pause < LongestPause ? (int)pause : LongestPause);
        }
    }
}

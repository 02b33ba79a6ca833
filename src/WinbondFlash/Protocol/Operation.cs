using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>One program, erase or status write inside the active die, from its instruction until BUSY falls.</summary>
    internal sealed class Operation
    {
        private const int TSus = 20;

        // An operation runs three times tSUS between suspends, so that a stream of reads cannot starve it.
        private const int LeastRun = 60;

        // The datasheets ask only for tSUS, but the SFDP tables of JV chips ask for this much. An operation gets it after half its maximum time.
        private const int LeastRunWhenOverdue = 512;

        // A sleep is a 64th of the time so far, so a wait ends within 2% of when the chip does.
        private const int SleepShare = 64;
        private const int LongestSleep = 50_000;

        // Far more than a page takes on a real bus. After that we sleep, in case only sleeping moves the clock.
        private const int MostEagerPolls = 20_000;

        private readonly Link _link;
        private Work _work;
        private int _address;
        private int _polls;
        private long _ranBefore;
        private long _since;

        public bool IsRunning;
        public bool IsSuspended;

        /// <summary>How long to sleep before the next <see cref="Poll"/>, in microseconds.</summary>
        public int Delay;

        public Operation(Link link)
        {
            _link = link;
        }

        private bool CanSuspend => _link.Part.Has(_work == Work.PageProgram ? FlashFeatures.ProgramSuspend : FlashFeatures.EraseSuspend);

        /// <summary>Call right after an instruction that is no part of a job. Waits for its end, and returns whether BUSY was seen.</summary>
        public static bool Finish(Link link, Work work, int address)
        {
            var operation = new Operation(link);
            bool seenBusy = operation.Start(work, address);
            operation.Wait();
            return seenBusy;
        }

        /// <summary>
        /// Call right after the instruction. Returns whether BUSY was seen, the only sign that the chip took it. If not, it
        /// was dropped or has already finished, and only reading back tells which: WEL proves nothing either way.
        /// </summary>
        public bool Start(Work work, int address)
        {
            _link.Die.WriteEnabled = false;
            _work = work;
            _address = address;
            _polls = 0;
            _ranBefore = 0;
            _since = _link.Clock.Microseconds;
            IsSuspended = false;
            IsRunning = true;
            return Poll();
        }

        /// <summary>Returns whether the operation is still running.</summary>
        public bool Poll()
        {
            if (!IsRunning)
            {
                return false;
            }

            // Read before the status, so that a host that was held up never takes its own delay for the chip's.
            Link link = _link;
            long ran = _ranBefore + link.Clock.Microseconds - _since;
            int status = link.Read(Opcode.ReadStatus1);
            if ((status & Bits.BUSY) == 0)
            {
                if ((status & Bits.WEL) != 0)
                {
                    // A dropped instruction may leave the chip open to the next glitch.
                    link.WriteDisable();
                }

                Delay = 0;
                return IsRunning = false;
            }

            if (status == Link.AllOnes && link.Read(Opcode.ReadStatus2) == Link.AllOnes)
            {
                throw link.Fault(new FlashNotFoundException(Link.NoId));
            }

            long longest = link.Part.Times[Part.Longest + (int)_work];
            if (ran > longest + (longest >> 1) + Link.ClockStep)
            {
                throw link.Fault(new TimeoutException(Check.Text(Link.StillBusy, " at " + Check.Hex(_address), ran / 1000)));
            }

            if (_work == Work.PageProgram)
            {
                Delay = ++_polls < MostEagerPolls ? 0 : TSus;
            }
            else
            {
                int early = link.Part.Times[(int)_work] >> 2;
                long sleep = (ran > early ? ran : early) / SleepShare;
                Delay = sleep > LongestSleep ? LongestSleep : (int)sleep;
            }

            return true;
        }

        public void Wait()
        {
            while (IsRunning)
            {
                if (Delay > 0)
                {
                    _link.Clock.Sleep(Delay);
                }

                Poll();
            }
        }

        /// <summary>Leaves the die idle: the operation is suspended, or has finished.</summary>
        public void Suspend()
        {
            IFlashClock clock = _link.Clock;
            long ran = clock.Microseconds - _since;
            int least = _ranBefore > _link.Part.Times[Part.Longest + (int)_work] / 2 ? LeastRunWhenOverdue : LeastRun;
            if (IsRunning && ran < least)
            {
                clock.Sleep(least - (int)ran);
            }

            if (!Poll())
            {
                return;
            }

            if (CanSuspend)
            {
                _link.Send(Opcode.Suspend);
                clock.Sleep(TSus);
                if (!Poll())
                {
                    _ranBefore += clock.Microseconds - _since;
                    IsSuspended = ShowsSuspended();
                    return;
                }
            }

            Wait();
            IsSuspended = CanSuspend && ShowsSuspended();
        }

        /// <summary>Returns false if the chip has forgotten the operation, which a power cut makes it do.</summary>
        public bool Resume()
        {
            IsSuspended = false;
            if (!ShowsSuspended())
            {
                return false;
            }

            _link.Send(Opcode.Resume);
            _since = _link.Clock.Microseconds;
            IsRunning = true;

            // BUSY takes up to 200 ns to rise again.
            _link.Clock.Sleep(1);
            return true;
        }

        /// <summary>Without a SUS bit we assume so: a resume with nothing to resume is ignored.</summary>
        private bool ShowsSuspended() => !_link.Part.Has(Traits.SuspendBit) || (_link.Read(Opcode.ReadStatus2) & Bits.SUS) != 0;
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// One program, erase or status write inside the selected die, from its instruction until it is closed.
    /// </summary>
    internal sealed class Operation
    {
        // All times are in microseconds. This is the coarsest step of a clock, which every time-out must allow for.
        private const int ClockStep = 10_000;
        private const int TSus = 20;

        // An operation runs three times tSUS between suspends, so that a stream of reads cannot starve it.
        private const int LeastRun = 60;

        // The datasheets ask only for tSUS, but the SFDP tables of JV chips ask for this much. An operation gets it
        // after half its maximum time.
        private const int LeastRunWhenOverdue = 512;

        // A sleep is a 64th of the time so far, so a wait ends within 2% of when the chip does. It stays well below
        // tPUW, so that no reset can hide in it.
        private const int SleepShare = 64;
        private const int SleepsInTPuw = 3;

        // Far more than a page takes on a real bus. After that we sleep, in case only sleeping moves the clock.
        private const int MostEagerPolls = 20_000;

        private readonly Die _die;
        private readonly Link _link;
        private readonly int _tPuw;

        private Work _work;
        private Timing _time = null!;
        private int _address;
        private int _polls;
        private long _ranBefore;
        private long _since;

        // The last time at which the operation was seen running or suspended. No reset came before that.
        private long _lastSeenAt;

        public Operation(Die die)
        {
            _die = die;
            _link = die.Link;
            _tPuw = die.Part.ShortestTPuw;
        }

        public Phase Phase { get; private set; }

        /// <summary>
        /// BUSY was seen, which is the only sign that the chip took the instruction. WEL afterwards shows nothing
        /// either way.
        /// </summary>
        public bool WasSeenBusy { get; private set; }

        /// <summary>WEL outlasted the instruction, as it does on most chips when that was dropped.</summary>
        public bool KeptWel { get; private set; }

        /// <summary>It has ended, and was neither dropped nor torn. If this is false, only reading back tells.</summary>
        public bool IsKnownComplete { get; private set; }

        /// <summary>
        /// The clock has been seen to take a step below tPUW. One that ticks every 10 ms cannot show that a gap was
        /// shorter.
        /// </summary>
        public bool IsClockFine { get; private set; }

        /// <summary>How long to sleep before the next <see cref="Poll"/>.</summary>
        public int Delay { get; private set; }

        /// <summary>The 16 MiB of the die that it works in.</summary>
        public int ExtendedAddress => (_address - _die.Start) >> 24;

        private bool CanSuspend => !_link.HasStoppedSuspending
            && _die.Part.Has(_work == Work.PageProgram ? FlashFeatures.ProgramSuspend : FlashFeatures.EraseSuspend);

        public static TimeoutException StillBusy(string where, long microseconds) => new TimeoutException(
            $"The chip is still busy{where} after {microseconds / 1000} ms. Check its supply, then reset it.");

        /// <summary>
        /// Call right after an instruction that is no part of a job. Waits, and returns whether BUSY was seen.
        /// </summary>
        public static bool Finish(Die die, Work work, int address)
        {
            var operation = new Operation(die);
            operation.Start(work, address);
            operation.Wait();
            if (!operation.WasSeenBusy)
            {
                die.ThrowIfReset();
            }

            return operation.WasSeenBusy;
        }

        public void MakeDue() => Enter(Phase.Due);

        public void Close() => Enter(Phase.Idle);

        /// <summary>
        /// The chip may have been reset, which tears an operation that is not yet known to be complete.
        /// </summary>
        public void NoteReset()
        {
            if (Phase != Phase.Idle)
            {
                MakeDue();
            }
        }

        /// <summary>Call right after the instruction.</summary>
        public void Start(Work work, int address)
        {
            _die.Latch.NoteUsed();
            _work = work;
            _time = _die.Part.TimeOf(work);
            _address = address;
            _polls = 0;
            _ranBefore = 0;
            _since = _lastSeenAt = _link.Clock.Microseconds;
            WasSeenBusy = IsKnownComplete = false;
            Phase = Phase.Running;
            PollAt(_since);
            if (WasSeenBusy)
            {
                // Some USB adapters return from a write that is still on its way. Only a reply shows that it left.
                _since = _link.Clock.Microseconds;
            }
        }

        /// <summary>Finds out whether the running operation has ended.</summary>
        public void Poll() => PollAt(_link.Clock.Microseconds);

        /// <summary>Leaves the die idle: a running operation is suspended, or ends.</summary>
        public void Suspend()
        {
            if (Phase == Phase.Running)
            {
                WaitLeastRun();
                Poll();
            }

            if (Phase == Phase.Running && CanSuspend)
            {
                _link.Send(Opcode.Suspend);
                _link.Clock.Sleep(TSus);
                WaitUntilSuspended();
            }

            Wait();
        }

        public void Wait()
        {
            while (Phase == Phase.Running)
            {
                _link.SleepAbout(Delay);
                Poll();
            }
        }

        public void Resume()
        {
            long now = _link.Clock.Microseconds;
            if (!_die.Status.ReadMayBeSuspended())
            {
                throw _link.SuspectReset("forgets its suspended operation");
            }

            if (_die.Part.Has(Traits.SuspendBit))
            {
                _lastSeenAt = now;
            }

            // No datasheet says that the chip keeps the top address bit while it is suspended.
            _die.Addressing.UseExtendedAddress(ExtendedAddress);
            now = _link.Clock.Microseconds;
            bool isBusy = Suspension.Resume(_die);
            _since = _link.Clock.Microseconds;
            if (isBusy)
            {
                _lastSeenAt = now;
                Phase = Phase.Running;
                Delay = DelayAfter(_ranBefore);
            }
            else
            {
                End();
            }
        }

        private void Enter(Phase phase)
        {
            Phase = phase;
            Delay = 0;
        }

        private void PollAt(long now)
        {
            if (!ReadIsBusy(now))
            {
                End();
            }
        }

        /// <summary>
        /// Takes the time from before the status read, so that a pause of the host never counts towards a time-out.
        /// </summary>
        private bool ReadIsBusy(long now)
        {
            int status = _link.Read(Opcode.ReadStatus1);
            if ((status & Bits.BUSY) == 0)
            {
                KeptWel = (status & Bits.WEL) != 0;
                if (KeptWel)
                {
                    // A dropped instruction may leave the chip open to the next glitch.
                    _die.Latch.Disable();
                }

                return false;
            }

            long ran = _ranBefore + now - _since;
            ThrowIfAbsentOrTimedOut(status, ran);
            WasSeenBusy = true;
            NoteGapUntil(now);
            _lastSeenAt = now;
            _polls++;
            Delay = DelayAfter(ran);
            return true;
        }

        /// <summary>
        /// Decides whether the operation is known to be complete. A reset ends BUSY too, but the chip then refuses
        /// write enable for tPUW. So it is, if write enable works within tPUW of when it was last seen.
        /// </summary>
        private void End()
        {
            Enter(Phase.Ended);
            if (WasSeenBusy)
            {
                _die.ThrowIfReset();
                long now = _link.Clock.Microseconds;
                NoteGapUntil(now);
                IsKnownComplete = IsClockFine && now - _lastSeenAt < _tPuw;
            }
        }

        private void NoteGapUntil(long now) => IsClockFine |= now > _lastSeenAt && now - _lastSeenAt < _tPuw;

        private void WaitUntilSuspended()
        {
            bool isBusy = ReadIsBusy(_link.Clock.Microseconds);
            while (isBusy)
            {
                _link.Clock.Sleep(Numbers.Max(Delay, TSus));
                isBusy = ReadIsBusy(_link.Clock.Microseconds);
            }

            _ranBefore += _link.Clock.Microseconds - _since;
            if (_die.Status.ReadMayBeSuspended())
            {
                Enter(Phase.Suspended);
            }
            else if (Suspension.Resume(_die))
            {
                // It had not ended: this chip shows a suspend in some other bit.
                _link.StopSuspending();
                _since = _link.Clock.Microseconds;
            }
            else
            {
                End();
            }
        }

        private void WaitLeastRun()
        {
            long ran = _link.Clock.Microseconds - _since;
            int least = _ranBefore > _time.Longest / 2 ? LeastRunWhenOverdue : LeastRun;
            if (ran < least)
            {
                _link.Clock.Sleep(least - (int)ran);
            }
        }

        /// <summary>Throws if BUSY comes from undriven lines, or has lasted too long.</summary>
        private void ThrowIfAbsentOrTimedOut(int status, long ran)
        {
            // Undriven lines read the same for register 2, which is asked only where it exists: 35h puts a Macronix
            // into QPI. The lines are also undriven if a reset took the chip out of QPI.
            bool mayFloat = status == Link.AllOnes || (_link.InQpi && status >> 4 == (status & 0xF));
            if (mayFloat && _die.Part.Has(FlashFeatures.StatusRegister2) && _link.Read(Opcode.ReadStatus2) == status)
            {
                throw _link.NoResponse(JedecIds.AllOnes);
            }

            long longest = _time.Longest;
            if (ran > longest + (longest / 2) + ClockStep)
            {
                throw status == Link.AllOnes
                    ? _link.NoResponse(JedecIds.AllOnes)
                    : _link.Fault(StillBusy(" at " + Check.Hex(_address), ran));
            }
        }

        private int DelayAfter(long ran)
        {
            if (_work == Work.PageProgram)
            {
                return _polls < MostEagerPolls ? 0 : TSus;
            }

            int early = _time.Typical / 4;
            long sleep = (ran > early ? ran : early) / SleepShare;
            int longest = _tPuw / SleepsInTPuw;
            return sleep > longest ? longest : (int)sleep;
        }
    }
}

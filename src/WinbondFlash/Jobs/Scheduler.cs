using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Gives each die's jobs their turns on the bus. There is no thread: background jobs move on whenever the driver is called.</summary>
    internal sealed class Scheduler
    {
        private const int Idle = int.MaxValue;

        private readonly Link _link;

        /// <summary>The caller has suspended background work, and only the caller resumes it.</summary>
        public bool Held;

        /// <summary>Where a background job broke off inside a call that was about something else, or -1.</summary>
        private int _lostAt = -1;

        public Scheduler(Link link)
        {
            _link = link;
        }

        /// <summary>Runs each die's foreground job to its end.</summary>
        public void Run(FlashProgressCallback? progress, int total)
        {
            try
            {
                Run(progress, total, false);
            }
            catch
            {
                // The other die may be in mid-erase, with the bytes around the range held only in memory.
                if (!_link.Faulted)
                {
                    Run(null, total, true);
                }

                throw;
            }
        }

        /// <summary>
        /// Selects the die and makes it idle, for reading or programming the given bytes. Background work
        /// is suspended if it can be, and finished first if the bytes lie in sectors that it has still to do.
        /// </summary>
        public void Pause(Die die, int address, int length, bool toProgram)
        {
            _link.Select(die);
            Job? job = die.Background;
            if (job == null)
            {
                return;
            }

            bool overlaps = length > 0 && address <= ((job.End - 1) | (Part.SectorSize - 1)) && address + length > (job.Done & -Part.SectorSize);
            if (overlaps || (toProgram && job is ProgramJob))
            {
                Finish(die);
            }
            else if (!job.IsPaused)
            {
                job.Operation.Suspend();
                job.IsPaused = true;
            }
        }

        /// <summary>Selects the die and runs its background job to its end.</summary>
        public void Finish(Die die)
        {
            while (die.Background != null)
            {
                Sleep(Advance(die));
            }

            _link.Select(die);
        }

        public void FinishAll()
        {
            foreach (Die die in _link.Dies)
            {
                Finish(die);
            }
        }

        /// <summary>Lets background work go on at the end of a call. Returns whether there was any.</summary>
        public bool Release()
        {
            bool any = false;
            foreach (Die die in _link.Dies)
            {
                if (die.Background != null && !Held)
                {
                    any = true;
                    Pump(die);
                }
            }

            return any;
        }

        /// <summary>Moves background work on. Returns how long to sleep before the next poll, or -1 if none is left.</summary>
        public int Poll()
        {
            ReportLoss();
            int delay = -1;
            try
            {
                foreach (Die die in _link.Dies)
                {
                    int next = die.Background == null ? Idle : Held ? 0 : Pump(die);
                    delay = next != Idle && (delay < 0 || next < delay) ? next : delay;
                }
            }
            finally
            {
                // This caller asked, and has been told.
                _lostAt = -1;
            }

            return delay;
        }

        public bool Hold()
        {
            foreach (Die die in _link.Dies)
            {
                Pause(die, 0, 0, false);
                Held |= die.Background != null;
            }

            return Held;
        }

        public void RefuseIfHeld()
        {
            if (Held)
            {
                throw new InvalidOperationException("This must wait for the suspended operation. Call Resume first.");
            }
        }

        /// <summary>Forgets all jobs, after a fault or reset.</summary>
        public void Abandon()
        {
            Held = false;
            foreach (Die die in _link.Dies)
            {
                _lostAt = die.Background != null ? die.Background.Done : _lostAt;
                die.Foreground = die.Background = null;
            }
        }

        public void ReportLoss()
        {
            int address = _lostAt;
            _lostAt = -1;
            if (address >= 0)
            {
                throw new FlashException("A background job broke off at " + Check.Hex(address) + ". Start it again.");
            }
        }

        private void Run(FlashProgressCallback? progress, int total, bool stop)
        {
            Die[] dies = _link.Dies;
            int finished = 0;
            int reported = 0;

            // The jobs lie end to end, so the first unfinished one says how much of the range is done in one piece.
            int firstGap = int.MaxValue;
            int start = int.MaxValue;
            stop |= progress != null && !progress(0, total);
            for (int delay = 0; delay != Idle;)
            {
                Sleep(delay);
                delay = Idle;
                int done = 0;
                bool isWorking = false;
                foreach (Die die in dies)
                {
                    Job? job = die.Foreground;
                    if (job == null)
                    {
                        if (die.Background != null && !die.Background.IsPaused && !Held)
                        {
                            Pump(die);
                        }

                        continue;
                    }

                    // A job that throws is not put back.
                    die.Foreground = null;
                    _link.Select(die);
                    if (job.Operation.Poll() || job.Step(stop))
                    {
                        die.Foreground = job;
                        done += job.Done - job.Start;
                        isWorking |= job.Operation.IsRunning || job.Position != job.Done;
                        delay = job.Operation.Delay < delay ? job.Operation.Delay : delay;
                        continue;
                    }

                    finished += job.Done - job.Start;
                    start = job.Start < start ? job.Start : start;
                    firstGap = job.Done < job.End && job.Done < firstGap ? job.Done : firstGap;
                    if (job.TrustedBusy)
                    {
                        _link.RequirePresent();
                    }
                }

                done += finished;
                if (progress != null && !stop && (!isWorking || done - reported >= Part.SectorSize))
                {
                    reported = done;
                    stop = !progress(done, total);
                }
            }

            if (progress != null && firstGap != int.MaxValue)
            {
                throw new FlashCanceledException(firstGap - start);
            }
        }

        /// <summary>Moves one die's background job on, and the other's with it so that both stay busy.</summary>
        private int Advance(Die die)
        {
            RefuseIfHeld();
            foreach (Die other in _link.Dies)
            {
                if (other != die && other.Background != null && !other.Background.IsPaused)
                {
                    Pump(other);
                }
            }

            return Pump(die);
        }

        /// <summary>Returns how long to sleep before the next turn, or <see cref="Idle"/> once the job is over.</summary>
        private int Pump(Die die)
        {
            Job job = die.Background!;
            Operation operation = job.Operation;
            try
            {
                _link.Select(die);
                job.IsPaused = false;
                if (operation.IsSuspended && !operation.Resume())
                {
                    job.Position = job.Done;
                }

                if (operation.Poll() || job.Step(false))
                {
                    return operation.Delay;
                }

                die.Background = null;
                _link.RequirePresent();
                return Idle;
            }
            catch
            {
                die.Background = null;
                _lostAt = job.Done;
                throw;
            }
        }

        private void Sleep(int delay)
        {
            if (delay > 0 && delay != Idle)
            {
                _link.Clock.Sleep(delay);
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Gives each die's jobs their turns on the bus. There is no thread: background jobs move on whenever the driver is called.</summary>
    internal sealed class Scheduler
    {
        public const int Idle = int.MaxValue;

        /// <summary>In place of a delay: a job is left, but sleeping would not bring it on.</summary>
        private const int Standing = Idle - 1;

        private readonly Link _link;
        private readonly ModeKeeper _modes;

        /// <summary>The caller has suspended background work, and only the caller resumes it.</summary>
        public bool Held;

        /// <summary>Why a background job broke off, kept for the next call that depends on it.</summary>
        private string? _loss;

        public Scheduler(Link link, ModeKeeper modes)
        {
            _link = link;
            _modes = modes;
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
                for (int i = 0; i < _link.Dies.Length && !_link.Faulted; i++)
                {
                    try
                    {
                        Run(null, total, true);
                    }
                    catch
                    {
                        // Each failure ends one job, and the caller hears of the first.
                    }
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
            if (job != null)
            {
                bool overlaps = length > 0 && address <= ((job.End - 1) | (Part.SectorSize - 1)) && address + length > (job.Done & -Part.SectorSize);
                if (overlaps || (toProgram && job is ProgramJob))
                {
                    Finish(die);
                    ReportLoss();
                }
                else if (!job.IsPaused)
                {
                    job.Operation.Suspend();
                    job.IsPaused = true;
                }
            }

            _modes.Recheck();
        }

        /// <summary>Selects the die and runs its background job to its end.</summary>
        public void Finish(Die die)
        {
            while (die.Background != null)
            {
                RefuseIfHeld();
                Sleep(PumpAll(die));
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

        /// <summary>Moves background work on, paused or not. Returns how long to sleep before the next poll, or <see cref="Idle"/> if none is left.</summary>
        public int Poll()
        {
            foreach (Die die in _link.Dies)
            {
                if (die.Background != null && !Held)
                {
                    die.Background.IsPaused = false;
                }
            }

            return PumpAll(null);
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
                throw new InvalidOperationException("An operation is suspended. Call Resume first.");
            }
        }

        /// <summary>Forgets all jobs, after a fault or reset.</summary>
        public void Abandon()
        {
            Held = false;
            foreach (Die die in _link.Dies)
            {
                Lose(die, "Start it again.");
                die.Foreground = null;
            }
        }

        public void ReportLoss()
        {
            string? loss = _loss;
            _loss = null;
            if (loss != null)
            {
                throw new FlashException(loss);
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
                        if (die.Background != null)
                        {
                            PumpAll(null);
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
                    if (job.MustCheckPresence)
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

        /// <summary>Gives a turn to each background job that is not standing aside, and to that of <paramref name="even"/> in any case.</summary>
        private int PumpAll(Die? even)
        {
            int delay = Idle;
            foreach (Die die in _link.Dies)
            {
                if (die.Background != null)
                {
                    int next = Held || (die.Background.IsPaused && die != even) ? Standing : Pump(die, die.Background);
                    delay = next < delay ? next : delay;
                }
            }

            return delay;
        }

        /// <summary>Returns how long to sleep before the next turn, or <see cref="Idle"/> once the job is over.</summary>
        private int Pump(Die die, Job job)
        {
            Operation operation = job.Operation;
            try
            {
                _link.Select(die);
                job.IsPaused = false;
                if (operation.IsSuspended && !operation.Resume())
                {
                    job.Position = job.Done;
                }

                if (!operation.Poll())
                {
                    _modes.Recheck();
                    if (!job.Step(false))
                    {
                        _link.RequirePresent();
                        die.Background = null;
                        return Idle;
                    }
                }

                return operation.Delay;
            }
            catch (Exception e)
            {
                // The present call may be about other bytes, and is not to blame unless the chip is gone.
                Lose(die, e.Message);
                if (_link.Faulted)
                {
                    throw;
                }

                return Idle;
            }
        }

        private void Lose(Die die, string cause)
        {
            if (die.Background != null)
            {
                _loss ??= "A background job broke off at " + Check.Hex(die.Background.Done) + ". " + cause;
                die.Background = null;
            }
        }

        public void Sleep(int delay)
        {
            if (delay > 0 && delay < Standing)
            {
                _link.Clock.Sleep(delay);
            }
        }
    }
}

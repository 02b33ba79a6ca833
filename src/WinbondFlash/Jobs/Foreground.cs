using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Owns the jobs of the present call, one for each die, and gives them turns until all have ended.</summary>
    internal sealed class Foreground
    {
        private readonly Chip _chip;
        private readonly Background _background;
        private readonly Job?[] _jobs;

        public Foreground(Chip chip, Background background)
        {
            _chip = chip;
            _background = background;
            _jobs = new Job[chip.Dies.Length];
        }

        private bool HasWork => IsLive(_jobs[0]) || IsLive(_jobs[_jobs.Length - 1]);

        public void Add(Job job) => _jobs[job.Die.Index] = job;

        public void Run(FlashProgressCallback? progress, int total)
        {
            try
            {
                RunToEnd(progress, total);
                RequireFinished();
            }
            catch (Exception e)
            {
                StopSafely();
                throw Failures.Again(e);
            }
            finally
            {
                Array.Clear(_jobs, 0, _jobs.Length);
            }
        }

        private static bool IsLive(Job? job) => job != null && !job.HasEnded;

        private void RunToEnd(FlashProgressCallback? progress, int total)
        {
            bool stop = progress != null && !progress(0, total);
            int reported = 0;
            do
            {
                int delay = TakeTurns(stop);
                if (progress != null && !stop)
                {
                    int done = BytesDone();
                    if (IsBetweenPieces() || done - reported >= Part.SectorSize)
                    {
                        reported = done;
                        stop = !progress(done, total);
                    }
                }

                _chip.Link.SleepAbout(delay);
            }
            while (HasWork);
        }

        /// <summary>
        /// Runs the other die's job to a safe point after a failure. It may be in mid-erase, with the bytes around its
        /// range held only in memory.
        /// </summary>
        private void StopSafely()
        {
            while (HasWork && !_chip.Link.IsFaulted)
            {
                try
                {
                    _chip.Link.SleepAbout(TakeTurns(stop: true));
                }
                catch (Exception)
                {
                    // Each failure ends one job, and the caller gets the first.
                }
            }
        }

        /// <summary>Returns how long to sleep before the next round.</summary>
        private int TakeTurns(bool stop)
        {
            int delay = int.MaxValue;
            foreach (Die die in _chip.Dies)
            {
                Job? job = _jobs[die.Index];
                if (IsLive(job))
                {
                    job!.TakeTurn(stop);
                    delay = job.HasEnded ? delay : Numbers.Min(delay, job.Operation.Delay);
                }
                else if (job == null && _background.HasWorkOn(die))
                {
                    _background.TakeTurns();
                }
            }

            return HasWork ? delay : 0;
        }

        private int BytesDone()
        {
            int done = 0;
            foreach (Job? job in _jobs)
            {
                done += job == null ? 0 : job.Done - job.Start;
            }

            return done;
        }

        private bool IsBetweenPieces()
        {
            foreach (Job? job in _jobs)
            {
                if (IsLive(job) && (job!.Operation.Phase != Phase.Idle || job.Position != job.Done))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>The jobs lie end to end, so the first unfinished one says how much is done in one piece.</summary>
        private void RequireFinished()
        {
            int done = 0;
            foreach (Job? job in _jobs)
            {
                if (job != null)
                {
                    done += job.Done - job.Start;
                    if (job.Done < job.End)
                    {
                        throw new FlashCanceledException(done);
                    }
                }
            }
        }
    }
}

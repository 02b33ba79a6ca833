using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Owns the jobs that outlive their call, one for each die. With no thread, they move on in later calls.
    /// </summary>
    internal sealed class Background
    {
        private readonly Chip _chip;
        private readonly Slot[] _slots;

        // The user has suspended the jobs of BeginErase and BeginProgram, and only the user resumes them. A store's
        // jobs go on.
        private bool _isSuspendedByUser;

        // Why a job broke off, kept for the next call that depends on it.
        private string? _unreportedFailure;

        public Background(Chip chip)
        {
            _chip = chip;
            _slots = new Slot[chip.Dies.Length];
            for (int index = 0; index < _slots.Length; index++)
            {
                _slots[index] = new Slot();
            }
        }

        public bool HasWork => _slots[0].Job != null || _slots[_slots.Length - 1].Job != null;

        /// <summary>There is no work, and no failure left to report.</summary>
        public bool IsIdle => _unreportedFailure == null && !HasWork;

        /// <summary>How many microseconds to sleep before the next turn is worth taking.</summary>
        public int Delay
        {
            get
            {
                int delay = int.MaxValue;
                foreach (Slot slot in _slots)
                {
                    delay = MayRun(slot) ? Numbers.Min(delay, slot.Job!.Operation.Delay) : delay;
                }

                return delay == int.MaxValue ? 0 : delay;
            }
        }

        public bool HasWorkOn(Die die) => _slots[die.Index].Job != null;

        /// <summary>Takes a job whose failure the next call that depends on it reports.</summary>
        public void Add(Job job) => _slots[job.Die.Index].Fill(job, isStoreJob: false);

        /// <summary>Takes a store's job. Its failure is reported to the store alone.</summary>
        public void AddStoreJob(Job job) => _slots[job.Die.Index].Fill(job, isStoreJob: true);

        /// <summary>
        /// Selects the die and makes it idle: its job is suspended if it can be, or else ends its operation.
        /// </summary>
        public void Pause(Die die)
        {
            die.Select();
            Slot slot = _slots[die.Index];
            if (slot.Job != null)
            {
                slot.Pause();
                slot.Job.Operation.Suspend();
            }
        }

        /// <summary>As <see cref="Pause"/>, but a job that has still to do any sector of the range is finished.</summary>
        public void PauseToRead(Die die, int start, int end)
        {
            Job? job = _slots[die.Index].Job;
            if (job != null && start < Numbers.EndOfUnit(job.End - 1, Part.SectorSize)
                && end > Numbers.StartOfUnit(job.Done, Part.SectorSize))
            {
                Finish(die);
                ThrowIfJobFailed();
            }

            Pause(die);
        }

        /// <summary>
        /// As <see cref="PauseToRead"/>. A program can run inside a suspended erase, but in no other program.
        /// </summary>
        public void PauseToProgram(Die die, int start, int end)
        {
            if (_slots[die.Index].Job is ProgramJob)
            {
                Finish(die);
            }

            PauseToRead(die, start, end);
        }

        /// <summary>Runs the die's job to its end, and selects the die.</summary>
        public void Finish(Die die)
        {
            while (HasWorkOn(die))
            {
                ThrowIfSuspended(die);
                _slots[die.Index].Unpause();
                TakeTurns();
                _chip.Link.SleepAbout(HasWorkOn(die) ? Delay : 0);
            }

            die.Select();
        }

        public void FinishAll()
        {
            foreach (Die die in _chip.Dies)
            {
                Finish(die);
            }
        }

        /// <summary>Gives a turn to each job that is neither paused nor suspended by the user.</summary>
        public void TakeTurns()
        {
            foreach (Slot slot in _slots)
            {
                if (MayRun(slot))
                {
                    TakeTurn(slot);
                }
            }
        }

        /// <summary>Ends the pauses, and gives each job a turn.</summary>
        public void Continue()
        {
            foreach (Slot slot in _slots)
            {
                slot.Unpause();
            }

            TakeTurns();
        }

        /// <summary>
        /// Pauses the user's jobs until <see cref="ResumeUserJobs"/>, and returns whether there are any.
        /// </summary>
        public bool SuspendUserJobs()
        {
            bool hasJobs = false;
            foreach (Die die in _chip.Dies)
            {
                if (_slots[die.Index].HasUserJob)
                {
                    Pause(die);
                    hasJobs = true;
                }
            }

            _isSuspendedByUser |= hasJobs;
            return _isSuspendedByUser;
        }

        public void ResumeUserJobs() => _isSuspendedByUser = false;

        public void ThrowIfSuspended()
        {
            if (_isSuspendedByUser)
            {
                throw new InvalidOperationException("An operation is suspended. Call Resume first.");
            }
        }

        public void ThrowIfSuspended(Die die)
        {
            if (_slots[die.Index].HasUserJob)
            {
                ThrowIfSuspended();
            }
        }

        /// <summary>Forgets all jobs, after a fault.</summary>
        public void AbortAll()
        {
            _isSuspendedByUser = false;
            foreach (Slot slot in _slots)
            {
                if (slot.Job != null)
                {
                    slot.Job.Fail(new FlashException("Start it again."));
                    Remove(slot);
                }
            }
        }

        public void ThrowIfJobFailed()
        {
            string? failure = _unreportedFailure;
            _unreportedFailure = null;
            if (failure != null)
            {
                throw new FlashException(failure);
            }
        }

        private bool MayRun(Slot slot) => slot.Job != null && !slot.IsPaused && (slot.IsStoreJob || !_isSuspendedByUser);

        private void TakeTurn(Slot slot)
        {
            Job job = slot.Job!;
            try
            {
                job.TakeTurn(stop: false);
            }
            catch (Exception)
            {
                // The failure is kept for later, as the present call may be about other bytes. Only a fault of the chip
                // is thrown now.
                if (_chip.Link.IsFaulted)
                {
                    Remove(slot);
                    throw;
                }
            }

            if (job.HasEnded)
            {
                Remove(slot);
            }
        }

        private void Remove(Slot slot)
        {
            Job job = slot.Job!;
            if (job.Failure != null && !slot.IsStoreJob)
            {
                _unreportedFailure ??= $"A background job broke off at {Check.Hex(job.Done)}. {job.Failure.Message}";
            }

            slot.Fill(job: null, isStoreJob: false);
        }

        /// <summary>One die's job.</summary>
        private sealed class Slot
        {
            public Job? Job { get; private set; }

            public bool IsStoreJob { get; private set; }

            public bool HasUserJob => Job != null && !IsStoreJob;

            /// <summary>The job is paused for the present call.</summary>
            public bool IsPaused { get; private set; }

            public void Fill(Job? job, bool isStoreJob)
            {
                Job = job;
                IsStoreJob = isStoreJob;
                IsPaused = false;
            }

            public void Pause() => IsPaused = true;

            public void Unpause() => IsPaused = false;
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Work on one die, in steps that start at most one chip operation each, so that jobs can take turns.
    /// </summary>
    internal abstract class Job
    {
        public readonly Die Die;
        public readonly Operation Operation;

        private readonly Worker _worker;

        protected Job(Worker worker)
        {
            _worker = worker;
            Die = worker.Die;
            Operation = worker.Operation;
        }

        public int Start { get; private set; }

        public int End { get; private set; }

        /// <summary>All before this address is finished.</summary>
        public int Done { get; protected set; }

        /// <summary>Where the next operation begins.</summary>
        public int Position { get; protected set; }

        /// <summary>It has finished, stopped or failed.</summary>
        public bool HasEnded { get; private set; }

        public Exception? Failure { get; private set; }

        /// <summary>Polls the die, and takes a step if that is free.</summary>
        /// <param name="stop">Asks the job to end at its next safe point.</param>
        public void TakeTurn(bool stop)
        {
            try
            {
                Advance(stop);
            }
            catch (Exception e)
            {
                Die.Link.NoteFaultIfOutOfMemory(e);
                Fail(e);
                throw;
            }
        }

        public void Fail(Exception cause)
        {
            HasEnded = true;
            Failure = cause;
            Operation.Close();
        }

        /// <summary>
        /// Is called with the die selected and idle. A reset may cut it short at any reading, and it is then called
        /// again.
        /// </summary>
        /// <returns>False when the job has ended.</returns>
        protected abstract bool Step(bool stop);

        /// <summary>Takes the part of a range that lies on this job's die.</summary>
        protected void SetRange(int start, int end, Confirmation confirmation)
        {
            Start = Done = Position = Die.Clip(start);
            End = Die.Clip(end);
            HasEnded = false;
            Failure = null;
            _worker.BeginJob(confirmation);
        }

        private void Advance(bool stop)
        {
            try
            {
                Die.Select();
                _worker.Advance();
                if (_worker.IsFree)
                {
                    HasEnded = !Step(stop);
                    _worker.Advance();
                }
            }
            catch (ChipResetException reset)
            {
                _worker.Chip.RecoverFromReset(reset);
            }
        }
    }
}

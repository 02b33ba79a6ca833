namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A store's erase. It runs in the background on one die after the other, whenever that has no other job.
    /// </summary>
    internal sealed class PendingErase : IPendingErase
    {
        private readonly Session _session;
        private readonly int _end;

        // The job on the present die, and where the next begins.
        private EraseJob? _job;
        private int _next;

        public PendingErase(Session session, int address, int length)
        {
            _session = session;
            _next = address;
            _end = address + length;
        }

        private EraseState State
        {
            get
            {
                if (_job != null && _job.Failure != null)
                {
                    return EraseState.Failed;
                }

                return _next == _end && (_job == null || _job.HasEnded) ? EraseState.Done : EraseState.Running;
            }
        }

        public EraseState Poll()
        {
            lock (_session)
            {
                // The job gets its turn as this call ends.
                if (State == EraseState.Running)
                {
                    _session.Run(StartIfFree);
                }

                if (_job?.Failure is FlashProtectedException refusal)
                {
                    throw refusal;
                }

                return State;
            }
        }

        public EraseState Wait()
        {
            while (true)
            {
                lock (_session)
                {
                    EraseState state = Poll();
                    if (state != EraseState.Running)
                    {
                        return state;
                    }

                    if (_next < _end)
                    {
                        _session.Background.ThrowIfSuspended(_session.Chip.DieAt(_next));
                    }
                }

                _session.SleepOutsideLock();
            }
        }

        private void StartIfFree()
        {
            if (_next == _end || (_job != null && (!_job.HasEnded || _job.Failure != null)))
            {
                return;
            }

            Die die = _session.Chip.DieAt(_next);
            if (!_session.Background.HasWorkOn(die))
            {
                die.Select();
                ProtectionGuard.RequireUnprotected(die, _next, die.Clip(_end));
                _job = new EraseJob(new Worker(_session.Chip, die, die.Background));
                _session.Background.AddStoreJob(_job.Init(_next, _end, EraseWay.ByBlocks, Confirmation.ByCaller));
                _next = _job.End;
            }
        }
    }
}

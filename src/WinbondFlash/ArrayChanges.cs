using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Gives a write's job for one die another worker than the real one, such as one that only counts.</summary>
    internal delegate IWorker WorkerWrapper(IWorker real, ErasePlanner planner);

    /// <summary>
    /// The calls that change the array. Each checks all the dies that it touches, and then gives each a job.
    /// </summary>
    internal sealed class ArrayChanges
    {
        private readonly Session _session;
        private readonly Chip _chip;
        private readonly Background _background;
        private readonly Foreground _foreground;

        // By die, and used again, so that programs allocate nothing.
        private readonly ProgramJob?[] _programs;
        private readonly ArraySource _array = new ArraySource();

        public ArrayChanges(Session session)
        {
            _session = session;
            _chip = session.Chip;
            _background = session.Background;
            _foreground = new Foreground(_chip, _background);
            _programs = new ProgramJob[_chip.Dies.Length];
        }

        public void Program(
            int address, byte[] data, int offset, int count, Confirmation confirmation, FlashProgressCallback? progress)
        {
            Check.Buffer(data, offset, count);
            _chip.CheckRangeToChange(address, count);
            _session.Enter();
            try
            {
                RunProgram(address, _array.Of(address, data, offset), count, confirmation, progress);
            }
            catch (Exception e)
            {
                _array.Release();
                throw _session.ExitAfter(e);
            }

            _array.Release();
            _session.Exit();
        }

        public void Program(int address, DataSource data, int count, FlashProgressCallback? progress)
        {
            _chip.CheckRangeToChange(address, count);
            _session.Enter();
            try
            {
                RunProgram(address, data, count, Confirmation.ByDriver, progress);
            }
            catch (Exception e)
            {
                throw _session.ExitAfter(e);
            }

            _session.Exit();
        }

        public void Erase(int address, int length, EraseWay way, FlashProgressCallback? progress)
        {
            CheckSectors(address, length);
            int end = address + length;
            _session.RunOnce(() =>
            {
                PrepareExclusive(address, end);
                foreach (Die die in _chip.DiesOf(address, end))
                {
                    var job = new EraseJob(new Worker(_chip, die, die.Foreground));
                    _foreground.Add(job.Init(address, end, way, Confirmation.ByDriver));
                }

                _foreground.Run(progress, length);
            });
        }

        public void Write(int address, DataSource data, int count, FlashProgressCallback? progress, WorkerWrapper? wrap)
        {
            _chip.CheckRangeToChange(address, count);
            var range = new FlashRange(address, count);
            _session.RunOnce(() =>
            {
                PrepareExclusive(address, range.End);
                if (!_chip.Part.HasUniformSectors)
                {
                    // Whether it can be done depends on the erases that it needs, so it is tried without changes first.
                    RunWrite(range, data, progress: null, (real, _) => new DryRunWorker(real, _chip.Part));
                }

                RunWrite(range, data, progress, wrap);
            });
        }

        public void CheckWritable(int address, int length)
        {
            _chip.CheckRangeToChange(address, length);
            RequireErasable(address, length);
            _session.RunOnce(() => PrepareExclusive(address, address + length));
        }

        public void CheckSectors(int address, int length)
        {
            Check.Sectors(address, length, _chip.Part.Capacity, Part.SectorSize);
            _chip.CheckRangeToChange(address, length);
            RequireErasable(address, length);
        }

        public void BeginErase(int address, int length)
        {
            CheckSectors(address, length);
            int end = address + length;
            _session.RunOnce(() =>
            {
                PrepareExclusive(address, end);
                foreach (Die die in _chip.DiesOf(address, end))
                {
                    var job = new EraseJob(new Worker(_chip, die, die.Background));
                    _background.Add(job.Init(address, end, EraseWay.ByBlocks, Confirmation.ByDriver));
                }
            });
        }

        public IPendingErase EraseInBackground(int address, int length)
        {
            CheckSectors(address, length);
            var erase = new PendingErase(_session, address, length);
            lock (_session)
            {
                // With background erases off, the wait holds the lock, so that no other thread suspends the erase.
                _ = _session.StoresEraseInBackground ? erase.Poll() : erase.Wait();
            }

            return erase;
        }

        public void BeginProgram(int address, DataSource data, int count)
        {
            _chip.CheckRangeToChange(address, count);
            int end = address + count;
            _session.RunOnce(() =>
            {
                PrepareExclusive(address, end);
                foreach (Die die in _chip.DiesOf(address, end))
                {
                    var job = new ProgramJob(new Worker(_chip, die, die.Background));
                    _background.Add(job.Init(address, end, data, Confirmation.ByDriver));
                }
            });
        }

        private void RunWrite(FlashRange range, DataSource data, FlashProgressCallback? progress, WorkerWrapper? wrap)
        {
            // Within a sector there is little to choose.
            int frameTime = range.Length > Part.SectorSize ? _chip.Link.MeasureFrameTime() : 0;
            foreach (Die die in _chip.DiesOf(range.Address, range.End))
            {
                ErasePlanner planner = PlannerFor(die, frameTime);
                var real = new Worker(_chip, die, die.Foreground);
                _foreground.Add(new WriteJob(real, wrap?.Invoke(real, planner) ?? real, planner, range, data));
            }

            _foreground.Run(progress, range.Length);
        }

        private void RunProgram(
            int address, DataSource data, int count, Confirmation confirmation, FlashProgressCallback? progress)
        {
            int end = address + count;
            foreach (Die die in _chip.Dies)
            {
                if (die.Touches(address, end))
                {
                    PrepareToProgram(die, die.Clip(address), die.Clip(end));
                }
            }

            foreach (Die die in _chip.Dies)
            {
                if (die.Touches(address, end))
                {
                    ProgramJob job = _programs[die.Index] ??= new ProgramJob(new Worker(_chip, die, die.Foreground));
                    _foreground.Add(job.Init(address, end, data, confirmation));
                }
            }

            _foreground.Run(progress, count);
        }

        private void RequireErasable(int address, int length)
        {
            if (!CanEraseAt(edge: address, inside: address) || !CanEraseAt(address + length, inside: address + length - 1))
            {
                throw _chip.Part.LacksSectors();
            }
        }

        /// <summary>Whether an erase can begin or end at an edge of a range, by a block or by the sector inside it.</summary>
        private bool CanEraseAt(int edge, int inside) => _chip.Part.MayErase(Work.SectorErase, inside)
            || (edge % Part.BlockSize == 0 && _chip.Part.Has(Work.Block64Erase));

        /// <summary>Readies a die for a program, the one change that can run inside a suspended erase.</summary>
        private void PrepareToProgram(Die die, int start, int end)
        {
            while (true)
            {
                // This is Chip.Retry without its delegate, as a program allocates nothing.
                try
                {
                    _background.PauseToProgram(die, start, end);
                    _background.ThrowIfJobFailed();
                    ProtectionGuard.RequireUnprotectedForProgram(die, start, end);
                    return;
                }
                catch (ChipResetException reset)
                {
                    _chip.RecoverFromReset(reset);
                }
            }
        }

        /// <summary>
        /// Readies each die of a range for a change that cannot run beside background work, and checks its protection.
        /// </summary>
        private void PrepareExclusive(int start, int end) => _chip.Retry(() =>
        {
            foreach (Die die in _chip.DiesOf(start, end))
            {
                _background.Finish(die);
                _background.ThrowIfJobFailed();
                ProtectionGuard.RequireUnprotected(die, die.Clip(start), die.Clip(end));
            }
        });

        private ErasePlanner PlannerFor(Die die, int frameTime) => new ErasePlanner(_chip.Part, new LinkCosts
        {
            Frequency = _chip.Link.Frequency,
            ProgramLanes = die.Status.CanUseQuad ? 4 : 1,
            ReadLanes = _chip.Reader.Choice.Choose(die, address: 0).DataLanes,
            FrameTime = frameTime,
        });
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>Turns a call on the array into work for each die that it touches. All dies are checked before any is changed.</summary>
    internal sealed class ArrayAccess
    {
        private readonly Session _session;
        private readonly Link _link;
        private readonly Scheduler _scheduler;

        public ArrayAccess(Session session)
        {
            _session = session;
            _link = session.Link;
            _scheduler = session.Scheduler;
        }

        /// <summary>Reads into <paramref name="bytes"/>, or with <paramref name="verify"/> compares with them.</summary>
        public void Read(int address, byte[] bytes, int offset, int count, FlashProgressCallback? progress, bool verify)
        {
            Check.Buffer(bytes, offset, count);
            _session.CheckRange(address, count);
            int most = verify ? Part.SectorSize : progress != null ? Part.BlockSize : count;
            byte[] buffer = verify ? new byte[Min(count, most)] : bytes;
            using (_session.Enter())
            {
                for (int done = 0; done < count;)
                {
                    if (progress != null && !progress(done, count))
                    {
                        throw new FlashCanceledException(done);
                    }

                    int at = address + done;
                    Die die = _link.Dies[at / _link.Part.DieSize];
                    int length = count - done < most ? count - done : most;
                    length = length < die.End - at ? length : die.End - at;
                    int index = verify ? 0 : offset + done;
                    _scheduler.Pause(die, at, length, false);
                    _session.Reader.Read(at, buffer, index, length);

                    // A line that nobody drives reads as all ones or all zeros.
                    int last = buffer[index + length - 1];
                    if ((last == 0 || last == Link.AllOnes) && (length == 1 || last == buffer[index + length - 2]))
                    {
                        _link.RequirePresent();
                    }

                    if (verify)
                    {
                        Comparison.Require(at, bytes, offset + done, buffer, length);
                    }

                    done += length;
                }

                if (progress != null)
                {
                    progress(count, count);
                }
            }
        }

        public void Program(int address, byte[]? data, DataSource? source, int offset, int count, FlashProgressCallback? progress, bool background)
        {
            int end = address + count;
            _session.CheckRange(address, count);
            using (_session.Enter())
            {
                Admit(address, end, background, count <= Part.SectorSize);
                foreach (Die die in _link.Dies)
                {
                    if (count > 0 && address < die.End && end > die.Start)
                    {
                        ProgramJob job = background ? new ProgramJob(_session) : die.SpareProgram ??= new ProgramJob(_session);
                        int start = address > die.Start ? address : die.Start;
                        job.Aim(start, end < die.End ? end : die.End, data, source, offset + start - address);
                        Assign(die, job, background);
                    }
                }

                _scheduler.Run(progress, count);
            }
        }

        public void Erase(int address, int length, FlashProgressCallback? progress, bool background, bool byChipErase)
        {
            int end = address + length;
            Check.Sectors(address, length, _link.Part.Capacity, Part.SectorSize);
            _session.CheckRange(address, length);
            using (_session.Enter())
            {
                Admit(address, end, true, false);
                foreach (Die die in _link.Dies)
                {
                    if (length > 0 && address < die.End && end > die.Start)
                    {
                        EraseJob job = background ? new EraseJob(_session) : die.SpareErase ??= new EraseJob(_session);
                        job.Aim(Max(address, die.Start), Min(end, die.End), null, null, 0);
                        job.Largest = background ? Work.Block64Erase : Work.ChipErase;
                        job.IsForced = byChipErase;
                        Assign(die, job, background);
                    }
                }

                _scheduler.Run(progress, length);
            }
        }

        public void Write(int address, byte[]? data, DataSource? source, int offset, int count, FlashProgressCallback? progress, WritePlan? plan)
        {
            int end = address + count;
            _session.CheckRange(address, count);
            using (_session.Enter())
            {
                Admit(address, end, true, false);
                foreach (Die die in _link.Dies)
                {
                    if (count > 0 && address < die.End && end > die.Start)
                    {
                        int start = Max(address, die.Start);
                        die.Foreground = new WriteJob(_session, die, start, Min(end, die.End), data, source, offset + start - address, plan);
                    }
                }

                _scheduler.Run(progress, count);
            }
        }

        private static int Min(int a, int b) => a < b ? a : b;

        private static int Max(int a, int b) => a > b ? a : b;

        private static void Assign(Die die, Job job, bool background)
        {
            if (background)
            {
                die.Background = job;
            }
            else
            {
                die.Foreground = job;
            }
        }

        /// <summary>Readies each die and checks its protection. Only a program can run inside a suspended erase; all else needs the die <paramref name="alone"/>.</summary>
        private void Admit(int address, int end, bool alone, bool quickly)
        {
            foreach (Die die in _link.Dies)
            {
                int start = address > die.Start ? address : die.Start;
                int stop = end < die.End ? end : die.End;
                if (start >= stop)
                {
                    continue;
                }

                if (alone)
                {
                    _scheduler.Finish(die);
                }

                _scheduler.Pause(die, start, stop - start, true);
                if (quickly)
                {
                    _session.Guard.AdmitQuickly(start, stop);
                }
                else
                {
                    _session.Guard.Admit(start, stop);
                }
            }
        }
    }
}

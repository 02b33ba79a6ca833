namespace Iot.Device.WinbondFlash
{
    /// <summary>The ways to change the array. Those without data come last.</summary>
    internal enum Change
    {
        /// <summary>For a caller that reads the range back by itself.</summary>
        ProgramUnconfirmed,
        Program,
        BeginProgram,
        Write,
        Erase,
        EraseByBlocks,
        BeginErase,
        EraseChip,
    }

    /// <summary>Turns a call on the array into work for each die that it touches. All dies are checked before any is changed.</summary>
    internal class ArrayAccess
    {
        protected readonly Session _session;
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
            byte[] buffer = verify ? new byte[count < most ? count : most] : bytes;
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
                    bool continued = _link.Continuing != Opcode.None;
                    _session.Reader.Read(at, buffer, index, length);

                    // A line that nobody drives reads as all ones or all zeros.
                    int last = buffer[index + length - 1];
                    if ((last == 0 || last == Link.AllOnes) && (length == 1 || last == buffer[index + length - 2]))
                    {
                        _link.RequirePresent();
                        if (continued)
                        {
                            // So does a chip that has lost power, and with it continuous read. This time the opcode is sent.
                            _session.Reader.Read(at, buffer, index, length);
                        }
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

        /// <summary>Runs or starts a job on each die of the range. The data is in <paramref name="data"/> or comes from <paramref name="source"/>.</summary>
        public void Run(Change change, int address, byte[]? data, IDataSource? source, int offset, int count, FlashProgressCallback? progress)
        {
            if (change >= Change.Erase)
            {
                Check.Sectors(address, count, _link.Part.Capacity, Part.SectorSize);
            }
            else if (source == null)
            {
                Check.Buffer(data!, offset, count);
            }

            _session.CheckRange(address, count);
            using (_session.Enter())
            {
                for (int pass = 0; pass < 2; pass++)
                {
                    foreach (Die die in _link.Dies)
                    {
                        int start = address > die.Start ? address : die.Start;
                        int end = address + count < die.End ? address + count : die.End;
                        if (start < end && pass == 0)
                        {
                            Admit(change, die, start, end);
                        }
                        else if (start < end)
                        {
                            Assign(change, die, start, end).Aim(change, start, end, data, source, offset + start - address);
                        }
                    }
                }

                _scheduler.Run(progress, count);
            }
        }

        protected virtual Job CreateWrite(int start, int end) => new WriteJob(_session, start, end);

        /// <summary>Readies the die and checks its protection. Only a program can run inside a suspended erase.</summary>
        private void Admit(Change change, Die die, int start, int end)
        {
            if (change > Change.Program)
            {
                _scheduler.Finish(die);
            }

            _scheduler.Pause(die, start, end - start, true);
            _scheduler.ReportLoss();
            if (change <= Change.Program && end - start <= Part.SectorSize)
            {
                _session.Guard.AdmitQuickly(start, end);
            }
            else
            {
                _session.Guard.Admit(start, end);
            }
        }

        private Job Assign(Change change, Die die, int start, int end)
        {
            _link.Select(die);
            if (change == Change.Write)
            {
                return die.Foreground = CreateWrite(start, end);
            }

            // The spares let foreground programs and erases allocate nothing.
            return change <= Change.Program ? die.Foreground = die.SpareProgram ??= new ProgramJob(_session)
                : change == Change.BeginProgram ? die.Background = new ProgramJob(_session)
                : change == Change.Erase ? die.Foreground = die.SpareErase ??= new EraseJob(_session)
                : change == Change.BeginErase ? die.Background = new EraseJob(_session)
                : die.Foreground = new EraseJob(_session);
        }
    }
}

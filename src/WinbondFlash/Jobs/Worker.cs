namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Does a job's reads, programs and erases on a real die. It keeps each change until that is known to be complete,
    /// and sends it again if the chip was reset meanwhile: repeating a torn program or erase completes it.
    /// </summary>
    internal sealed class Worker : IWorker
    {
        private const int MostTries = 4;
        private const int NoRun = -1;

        public readonly Chip Chip;
        public readonly Die Die;
        public readonly Operation Operation;

        private Confirmation _confirmation;
        private ResetDetector? _resetDetector;
        private byte[]? _readBack;

        // The pending change.
        private Work _work;
        private int _start;
        private int _end;
        private DataSource? _data;
        private int _tries;
        private int _readBackTo;

        // The status and the count of recoveries when the job began, and whether a reset may have passed uncounted.
        private int _statusAtStart;
        private int _recoveriesAtStart;
        private bool _suspectsReset;

        // On a slow link every page is over before the first poll. A job that verifies then checks for a reset only
        // once for a run of pages. That is safe, as a reset also drops the page after the torn one, which verifying
        // shows.
        private bool _isLinkSlow;
        private int _runBeganAtRecovery = NoRun;
        private int _runsRepeated;

        public Worker(Chip chip, Die die, Operation operation)
        {
            Chip = chip;
            Die = die;
            Operation = operation;
        }

        /// <summary>No change is pending, and the die is idle.</summary>
        public bool IsFree => Operation.Phase == Phase.Idle;

        public void BeginJob(Confirmation confirmation)
        {
            _confirmation = confirmation;
            _statusAtStart = Die.Status.Word;
            _recoveriesAtStart = Chip.Recoveries;
            _suspectsReset = false;
            Operation.Close();
        }

        public void Read(int address, byte[] buffer, int offset, int count)
        {
            if (count > 0)
            {
                // A chip that a reset has taken out of continuous read would take the address for an opcode.
                Die.Link.EndContinuousRead();
                Chip.Reader.Read(Die, address, buffer, offset, count);
            }
        }

        public void Verify(int address, int count, DataSource? expected, byte[] buffer)
        {
            for (int end = address + count; address < end; address += buffer.Length)
            {
                int length = Numbers.Min(end - address, buffer.Length);
                Read(address, buffer, 0, length);
                try
                {
                    Compare(address, length, expected, buffer);
                }
                catch (FlashVerifyException e)
                {
                    // Check for a missing or reset chip before the cells are blamed. That also keeps a second try out
                    // of tPUW.
                    _suspectsReset = true;
                    Die.ThrowIfReset();
                    throw Explain(e);
                }
            }
        }

        public void StartProgram(int address, int count, DataSource data) =>
            SetPending(Work.PageProgram, address, count, data);

        public void StartErase(Work erase, int address) => SetPending(erase, address, Die.Part.SizeOf(erase), data: null);

        public bool AreRecentPagesComplete()
        {
            if (_runBeganAtRecovery == Chip.Recoveries)
            {
                Die.ThrowIfReset();
            }

            bool areComplete = _runBeganAtRecovery == NoRun || _runBeganAtRecovery == Chip.Recoveries;
            _runBeganAtRecovery = NoRun;
            _runsRepeated = areComplete ? 0 : _runsRepeated + 1;
            RequireTriesLeft(_runsRepeated);
            return areComplete;
        }

        public void NoteEqual(int count)
        {
            // Only a plan counts these.
        }

        /// <summary>Brings the pending change one step nearer its end.</summary>
        public void Advance()
        {
            Headroom.Require();
            switch (Operation.Phase)
            {
                case Phase.Due:
                    Send();
                    break;
                case Phase.Running:
                    Operation.Poll();
                    break;
                case Phase.Suspended:
                    Operation.Resume();
                    break;
            }

            if (Operation.Phase == Phase.Ended)
            {
                CheckResult();
            }
        }

        private static void Compare(int address, int count, DataSource? expected, byte[] actual)
        {
            for (int done = 0; done < count; done += Part.SectorSize)
            {
                int length = Numbers.Min(count - done, Part.SectorSize);
                int offset = 0;
                byte[]? bytes = expected?.Stage(address + done, length, out offset);
                Comparison.Require(address + done, bytes, offset, actual, done, length);
            }
        }

        /// <summary>Where the protected range is a guess, protection is the likeliest cause.</summary>
        private FlashVerifyException Explain(FlashVerifyException failure)
        {
            if (Die.Guessed == null || !Die.Guessed.MayProtect)
            {
                return failure;
            }

            return new FlashVerifyException(
                failure.Address,
                $"Verification failed at {Check.Hex(failure.Address)}. The chip may protect that address: call "
                + "Protection.Clear, or run 'wbflash protect clear'. Otherwise suspect the wiring, supply or wear.");
        }

        private void SetPending(Work work, int address, int count, DataSource? data)
        {
            _work = work;
            _start = address;
            _end = address + count;
            _data = data;
            _tries = 0;
            Operation.MakeDue();
        }

        private void RequireTriesLeft(int tries)
        {
            if (tries == MostTries)
            {
                throw new FlashException(
                    $"The chip resets whenever it programs or erases at {Check.Hex(_start)}. Check its supply.");
            }
        }

        private void Send()
        {
            RequireTriesLeft(_tries);
            if (_suspectsReset || Chip.Recoveries != _recoveriesAtStart)
            {
                ProtectionAfterReset.LiftAgain(Die, _statusAtStart, _start, _end);
            }

            if (_work == Work.PageProgram)
            {
                byte[] bytes = _data!.Stage(_start, _end - _start, out int offset);
                ArrayWriter.PageProgram(Die, _start, bytes, offset, _end - _start);
            }
            else
            {
                ArmResetDetectorIfNeeded();
                ArrayWriter.Erase(Die, _work, _start);
            }

            _tries++;
            _readBackTo = _start;
            Operation.Start(_work, _start);
            if (!Operation.WasSeenBusy)
            {
                HandleNeverBusy();
            }

            if (_work == Work.PageProgram)
            {
                _isLinkSlow = !Operation.WasSeenBusy;
            }
        }

        /// <summary>
        /// Arms the detector, which costs eight frames, unless polls are known to come within tPUW of each other.
        /// </summary>
        private void ArmResetDetectorIfNeeded()
        {
            if (Operation == Die.Background || !Operation.IsClockFine)
            {
                _resetDetector ??= new ResetDetector(Die);
                _resetDetector.Arm(_start);
            }
        }

        /// <summary>
        /// BUSY was never seen: the chip was reset, or dropped the instruction, or was quicker than the host.
        /// </summary>
        private void HandleNeverBusy()
        {
            // A chip that a reset took out of QPI can read the frame as Enter QPI, and has then lost its dummy clocks.
            Chip.Qpi.RepeatParameters();
            if (_work != Work.PageProgram)
            {
                Die.ThrowIfReset();
                RepeatIfProtectedAgain();
            }
            else if (_isLinkSlow && _confirmation == Confirmation.ByVerifying)
            {
                _runBeganAtRecovery = _runBeganAtRecovery == NoRun ? Chip.Recoveries : _runBeganAtRecovery;
            }
            else
            {
                Die.ThrowIfReset();
            }
        }

        /// <summary>
        /// The range was unprotected when the job began. If it is protected now, a reset has brought that back and may
        /// have torn the erase, which is therefore sent again.
        /// </summary>
        private void RepeatIfProtectedAgain()
        {
            try
            {
                ProtectionGuard.RequireUnprotected(Die, _start, _end);
            }
            catch (FlashProtectedException)
            {
                if (_tries > 1)
                {
                    throw;
                }

                _suspectsReset = true;
                Operation.MakeDue();
            }
        }

        private void CheckResult()
        {
            bool isKnownComplete = false;
            if (_resetDetector != null && _resetDetector.IsArmed)
            {
                _resetDetector.ThrowIfReset();
                isKnownComplete = Operation.WasSeenBusy;
            }

            // A program within a suspend is checked here even if the caller verifies, as the caller would blame a
            // dropped one on the cells.
            bool mayBeDropped = !Operation.WasSeenBusy && Die.IsSuspended;
            if (mayBeDropped && Operation.KeptWel)
            {
                Die.RetryIfSuspended();
            }

            if (Operation.IsKnownComplete || isKnownComplete || (_confirmation != Confirmation.ByDriver && !mayBeDropped))
            {
                Close();
                return;
            }

            try
            {
                ReadBackSome();
            }
            catch (FlashVerifyException)
            {
                Die.RetryIfSuspended();

                // A reset that came and went while the host was away leaves no other sign, so it gets a second try.
                if (_tries > 1)
                {
                    throw;
                }

                _suspectsReset = true;
                Operation.MakeDue();
                return;
            }

            if (_readBackTo == _end)
            {
                Close();
            }
        }

        private void Close()
        {
            _data = null;
            Operation.Close();
            Chip.NoteProgress();
        }

        private void ReadBackSome()
        {
            if (_work == Work.PageProgram)
            {
                ReadBackPage(_data!);
                _readBackTo = _end;
                return;
            }

            // A sector at each turn, so that background work never holds a call up for long.
            _readBack ??= new byte[Part.SectorSize];
            Headroom.Require();
            Verify(_readBackTo, Part.SectorSize, expected: null, _readBack);
            _readBackTo += Part.SectorSize;
        }

        private void ReadBackPage(DataSource data)
        {
            int count = _end - _start;

            // A caller that verifies for itself gets here only within a suspend, which is too seldom to keep a buffer.
            byte[] actual = _confirmation == Confirmation.ByDriver
                ? _readBack ??= new byte[Part.PageSize]
                : new byte[count];
            Read(_start, actual, 0, count);
            byte[] wanted = data.Stage(_start, count, out int offset);
            int taken = Comparison.CountProgrammed(actual, wanted, offset, count);
            if (taken < count)
            {
                Die.ThrowIfReset();
                ProtectionGuard.RequireUnprotected(Die, _start, _end);
                throw Explain(new FlashVerifyException(_start + taken, wanted[offset + taken], actual[taken]));
            }
        }
    }
}

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// Decides whether the chip takes an instruction in its present state, and carries it out when /CS rises.
    /// </summary>
    internal sealed class Controller
    {
        private const int W4 = 1 << 4;

        private readonly Package _package;
        private readonly Command _command;
        private readonly DatasheetReadings _readings;
        private readonly Writes _writes;

        public Controller(Package package, Command command)
        {
            _package = package;
            _command = command;
            _readings = package.Readings;
            _writes = new Writes(package, command);
        }

        /// <summary>The instruction before this one was an accepted 66h.</summary>
        public bool ResetEnabled { get; set; }

        private bool ExitSetsExtendedAddress =>
            _readings.ExitFourByteModeSetsExtendedAddress && _package.Part.Has(Features.ExtendedAddress);

        /// <summary>Called once the opcode is known.</summary>
        public bool Admits()
        {
            Instruction instruction = _command.Instruction;
            Die die = _package.Die;
            if (die.VolatileWriteEnabled && _readings.VolatileEnableLastsOneFrame && instruction.Verb != Verb.WriteStatus)
            {
                die.VolatileWriteEnabled = false;
            }

            if (instruction.Is(Form.Clashes))
            {
                die.Qpi |= instruction.Verb == Verb.EnterQpi && !die.IsBusy && !die.Asleep;
                return _command.Violation("is what this opcode means to the " + _package.Part.Name + ", unlike a W25Q");
            }

            if (!_package.IsDieSelected && instruction.Verb is not (Verb.SelectDie or Verb.EnableReset or Verb.Reset))
            {
                return _command.Refuse("was dropped: no die is selected");
            }

            bool wakesEarly = die.Asleep && instruction.Verb == Verb.ReleasePowerDown && _readings.ReleaseWithinTdpWakes;
            if (!wakesEarly && !_package.Time.HasWaited(_command.Start, _package.ReadyAt))
            {
                return _command.Refuse(die.Asleep
                    ? "was dropped: it came within tDP of Power-down"
                    : "was dropped: it came within tRES of waking or tRST of a reset");
            }

            if (die.Asleep && instruction.Verb != Verb.ReleasePowerDown)
            {
                return _command.Refuse("was dropped: the chip is powered down");
            }

            if (die.Running == null && die.Suspended != null && instruction.Verb != Verb.ReadStatus)
            {
                _package.Time.HasWaited(_package.Time.Now, die.SuspendsAt);
            }

            if (die.IsBusy && !instruction.Is(Form.WhileBusy))
            {
                return _command.Refuse("was dropped: the chip is busy");
            }

            if (!die.QuadEnabled && (instruction.DataLanes == 4 || instruction.Verb == Verb.EnterQpi))
            {
                // 77h is part of putting an unknown chip in order, and without QE there is no quad read to wrap.
                return instruction.Verb == Verb.SetBurstWrap
                    ? _command.Ignore("was dropped: QE is 0")
                    : _command.Violation("was dropped: QE is 0");
            }

            if (instruction.Verb == Verb.WriteEnable && die.Suspended != null && _readings.SuspendDropsWriteEnable)
            {
                return _command.Ignore("was dropped: an operation is suspended");
            }

            if ((instruction.Verb == Verb.WriteEnable || instruction.Is(Form.NeedsWel))
                && !_package.Time.HasWaited(_command.Start, _package.WritableAt))
            {
                // A host cannot tell when power came, except by repeating 06h until WEL reads 1.
                const string TooSoon = "was dropped: it came within tPUW of power-up";
                return instruction.Verb == Verb.WriteEnable ? _command.Ignore(TooSoon) : _command.Violation(TooSoon);
            }

            return !instruction.Is(Form.NeedsWel) || die.Wel
                || (instruction.Verb == Verb.WriteStatus && die.VolatileWriteEnabled)
                || _command.Violation("was dropped: WEL is 0, so it needs Write Enable first");
        }

        public void CheckClock()
        {
            int limit = _command.ClockLimit;
            if (_package.Time.Hertz > limit)
            {
                _command.Violation("was clocked at " + _package.Time.Hertz.ToString() + " Hz, above its limit of "
                    + (limit / Part.MHz).ToString() + " MHz");
            }
        }

        /// <summary>Whether /CS rose where the instruction, which is complete, lets it rise.</summary>
        public bool EndsRightly(int strayBits)
        {
            Instruction instruction = _command.Instruction;
            if (_readings.StrayClocksAreIgnored && !instruction.MustEndExactly)
            {
                return true;
            }

            int count = _command.Count;
            return strayBits == 0 && instruction.Verb switch
            {
                Verb.Program or Verb.ProgramSecurity => count >= 1,
                Verb.WriteStatus => count == 1
                    || (count == 2 && instruction.Argument == 0 && _package.Part.SecondByteRegister != 0),
                _ => count == (instruction.Is(Form.DataIn) ? 1 : 0),
            };
        }

        /// <summary>Carries out a whole instruction that sends nothing, and tells whether it had its effect.</summary>
        public bool Execute()
        {
            switch (_command.Instruction.Verb)
            {
                case Verb.Program:
                    return _writes.Program();
                case Verb.Erase:
                    return _writes.Erase();
                case Verb.ProgramSecurity:
                case Verb.EraseSecurity:
                    return _writes.ChangeSecurityRegister(_command.Instruction.Verb == Verb.ProgramSecurity);
                case Verb.WriteStatus:
                    return _writes.WriteStatus();
                case Verb.Suspend:
                    return _writes.Suspend();
                case Verb.Resume:
                    return _writes.Resume();
                case Verb.SelectDie when _command.Data[0] >= _package.Dies.Length:
                    return SelectUnknownDie();
                case Verb.Reset when !ResetEnabled:
                    return _command.Violation("was dropped: it must come straight after Enable Reset (66h)");
                default:
                    ChangeMode(_package.Die, _command.Data[0], _command.Instruction.Argument != 0);
                    return true;
            }
        }

        /// <summary>The end of an ABh frame, of any length.</summary>
        public void Release()
        {
            Die die = _package.Die;
            if (die.Asleep)
            {
                _package.ReadyAt = _package.Time.Now + (_command.Count > 0 ? Part.TRes2 : Part.TRes1);
            }

            die.Asleep = die.HighPerformance = false;
            die.DropsResume = die.Suspended != null && _readings.ReleaseInSuspendDropsResume;
        }

        /// <summary>The end of a frame whose instruction was admitted, and then not carried out.</summary>
        public void NoteDropped()
        {
            if (_readings.DroppedWriteClearsWel && _command.Instruction.Is(Form.NeedsWel))
            {
                _package.Die.Wel = false;
            }
        }

        private bool SelectUnknownDie()
        {
            _command.Violation("was dropped: there is no die " + _command.Data[0].ToString());
            if (_readings.UnknownDieDeselectsAll)
            {
                _package.DeselectDies();
            }

            return false;
        }

        private void ChangeMode(Die die, int value, bool set)
        {
            switch (_command.Instruction.Verb)
            {
                case Verb.WriteEnable:
                    die.Wel = true;
                    die.VolatileWriteEnabled &= _readings.WriteEnableKeepsVolatileEnable;
                    die.HighPerformance = false;
                    break;
                case Verb.VolatileWriteEnable:
                    die.VolatileWriteEnabled = true;
                    break;
                case Verb.WriteDisable:
                    die.Wel = false;
                    die.VolatileWriteEnabled &= _readings.WriteDisableKeepsVolatileEnable;
                    break;
                case Verb.WriteExtendedAddress:
                    die.ExtendedAddress = value;
                    die.Wel &= !_readings.ExtendedAddressWriteClearsWel;
                    break;
                case Verb.SetLock:
                    die.Protection.SetLock(_command.Address, set);
                    die.Wel &= _readings.LockKeepsWel;
                    break;
                case Verb.SetAllLocks:
                    die.Protection.SetAllLocks(set);
                    die.Wel &= _readings.LockKeepsWel;
                    break;
                case Verb.PowerDown:
                    die.Asleep = true;
                    die.HighPerformance = false;
                    _package.ReadyAt = _package.Time.Now + Part.TDp;
                    break;
                case Verb.HighPerformance:
                    die.HighPerformance = true;
                    break;
                case Verb.SetBurstWrap:
                    // W6-5 give the length only with W4=0: the table has none for W4=1.
                    die.WrapEnabled = (value & W4) == 0;
                    die.WrapLength = die.WrapEnabled ? Die.ShortestWrap << ((value >> 5) & 0b11) : die.WrapLength;
                    break;
                case Verb.SetReadParameters:
                    die.DummySetting = (value >> 4) & 0b11;
                    die.DummySettingIsStale = false;
                    die.WrapLength = Die.ShortestWrap << (value & 0b11);
                    break;
                case Verb.SetAddressMode:
                    die.FourByteMode = set;
                    die.ExtendedAddress = !set && ExitSetsExtendedAddress ? 1 : die.ExtendedAddress;
                    break;
                case Verb.EnterQpi:
                    die.Qpi = true;
                    die.DummySettingIsStale = die.DummySetting != 0;
                    break;
                case Verb.ModeReset:
                    die.Qpi = false;
                    break;
                case Verb.SelectDie:
                    _package.SelectDie(value);
                    break;
                case Verb.Reset:
                    _package.Reset("Reset Device (99h)");
                    break;
            }
        }
    }
}

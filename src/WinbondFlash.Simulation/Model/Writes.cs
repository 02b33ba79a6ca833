using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// The instructions that program, erase or write the status, and their suspension. Each tells whether it was
    /// carried out.
    /// </summary>
    internal sealed class Writes
    {
        private readonly Package _package;
        private readonly Command _command;

        public Writes(Package package, Command command)
        {
            _package = package;
            _command = command;
        }

        public bool Program()
        {
            int page = _command.Address & -Part.PageSize;
            return MayChangeArray(page, Part.PageSize, isProgram: true) && StartProgram(Work.PageProgram, _command.Address);
        }

        public bool Erase()
        {
            var work = (Work)_command.Instruction.Argument;
            int length = _package.Part.EraseSize(work, _command.Address, _package.Die.Status.InForce);
            if (length == 0)
            {
                return _command.Violation(
                    "was dropped: this chip has 4 KiB sectors only in its first 64 KiB, or with TBPARM in its last");
            }

            int address = _command.Address & -length;
            return MayChangeArray(address, length, isProgram: false) && Start(work, address, length);
        }

        public bool ChangeSecurityRegister(bool isProgram)
        {
            int index = Die.SecurityIndex(_command.Address);
            if (index < 0)
            {
                return _command.Violation("names no security register");
            }

            if (_package.Die.Status.Has(StatusBits.Lb0 << (1 + (index / Part.PageSize))))
            {
                return _command.Violation("was dropped: the register's LB bit is set");
            }

            return SuspensionAllows(isProgram)
                && (isProgram
                    ? StartProgram(Work.SecurityProgram, index)
                    : Start(Work.SecurityErase, index & -Part.PageSize, Part.PageSize));
        }

        public bool WriteStatus()
        {
            Die die = _package.Die;
            bool isVolatile = die.VolatileWriteEnabled;
            die.VolatileWriteEnabled = false;
            if (die.Suspended != null)
            {
                return _command.Violation("is not allowed while an operation is suspended");
            }

            if (die.Status.Has(StatusBits.Srp1))
            {
                return _command.Ignore("was dropped: SRP1 or SRL locks the status registers");
            }

            if (die.Status.Has(StatusBits.Srp0) && _package.WriteProtectLow && !die.QuadEnabled)
            {
                return _command.Ignore("was dropped: SRP0 is set and /WP is low");
            }

            Part part = _package.Part;
            int shift = 8 * _command.Instruction.Argument;
            int bits = _command.Data[0] << shift;
            int mask = Bytes.Ones << shift;
            if (_command.Count == 2 && !_package.Readings.StatusWriteDropsSecondByte)
            {
                shift = 8 * (part.SecondByteRegister - 1);
                bits |= _command.Data[1] << shift;
                mask |= Bytes.Ones << shift;
            }
            else
            {
                mask |= part.ShortWriteClears;
            }

            bool keepsQe = part.Has(Features.FixedQuadEnable) || _package.Readings.QuadEnableStaysSet;
            if (die.Qpi || (keepsQe && die.Status.Has(part.QuadEnableBit)))
            {
                mask &= ~part.QuadEnableBit;
            }

            if (part.Dialect != Dialect.Winbond
                && (bits & part.OneTimeStatus & part.WritableStatus & ~die.Status.InForce) != 0)
            {
                _command.Violation("set a one-time bit with its second byte");
            }

            if (isVolatile)
            {
                die.Status.Write(bits, mask, nonVolatile: false);
                return true;
            }

            die.Spare.StatusBits = bits;
            die.Spare.StatusMask = mask;
            return Start(Work.StatusWrite, 0, 0);
        }

        public bool Suspend()
        {
            Die die = _package.Die;
            Operation? running = die.Running;
            if (running == null || die.Suspended != null || !running.CanBeSuspended
                || (running.IsProgram && !_package.Part.Has(Features.ProgramSuspend)))
            {
                return _command.Ignore("found nothing that can be suspended");
            }

            long now = _package.Time.Now;
            long stopped = now;
            if (!_package.Time.HasWaited(now, die.MaySuspendAt))
            {
                _command.Violation("came within tSUS (20 us) of Resume, so the operation made no progress");
                stopped = die.MaySuspendAt - Part.TSus;
            }

            running.End -= stopped;
            die.Suspended = running;
            die.Running = null;
            die.SuspendsAt = _package.Time.Now + Part.TSus;
            die.Wel &= _package.Readings.SuspendKeepsWel;
            return true;
        }

        public bool Resume()
        {
            Die die = _package.Die;
            if (die.Suspended == null)
            {
                return _command.Ignore("found nothing suspended");
            }

            if (die.IsBusy)
            {
                return _command.Violation("was dropped: the chip is busy");
            }

            if (die.DropsResume)
            {
                die.DropsResume = false;
                return _command.Ignore("was dropped: ABh came during the suspension");
            }

            if (_package.Readings.ResumeFollowsExtendedAddress && !die.Suspended.IsProgram
                && die.Suspended.UsesExtendedAddress)
            {
                die.MoveSuspendedErase();
            }

            die.Running = die.Suspended;
            die.Suspended = null;
            die.Running.End += _package.Time.Now;
            die.MaySuspendAt = _package.Time.Now + Part.TSus;
            return true;
        }

        private bool MayChangeArray(int address, int length, bool isProgram)
        {
            Die die = _package.Die;
            if (!SuspensionAllows(isProgram))
            {
                return false;
            }

            if (die.Suspended != null && die.Suspended.Overlaps(address, length))
            {
                return _command.Violation("was dropped: it touches the region whose program or erase is suspended");
            }

            return !die.Protection.Covers(address, length) || _command.Violation("was dropped: it touches protected bytes");
        }

        // A suspended erase forbids other erases, and a suspended program other programs.
        private bool SuspensionAllows(bool isProgram)
        {
            Operation? suspended = _package.Die.Suspended;
            if (suspended != null && !suspended.IsProgram && isProgram && _package.Readings.SuspendDropsPrograms)
            {
                return _command.Ignore("was dropped: an erase is suspended");
            }

            return suspended == null || suspended.IsProgram != isProgram
                || _command.Violation("is not allowed while one of its kind is suspended");
        }

        private bool StartProgram(Work work, int address)
        {
            int length = _command.Count;
            if (length > Part.PageSize - (address % Part.PageSize))
            {
                _command.Violation("ran past the end of the page and wrapped to its start");
                address &= -Part.PageSize;
                length = Part.PageSize;
            }

            Array.Copy(_command.Data, 0, _package.Die.Spare.Page, 0, Part.PageSize);
            return Start(work, address, length);
        }

        private bool Start(Work work, int address, int length)
        {
            Operation operation = _package.Die.Spare;
            operation.Work = work;
            operation.Address = address;
            operation.Length = length;
            operation.UsesExtendedAddress = _command.AddressBytes == 3
                || !_package.Readings.FourByteAddressKeepsExtendedAddress;
            _package.Start(operation);
            return true;
        }
    }
}

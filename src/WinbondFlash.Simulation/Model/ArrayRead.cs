namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// A frame that reads the array: where it wraps, what spoils its data, and the rules that it must keep.
    /// </summary>
    internal sealed class ArrayRead
    {
        private const int QuadAlignment = 4;

        private readonly Package _package;
        private readonly Command _command;
        private readonly DatasheetReadings _readings;
        private readonly FlashFaults _faults;

        // The read goes round within this window: a wrap section, the 16 MiB of a 3-byte address, or the die.
        private int _windowStart;
        private int _windowLength;
        private int _firstOffset;
        private bool _isSection;
        private bool _isSpoiled;

        public ArrayRead(Package package, Command command)
        {
            _package = package;
            _command = command;
            _readings = package.Readings;
            _faults = package.Memory.Faults;
        }

        private int Alignment
        {
            get
            {
                Instruction instruction = _command.Instruction;
                bool isQuad = instruction.DataLanes == 4 || _package.Die.Qpi;
                return isQuad && instruction.Argument < QuadAlignment && _package.Part.Has(Features.AlignedQuadReads)
                    ? QuadAlignment
                    : instruction.Argument;
            }
        }

        private bool IsMisaligned => Alignment != 0 && _command.Address % Alignment != 0;

        private bool LacksHighPerformance =>
            _command.Instruction.AddressLanes > 1 && _package.Part.Has(Features.HighPerformanceMode)
                && !_package.Die.HighPerformance;

        private bool LacksReadParameters => _package.Die.Qpi && _package.Die.DummySettingIsStale;

        /// <summary>The header is complete.</summary>
        public void Begin()
        {
            Instruction instruction = _command.Instruction;
            Die die = _package.Die;
            int arrived = _faults.ReadAddress.CountAddress(_command.Address, _package.Part.DieSize);
            int address = instruction.Argument == 0 ? arrived : arrived & -instruction.Argument;
            _isSection = die.Qpi ? instruction.Is(Form.QpiOnly) : die.WrapEnabled && instruction.Is(Form.Wraps);
            bool staysIn16MiB = _command.AddressBytes == 3 && !_readings.ReadsCross16MiB;
            _windowLength = _isSection ? die.WrapLength
                : staysIn16MiB ? Bytes.Min(Reads.ThreeByteSpan, _package.Part.DieSize)
                : _package.Part.DieSize;
            _windowStart = address & -_windowLength;
            _firstOffset = address - _windowStart;
        }

        /// <summary>Sends at least one byte and at most <paramref name="count"/>, and tells how many.</summary>
        public int Send(byte[] buffer, int offset, int count)
        {
            int done = _command.Count;
            if (done == 0)
            {
                _isSpoiled = _faults.Burst.BeginRead(count);
            }

            int position = (_firstOffset + done) & (_windowLength - 1);
            count = Bytes.Min(count, _windowLength - position);
            if (done >= _windowLength - _firstOffset && !_isSection && _readings.ReadsEndInOnes)
            {
                Bytes.Erase(buffer, offset, count);
            }
            else
            {
                count = _package.Die.ReadArray(_windowStart + position, buffer, offset, count);
            }

            if (_readings.BrokenReadRulesGiveWrongData)
            {
                InvertWhatBreaksRules(_windowStart + position, buffer, offset, count);
            }

            if (_isSpoiled)
            {
                _faults.Burst.Spoil(buffer, offset, count, done);
            }

            _faults.Noise.Spoil(buffer, offset, count);
            return count;
        }

        /// <summary>/CS has risen after data went out.</summary>
        public void Check()
        {
            if (IsMisaligned)
            {
                _command.Violation("does not start on a multiple of " + Alignment.ToString());
            }

            if (LacksHighPerformance)
            {
                _command.Violation("needs High Performance Mode (A3h), which 06h, ABh and B9h end");
            }

            if (LacksReadParameters)
            {
                _command.Violation("needs Set Read Parameters (C0h) again after entering QPI mode");
            }

            Operation? suspended = _package.Die.Suspended;
            if (suspended != null && Meets(suspended))
            {
                _command.Violation("reads the region whose program or erase is suspended");
            }
        }

        private bool Meets(Operation operation)
        {
            int beforeWrap = Bytes.Min(_command.Count, _windowLength - _firstOffset);
            int afterWrap = Bytes.Min(_command.Count - beforeWrap, _windowLength);
            return operation.Overlaps(_windowStart + _firstOffset, beforeWrap)
                || (afterWrap > 0 && operation.Overlaps(_windowStart, afterWrap));
        }

        private void InvertWhatBreaksRules(int address, byte[] buffer, int offset, int count)
        {
            bool all = IsMisaligned || LacksHighPerformance || LacksReadParameters
                || _package.Time.Hertz > _command.ClockLimit;
            Operation? suspended = _package.Die.Suspended;
            if (!all && (suspended == null || !suspended.Overlaps(address, count)))
            {
                return;
            }

            for (int i = 0; i < count; i++)
            {
                if (all || suspended!.Overlaps(address + i, 1))
                {
                    buffer[offset + i] ^= Bytes.Ones;
                }
            }
        }
    }
}

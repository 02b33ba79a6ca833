namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Checks an erased segment in small steps, so that no write waits for all of it.</summary>
    internal sealed class EraseCheck
    {
        /// <summary>What <see cref="SkipStuckBit"/> returns in place of an address.</summary>
        public const int NoStuckBit = -1;

        // One step reads about this much, which takes a millisecond. A read counts as so many bytes more.
        private const int BytesPerStep = 2048;
        private const int BytesPerRead = 32;
        private const int PlainRead = 256;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private int _start;
        private int _checkedTo;

        // All is checked but for the part up to this offset, where only so many bytes at every stride are.
        private int _probesEnd;
        private int _stride;
        private int _probeSize;

        public EraseCheck(Region region, TrustedReader reader)
        {
            _region = region;
            _reader = reader;
        }

        public bool IsDone => _checkedTo >= _region.SegmentSize;

        private bool IsAtProbe => _checkedTo >= SegmentFront.Size && _checkedTo < _probesEnd;

        /// <summary>Limits the check to the bytes that a mount relies on. A write finds any other fault.</summary>
        public void CheckOnly(int probeSize, int stride, int probes)
        {
            _probesEnd = SegmentFront.Size + (probes * stride);
            _probeSize = probeSize;
            _stride = stride;
        }

        public void Begin(int segment)
        {
            _start = _region.StartOf(segment);
            _checkedTo = 0;
        }

        /// <summary>Does one step. False if it has stopped at bytes that are not blank.</summary>
        public bool TryStep()
        {
            int size = _region.SegmentSize;
            for (int spent = 0; spent < BytesPerStep && _checkedTo < size;)
            {
                bool isProbe = IsAtProbe;
                int count = _checkedTo == 0
                    ? SegmentFront.Size
                    : isProbe ? _probeSize : Numbers.Min(PlainRead, size - _checkedTo);
                if (!_reader.LooksBlank(_start + _checkedTo, count))
                {
                    return false;
                }

                _checkedTo += isProbe ? _stride : count;
                spent += count + BytesPerRead;
            }

            return true;
        }

        /// <summary>
        /// If the check has stopped at a probe that is blank but for one bit position, steps over it and returns the
        /// address of that bit.
        /// </summary>
        public int SkipStuckBit()
        {
            if (!IsAtProbe)
            {
                return NoStuckBit;
            }

            int address = _start + _checkedTo;
            byte[] probe = new byte[_probeSize];
            _reader.ReadConfirmed(address, probe, 0, probe.Length);
            if (!Fields.IsNearlyBlank(probe, 0, probe.Length))
            {
                return NoStuckBit;
            }

            _checkedTo += _stride;
            return address + Comparison.CountBlank(probe, 0, probe.Length);
        }
    }
}

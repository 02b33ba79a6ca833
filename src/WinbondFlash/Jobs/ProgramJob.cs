namespace Iot.Device.WinbondFlash
{
    /// <summary>Programs a range page by page.</summary>
    internal sealed class ProgramJob : Job
    {
        private byte[]? _readBack;
        private Checksum? _checksum;

        public ProgramJob(Session session)
            : base(session)
        {
        }

        public override bool Step(bool stop)
        {
            int address = Done = Position;
            if (address == End || stop)
            {
                _data = null!;
                return false;
            }

            int count = ProgramLength(address, End);
            int offset = Stage(address, count);
            Position = address + count;
            bool seenBusy = StartProgram(address, _data, offset, count);
            if (_change != Change.ProgramUnconfirmed)
            {
                MustCheckPresence |= seenBusy;
                if (!seenBusy)
                {
                    Confirm(address, offset, count);
                }
            }

            return true;
        }

        /// <summary>The page was dropped, or the host was too slow to see BUSY, which is the rule on an interpreter.</summary>
        private void Confirm(int address, int offset, int count)
        {
            byte[] actual = _readBack ??= new byte[Part.PageSize];
            _checksum ??= new Checksum();
            Read(address, actual, 0, count);

            // The native CRC spares the interpreter a loop. A dead line reads all zeros, and would pass for those.
            if (_checksum.Compute(actual, 0, count) == _checksum.Compute(_data, offset, count) && (actual[0] | actual[count >> 1] | actual[count - 1]) != 0)
            {
                return;
            }

            _link.RequirePresent();
            for (int i = 0; i < count; i++)
            {
                // Bits that were 0 before stay 0, so only a bit that should have fallen is a fault.
                if ((actual[i] & ~_data[offset + i]) != 0)
                {
                    _session.Guard.Admit(address, address + count);
                    throw new FlashVerifyException(address + i, _data[offset + i], actual[i]);
                }
            }
        }
    }
}

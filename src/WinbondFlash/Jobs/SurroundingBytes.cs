namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The bytes before and after a write's range that an erase takes with it, from saving to putting back.
    /// </summary>
    internal sealed class SurroundingBytes : DataSource
    {
        private readonly IWorker _worker;
        private readonly byte[] _buffer;
        private readonly byte[] _bytes;

        // The erase covers _start to _end, and the write's own range is the gap within it.
        private readonly int _start;
        private readonly int _gapStart;
        private readonly int _gapEnd;
        private readonly int _end;

        private int _position;
        private bool _hasRetried;

        public SurroundingBytes(IWorker worker, byte[] buffer, FlashRange erased, FlashRange written)
        {
            _worker = worker;
            _buffer = buffer;
            _position = _start = erased.Address;
            _end = erased.End;
            _gapStart = Numbers.Max(written.Address, _start);
            _gapEnd = Numbers.Min(written.End, _end);
            _bytes = new byte[erased.Length - (_gapEnd - _gapStart)];
        }

        public bool AreRestored { get; private set; }

        public void Save()
        {
            _worker.Read(_start, _bytes, 0, _gapStart - _start);
            _worker.Read(_gapEnd, _bytes, _gapStart - _start, _end - _gapEnd);

            // These bytes are about to exist nowhere else, so a second reading must agree.
            Verify();
        }

        /// <summary>Starts one page program, or at the end verifies.</summary>
        public void RestoreSome(Link link)
        {
            if (_position == _gapStart)
            {
                _position = _gapEnd;
            }

            if (_position == _end)
            {
                VerifyOrStartOver();
                return;
            }

            int count = ArrayWriter.ProgramLength(link, _position, _position < _gapStart ? _gapStart : _end);
            if (!Comparison.IsBlank(_bytes, OffsetOf(_position), count))
            {
                _worker.StartProgram(_position, count, this);
            }

            _position += count;
        }

        public override byte[] Stage(int address, int count, out int offset)
        {
            offset = OffsetOf(address);
            return _bytes;
        }

        private int OffsetOf(int address) => address - _start - (address < _gapStart ? 0 : _gapEnd - _gapStart);

        private void VerifyOrStartOver()
        {
            bool areComplete = _worker.AreRecentPagesComplete();
            if (!areComplete)
            {
                _position = _start;
                return;
            }

            try
            {
                Verify();
                AreRestored = true;
            }
            catch (FlashVerifyException)
            {
                // They exist nowhere else, so they get a second try.
                if (_hasRetried)
                {
                    throw;
                }

                _hasRetried = true;
                _position = _start;
            }
        }

        private void Verify()
        {
            _worker.Verify(_start, _gapStart - _start, this, _buffer);
            _worker.Verify(_gapEnd, _end - _gapEnd, this, _buffer);
        }
    }
}

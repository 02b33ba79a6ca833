namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Erases segments and checks them. Reading FFh never proves an erase: only one that ran to its end counts.
    /// </summary>
    internal sealed class SegmentEraser
    {
        private const int Attempts = 3;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly SegmentTable _table;
        private int _resetsAtStart;

        public SegmentEraser(Region region, TrustedReader reader, SegmentTable table)
        {
            _region = region;
            _reader = reader;
            _table = table;
        }

        /// <summary>Starts an erase in the background, if the region can.</summary>
        public IPendingErase Begin(int segment)
        {
            _reader.DropReadAhead();
            _resetsAtStart = _region.ResetCount;
            IPendingErase erase = _region.BeginErase(segment);
            _table.NoteErase(segment);
            return erase;
        }

        /// <summary>Tells whether the erase that was begun last, and is in this state, has run to its end.</summary>
        public bool IsComplete(EraseState state) => state == EraseState.Done && _region.ResetCount == _resetsAtStart;

        /// <summary>
        /// Erases and waits, while others can use the chip. False if the memory itself finds the segment worn.
        /// </summary>
        public bool TryErase(int segment)
        {
            if (_region.CanEraseInBackground && IsComplete(Begin(segment).Wait()))
            {
                return true;
            }

            // Unlike one in the background, a plain erase says why it fails.
            _reader.DropReadAhead();
            for (int attempt = 0; attempt < Attempts; attempt++)
            {
                int resets = _region.ResetCount;
                bool isErased = _region.TryErase(segment);
                _table.NoteErase(segment);
                if (_region.ResetCount != resets)
                {
                    continue;
                }

                if (!isErased)
                {
                    // The memory may have been misled by bad reads.
                    _reader.WaitForGoodRead();
                }

                return isErased;
            }

            throw StorageErrors.KeepsResetting();
        }

        /// <summary>
        /// Erases, and checks every byte. A segment gets a second try, as a dip of the supply may have torn the first.
        /// </summary>
        public bool TryEraseAndCheck(int segment) =>
            (TryErase(segment) && LooksBlank(segment)) || (TryErase(segment) && LooksBlank(segment));

        /// <summary>Checks every byte, in reads as long as an interpreter likes them.</summary>
        public bool LooksBlank(int segment)
        {
            const int LongRead = 2048;
            bool isBlank = _reader.LooksBlank(_region.StartOf(segment), _region.SegmentSize, LongRead);
            _reader.DropReadAhead();
            return isBlank;
        }

        /// <summary>The same, where the answer yes has to be true.</summary>
        public bool IsBlank(int segment)
        {
            if (!LooksBlank(segment))
            {
                return false;
            }

            _reader.WaitForGoodRead();
            return LooksBlank(segment);
        }
    }
}

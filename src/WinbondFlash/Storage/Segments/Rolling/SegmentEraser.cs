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
        private IPendingErase? _erase;
        private int _resetsAtStart;

        public SegmentEraser(Region region, TrustedReader reader, SegmentTable table)
        {
            _region = region;
            _reader = reader;
            _table = table;
        }

        /// <summary>Starts an erase in the background, if the region can.</summary>
        public void Begin(int segment)
        {
            _reader.DropReadAhead();
            _resetsAtStart = _region.ResetCount;
            _erase = _region.BeginErase(segment);
            _table.NoteErase(segment);
        }

        /// <summary>Moves that erase on. It is done only if it has run to its end, with no reset of the chip.</summary>
        public EraseState Continue(bool wait)
        {
            EraseState state = _region.Continue(_erase!, wait);
            _erase = state == EraseState.Running ? _erase : null;
            return state == EraseState.Done && _region.ResetCount != _resetsAtStart ? EraseState.Failed : state;
        }

        /// <summary>
        /// Erases and waits, while others can use the chip. False if the memory itself finds the segment worn, rightly.
        /// </summary>
        public bool TryErase(int segment)
        {
            if (_region.CanEraseInBackground)
            {
                Begin(segment);
                if (Continue(wait: true) == EraseState.Done)
                {
                    return true;
                }
            }

            // Unlike one in the background, a plain erase says why it fails.
            _reader.DropReadAhead();
            for (int attempt = 0; attempt < Attempts; attempt++)
            {
                int resets = _region.ResetCount;
                bool isErased = _region.TryErase(segment);
                _table.NoteErase(segment);
                if (_region.ResetCount == resets)
                {
                    // A memory that finds a fault may have been misled by bad reads.
                    return isErased || IsBlank(segment);
                }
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

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Reads headers into the <see cref="SegmentTable"/>: those that a mount needs to find the head, and later the rest
    /// as they are asked for.
    /// </summary>
    internal sealed class HeaderReader
    {
        private const int None = Region.None;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly SegmentFronts _fronts;
        private readonly SegmentTable _table;
        private readonly RingState _ring;
        private bool _erasesForeignHeaders;
        private bool _isScanned;
        private bool _hasThoseInUse;

        public HeaderReader(
            Region region, TrustedReader reader, SegmentFronts fronts, SegmentTable table, RingState ring)
        {
            _region = region;
            _reader = reader;
            _fronts = fronts;
            _table = table;
            _ring = ring;
        }

        /// <summary>Every segment has an erase count in the table.</summary>
        public bool HasAll { get; private set; }

        /// <summary>Forgets all headers.</summary>
        /// <param name="erasesForeignHeaders">
        /// A format erases a header of another region or a newer version. A mount refuses it.
        /// </param>
        public void Reset(bool erasesForeignHeaders)
        {
            _table.Forget();
            _erasesForeignHeaders = erasesForeignHeaders;
            HasAll = false;
            _isScanned = false;
            _hasThoseInUse = false;
        }

        /// <summary>
        /// Reads a segment's front once, unless that has been done. True if the front now holds its header.
        /// </summary>
        public bool ReadOnce(int segment, SegmentFront front)
        {
            if (_table.ReadingOf(segment) != Reading.Unread)
            {
                return false;
            }

            bool isValid = _fronts.ReadOnce(segment, front) == ReadState.Valid;
            if (isValid && IsOwn(front.Header, segment))
            {
                _table.NoteHeader(front.Header, front.IsSurelyCommitted, Reading.ValidOnce);
                return true;
            }

            // There may be no reference yet, and so no more than a second reading to go by.
            int crc = isValid ? front.Header.Crc : 0;
            if (isValid && _fronts.ReadOnce(segment, front) == ReadState.Valid && front.Header.Crc == crc)
            {
                RejectForeignHeader(front, segment);
            }

            NoteNoHeader(segment, front, isValid, front.MayBeHeader ? Reading.Unclear : Reading.FailedOnce);
            return false;
        }

        /// <summary>
        /// Makes sure of a segment's header. True if that took a reading, and the front now holds the header. The
        /// caller has seen a good read since any <see cref="ReadOnce"/> of it.
        /// </summary>
        public bool Confirm(int segment, SegmentFront front)
        {
            if (_table.ReadingOf(segment) == Reading.Known)
            {
                return false;
            }

            if (_table.ReadingOf(segment) == Reading.Unread && !ReadOnce(segment, front))
            {
                _reader.WaitForGoodRead();
            }

            bool isValid = _fronts.ReadOnce(segment, front) == ReadState.Valid;
            if (!AgreesWithFirstReading(segment, front, isValid))
            {
                isValid = _fronts.ReadConfirmed(segment, front) == ReadState.Valid;
            }

            SegmentHeader header = front.Header;
            if (isValid && IsOwn(header, segment))
            {
                // A commit flag may be unstable. Once a mount has acted on it, it counts.
                bool isCommitted = header.Kind != HeaderKind.WearNote
                    && (_table.SequenceOf(segment) == header.Sequence || front.IsSurelyCommitted
                        || _fronts.IsCommitted(segment));
                _table.NoteSequence(header.Sequence);
                _table.NoteHeader(header, isCommitted, Reading.Known);
                return true;
            }

            if (isValid)
            {
                RejectForeignHeader(front, segment);
            }

            NoteNoHeader(segment, front, isValid, Reading.Known);
            return false;
        }

        /// <summary>
        /// Follows a mount that has read every header, and so knows of any that is newer than the head.
        /// </summary>
        public void NoteScan() => _isScanned = true;

        /// <summary>Reads the headers that the mount left out, and estimates the erase counts that are lost.</summary>
        public void ReadAll()
        {
            if (HasAll)
            {
                return;
            }

            // One read of the reference serves all that are missing.
            var front = new SegmentFront();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                _table.ForgetFailure(segment);
                ReadOnce(segment, front);
            }

            _reader.WaitForGoodRead();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                Confirm(segment, front);
            }

            ThrowIfNewerHeader();
            EstimateLostCounts();
            HasAll = true;
            _hasThoseInUse = true;
        }

        public void ReadThoseInUse()
        {
            SegmentFront? front = null;
            for (int segment = 0; segment < _ring.Count && !_hasThoseInUse; segment++)
            {
                if (_ring.Current.IsInUse(segment))
                {
                    Read(segment, front ??= new SegmentFront());
                }
            }

            _hasThoseInUse = true;
        }

        /// <summary>A segment's sequence number, or 0 if it has no committed header.</summary>
        public int ReadSequence(int segment)
        {
            if (_table.ReadingOf(segment) != Reading.Known)
            {
                Read(segment, new SegmentFront());
            }

            return _table.SequenceOf(segment);
        }

        private void Read(int segment, SegmentFront front)
        {
            _table.ForgetFailure(segment);
            Confirm(segment, front);
            ThrowIfNewerHeader();
        }

        private bool IsOwn(SegmentHeader header, int segment) =>
            header.IsKnownVersion && header.BelongsTo(_region, segment);

        private bool AgreesWithFirstReading(int segment, SegmentFront front, bool isValid)
        {
            if (!isValid)
            {
                return _table.ReadingOf(segment) == Reading.FailedOnce && !front.MayBeHeader;
            }

            return _table.ReadingOf(segment) == Reading.ValidOnce && _table.ErasesOf(segment) == front.Header.Erases
                && _table.SequenceOf(segment) == (front.IsSurelyCommitted ? front.Header.Sequence : 0)
                && front.Header.Index == segment;
        }

        private void NoteNoHeader(int segment, SegmentFront front, bool isForeign, Reading reading) =>
            _table.NoteNoHeader(segment, front.IsMagicBlank, !isForeign && front.HasMagic, reading);

        /// <summary>One copy alone, of a known version, may be a program that went to the wrong address.</summary>
        private void RejectForeignHeader(SegmentFront front, int segment)
        {
            if (_erasesForeignHeaders)
            {
                _region.TryErase(segment);
            }
            else if (!front.Header.IsKnownVersion)
            {
                throw StorageErrors.NewerVersion();
            }
            else if (front.HasBothCopies(_region.Checksum))
            {
                throw StorageErrors.OtherRegion(front.Header.RegionSize);
            }
        }

        private void EstimateLostCounts()
        {
            SegmentHeader head = _ring.Current;
            int spare = _ring.IsPending ? None : _ring.NamedSpare;
            if (spare != None && _table.LacksEraseCount(spare))
            {
                // A spare that was used before and has no header has been erased since the head noted its count.
                bool isErased = head.SpareErases > 0 || _fronts.IsStamped(spare, head);
                _table.SetErases(spare, isErased ? head.SpareErases + 1 : 0);
            }

            // The head is the best guess for the others. Foreign data, found on the first lap, gets 0.
            _table.GuessLostCounts(head, _ring.Head == None ? 0 : Numbers.Max(head.Erases - 1, 0));
        }

        private void ThrowIfNewerHeader()
        {
            int sequence = _ring.Current.Sequence;
            if (_isScanned || _table.HighestSequence <= sequence)
            {
                return;
            }

            // Whatever followed this head closed it first. If nothing else has, the newer header is not of its making.
            var front = new SegmentFront();
            bool isUnchanged = _fronts.ReadConfirmed(_ring.Head, front) == ReadState.Valid
                && front.Header.Sequence == sequence && front.IsClosed == _ring.IsClosed;
            throw isUnchanged ? StorageErrors.DamagedIndex() : StorageErrors.OtherInstance();
        }
    }
}

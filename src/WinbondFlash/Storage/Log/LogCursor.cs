namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A place in a <see cref="RecordLog"/>, from which records are read in order. It stays valid while the log grows
    /// and wraps.
    /// </summary>
    public sealed class LogCursor
    {
        private readonly object _logLock;
        private readonly MountState _mount;
        private readonly LogHead _head;
        private readonly LogPlace _place;
        private readonly RecordHeader _header = new RecordHeader();

        // After a failure: the number of the next intact record, if a search has found one.
        private long _nextIntact;

        internal LogCursor(object logLock, MountState mount, LogHead head, LogPlace place, long sequence)
        {
            _logLock = logLock;
            _mount = mount;
            _head = head;
            _place = place;
            Sequence = sequence;
        }

        private enum Outcome
        {
            Intact,
            Damaged,

            /// <summary>The record's place or length cannot be told.</summary>
            Lost,
            TooLong,
            AtEnd,
        }

        /// <summary>
        /// The number of the next record to read: one more than that of the record just read. Save it to go on from
        /// here later.
        /// </summary>
        public long Sequence { get; private set; }

        /// <summary>How many records this cursor has stepped over because the log had dropped them first.</summary>
        public long Dropped { get; private set; }

        /// <summary>Reads the next record.</summary>
        /// <param name="buffer">
        /// Takes the record. <see cref="RecordLog.MaxRecordLength"/> bytes of room are enough for any.
        /// </param>
        /// <param name="offset">Where in the buffer the record goes.</param>
        /// <param name="count">The record's length, or 0 at the end of the log.</param>
        /// <returns>False at the end of the log. A later call reads what has been appended since.</returns>
        /// <exception cref="System.ArgumentException">The record does not fit. The cursor has not moved.</exception>
        /// <exception cref="StorageException">
        /// The record is damaged. The cursor has moved past the damage, so reading can go on.
        /// </exception>
        public bool TryRead(byte[] buffer, int offset, out int count)
        {
            Check.Buffer(buffer, offset, 0);
            ReadState state = Read(buffer, offset, out count, out string? damage);
            return damage == null ? state == ReadState.Valid : throw new StorageException(StorageError.Damaged, damage);
        }

        /// <summary>Finds the next record valid, or damaged with a sentence for that, or blank at the end.</summary>
        internal ReadState Read(byte[] buffer, int offset, out int count, out string? damage)
        {
            lock (_logLock)
            {
                _mount.BeginRead();
                Outcome outcome = Fetch(buffer, offset);
                if ((outcome == Outcome.Damaged || outcome == Outcome.Lost) && _mount.RemountIfChanged())
                {
                    outcome = Fetch(buffer, offset);
                }

                _mount.End();
                count = 0;
                damage = null;
                switch (outcome)
                {
                    case Outcome.Intact:
                        count = _header.Length;
                        Sequence++;
                        _place.Step(count);
                        return ReadState.Valid;
                    case Outcome.AtEnd:
                        return ReadState.Blank;
                    case Outcome.TooLong:
                        throw StorageErrors.ShortBuffer(_header.Length);
                    default:
                        damage = StepOverDamage(outcome);
                        return ReadState.Damaged;
                }
            }
        }

        private Outcome Fetch(byte[] buffer, int offset)
        {
            if (Sequence < _head.First)
            {
                Dropped += _head.First - Sequence;
                Sequence = _head.First;
            }

            if (Sequence >= _head.Next)
            {
                return Outcome.AtEnd;
            }

            _place.Seek(Sequence);
            Outcome outcome = ReadAtPlace(buffer, offset);
            if (outcome != Outcome.Damaged && outcome != Outcome.Lost)
            {
                return outcome;
            }

            _nextIntact = _place.Search(Sequence);
            return _nextIntact == Sequence ? ReadAtPlace(buffer, offset) : outcome;
        }

        private Outcome ReadAtPlace(byte[] buffer, int offset)
        {
            if (_place.ReadHeader(Sequence, _header) != ReadState.Valid)
            {
                return Outcome.Lost;
            }

            if (_header.Length > buffer.Length - offset)
            {
                return Outcome.TooLong;
            }

            return _place.ReadData(Sequence, _header, buffer, offset) == ReadState.Valid
                ? Outcome.Intact
                : Outcome.Damaged;
        }

        private string StepOverDamage(Outcome outcome)
        {
            long sequence = Sequence;
            if (_nextIntact > sequence)
            {
                Sequence = _nextIntact;
            }
            else if (outcome == Outcome.Damaged)
            {
                Sequence++;
                _place.Step(_header.Length);
            }
            else
            {
                Sequence = _place.WrittenRunEnd;
                _place.Forget();
            }

            // After damage at its end, a log skips as many numbers as could be hidden there.
            string damaged = Sequence == sequence + 1
                ? "Record " + sequence + " is damaged"
                : "Record " + sequence + " and the numbers up to " + (Sequence - 1) + " are damaged or were never used";
            return damaged + ". Reading goes on with " + Sequence;
        }
    }
}

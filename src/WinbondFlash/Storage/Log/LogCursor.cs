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

            /// <summary>The record's length cannot be told, which hides the rest of its run.</summary>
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

        /// <summary>
        /// Reads the next record, or returns false at the end of the log. The buffer needs room for that record.
        /// </summary>
        /// <exception cref="StorageException">
        /// The record is damaged. The cursor has moved past the damage, so reading can go on.
        /// </exception>
        public bool TryRead(byte[] buffer, int offset, out int count)
        {
            Check.Buffer(buffer, offset, 0);
            lock (_logLock)
            {
                _mount.BeginRead();
                Outcome outcome = Fetch(buffer, offset);
                if ((outcome == Outcome.Damaged || outcome == Outcome.Lost) && _mount.RemountIfChanged())
                {
                    outcome = Fetch(buffer, offset);
                }

                _mount.End();
                count = outcome == Outcome.Intact ? _header.Length : 0;
                return outcome != Outcome.AtEnd && MoveOn(outcome);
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
            if (_place.ReadHeader(_header) != ReadState.Valid)
            {
                return Outcome.Lost;
            }

            if (_header.Length > buffer.Length - offset)
            {
                return Outcome.TooLong;
            }

            return _place.ReadData(_header, buffer, offset) == ReadState.Valid ? Outcome.Intact : Outcome.Damaged;
        }

        /// <summary>Steps over the record, and throws unless it was read.</summary>
        private bool MoveOn(Outcome outcome)
        {
            if (outcome == Outcome.TooLong)
            {
                throw StorageErrors.ShortBuffer(_header.Length);
            }

            long sequence = Sequence;
            if (outcome == Outcome.Lost)
            {
                Sequence = _place.RunEnd < _head.Next ? _place.RunEnd : _head.Next;
                _place.Forget();
            }
            else
            {
                Sequence++;
                _place.Step(_header.Length);
            }

            return outcome == Outcome.Intact
                ? true
                : throw new StorageException(
                    StorageError.Damaged, "Record " + sequence + " is damaged. Reading goes on with " + Sequence);
        }
    }
}

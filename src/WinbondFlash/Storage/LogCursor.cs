namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A place in a <see cref="RecordLog"/>, from which records are read in order. It stays valid while the log grows and wraps.</summary>
    public sealed class LogCursor
    {
        internal long Next;
        internal long Missed;

        // Where the next record is, valid while the log's epoch is the same. A run is a row of records without a gap.
        internal int Epoch = -1;
        internal int Segment;
        internal int Entry;
        internal int Address;
        internal long RunEnd;
        internal long SegmentEnd;

        private readonly RecordLog _log;

        internal LogCursor(RecordLog log, long sequence)
        {
            _log = log;
            Next = sequence;
        }

        /// <summary>The number of the next record to read: one more than that of the record just read. Save it to go on from here later.</summary>
        public long Sequence => Next;

        /// <summary>How many records this cursor has stepped over because the log had dropped them first.</summary>
        public long Dropped => Missed;

        /// <summary>Reads the next record, or returns false at the end of the log. The buffer needs room for that record.</summary>
        /// <exception cref="StorageException">The record is damaged. The cursor has moved past the damage, so reading can go on.</exception>
        public bool TryRead(byte[] buffer, int offset, out int count)
        {
            Check.Buffer(buffer, offset, 0);
            int length = _log.Read(this, buffer, offset);
            count = length < 0 ? 0 : length;
            return length >= 0;
        }
    }
}

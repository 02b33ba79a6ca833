namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Finds the end of a log's head after the ring has been mounted, and settles what a cut left.</summary>
    internal sealed class LogMounter : IHeadContent
    {
        private readonly RingState _ring;
        private readonly Roll _roll;
        private readonly LogRecords _records;
        private readonly RunTable _table;
        private readonly LogTailFinder _finder;
        private readonly LogSegments _segments;
        private readonly LogHead _head;

        public LogMounter(
            RingState ring,
            Roll roll,
            LogRecords records,
            RunTable table,
            LogTailFinder finder,
            LogSegments segments,
            LogHead head)
        {
            _ring = ring;
            _roll = roll;
            _records = records;
            _table = table;
            _finder = finder;
            _segments = segments;
            _head = head;
        }

        public long End => _head.Next;

        public void MountReadOnly()
        {
            if (_ring.IsPending)
            {
                _roll.TakeDraftAsHead();
            }

            LogTail tail = FindTail();
            _records.Cache(tail.LastAddress, tail.LastRecord);
        }

        public void Mount()
        {
            if (_ring.IsPending)
            {
                _roll.FinishPendingRoll();
            }

            LogTail tail = FindTail();
            if (!_ring.IsHeadLost)
            {
                Reprogram(tail);
            }

            if (_ring.IsClosed || tail.MustRoll)
            {
                _head.RollAndAddEntry();
            }
            else if (!tail.IsOpened && !tail.IsTableTorn)
            {
                _head.BeginRun(tail.End);
            }
            else if (!_head.TryLeaveGap(tail))
            {
                _head.RollAndAddEntry();
            }
        }

        public bool IsEndUntouched() => _head.IsEndUntouched();

        private LogTail FindTail()
        {
            if (_ring.IsHeadLost)
            {
                _segments.KeepLostHead();
            }

            _records.Cache(0, null);
            LogTail tail = _finder.Find();
            _head.BeginAt(tail);
            return tail;
        }

        /// <summary>Programs again whatever this mount accepts and a cut may have left unstable.</summary>
        private void Reprogram(LogTail tail)
        {
            // An entry shows that the commit before it was complete.
            if (tail.Run == null)
            {
                _roll.RepeatCommit();
            }
            else if (!tail.Run.IsStable)
            {
                _table.Reprogram(_ring.Head, tail.RunNumber, tail.Run);
                _table.Settle(_ring.Head, tail.RunNumber);
            }

            if (tail.LastRecord != null)
            {
                _records.Reprogram(tail.LastAddress, tail.LastCrc, tail.LastRecord);
            }
        }
    }
}

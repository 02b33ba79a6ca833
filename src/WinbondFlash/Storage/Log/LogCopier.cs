namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Copies a log's records with their numbers, and says how large a region they need.</summary>
    internal static class LogCopier
    {
        /// <summary>The target's next number is the cursor's. A damaged record stays damaged.</summary>
        public static void Copy(LogCursor source, LogHead target)
        {
            byte[] record = new byte[LogRecords.MostLength];
            long first = target.First;
            for (ReadState state; (state = source.Read(record, 0, out int count, out _)) != ReadState.Blank;)
            {
                if (state == ReadState.Valid)
                {
                    target.Append(record, 0, count);
                }
                else
                {
                    target.SkipTo(source.Sequence);
                }

                if (target.First != first)
                {
                    throw new StorageException(StorageError.Full, "The records do not fit. Give the log more room.");
                }
            }
        }

        /// <summary>How many segments of this size a copy of the records from a cursor on would take.</summary>
        public static int CountSegments(LogCursor source, int segmentSize)
        {
            byte[] record = new byte[LogRecords.MostLength];
            int empty = segmentSize - SegmentFront.Size - (2 * RunTable.EntrySize);
            int room = empty;
            int segments = 1;
            for (ReadState state; (state = source.Read(record, 0, out int count, out _)) != ReadState.Blank;)
            {
                int size = state == ReadState.Valid ? RecordHeader.Size + count : LogHead.SkipSize;
                segments += size > room ? 1 : 0;
                room = (size > room ? empty : room) - size;
            }

            return segments;
        }
    }
}

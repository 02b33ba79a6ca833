namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Where the records of a log's head end, and how far a torn append can have reached.</summary>
    internal sealed class LogTail
    {
        /// <summary>The entries of the table, intact or not.</summary>
        public int Entries { get; set; }

        /// <summary>The last intact entry, if any, and its number.</summary>
        public RunEntry? Run { get; set; }

        public int RunNumber { get; set; } = -1;

        /// <summary>The table ends in an entry that is not intact.</summary>
        public bool IsTableTorn => RunNumber != Entries - 1;

        /// <summary>An append may have begun since the last intact entry was written.</summary>
        public bool IsOpened { get; set; } = true;

        /// <summary>The records in the head, and the address after the last.</summary>
        public int Count { get; set; }

        public int End { get; set; }

        /// <summary>The first address that no torn program can have reached.</summary>
        public int Resume { get; set; }

        /// <summary>The last record's data, if it is intact and nothing follows it. It may then be unstable.</summary>
        public byte[]? LastRecord { get; set; }

        public int LastCrc { get; set; }

        public int LastAddress => LastRecord == null ? End : End - RecordHeader.Size - LastRecord.Length;

        /// <summary>The head has bits set where none should be, so nothing more can be appended to it.</summary>
        public bool MustRoll { get; set; }
    }
}

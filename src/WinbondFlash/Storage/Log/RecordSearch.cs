using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Searches byte by byte for records, where damage has hidden the way to them. The salt of a record's CRC tells its
    /// number.
    /// </summary>
    internal sealed class RecordSearch
    {
        /// <summary>No record's number is this far above that of its segment's first.</summary>
        public const int MostPerSegment = 0x10000;

        private const int HeaderSize = RecordHeader.Size;
        private const int ChunkSize = SegmentHeader.Size;

        private readonly TrustedReader _reader;
        private readonly LogRecords _records;

        public RecordSearch(TrustedReader reader, LogRecords records)
        {
            _reader = reader;
            _records = records;
        }

        /// <summary>
        /// Finds the first record whose number is from <paramref name="least"/> up to <paramref name="end"/>. It begins
        /// from <paramref name="address"/> up to <paramref name="before"/>, and ends within <paramref name="limit"/>.
        /// </summary>
        public FoundRecord? Find(int address, int before, int limit, long least, long end)
        {
            FoundRecord? found = null;
            byte[] chunk = new byte[ChunkSize];
            before = Numbers.Min(before, limit - HeaderSize + 1);
            for (int start = address - ChunkSize; address < before;)
            {
                if (address + HeaderSize > start + ChunkSize)
                {
                    start = address;
                    _reader.ReadConfirmed(start, chunk, 0, Numbers.Min(ChunkSize, limit - start));
                }

                int at = address - start;
                int length = BitConverter.ToUInt16(chunk, at);
                if (length + BitConverter.ToUInt16(chunk, at + RecordHeader.InverseAt) != Fields.Erased16
                    || length > Numbers.Min(limit - address - HeaderSize, LogRecords.MostLength))
                {
                    // No length is FFFFh, so a record can begin only at the last of eight blank bytes.
                    address += BitConverter.ToInt64(chunk, at) == -1 ? HeaderSize - 1 : 1;
                    continue;
                }

                int salt = _records.ReadSalt(address, length, BitConverter.ToInt32(chunk, at + RecordHeader.CrcAt));
                long sequence = least + ((salt - LogRecords.SaltOf(least)) * Fields.InverseSpreader);
                bool isWanted = sequence >= least && sequence < end;

                // A record counts only if the next has a higher number. An append that a mount has rejected shares its
                // number with the next, and a damaged record may imply any.
                if (salt == 0 || (isWanted && found != null && sequence > found.Sequence))
                {
                    return found ?? new FoundRecord(address, FoundRecord.Unnumbered);
                }

                found = isWanted ? new FoundRecord(address, sequence) : found;
                bool isEarlier = sequence < least && least - sequence < MostPerSegment;
                address += isWanted || isEarlier ? HeaderSize + length : 1;
            }

            return found;
        }
    }
}

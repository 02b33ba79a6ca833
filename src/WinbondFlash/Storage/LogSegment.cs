using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The content of a log's segments. Records follow one another from the front. Each mount that may follow a torn one leaves a gap,
    /// and notes in a table that grows from the back where which record goes on. Addresses count from the start of the region.
    /// </summary>
    internal sealed class LogSegment
    {
        // A record: its length, the same inverted, a CRC, and the data.
        public const int RecordCrc = 4;
        public const int RecordHeader = 8;
        public const int MostLength = 4096;
        public const int Invalid = -1;

        // Places in a table entry. One's first flag and the next one's last lie side by side.
        public const int Opened = 0;
        public const int Claimed = 10;
        public const int EntrySize = 11;

        /// <summary>After <see cref="ReadEntry"/>: the number within the segment of the record that begins at <see cref="Resume"/>.</summary>
        public int Index;
        public int Resume;
        public bool IsIntact;
        public bool IsOpened;

        /// <summary>An entry is opened only when it is complete, so no cut explains one that is opened and not intact.</summary>
        public bool IsLost;

        /// <summary>A read-only mount cannot settle the last record, so it keeps the one reading that was intact.</summary>
        public byte[]? Held;
        public int HeldAt;

        private const int EntryIndex = 1;
        private const int EntryResume = 3;
        private const int EntryFields = 5;
        private const int Mask = 0xFFFF;

        private readonly Region _region;
        private readonly int _size;
        private readonly byte[] _header = new byte[EntrySize];

        public LogSegment(SegmentRing ring)
        {
            _region = ring.Region;
            _size = ring.SegmentSize;
        }

        public int Address(int segment, int entry) => ((segment + 1) * _size) - ((entry + 1) * EntrySize);

        /// <summary>Reads an entry of a segment's table. False where the table has ended.</summary>
        public bool ReadEntry(int segment, int entry)
        {
            byte[] header = _header;
            int address = Address(segment, entry);
            int start = segment * _size;
            if (address < start + Header.AreaSize)
            {
                return false;
            }

            // Records may lie just past the blank entry, so one flipped bit must not hide it.
            _region.Memory.Read(address, header, 0, EntrySize);
            if (Region.IsNearlyBlank(header, 0, EntrySize))
            {
                return false;
            }

            // An entry with a whole or torn opened flag was complete, and has no second copy. The CRC finds a single flipped bit.
            IsOpened = header[Opened] != Region.Erased;
            bool mend = IsOpened && (header[Opened] & Region.Set) == Region.Set;
            for (int bit = 8 * EntryIndex; mend && !_region.HasCrc(header, EntryIndex, EntryFields, 0) && bit < 8 * Claimed; bit++)
            {
                _region.Memory.Read(address, header, 0, EntrySize);
                header[bit >> 3] ^= (byte)(1 << (bit & 7));
            }

            Index = BitConverter.ToUInt16(header, EntryIndex);
            Resume = start + Region.Get24(header, EntryResume);
            IsIntact = Resume >= start + Header.AreaSize && Resume < address && _region.HasCrc(header, EntryIndex, EntryFields, 0);
            IsLost = IsOpened && !IsIntact && header[Claimed] != Region.Erased;
            return true;
        }

        public bool WriteEntry(int segment, int entry, int index, int resume)
        {
            Region.Put(_header, EntryIndex, 2, index);
            Region.Put(_header, EntryResume, 3, resume % _size);
            _region.PutCrc(_header, EntryIndex, EntryFields, 0);
            return _region.ProgramAndVerify(Address(segment, entry) + EntryIndex, _header, EntryIndex, EntryFields + Region.CrcSize);
        }

        /// <summary>
        /// Reads a record's header and returns its length, or <see cref="Invalid"/> if it would pass <paramref name="limit"/> or cannot be told.
        /// Where its two lengths disagree, <paramref name="mend"/> lets the CRC choose.
        /// </summary>
        public int Measure(int address, int limit, bool mend)
        {
            if (address == HeldAt)
            {
                return Held!.Length;
            }

            int room = limit - address - RecordHeader;
            if (room < 0)
            {
                return Invalid;
            }

            room = room < MostLength ? room : MostLength;
            _region.Memory.Read(address, _header, 0, RecordHeader);
            int length = BitConverter.ToUInt16(_header, 0);
            int other = BitConverter.ToUInt16(_header, 2) ^ Mask;
            if (length == other)
            {
                return length <= room ? length : Invalid;
            }

            return !mend ? Invalid
                : length <= room && Read(address, new byte[length], 0, length) ? length
                : other <= room && Read(address, new byte[other], 0, other) ? other
                : Invalid;
        }

        /// <summary>Reads the data of the record that was measured last, and tells whether it is intact.</summary>
        public bool Read(int address, byte[] buffer, int offset, int length)
        {
            if (address == HeldAt)
            {
                Array.Copy(Held!, 0, buffer, offset, length);
                return true;
            }

            _region.Memory.Read(address + RecordHeader, buffer, offset, length);
            return ComputeCrc(address, buffer, offset, length) == BitConverter.ToUInt32(_header, RecordCrc);
        }

        /// <summary>
        /// Programs and verifies a record. A torn program may look blank, and a mount knows only to step over <paramref name="reach"/> bytes.
        /// So of a longer record the header goes first, and then tells the mount the rest.
        /// </summary>
        public bool Write(int address, byte[] data, int offset, int count, int reach)
        {
            byte[] chunk = _region.Chunk;
            int size = RecordHeader + count;
            int first = size <= reach && size <= Region.ChunkSize ? count : 0;
            Region.Put(chunk, RecordCrc, Region.CrcSize, ComputeCrc(address, data, offset, count));
            Array.Copy(data, offset, chunk, RecordHeader, first);
            return _region.ProgramAndVerify(address, chunk, 0, RecordHeader + first)
                && (first == count || _region.ProgramAndVerify(address + RecordHeader, data, offset, count));
        }

        /// <summary>Searches byte by byte for an intact record, where damage has hidden the way to it.</summary>
        public bool Search(int address, int end, int limit)
        {
            for (; address < end; address++)
            {
                int length = Measure(address, limit, false);
                if (length != Invalid && Read(address, new byte[length], 0, length))
                {
                    return true;
                }
            }

            return false;
        }

        /// <summary>
        /// Computes a record's CRC, and leaves its two lengths at the start of the region's chunk. The data's own CRC would not do:
        /// that of a few blank bytes is nearly blank itself, so a torn record could pass.
        /// </summary>
        private uint ComputeCrc(int address, byte[] data, int offset, int count)
        {
            byte[] chunk = _region.Chunk;
            Region.Put(chunk, 0, 4, count | (~count << 16));
            Region.Put(chunk, RecordCrc, Region.CrcSize, _region.Checksum.Compute(data, offset, count) ^ (uint)address);
            return _region.Checksum.Compute(chunk, 0, RecordHeader);
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The table that grows down from the end of a log's segment. A run is a row of records without a gap. Each mount
    /// that may follow a torn record leaves a gap, and notes here where which record goes on.
    /// </summary>
    internal sealed class RunTable
    {
        public const int EntrySize = RunEntry.Size;

        /// <summary>
        /// While an entry's opened flag is merely set, no record of its run begins this far in or further.
        /// </summary>
        public const int ShortRun = 256;

        private const int IndexAt = RunEntry.IndexAt;
        private const int CrcAt = RunEntry.CrcAt;
        private const int ClaimedAt = RunEntry.ClaimedAt;

        // Counting reads so many entries at a time. More would cost a mount bytes, and fewer would cost it calls.
        private const int Batch = 64;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;
        private readonly byte[] _bytes = new byte[EntrySize];

        public RunTable(Region region, TrustedReader reader, VerifiedWriter writer)
        {
            _region = region;
            _reader = reader;
            _writer = writer;
        }

        public int Address(int segment, int number) => _region.EndOf(segment) - ((number + 1) * EntrySize);

        /// <summary>
        /// Counts the entries from the first on whose claimed flag is whole. No bad read makes one, but there may be
        /// more.
        /// </summary>
        public int CountClaimed(int segment)
        {
            int most = (_region.SegmentSize - SegmentFront.Size) / EntrySize;
            int count = 0;
            byte[] bytes = new byte[Batch * EntrySize];
            while (count < most)
            {
                int entries = Numbers.Min(Batch, most - count);
                _region.Read(Address(segment, count + entries - 1), bytes, 0, entries * EntrySize);
                int at = ((entries - 1) * EntrySize) + ClaimedAt;
                while (at > 0 && (bytes[at] == Fields.FlagSet || bytes[at] == RunEntry.Settled))
                {
                    at -= EntrySize;
                }

                if (at > 0)
                {
                    return count + entries - 1 - (at / EntrySize);
                }

                count += entries;
            }

            return count;
        }

        /// <summary>
        /// Reads an entry, which is then valid or damaged, or blank where the table has ended. Unless the window has
        /// it, so many entries from it on are read.
        /// </summary>
        public ReadState Read(int segment, int number, RunEntry entry, ReadWindow window, int ahead)
        {
            int address = Address(segment, number);
            int offset = address - _region.StartOf(segment);
            if (offset < SegmentFront.Size)
            {
                return ReadState.Blank;
            }

            if (!window.Covers(address, EntrySize))
            {
                int before = Numbers.Min((ahead - 1) * EntrySize, offset);
                _reader.ReadTwice(window, address - before, before + EntrySize);
            }

            // The CRC leaves the flags out, but no bad read that spares it makes or unmakes a whole one.
            byte[] bytes = entry.Bytes;
            window.TryCopy(address, bytes, 0, EntrySize);
            if (entry.IsBlank || (entry.IsOpened && !entry.HasWholeOpenedFlag) || !HasCrc(bytes))
            {
                _reader.Confirm(address, bytes, 0, EntrySize);

                // Records may lie just past the blank entry, so one flipped bit must not hide it.
                if (entry.IsBlank || Fields.IsNearlyBlank(bytes, 0, EntrySize))
                {
                    return ReadState.Blank;
                }

                if (!HasCrc(bytes) && !(entry.IsOpened && TryMend(bytes)))
                {
                    return ReadState.Damaged;
                }
            }

            return entry.Offset >= SegmentFront.Size && entry.Offset < offset ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>Notes that the record with this index in the segment begins at an address.</summary>
        public WriteFault? Write(int segment, int number, int index, int runStart)
        {
            Fields.Put16(_bytes, IndexAt, index);
            Fields.Put24(_bytes, RunEntry.OffsetAt, runStart % _region.SegmentSize);
            Fields.Put32(_bytes, CrcAt, ComputeCrc(_bytes));
            return _writer.Program(Address(segment, number) + IndexAt, _bytes, IndexAt, ClaimedAt - IndexAt);
        }

        /// <summary>Programs a valid entry over itself, which makes every unstable bit a stable 0.</summary>
        public void Reprogram(int segment, int number, RunEntry entry) =>
            _writer.ProgramUnverified(Address(segment, number) + IndexAt, entry.Bytes, IndexAt, ClaimedAt - IndexAt);

        /// <summary>Tells later mounts that they need not program an entry again.</summary>
        public void Settle(int segment, int number) =>
            _writer.SetFlag(Address(segment, number) + ClaimedAt, RunEntry.Settled);

        public bool TryClaim(int segment, int number) => _writer.TrySetFlag(Address(segment, number) + ClaimedAt);

        public bool TryOpen(int segment, int number) =>
            _writer.TrySetFlag(Address(segment, number) + RunEntry.OpenedAt);

        /// <summary>Ends the promise that the run is short.</summary>
        public bool TryLengthen(int segment, int number) =>
            _writer.SetFlag(Address(segment, number) + RunEntry.OpenedAt, Fields.FlagZeroed) == Fields.FlagZeroed;

        /// <summary>
        /// Reads, once, the two flags of which another instance would set one: the claim of the next entry, in the low
        /// byte of the result, and the opened flag of the one before.
        /// </summary>
        public int PeekFlags(int segment, int nextEntry)
        {
            _bytes[1] = Fields.Erased;
            _region.Read(Address(segment, nextEntry) + ClaimedAt, _bytes, 0, nextEntry == 0 ? 1 : 2);
            return BitConverter.ToUInt16(_bytes, 0);
        }

        /// <summary>
        /// An entry that was opened was complete, and has no second copy. The CRC finds a single flipped bit.
        /// </summary>
        private bool TryMend(byte[] entry)
        {
            for (int bit = 8 * IndexAt; bit < 8 * ClaimedAt; bit++)
            {
                Fields.FlipBit(entry, bit);
                if (HasCrc(entry))
                {
                    return true;
                }

                Fields.FlipBit(entry, bit);
            }

            return false;
        }

        private bool HasCrc(byte[] entry) => ComputeCrc(entry) == BitConverter.ToUInt32(entry, CrcAt);

        private uint ComputeCrc(byte[] entry) => _region.Checksum.Compute(entry, IndexAt, CrcAt - IndexAt);
    }
}

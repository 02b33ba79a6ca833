using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads and writes the fields at the start of a segment. It keeps nothing between calls.</summary>
    internal sealed class SegmentFronts
    {
        /// <summary>In place of the number in a seal.</summary>
        public const int NotSealed = -1;

        // No two halves that both lack these bits are each other's complement.
        private const int VoidSeal = 0x5A5A5A5A;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;
        private readonly byte[] _bytes = new byte[2 * Fields.CrcSize];

        public SegmentFronts(Region region, TrustedReader reader, VerifiedWriter writer)
        {
            _region = region;
            _reader = reader;
            _writer = writer;
        }

        /// <summary>
        /// Returns <see cref="ReadState.Valid"/> if a copy of the header is intact, or else "unsure".
        /// </summary>
        public ReadState ReadOnce(int segment, SegmentFront front)
        {
            _region.Read(_region.StartOf(segment), front.Bytes, 0, SegmentFront.Size);
            return front.TryParse(_region.Checksum) ? ReadState.Valid : ReadState.Unsure;
        }

        /// <summary>Reads a front as the cells hold it, with its flags.</summary>
        public ReadState ReadConfirmed(int segment, SegmentFront front)
        {
            _reader.ReadConfirmed(_region.StartOf(segment), front.Bytes, 0, SegmentFront.Size);
            return front.TryParse(_region.Checksum) ? ReadState.Valid
                : front.IsMagicBlank ? ReadState.Blank : ReadState.Damaged;
        }

        public bool HasHeader(int segment) => ReadConfirmed(segment, new SegmentFront()) == ReadState.Valid;

        /// <summary>Tells whether a segment lacks a copy of its header that it should have.</summary>
        public bool IsDamaged(int segment, RingState ring)
        {
            if (!ring.Current.IsInUse(segment) || ring.Current.IsRetired(segment))
            {
                // The lost head is the spare that its predecessor names, unless that failed.
                return ring.IsHeadLost && segment == ring.Current.Spare;
            }

            var front = new SegmentFront();
            ReadOnce(segment, front);
            if (front.HasBothCopies(_region.Checksum))
            {
                return false;
            }

            // A cut may have torn one copy of a pending header, which a read-only mount takes as it is.
            return ReadConfirmed(segment, front) != ReadState.Valid
                || (!front.HasBothCopies(_region.Checksum) && IsCommitted(segment));
        }

        /// <summary>One short read of where a segment's first header begins.</summary>
        public int ReadMagicOnce(int segment)
        {
            _region.Read(_region.StartOf(segment) + SegmentFront.FirstCopy, _bytes, 0, sizeof(int));
            return BitConverter.ToInt32(_bytes, 0);
        }

        /// <summary>
        /// One short read that tells whether a segment still has this header and is not closed. Damage to its second
        /// copy says no.
        /// </summary>
        public bool LooksOpen(SegmentHeader header)
        {
            const int Crc = SegmentFront.SecondCopy + SegmentHeader.CrcAt;
            _region.Read(_region.StartOf(header.Index) + Crc, _bytes, 0, SegmentFront.Seal - Crc);
            return BitConverter.ToInt32(_bytes, 0) == header.Crc && _bytes[SegmentFront.Closed - Crc] == Fields.Erased;
        }

        public bool IsCommitted(int segment) =>
            IsSet(segment, SegmentFront.FirstCommit) || IsSet(segment, SegmentFront.SecondCommit);

        public bool IsClosed(int segment) => IsSet(segment, SegmentFront.Closed);

        /// <summary>
        /// The number of slots or records with which a segment was sealed, or <see cref="NotSealed"/>.
        /// </summary>
        public int ReadSeal(int segment)
        {
            _reader.ReadConfirmed(_region.StartOf(segment) + SegmentFront.Seal, _bytes, 0, sizeof(int));
            int count = BitConverter.ToUInt16(_bytes, 0);
            return count + BitConverter.ToUInt16(_bytes, 2) == Fields.Erased16 ? count : NotSealed;
        }

        /// <summary>
        /// The stamp is the head's CRC, so an old one does not count. Erasing leaves -1 there, and claiming 0.
        /// </summary>
        public bool IsStamped(int segment, SegmentHeader head)
        {
            int address = _region.StartOf(segment) + SegmentFront.Stamp;
            _reader.ReadOnce(address, _bytes, 0, Fields.CrcSize);
            if (BitConverter.ToInt32(_bytes, 0) != head.Crc)
            {
                _reader.Confirm(address, _bytes, 0, Fields.CrcSize);
            }

            return BitConverter.ToInt32(_bytes, 0) == head.Crc && head.Crc != 0 && head.Crc != -1;
        }

        public WriteFault? WriteHeader(SegmentHeader header)
        {
            int start = _region.StartOf(header.Index);
            WriteFault? first = _writer.Program(start + SegmentFront.FirstCopy, header.Bytes, 0, SegmentHeader.Size);
            WriteFault? second = _writer.Program(start + SegmentFront.SecondCopy, header.Bytes, 0, SegmentHeader.Size);
            return first ?? second;
        }

        /// <summary>
        /// A note that takes the place of a header needs the head's sequence number: that header may have been all
        /// that showed a mount that an older head is not the newest.
        /// </summary>
        public void WriteWearNote(int segment, int erases, int sequence = 1)
        {
            var note = new SegmentHeader();
            note.Clear();
            note.SetWearNote();
            note.SetPlace(_region, segment, sequence, erases);
            note.SetSpare(segment, 0);
            note.SetCrc(_region.Checksum);
            WriteHeader(note);
        }

        public bool TrySetCommitFlags(int segment)
        {
            bool first = _writer.TrySetFlag(_region.StartOf(segment) + SegmentFront.FirstCommit);
            bool second = _writer.TrySetFlag(_region.StartOf(segment) + SegmentFront.SecondCommit);
            return first || second;
        }

        public bool TrySetClosedFlag(int segment) => _writer.TrySetFlag(_region.StartOf(segment) + SegmentFront.Closed);

        /// <summary>Zeroes the closed flag of a segment that is no longer in use.</summary>
        public void MarkFreed(int segment) =>
            _writer.SetFlag(_region.StartOf(segment) + SegmentFront.Closed, Fields.FlagZeroed);

        public bool IsMarkedFreed(int segment) =>
            _reader.ReadFlag(_region.StartOf(segment) + SegmentFront.Closed) == Fields.FlagZeroed;

        public void WriteSeal(int segment, int count) => Write32(segment, SegmentFront.Seal, count | (~count << 16));

        /// <summary>
        /// Keeps a seal that an abandoned roll may have begun from ever passing for that of a lost successor.
        /// </summary>
        public void SpoilSeal(int segment) => Write32(segment, SegmentFront.Seal, VoidSeal);

        public WriteFault? WriteStamp(int segment, int stamp) => Write32(segment, SegmentFront.Stamp, stamp);

        private bool IsSet(int segment, int flag) => _reader.ReadFlag(_region.StartOf(segment) + flag) != Fields.Erased;

        private WriteFault? Write32(int segment, int field, int value) =>
            _writer.Program32(_region.StartOf(segment) + field, value);
    }
}

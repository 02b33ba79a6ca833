namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads the equal slots of a store, which are numbered through the whole region.</summary>
    internal sealed class Slots
    {
        private const int TagSize = SlotRecord.TagSize;
        private const int LeastBlockSize = 16;
        private const int MostBlockSize = 4096;
        private const int SummaryEntrySize = 2;
        private const int NoSlot = -1;

        // Slots up to this size are read whole. Of larger ones, the first read takes enough for a short record.
        private const int WholeSlot = TagSize + 512;
        private const int FirstRead = TagSize + 128;

        private readonly Checksum _checksum;
        private readonly TrustedReader _reader;
        private readonly RingState _ring;
        private readonly SegmentTable _table;
        private readonly int _size;
        private readonly int _perSegment;
        private readonly int _segmentSize;

        // A mount that cannot write cannot make the last record stable, so it keeps the one reading that was intact.
        private SlotRecord? _cached;
        private int _cachedSlot = NoSlot;

        public Slots(Region region, TrustedReader reader, RingState ring, SegmentTable table, int blockSize)
        {
            Check.Between(blockSize, LeastBlockSize, MostBlockSize, nameof(blockSize));
            _checksum = region.Checksum;
            _reader = reader;
            _ring = ring;
            _table = table;
            _segmentSize = region.SegmentSize;
            _size = TagSize + blockSize;
            _perSegment = (_segmentSize - SegmentFront.Size - Fields.CrcSize) / (_size + SummaryEntrySize);
            Scratch = NewRecord();
        }

        public int BlockSize => _size - TagSize;

        public int Size => _size;

        public int PerSegment => _perSegment;

        /// <summary>
        /// A record for any caller that keeps nothing in it. One for each class would cost too much RAM.
        /// </summary>
        public SlotRecord Scratch { get; }

        /// <summary>The sequence number that a record's CRC implies if it is intact, or 0 if it has no salt.</summary>
        public static int SequenceIn(int slot, SlotRecord record)
        {
            int salt = record.FindSalt(record.Block);
            return salt == 0 ? 0 : salt ^ (slot * Fields.Spreader);
        }

        public SlotRecord NewRecord() => new SlotRecord(_size, _checksum);

        /// <summary>The most blocks that so many segments hold.</summary>
        public int Capacity(int segments)
        {
            // One segment is the spare. With one dead slot among the others, collecting the emptiest always gains room.
            return Numbers.Min(((segments - 1) * _perSegment) - 1, SlotRecord.OwnBlock);
        }

        public int Address(int slot) =>
            (slot / _perSegment * _segmentSize) + SegmentFront.Size + (slot % _perSegment * _size);

        /// <summary>What binds the CRC of a record to its slot, and to this use of its segment.</summary>
        public int SaltOf(int slot)
        {
            // The one segment that is read or written without a committed header is the spare.
            int sequence = _table.SequenceOf(slot / _perSegment);
            return (slot * Fields.Spreader) ^ (sequence == 0 ? _ring.Draft.Sequence : sequence);
        }

        /// <summary>Reads a block's record, which is then valid or damaged.</summary>
        public ReadState Read(int slot, int block, SlotRecord record)
        {
            if (ReadOnce(slot, block, record) == ReadState.Valid)
            {
                return ReadState.Valid;
            }

            FetchConfirmed(slot, record);
            return record.IsValidAs(block, SaltOf(slot)) ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>The same from one reading, which is valid or unsure.</summary>
        public ReadState ReadOnce(int slot, int block, SlotRecord record)
        {
            Fetch(slot, record);
            return Judge(slot, block, record);
        }

        /// <summary>Reads a record of any block, which is then valid, damaged or blank.</summary>
        public ReadState ReadAny(int slot, SlotRecord record)
        {
            if (ReadAnyOnce(slot, record) == ReadState.Valid)
            {
                return ReadState.Valid;
            }

            FetchConfirmed(slot, record);
            return !record.IsWritten
                ? ReadState.Blank
                : record.IsValid(SaltOf(slot)) ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>The same from one reading, which is valid or unsure.</summary>
        public ReadState ReadAnyOnce(int slot, SlotRecord record)
        {
            Fetch(slot, record);
            return Judge(slot, record.Block, record);
        }

        /// <summary>Reads a slot's bytes, and does not judge them.</summary>
        public void Fetch(int slot, SlotRecord record, bool confirm)
        {
            if (confirm)
            {
                FetchConfirmed(slot, record);
            }
            else
            {
                Fetch(slot, record);
            }
        }

        /// <summary>Reads a damaged record anew, and tells whether flipping one bit of it has made it valid.</summary>
        public bool TryMend(int slot, int block, SlotRecord record)
        {
            _reader.ReadConfirmed(Address(slot), record.Bytes, 0, _size);
            return BitMender.TryMend(record, block, SaltOf(slot));
        }

        /// <summary>Tells whether a slot holds an intact deletion. A bad read may say no.</summary>
        public bool HoldsDeletion(int slot, int block)
        {
            SlotRecord record = Scratch;
            _reader.ReadOnce(Address(slot), record.Bytes, 0, TagSize);
            return record.IsDeletion && Judge(slot, block, record) == ReadState.Valid;
        }

        /// <summary>
        /// Tells whether a slot's tag is blank, or has one stuck bit as the last spare may. Only no is confirmed.
        /// </summary>
        public bool LooksUnused(int slot)
        {
            byte[] tag = Scratch.Bytes;
            int address = Address(slot);
            _reader.ReadOnce(address, tag, 0, TagSize);
            if (SlotRecord.IsTagBlank(tag, 0))
            {
                return true;
            }

            _reader.Confirm(address, tag, 0, TagSize);
            return Fields.IsNearlyBlank(tag, 0, TagSize);
        }

        public int ReadFlag(int slot) => _reader.ReadFlag(Address(slot));

        /// <summary>Serves a slot from a valid record from now on. Null ends that.</summary>
        public void Cache(int slot, SlotRecord? record)
        {
            _cached = record;
            _cachedSlot = record == null ? NoSlot : slot;
        }

        /// <summary>
        /// A record without salt may have come from another address, unless a second reading has its CRC.
        /// </summary>
        private ReadState Judge(int slot, int block, SlotRecord record)
        {
            bool isValid = record.IsValidAs(block, SaltOf(slot))
                && (record.IsSalted || slot == _cachedSlot || _reader.ReadsAs(Address(slot), record.Bytes, 0, TagSize));
            return isValid ? ReadState.Valid : ReadState.Unsure;
        }

        private void Fetch(int slot, SlotRecord record)
        {
            if (slot == _cachedSlot)
            {
                _cached!.Bytes.CopyTo(record.Bytes, 0);
                return;
            }

            int address = Address(slot);
            int first = _size <= WholeSlot ? _size : FirstRead;
            _reader.ReadOnce(address, record.Bytes, 0, first);
            if (first < _size && first < record.Size)
            {
                _reader.ReadOnce(address + first, record.Bytes, first, record.Size - first);
            }
        }

        private void FetchConfirmed(int slot, SlotRecord record)
        {
            int address = Address(slot);
            _reader.ReadConfirmed(address, record.Bytes, 0, TagSize);
            if (record.Size > TagSize)
            {
                _reader.ReadConfirmed(address + TagSize, record.Bytes, TagSize, record.Size - TagSize);
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads and writes the equal slots of a store, which are numbered through the whole region.</summary>
    internal sealed class Slots
    {
        private const int TagSize = SlotRecord.TagSize;
        private const int InverseAt = SlotRecord.InverseAt;
        private const int LeastBlockSize = 16;
        private const int MostBlockSize = 4096;
        private const int SummaryEntrySize = 2;
        private const int NoSlot = -1;

        // Slots up to this size are read whole. Of larger ones, the first read takes enough for a short record.
        private const int WholeSlot = TagSize + 512;
        private const int FirstRead = TagSize + 128;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;
        private readonly int _size;
        private readonly int _perSegment;
        private readonly int _segmentSize;

        // A mount that cannot write cannot make the last record stable, so it keeps the one reading that was intact.
        private SlotRecord? _cached;
        private int _cachedSlot = NoSlot;

        public Slots(Region region, TrustedReader reader, VerifiedWriter writer, int blockSize)
        {
            Check.Between(blockSize, LeastBlockSize, MostBlockSize, nameof(blockSize));
            _region = region;
            _reader = reader;
            _writer = writer;
            _segmentSize = region.SegmentSize;
            _size = TagSize + blockSize;
            _perSegment = (_segmentSize - SegmentFront.Size - Fields.CrcSize) / (_size + SummaryEntrySize);
            Scratch = NewRecord();
        }

        public int BlockSize => _size - TagSize;

        public int Size => _size;

        public int PerSegment => _perSegment;

        /// <summary>A record for any caller that keeps nothing in it. One for each class would cost too much RAM.</summary>
        public SlotRecord Scratch { get; }

        public SlotRecord NewRecord() => new SlotRecord(_size, _region.Checksum);

        /// <summary>The most blocks that so many segments hold.</summary>
        public int Capacity(int segments)
        {
            // One segment is the spare. With one dead slot among the others, collecting the emptiest always gains room.
            return Numbers.Min(((segments - 1) * _perSegment) - 1, SlotRecord.OwnBlock);
        }

        public int Address(int slot) =>
            (slot / _perSegment * _segmentSize) + SegmentFront.Size + (slot % _perSegment * _size);

        /// <summary>Reads a block's record, which is then valid or damaged.</summary>
        public ReadState Read(int slot, int block, SlotRecord record)
        {
            if (ReadOnce(slot, block, record) == ReadState.Valid)
            {
                return ReadState.Valid;
            }

            FetchConfirmed(slot, record);
            return record.IsValidAs(block) ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>The same from one reading, which is valid or unsure.</summary>
        public ReadState ReadOnce(int slot, int block, SlotRecord record)
        {
            Fetch(slot, record);
            return record.IsValidAs(block) ? ReadState.Valid : ReadState.Unsure;
        }

        /// <summary>Reads a record of any block, which is then valid, damaged or blank.</summary>
        public ReadState ReadAny(int slot, SlotRecord record)
        {
            if (ReadAnyOnce(slot, record) == ReadState.Valid)
            {
                return ReadState.Valid;
            }

            FetchConfirmed(slot, record);
            return !record.IsWritten ? ReadState.Blank : record.IsValid() ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>The same from one reading, which is valid or unsure.</summary>
        public ReadState ReadAnyOnce(int slot, SlotRecord record)
        {
            Fetch(slot, record);
            return record.IsValidAs(record.Block) ? ReadState.Valid : ReadState.Unsure;
        }

        /// <summary>Tells whether a slot holds an intact deletion. A bad read may say no.</summary>
        public bool HoldsDeletion(int slot, int block)
        {
            SlotRecord record = Scratch;
            _reader.ReadOnce(Address(slot), record.Bytes, 0, TagSize);
            return record.IsDeletion && record.IsValidAs(block);
        }

        /// <summary>Serves a slot from a valid record from now on. Null ends that.</summary>
        public void Cache(int slot, SlotRecord? record)
        {
            _cached = record;
            _cachedSlot = record == null ? NoSlot : slot;
        }

        /// <summary>Programs a valid record over itself, which makes every unstable bit a stable 0.</summary>
        public void Reprogram(int slot, SlotRecord record) =>
            _writer.ProgramUnverified(Address(slot) + InverseAt, record.Bytes, InverseAt, record.Size - InverseAt);

        /// <summary>Writes a record. The length field says how much of the data, if any.</summary>
        public WriteFault? Write(int slot, int block, int lengthField, byte[]? data, int offset)
        {
            SlotRecord record = Scratch;
            record.Fill(lengthField, data, offset);
            if (TryProgramAtOnce(slot, block, record))
            {
                return null;
            }

            record.Fill(lengthField, data, offset);
            return ProgramWithCare(slot, block, record);
        }

        /// <summary>
        /// Copies a block's record, by way of <paramref name="record"/>. One that is damaged goes as
        /// <see cref="SlotRecord.Lost"/>, since it must still hide its older values.
        /// </summary>
        public WriteFault? Copy(int from, int to, int block, int guard, SlotRecord record)
        {
            ReadToCopy(from, block, guard, record);
            if (TryProgramAtOnce(to, block, record))
            {
                return null;
            }

            ReadToCopy(from, block, guard, record);
            return ProgramWithCare(to, block, record);
        }

        /// <summary>Programs a slot's flag, and returns what it then holds.</summary>
        public int SetFlag(int slot, byte value) => _writer.SetFlag(Address(slot), value);

        public void SpoilCrc(int slot) => _writer.SpoilCrc(Address(slot) + SlotRecord.CrcAt);

        private void ReadToCopy(int slot, int block, int guard, SlotRecord record)
        {
            bool isValid = Read(slot, block, record) == ReadState.Valid;
            record.Fill((isValid ? record.Length : SlotRecord.Lost) | guard, null, 0);
        }

        /// <summary>
        /// Reads back over the record, which takes one read and no second buffer. After a failure the record is gone.
        /// </summary>
        private bool TryProgramAtOnce(int slot, int block, SlotRecord record)
        {
            int address = Address(slot);
            int size = record.Size;
            byte[] bytes = record.Bytes;
            uint crc = record.Sign(block);
            _writer.ProgramUnverified(address + InverseAt, bytes, InverseAt, size - InverseAt);
            _region.Read(address, bytes, 0, size);
            return BitConverter.ToUInt32(bytes, SlotRecord.CrcAt) == crc && record.IsValidAs(record.Block);
        }

        private WriteFault? ProgramWithCare(int slot, int block, SlotRecord record)
        {
            record.Sign(block);
            return _writer.Program(Address(slot) + InverseAt, record.Bytes, InverseAt, record.Size - InverseAt);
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

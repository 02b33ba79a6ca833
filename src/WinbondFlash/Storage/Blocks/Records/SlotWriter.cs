using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Programs records and flags into slots, and reads them back.</summary>
    internal sealed class SlotWriter
    {
        private const int InverseAt = SlotRecord.InverseAt;

        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;
        private readonly RingState _ring;
        private readonly Slots _slots;
        private readonly Salvage? _salvage;

        public SlotWriter(TrustedReader reader, VerifiedWriter writer, RingState ring, Slots slots, Salvage? salvage)
        {
            _reader = reader;
            _writer = writer;
            _ring = ring;
            _slots = slots;
            _salvage = salvage;
        }

        /// <summary>
        /// How many records were missing after a first program, which may have landed somewhere else.
        /// </summary>
        public int MissedPrograms { get; private set; }

        /// <summary>Writes a record. The length field says how much of the data, if any.</summary>
        public WriteFault? Write(int slot, int block, int lengthField, byte[]? data, int offset)
        {
            SlotRecord record = _slots.Scratch;
            record.Fill(lengthField, data, offset);
            if (TryProgramAtOnce(slot, block, record))
            {
                return null;
            }

            record.Fill(lengthField, data, offset);
            return ProgramWithCare(slot, block, record);
        }

        /// <summary>
        /// Copies a block's record, by way of <paramref name="record"/>. One that is damaged must still hide its older
        /// values, so it goes as <see cref="SlotRecord.Mended"/> if it can, and else as <see cref="SlotRecord.Lost"/>.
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

        /// <summary>Programs a valid record over itself, which makes every unstable bit a stable 0.</summary>
        public WriteFault? Reprogram(int slot, SlotRecord record) =>
            _writer.Program(_slots.Address(slot) + InverseAt, record.Bytes, InverseAt, record.Size - InverseAt);

        /// <summary>Programs a slot's flag, and returns what it then holds.</summary>
        public int SetFlag(int slot, byte value) => _writer.SetFlag(_slots.Address(slot), value);

        public void SpoilCrc(int slot) => _writer.SpoilCrc(_slots.Address(slot) + SlotRecord.CrcAt);

        private void ReadToCopy(int slot, int block, int guard, SlotRecord record)
        {
            bool isIntact = _slots.Read(slot, block, record) == ReadState.Valid;
            int length = isIntact || _slots.TryMend(slot, block, record) ? record.Length : SlotRecord.Lost;
            bool isMended = (!isIntact || record.IsMended) && length < SlotRecord.NoData;
            bool isAccepted = _salvage != null && _salvage.IsActive;
            record.Fill(length | guard | (isMended && !isAccepted ? SlotRecord.Mended : 0), null, 0);
        }

        /// <summary>A head that an older release began gets only what that release can read.</summary>
        private int SaltFor(int slot) =>
            _ring.Current.HasSaltedRecords || slot / _slots.PerSegment != _ring.Head ? _slots.SaltOf(slot) : 0;

        /// <summary>
        /// Reads back over the record, which takes one read and no second buffer. After a failure the record is gone.
        /// </summary>
        private bool TryProgramAtOnce(int slot, int block, SlotRecord record)
        {
            int address = _slots.Address(slot);
            int size = record.Size;
            int salt = SaltFor(slot);
            byte[] bytes = record.Bytes;
            int crc = record.Sign(block, salt);
            _writer.ProgramUnverified(address + InverseAt, bytes, InverseAt, size - InverseAt);
            _reader.ReadOnce(address, bytes, 0, size);
            return BitConverter.ToInt32(bytes, SlotRecord.CrcAt) == crc && record.IsValidAs(record.Block, salt);
        }

        private WriteFault? ProgramWithCare(int slot, int block, SlotRecord record)
        {
            record.Sign(block, SaltFor(slot));
            int address = _slots.Address(slot) + InverseAt;
            bool wasMissing = _reader.Compare(address, record.Bytes, InverseAt, record.Size - InverseAt) != null;
            WriteFault? fault = Reprogram(slot, record);
            MissedPrograms += wasMissing && fault == null ? 1 : 0;
            return fault;
        }
    }
}

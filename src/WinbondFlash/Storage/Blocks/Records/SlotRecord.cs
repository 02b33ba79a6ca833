using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The bytes of one slot: a tag, and a block's data. Whoever reads or writes a slot passes one in.
    /// </summary>
    internal sealed class SlotRecord
    {
        // Places in a tag.
        public const int FlagAt = 0;
        public const int InverseAt = 1;
        public const int CrcAt = 3;
        public const int BlockAt = 7;
        public const int LengthAt = 9;
        public const int TagSize = 11;

        // A length with this bit set stands for a record without data.
        public const int NoData = 0x8000;
        public const int Deleted = NoData;
        public const int Lost = NoData + 1;

        /// <summary>
        /// A bit of the length field. It promises that the next write first zeroes this slot's flag, so a mount can
        /// tell that none began.
        /// </summary>
        public const int Guarded = 0x4000;

        /// <summary>
        /// A bit of the length field of a record with data. Collection found one bit flipped, and the copy has it
        /// flipped back. The CRC may have been wrong about that, so it counts as damaged until a repair accepts it.
        /// </summary>
        public const int Mended = 0x2000;

        /// <summary>
        /// A state of the flag of a head's last entry: it is complete, and no mount need program it again.
        /// </summary>
        public const byte Settled = 0xA5;

        /// <summary>The block number of the store's own records: markers, and the parts of a guide.</summary>
        public const int OwnBlock = 0xFFFE;
        public const int UnknownBlock = 0xFFFF;

        private readonly byte[] _bytes;
        private readonly Checksum _checksum;

        public SlotRecord(int slotSize, Checksum checksum)
        {
            _bytes = new byte[slotSize];
            _checksum = checksum;
        }

        public byte[] Bytes => _bytes;

        public int Flag => _bytes[FlagAt];

        /// <summary>The block, or <see cref="UnknownBlock"/> if the number and its complement disagree.</summary>
        public int Block
        {
            get
            {
                int block = BitConverter.ToUInt16(_bytes, BlockAt);
                return block + BitConverter.ToUInt16(_bytes, InverseAt) == Fields.Erased16 ? block : UnknownBlock;
            }
        }

        /// <summary>It has data that can be used as it is.</summary>
        public bool HasSoundData => (_bytes[LengthAt + 1] & ((NoData | Mended) >> 8)) == 0;

        /// <summary>The length field less <see cref="Guarded"/> and <see cref="Mended"/>.</summary>
        public int Length
        {
            get
            {
                int field = BitConverter.ToUInt16(_bytes, LengthAt) & ~Guarded;
                return field < NoData ? field & ~Mended : field;
            }
        }

        /// <summary>The bytes of the tag and the data.</summary>
        public int Size
        {
            get
            {
                int size = TagSize + (BitConverter.ToUInt16(_bytes, LengthAt) & ~(Guarded | Mended));
                return size <= _bytes.Length ? size : TagSize;
            }
        }

        /// <summary>It is guarded, and its flag shows that no write has begun after it.</summary>
        public bool IsLastWrite =>
            (BitConverter.ToUInt16(_bytes, LengthAt) & Guarded) != 0 && _bytes[FlagAt] is Fields.Erased or Settled;

        public bool IsMended => (BitConverter.ToUInt16(_bytes, LengthAt) & (NoData | Mended)) == Mended;

        /// <summary>Of a valid record: its CRC also covers its place. Before format version 3, none did.</summary>
        public bool IsSalted { get; private set; }

        public bool IsDeletion => Length == Deleted;

        /// <summary>The tag has some 0 bit beside its flag.</summary>
        public bool IsWritten => !Comparison.IsBlank(_bytes, InverseAt, TagSize - InverseAt);

        /// <summary>The same, where one stuck bit, which the last spare may have, does not count.</summary>
        public bool IsBegun => !Fields.IsNearlyBlank(_bytes, InverseAt, TagSize - InverseAt);

        public static bool IsTagBlank(byte[] tags, int at) =>
            BitConverter.ToInt64(tags, at) == -1 && BitConverter.ToInt32(tags, at + TagSize - sizeof(int)) == -1;

        /// <summary>
        /// Of a valid record in this slot: the first slot that it makes void, or else the slot itself.
        /// </summary>
        public int FirstVoidSlot(int slot) =>
            Block == OwnBlock && Length >= NoData ? Numbers.Min(Length - NoData, slot) : slot;

        /// <summary>The length field says how much of the data to take, if any.</summary>
        public void Fill(int lengthField, byte[]? data, int offset)
        {
            Fields.Put16(_bytes, LengthAt, lengthField);
            if (data != null)
            {
                Array.Copy(data, offset, _bytes, TagSize, lengthField & ~Guarded);
            }
        }

        public void CopyData(int from, byte[] buffer, int offset, int count) =>
            Array.Copy(_bytes, TagSize + from, buffer, offset, count);

        /// <summary>Sets the block and the CRC, and returns that.</summary>
        public int Sign(int block, int salt)
        {
            SetBlock(block);
            int crc = ComputeCrc() ^ salt;
            Fields.Put32(_bytes, CrcAt, crc);
            return crc;
        }

        /// <summary>
        /// Tells whether the record passes its CRC as one of this block, with this salt or none, and makes it one if
        /// so. Damage to the number itself thus does no harm.
        /// </summary>
        public bool IsValidAs(int block, int salt)
        {
            byte[] bytes = _bytes;
            int inverse = BitConverter.ToUInt16(bytes, InverseAt);
            int number = BitConverter.ToUInt16(bytes, BlockAt);
            int length = BitConverter.ToUInt16(bytes, LengthAt) & ~(Guarded | Mended);
            int found = number == block && number + inverse == Fields.Erased16 ? FindSalt() : FindSalt(block);
            IsSalted = found != 0;
            if ((found == salt || found == 0) && (length >= NoData || TagSize + length <= bytes.Length))
            {
                return block != UnknownBlock;
            }

            Fields.Put16(bytes, InverseAt, inverse);
            Fields.Put16(bytes, BlockAt, number);
            return false;
        }

        /// <summary>The same for any block. Where the number and its complement disagree, the CRC decides.</summary>
        public bool IsValid(int salt)
        {
            int block = BitConverter.ToUInt16(_bytes, BlockAt);
            int other = BitConverter.ToUInt16(_bytes, InverseAt) ^ Fields.Erased16;
            return IsValidAs(block, salt) || (other != block && IsValidAs(other, salt));
        }

        /// <summary>Makes it a record of this block, and returns the salt with which it would pass its CRC.</summary>
        public int FindSalt(int block)
        {
            SetBlock(block);
            return FindSalt();
        }

        private void SetBlock(int block)
        {
            Fields.Put16(_bytes, InverseAt, ~block);
            Fields.Put16(_bytes, BlockAt, block);
        }

        private int FindSalt()
        {
            int stored = BitConverter.ToInt32(_bytes, CrcAt);
            int salt = ComputeCrc() ^ stored;
            Fields.Put32(_bytes, CrcAt, stored);
            return salt;
        }

        /// <summary>The CRC covers the whole record, with FFh in place of the flag and of itself.</summary>
        private int ComputeCrc()
        {
            // A CRC over a whole array makes half the garbage on nanoFramework.
            byte[] bytes = _bytes;
            byte flag = bytes[FlagAt];
            bytes[FlagAt] = Fields.Erased;
            bytes[CrcAt] = bytes[CrcAt + 1] = bytes[CrcAt + 2] = bytes[CrcAt + 3] = Fields.Erased;
            int crc = (int)(long)_checksum.Compute(bytes, 0, Size);
            bytes[FlagAt] = flag;
            return crc;
        }
    }
}

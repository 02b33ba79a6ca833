using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The records of a store: equal slots, each a tag and a block's data, and at the end of each segment a summary that names the block
    /// in every slot. Slots are numbered through the whole region. One record at a time is in hand, in <see cref="Record"/>.
    /// </summary>
    internal sealed class Slots
    {
        // Places in a tag. The CRC covers the whole record, with FFh in place of the flag and of itself.
        public const int Flag = 0;
        public const int Inverse = 1;
        public const int Crc = 3;
        public const int Block = 7;
        public const int Length = 9;
        public const int TagSize = 11;

        // A length with this bit set stands for a record without data.
        public const int NoData = 0x8000;
        public const int Deleted = NoData;
        public const int Lost = NoData + 1;

        /// <summary>A bit of the length field. It promises that the next write will first clear this slot's flag, so a mount can tell that none began.</summary>
        public const int Guarded = 0x4000;

        /// <summary>What <see cref="Read"/> returns for a record that fails its CRC.</summary>
        public const int Invalid = -1;

        /// <summary>The block number of a marker, whose length field holds where the records before it end.</summary>
        public const int Marker = 0xFFFE;

        /// <summary>In a summary, where other entries are a block number plus 1, or 0: a record whose block cannot be told.</summary>
        public const int Unknown = 0xFFFF;

        public readonly int BlockSize;
        public readonly int PerSegment;
        public readonly byte[] Record;

        /// <summary>After <see cref="ReadTags"/>: the slot after the last good entry, and after the last that is not blank.</summary>
        public int End;
        public int Top;

        /// <summary>After <see cref="ReadTags"/>: the last entry is guarded, and no write has begun after it.</summary>
        public bool IsAtRest;

        /// <summary>After <see cref="Write"/>: some mount has stepped over the slot.</summary>
        public bool Flagged;

        private const int LeastBlockSize = 16;
        private const int MostBlockSize = 4096;

        // Data up to this length is read along with its tag.
        private const int ShortData = 64;
        private const int Mask = 0xFFFF;

        private readonly SegmentRing _ring;
        private readonly Region _region;
        private readonly IFlashMemory _memory;
        private readonly int _size;

        // A read-only mount cannot settle the last record, so it keeps the one reading that was intact.
        private byte[]? _held;
        private int _heldSlot = Invalid;

        public Slots(SegmentRing ring, int blockSize)
        {
            Check.Between(blockSize, LeastBlockSize, MostBlockSize, nameof(blockSize));
            _ring = ring;
            _region = ring.Region;
            _memory = _region.Memory;
            _size = TagSize + blockSize;
            BlockSize = blockSize;
            PerSegment = (ring.SegmentSize - Header.AreaSize - Region.CrcSize) / (_size + 2);
            Record = new byte[_size];
        }

        /// <summary>The most blocks that so many segments hold.</summary>
        public int Capacity(int segments)
        {
            // One segment is the spare. With one dead slot among the others, collecting the emptiest always gains room.
            int most = ((segments - 1) * PerSegment) - 1;
            return most < Marker ? most : Marker;
        }

        public int Address(int slot) => (slot / PerSegment * _ring.SegmentSize) + Header.AreaSize + (slot % PerSegment * _size);

        /// <summary>Reads a record into hand, and returns its length field less <see cref="Guarded"/>, or <see cref="Invalid"/> unless it is an intact record of this block.</summary>
        public int Read(int slot, int block, int flippedBit = 0)
        {
            byte[] record = Record;
            int address = Address(slot);
            int first = BlockSize <= ShortData ? _size : TagSize;
            _memory.Read(address, record, 0, first);
            if (slot == _heldSlot)
            {
                Array.Copy(_held!, record, first = _size);
            }

            // Bit 0 is in the flag, which the CRC leaves out.
            record[flippedBit >> 3] ^= (byte)(1 << (flippedBit & 7));
            int length = BitConverter.ToUInt16(record, Length) & ~Guarded;
            int count = length < NoData ? length : 0;
            if (count > BlockSize)
            {
                return Invalid;
            }

            if (TagSize + count > first)
            {
                _memory.Read(address + TagSize, record, TagSize, count);
            }

            // The caller knows the block, so damage to the number itself does no harm.
            uint stored = BitConverter.ToUInt32(record, Crc);
            SetBlock(block);
            return ComputeCrc(TagSize + count) == stored || slot == _heldSlot ? length : Invalid;
        }

        /// <summary>Puts a tag on the data in hand, programs both and reads them back, the flag included. False if they did not take.</summary>
        public bool Write(int slot, int block, int length)
        {
            byte[] record = Record;
            int address = Address(slot);
            int size = TagSize + (length < NoData ? length & ~Guarded : 0);
            SetBlock(block);
            record[Length] = (byte)length;
            record[Length + 1] = (byte)(length >> 8);
            uint crc = ComputeCrc(size);
            Region.Put(record, Crc, Region.CrcSize, crc);
            if (!_region.Program(address + Inverse, record, Inverse, size - Inverse, true))
            {
                return false;
            }

            _memory.Read(address, record, 0, size);
            Flagged = record[Flag] != Region.Erased;
            return BitConverter.ToUInt32(record, Crc) == crc && ComputeCrc(size) == crc;
        }

        public bool WriteSummary(int segment, byte[] summary)
        {
            _region.PutCrc(summary, 0, 2 * PerSegment, _ring.Sequences[segment]);
            return _region.ProgramAndVerify(((segment + 1) * _ring.SegmentSize) - summary.Length, summary, 0, summary.Length);
        }

        public bool ReadSummary(int segment, byte[] summary)
        {
            _memory.Read(((segment + 1) * _ring.SegmentSize) - summary.Length, summary, 0, summary.Length);
            return _region.HasCrc(summary, 0, 2 * PerSegment, _ring.Sequences[segment]);
        }

        /// <summary>
        /// Makes a segment's summary from its tags, last to first. The slots below <paramref name="sure"/> hold what was written
        /// completely. From there up to <paramref name="limit"/>, the tail may be torn; <paramref name="settle"/> programs its last good entry again.
        /// </summary>
        public void ReadTags(int segment, byte[] summary, int sure, int limit, bool settle)
        {
            byte[] record = Record;
            int first = segment * PerSegment;
            bool inTail = true;
            bool followed = false;
            Array.Clear(summary, 0, summary.Length);
            Top = End = sure;
            IsAtRest = false;
            for (int slot = limit - 1; slot >= 0; slot--)
            {
                _memory.Read(Address(first + slot), record, 0, TagSize);
                int flag = record[Flag];
                int block = BitConverter.ToUInt16(record, Block);
                int other = BitConverter.ToUInt16(record, Inverse) ^ Mask;
                bool written = block != Mask || other != 0 || Region.And(record, Inverse, TagSize - Inverse) != Region.Erased;
                inTail &= slot >= sure;

                // One stuck bit, which the last spare may have, is no sign that a write began here.
                bool begun = inTail && written && !Region.IsNearlyBlank(record, Inverse, TagSize - Inverse);
                if (inTail && Top == sure && (written || flag != Region.Erased))
                {
                    Top = slot + 1;
                }

                // A tag that agrees with itself is enough where no cut can have struck: the data is checked when it is read.
                int length = Invalid;
                if (written && (inTail || block != other || block == Marker))
                {
                    length = Read(first + slot, block);
                    if (length == Invalid && block != other)
                    {
                        length = Read(first + slot, other);
                        block = length == Invalid ? Mask : other;
                    }
                }

                if (inTail)
                {
                    // A write begins only after a complete entry or a complete flag. So this one is not torn, but damaged.
                    bool wasComplete = followed && written && flag != Region.Set;
                    followed = begun;
                    if (length == Invalid && !wasComplete)
                    {
                        continue;
                    }

                    inTail = false;
                    End = slot + 1;
                    if (length != Invalid)
                    {
                        int guard = (record[Length + 1] << 8) & Guarded;
                        IsAtRest = guard != 0 && Top == End && flag == Region.Erased;
                        if (settle)
                        {
                            Write(first + slot, block, length | guard);
                        }
                        else if (segment == _ring.Head && !_ring.IsHeadLost)
                        {
                            Array.Copy(record, _held = new byte[_size], _size);
                            _heldSlot = first + slot;
                        }
                    }
                }

                if (block == Marker)
                {
                    // A marker has no second copy, and without it a rejected write would count. The CRC finds a single flipped bit.
                    for (int bit = 8 * Crc; length == Invalid && bit < 8 * TagSize; bit++)
                    {
                        length = Read(first + slot, Marker, bit);
                    }

                    slot = length >= NoData && length - NoData < slot ? length - NoData : slot;
                }
                else if (written || flag != Region.Set)
                {
                    Region.Put(summary, 2 * slot, 2, block == Mask ? Unknown : block + 1);
                }
            }
        }

        private void SetBlock(int block)
        {
            byte[] record = Record;
            record[Inverse] = (byte)~(record[Block] = (byte)block);
            record[Inverse + 1] = (byte)~(record[Block + 1] = (byte)(block >> 8));
        }

        private uint ComputeCrc(int size)
        {
            // A CRC over a whole array makes half the garbage on nanoFramework.
            byte[] record = Record;
            record[Flag] = record[Crc] = record[Crc + 1] = record[Crc + 2] = record[Crc + 3] = Region.Erased;
            return _region.Checksum.Compute(record, 0, size);
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a header belongs to. The values are those on the flash.</summary>
    internal enum HeaderKind
    {
        /// <summary>Only keeps the erase count of a segment that was erased and is not in use.</summary>
        WearNote = 0,
        Store = 1,
        Log = 2,
    }

    /// <summary>The fields of a segment's header, as docs/format.md specifies them, over its bytes.</summary>
    internal sealed class SegmentHeader
    {
        public const int Size = 96;
        public const int CrcAt = 92;

        /// <summary>"WBFS".</summary>
        public const int Magic = 0x53464257;
        public const int MagicSize = 4;

        /// <summary>How many earlier heads a list of them names.</summary>
        public const int EarlierHeadCount = 40;

        /// <summary>The states of more segments than this leave the header no room for that list.</summary>
        public const int MostSegmentsWithList = 48;

        /// <summary>Wear levelling frees every segment long before so many heads have followed it.</summary>
        public const int MostAge = 65536;

        private const int FirstVersion = 1;
        private const int CurrentVersion = 3;

        private const int VersionAt = 4;
        private const int KindAt = 5;
        private const int IndexAt = 6;
        private const int SpareAt = 7;
        private const int RegionUnitsAt = 8;
        private const int SequenceAt = 10;
        private const int ErasesAt = 14;
        private const int SpareErasesAt = 17;
        private const int BlockSizeAt = 20;
        private const int BlockCountAt = 22;
        private const int CopiedSlotsAt = 24;
        private const int PreviousEndAt = 26;
        private const int FirstRecordAt = 20;
        private const int OlderRecordsAt = 25;
        private const int StatesAt = 28;
        private const int EarlierHeadsAt = CrcAt - EarlierHeadCount;

        private const int UnderRepair = 0x80;
        private const int RegionUnit = 4096;
        private const int MostOlderRecords = 0xFFFFFF;
        private const long FortyBits = 0xFF_FFFF_FFFF;

        // Each segment has two bits, which are inverted on the flash.
        private const int InUse = 1;
        private const int Retired = 2;
        private const int StatesPerByte = 4;
        private const int FourInUse = 0xAA;

        private readonly byte[] _bytes = new byte[Size];

        public byte[] Bytes => _bytes;

        public bool HasVersion => _bytes[VersionAt] != Fields.Erased;

        public bool IsKnownVersion => _bytes[VersionAt] is >= FirstVersion and <= CurrentVersion;

        /// <summary>Its writer kept none of the rules that let a mount skip reads.</summary>
        public bool IsFirstVersion => _bytes[VersionAt] == FirstVersion;

        /// <summary>The CRCs of its records also cover their place in a store, or their number in a log.</summary>
        public bool HasSaltedRecords => _bytes[VersionAt] == CurrentVersion;

        public HeaderKind Kind => (HeaderKind)(_bytes[KindAt] & ~UnderRepair);

        /// <summary>A repair has put older values in the place of lost ones, and has not yet reported that.</summary>
        public bool IsUnderRepair => (_bytes[KindAt] & UnderRepair) != 0;

        public int Index => _bytes[IndexAt];

        /// <summary>The segment that is to be the next head, or <see cref="Index"/> if there is none.</summary>
        public int Spare => _bytes[SpareAt];

        public int RegionSize => BitConverter.ToUInt16(_bytes, RegionUnitsAt) * RegionUnit;

        public int Sequence => BitConverter.ToInt32(_bytes, SequenceAt);

        public int Erases => Fields.Get24(_bytes, ErasesAt);

        /// <summary>The spare's erase count before it is next erased, which takes its own header away.</summary>
        public int SpareErases => Fields.Get24(_bytes, SpareErasesAt);

        public int BlockSize => BitConverter.ToUInt16(_bytes, BlockSizeAt);

        public int BlockCount => BitConverter.ToUInt16(_bytes, BlockCountAt);

        /// <summary>How many slots were filled before the commit.</summary>
        public int CopiedSlots => BitConverter.ToUInt16(_bytes, CopiedSlotsAt);

        /// <summary>The slot at which the previous head's entries end.</summary>
        public int PreviousEnd => BitConverter.ToUInt16(_bytes, PreviousEndAt);

        public long FirstRecord => BitConverter.ToInt64(_bytes, FirstRecordAt) & FortyBits;

        /// <summary>How many records before <see cref="FirstRecord"/> the log holds.</summary>
        public int OlderRecords => Fields.Get24(_bytes, OlderRecordsAt);

        public int Crc => BitConverter.ToInt32(_bytes, CrcAt);

        /// <summary>Tells whether some bytes begin with the magic, but for so many bits at most.</summary>
        public static bool HasMagic(byte[] bytes, int at, int mostWrongBits)
        {
            int wrong = BitConverter.ToInt32(bytes, at) ^ Magic;
            for (int bit = 0; bit < mostWrongBits; bit++)
            {
                wrong &= wrong - 1;
            }

            return wrong == 0;
        }

        public static bool IsIntact(byte[] bytes, int at, Checksum checksum) =>
            BitConverter.ToInt32(bytes, at) == Magic
            && checksum.Compute(bytes, at, CrcAt) == BitConverter.ToUInt32(bytes, at + CrcAt);

        /// <summary>Tells whether the header was made for this place in this region.</summary>
        public bool BelongsTo(Region region, int segment) =>
            _bytes[IndexAt] == segment && _bytes[SpareAt] < region.SegmentCount && Sequence is > 0 and < int.MaxValue
            && BitConverter.ToUInt16(_bytes, RegionUnitsAt) == region.Capacity / RegionUnit;

        public bool IsInUse(int segment) => (StateOf(segment) & InUse) != 0;

        public bool IsRetired(int segment) => (StateOf(segment) & Retired) != 0;

        public bool IsFree(int segment) => StateOf(segment) == 0;

        public int CountInUse(int segmentCount)
        {
            int count = 0;
            for (int segment = 0; segment < segmentCount; segment++)
            {
                count += StateOf(segment) & InUse;
            }

            return count;
        }

        /// <summary>
        /// Copies the list of earlier heads, newest first. <see cref="Index"/> stands for one that has been erased.
        /// </summary>
        public void CopyEarlierHeads(byte[] list) => Array.Copy(_bytes, EarlierHeadsAt, list, 0, EarlierHeadCount);

        /// <summary>
        /// The first free segment after one, going round, other than this header's own. That one itself is tried last.
        /// </summary>
        public int NextFree(int after, int segmentCount)
        {
            for (int step = 1; step <= segmentCount; step++)
            {
                int segment = (after + step) % segmentCount;
                if (_bytes[StatesAt + (segment / StatesPerByte)] == FourInUse)
                {
                    step += StatesPerByte - 1 - (segment % StatesPerByte);
                }
                else if (StateOf(segment) == 0 && segment != _bytes[IndexAt])
                {
                    return segment;
                }
            }

            return Region.None;
        }

        public void Load(byte[] bytes, int at) => Array.Copy(bytes, at, _bytes, 0, Size);

        public void CopyFrom(SegmentHeader other) => Array.Copy(other._bytes, 0, _bytes, 0, Size);

        public void CopyBodyFrom(SegmentHeader other)
        {
            _bytes[KindAt] = other._bytes[KindAt];
            Array.Copy(other._bytes, BlockSizeAt, _bytes, BlockSizeAt, StatesAt - BlockSizeAt);
        }

        /// <summary>Makes every segment free and every other field meaningless.</summary>
        public void Clear() => Fields.Fill(_bytes, 0, Size, Fields.Erased);

        public void Use(int segment) => SetState(segment, StateOf(segment) | InUse);

        public void Release(int segment) => SetState(segment, StateOf(segment) & Retired);

        public void Retire(int segment) => SetState(segment, StateOf(segment) | Retired);

        public void Reinstate(int segment) => SetState(segment, StateOf(segment) & InUse);

        public void SetPlace(Region region, int segment, int sequence, int erases)
        {
            Fields.Put32(_bytes, 0, Magic);
            _bytes[VersionAt] = CurrentVersion;
            _bytes[IndexAt] = (byte)segment;
            Fields.Put16(_bytes, RegionUnitsAt, region.Capacity / RegionUnit);
            Fields.Put32(_bytes, SequenceAt, sequence);
            Fields.Put24(_bytes, ErasesAt, erases);
        }

        public void SetSpare(int spare, int erases)
        {
            _bytes[SpareAt] = (byte)spare;
            Fields.Put24(_bytes, SpareErasesAt, erases);
        }

        public void SetStore(int blockSize, int blockCount, int previousEnd)
        {
            _bytes[KindAt] = (byte)HeaderKind.Store;
            Fields.Put16(_bytes, BlockSizeAt, blockSize);
            Fields.Put16(_bytes, BlockCountAt, blockCount);
            Fields.Put16(_bytes, CopiedSlotsAt, 0);
            Fields.Put16(_bytes, PreviousEndAt, previousEnd);
        }

        public void SetUnderRepair() => _bytes[KindAt] |= UnderRepair;

        public void SetCopiedSlots(int slots) => Fields.Put16(_bytes, CopiedSlotsAt, slots);

        public void SetLog(long firstRecord, long olderRecords)
        {
            _bytes[KindAt] = (byte)HeaderKind.Log;
            Fields.Put32(_bytes, FirstRecordAt, firstRecord);
            _bytes[FirstRecordAt + 4] = (byte)(firstRecord >> 32);
            Fields.Put24(
                _bytes, OlderRecordsAt, olderRecords < MostOlderRecords ? (int)olderRecords : MostOlderRecords);
        }

        public void SetWearNote() => _bytes[KindAt] = (byte)HeaderKind.WearNote;

        public void SetEarlierHeads(SegmentTable table) =>
            table.ListEarlierHeads(Index, Sequence, _bytes, EarlierHeadsAt);

        public void SetCrc(Checksum checksum) => Fields.Put32(_bytes, CrcAt, checksum.Compute(_bytes, 0, CrcAt));

        private int StateOf(int segment) =>
            (~_bytes[StatesAt + (segment / StatesPerByte)] >> (segment % StatesPerByte * 2)) & (InUse | Retired);

        private void SetState(int segment, int state)
        {
            int change = StateOf(segment) ^ state;
            _bytes[StatesAt + (segment / StatesPerByte)] ^= (byte)(change << (segment % StatesPerByte * 2));
        }
    }
}

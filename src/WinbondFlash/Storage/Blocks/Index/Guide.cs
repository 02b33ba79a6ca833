namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// What a roll leaves in the first slots of a large store's new head, so that a block can be found without the map:
    /// the list of earlier heads, and the segments of one block in forty. The heads take the forty shares in turn.
    /// Nothing depends on a guide.
    /// </summary>
    internal sealed class Guide
    {
        public const int Missing = -1;

        private const int Shares = SegmentHeader.EarlierHeadCount;

        // With fewer segments in use, loading the map takes about as many reads as a search.
        private const int LeastInUse = 24;

        private readonly RingState _ring;
        private readonly SegmentTable _table;
        private readonly Slots _slots;
        private byte[]? _bytes;

        public Guide(RingState ring, SegmentTable table, Slots slots)
        {
            _ring = ring;
            _table = table;
            _slots = slots;
        }

        public static bool Covers(int sequence, int block) => sequence % Shares == block % Shares;

        /// <summary>The slots that a guide takes, or 0 where it is not worth them.</summary>
        public int SlotsFor(int blockCount, int segmentsInUse)
        {
            const int LargestPart = 16;
            int slots = (SizeFor(blockCount) + _slots.BlockSize - 1) / _slots.BlockSize;
            bool isLarge = _ring.Count > SegmentHeader.MostSegmentsWithList && segmentsInUse >= LeastInUse;
            return isLarge && slots <= _slots.PerSegment / LargestPart ? slots : 0;
        }

        /// <summary>Writes the guide of the head that is being drafted.</summary>
        public WriteFault? Write(BlockMap map, SlotWriter writer)
        {
            SegmentHeader draft = _ring.Draft;
            byte[] bytes = Compose(map, draft.Index, draft.Sequence);
            int slot = draft.Index * _slots.PerSegment;
            WriteFault? fault = null;
            for (int done = 0; done < bytes.Length && fault == null; done += _slots.BlockSize)
            {
                int length = Numbers.Min(bytes.Length - done, _slots.BlockSize);
                fault = writer.Write(slot, SlotRecord.OwnBlock, length, bytes, done);
                slot++;
            }

            return fault;
        }

        /// <summary>
        /// Reads the head's list of earlier heads, as <see cref="SegmentHeader.CopyEarlierHeads"/> has it.
        /// </summary>
        public bool TryReadEarlierHeads(byte[] list)
        {
            for (int done = 0; done < list.Length; done += _slots.BlockSize)
            {
                if (!TryRead(_ring.Head, done, list, done, Numbers.Min(list.Length - done, _slots.BlockSize)))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>
        /// Where a block was when a segment that covers it became the head. That segment itself means nowhere.
        /// </summary>
        public int SegmentOf(int block, int guideSegment)
        {
            byte[] one = new byte[1];
            return TryRead(guideSegment, Shares + (block / Shares), one, 0, 1) ? one[0] : Missing;
        }

        private static int SizeFor(int blockCount) => Shares + ((blockCount + Shares - 1) / Shares);

        private byte[] Compose(BlockMap map, int head, int sequence)
        {
            int size = SizeFor(map.BlockCount);
            if (_bytes == null || _bytes.Length != size)
            {
                _bytes = new byte[size];
            }

            _table.ListEarlierHeads(head, sequence, _bytes, 0);
            for (int at = Shares; at < size; at++)
            {
                int block = ((at - Shares) * Shares) + (sequence % Shares);
                int slot = block < map.BlockCount ? map.Find(block) : BlockMap.None;
                _bytes[at] = (byte)(slot == BlockMap.None ? head : slot / _slots.PerSegment);
            }

            return _bytes;
        }

        private bool TryRead(int segment, int at, byte[] buffer, int offset, int count)
        {
            int slot = at / _slots.BlockSize;
            int within = at % _slots.BlockSize;
            SlotRecord record = _slots.Scratch;
            int first = segment * _slots.PerSegment;
            bool isValid = slot < _slots.PerSegment
                && _slots.ReadOnce(first + slot, SlotRecord.OwnBlock, record) == ReadState.Valid;
            if (!isValid || record.Size < SlotRecord.TagSize + within + count)
            {
                return false;
            }

            record.CopyData(within, buffer, offset, count);
            return true;
        }
    }
}

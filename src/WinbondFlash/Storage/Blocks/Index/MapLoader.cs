namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Fills an empty map from the summaries, newest first, so that a block stays where it is first found. A deletion
    /// is left out if no other segment has a value for it to hide. That gives its slot back.
    /// </summary>
    internal sealed class MapLoader
    {
        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly SummaryReader _summaries;
        private readonly Slots _slots;
        private readonly Salvage? _salvage;

        // During a load: a bit for each block whose newest record is a deletion that has hidden nothing so far.
        private byte[]? _needless;

        public MapLoader(
            RingState ring,
            HeaderReader headers,
            SegmentTable table,
            SummaryReader summaries,
            Slots slots,
            Salvage? salvage)
        {
            _ring = ring;
            _headers = headers;
            _table = table;
            _summaries = summaries;
            _slots = slots;
            _salvage = salvage;
        }

        /// <summary>
        /// A repair is under way, so a load goes on past damage, and leaves out records that are damaged.
        /// </summary>
        public bool IsSalvaging => _salvage != null && _salvage.IsActive;

        /// <summary>False where damage stops it. The blocks that are not in the map are then in doubt.</summary>
        public bool TryLoad(BlockMap map, Summary head, int headEnd, Summary scratch)
        {
            _headers.ReadThoseInUse();
            RecoverLostSequences(scratch);
            _needless = null;
            Salvage? salvage = IsSalvaging ? _salvage : null;
            salvage?.BeginLoad();
            bool isComplete = TryAdd(map, _ring.Head, head, headEnd) && TryAddOlder(map, scratch);
            salvage?.EndLoad(map);
            if (isComplete && _needless != null)
            {
                map.RemoveAll(_needless);
            }

            _needless = null;
            return isComplete;
        }

        private void RecoverLostSequences(Summary summary)
        {
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (_table.SequenceOf(segment) == 0 && _ring.Current.IsInUse(segment))
                {
                    _table.SetSequence(segment, summary.ReadSequence(segment, _ring.Current.Sequence));
                }
            }
        }

        private bool TryAddOlder(BlockMap map, Summary summary)
        {
            byte[] order = _table.NewestFirst(_ring.Current);
            bool lacksNumber = _table.SequenceOf(order[order.Length - 1]) == 0;
            int newer = _ring.Current.Sequence;
            for (int rank = 1; rank < order.Length; rank++)
            {
                // A segment without a number may be the next in line, unless the numbers leave it no place.
                int segment = order[rank];
                int sequence = _table.SequenceOf(segment);
                bool mayMissOne = sequence == 0 || (lacksNumber && sequence != newer - 1);
                if (mayMissOne && !MayGoPast(order[order.Length - 1]))
                {
                    return false;
                }

                if (sequence == 0)
                {
                    break;
                }

                newer = sequence;
                _summaries.Read(segment, sequence, summary);
                if (!TryAdd(map, segment, summary, _slots.PerSegment))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>False at a record of an unknown block: whatever is older may be out of date.</summary>
        private bool TryAdd(BlockMap map, int segment, Summary summary, int end)
        {
            byte[] entries = summary.Bytes;
            int deletionBit = summary.DeletionBit;
            bool mustAskTags = summary.HasUnmarkedDeletions;
            bool isSalvaging = IsSalvaging;
            int blockCount = map.BlockCount;
            int first = segment * _slots.PerSegment;
            for (int slot = end - 1; slot >= 0; slot--)
            {
                int entry = entries[2 * slot] | (entries[(2 * slot) + 1] << 8);
                int block = (entry & ~deletionBit) - 1;
                if (block < 0)
                {
                    continue;
                }

                if (block >= blockCount || entry == Summary.Unknown)
                {
                    if (MayGoPast(segment))
                    {
                        continue;
                    }

                    return false;
                }

                bool isDeletion = (entry & deletionBit) != 0;
                int newest = map.Find(block);
                if (newest == BlockMap.None)
                {
                    if (isSalvaging && !_salvage!.Accepts(first + slot, block))
                    {
                        continue;
                    }

                    map.Add(block, first + slot);
                    if (isDeletion || (mustAskTags && _slots.HoldsDeletion(first + slot, block)))
                    {
                        NoteDeletion(map, block);
                    }
                }
                else if (_needless != null && !isDeletion && newest / _slots.PerSegment != segment)
                {
                    NoteHiddenValue(map, block);
                }
            }

            return true;
        }

        private bool MayGoPast(int damagedSegment)
        {
            if (IsSalvaging)
            {
                _salvage!.NoteUnknownRecords(damagedSegment);
            }

            return IsSalvaging;
        }

        private void NoteDeletion(BlockMap map, int block)
        {
            _needless ??= new byte[(map.BlockCount / 8) + 1];
            Fields.FlipBit(_needless, block);
        }

        private void NoteHiddenValue(BlockMap map, int block)
        {
            if ((_needless![block / 8] & (1 << (block % 8))) != 0)
            {
                Fields.FlipBit(_needless, block);
                map.NoteDeletion();
            }
        }
    }
}

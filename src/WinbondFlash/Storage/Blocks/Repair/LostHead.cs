namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Finds a head that has lost its header by the sequence number in its records' salt, and makes it the ring's head
    /// in RAM. The newest header that is left, if any, says which other segments may hold data.
    /// </summary>
    internal sealed class LostHead
    {
        private const int None = Region.None;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly Slots _slots;

        // The best candidate so far.
        private int _segment = None;
        private int _sequence;
        private int _records;

        public LostHead(
            Region region, TrustedReader reader, RingState ring, HeaderReader headers, SegmentTable table, Slots slots)
        {
            _region = region;
            _reader = reader;
            _ring = ring;
            _headers = headers;
            _table = table;
            _slots = slots;
        }

        /// <summary>
        /// Its records follow directly on those of the newest header, so no head between them is missing.
        /// </summary>
        public bool FollowsDirectly => _records > 0 && _sequence == Previous + 1;

        private int Previous { get; set; }

        /// <summary>False if nothing shows that the region holds a store.</summary>
        public bool TryAdopt(int blockCount)
        {
            Previous = _ring.Head == None ? 0 : _ring.Current.Sequence;
            if (!_reader.HasReference && !TryTakeRecordAsReference())
            {
                return false;
            }

            _headers.ReadAll();
            if (_ring.Head == None && _table.HasCommittedHeader())
            {
                // The scan had no reference, and a burst of bad reads hid the headers from it.
                throw StorageErrors.BadReads();
            }

            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (_table.SequenceOf(segment) == 0)
                {
                    Consider(segment, confirm: true);
                }
            }

            Adopt(blockCount);
            return true;
        }

        /// <summary>With no header or mark left, two records that imply one sequence number show a store.</summary>
        private bool TryTakeRecordAsReference()
        {
            SlotRecord record = _slots.Scratch;
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                int slot = Consider(segment, confirm: false);
                _segment = None;
                if (slot != None && _records > 1 && ReadSequence(slot, confirm: false, record) == _sequence)
                {
                    _reader.SetReference(_slots.Address(slot), record.Bytes, SlotRecord.TagSize);
                    return true;
                }
            }

            return false;
        }

        /// <summary>
        /// Takes a segment as the best candidate if it is one, and then returns a slot that shows it. A roll that was
        /// cut or failed also leaves records without a header, with a number as high or higher, and fewer of them.
        /// </summary>
        private int Consider(int segment, bool confirm)
        {
            // The majority in one pass: records that disagree cancel each other.
            int sequence = 0;
            int lead = 0;
            int example = None;
            for (int slot = segment * _slots.PerSegment; slot < (segment + 1) * _slots.PerSegment; slot++)
            {
                int implied = ReadSequence(slot, confirm, _slots.Scratch);
                if (implied != 0)
                {
                    sequence = lead == 0 ? implied : sequence;
                    example = lead == 0 ? slot : example;
                    lead += implied == sequence ? 1 : -1;
                }
            }

            bool isBest = lead > 0
                && (_segment == None || sequence < _sequence || (sequence == _sequence && lead > _records));
            if (isBest)
            {
                _segment = segment;
                _sequence = sequence;
                _records = lead;
            }

            return isBest ? example : None;
        }

        /// <summary>The number that a slot's record implies, if it can be a lost head's, or else 0.</summary>
        private int ReadSequence(int slot, bool confirm, SlotRecord record)
        {
            _slots.Fetch(slot, record, confirm);
            if (record.Block == SlotRecord.UnknownBlock)
            {
                return 0;
            }

            // A record of an older release implies nothing, but the newest header names its successor.
            int sequence = Slots.SequenceIn(slot, record);
            if (sequence == 0)
            {
                return slot / _slots.PerSegment == Successor() ? Previous + 1 : 0;
            }

            int most = (_ring.Head == None ? Region.MostSequenceBase : Previous) + SegmentHeader.MostAge;
            return sequence > Previous && sequence <= most ? sequence : 0;
        }

        private int Successor() => _ring.Head == None ? 0 : _ring.Current.Spare;

        private void Adopt(int blockCount)
        {
            if (_segment == None)
            {
                // No record is left. Any segment without a header can stand for the head, with nothing in it.
                _segment = FindWithoutHeader();
                _sequence = Previous + 1;
                _records = 0;
            }

            var header = new SegmentHeader();
            header.CopyFrom(_ring.Current);
            header.SetStore(_slots.BlockSize, blockCount, previousEnd: 0);

            // The next header must not pass for a pending roll of the newest one that is left, so a number is skipped.
            int number = Numbers.Max(_sequence, _table.HighestSequence);
            header.SetPlace(_region, _segment, number, _table.ErasesOf(_segment));
            header.SetSpare(_segment, 0);
            _table.SetSequence(_segment, _sequence);
            _ring.SetHead(header);
            _ring.Close(hasFlag: true);
        }

        private int FindWithoutHeader()
        {
            for (int step = 0; step < _ring.Count; step++)
            {
                int segment = (Successor() + step) % _ring.Count;
                if (_table.SequenceOf(segment) == 0)
                {
                    return segment;
                }
            }

            // Every segment has a header, so the seal was stray bytes, and the successor is free.
            return Successor();
        }
    }
}

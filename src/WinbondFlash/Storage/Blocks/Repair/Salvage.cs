namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Judges each record that a repair's map would take, and keeps what it finds. Loads go from the newest record to
    /// the oldest, so whatever is first met after a record of an unknown block may be out of date.
    /// </summary>
    internal sealed class Salvage
    {
        private readonly Slots _slots;
        private readonly byte[] _states;
        private bool _isPastUnknown;

        public Salvage(Slots slots, int segmentCount, int blockCount)
        {
            _slots = slots;
            _states = new byte[blockCount];
            DamagedSegments = new bool[segmentCount];
        }

        /// <summary>False once the repair has ended, and its store is an ordinary one.</summary>
        public bool IsActive { get; private set; } = true;

        /// <summary>Some block is, or may be, older than its last write.</summary>
        public bool HasLosses { get; private set; }

        /// <summary>The segments that must be freed, so that no later load meets what this one went past.</summary>
        public bool[] DamagedSegments { get; }

        public RepairState StateOf(int block) =>
            block < _states.Length ? (RepairState)_states[block] : RepairState.Intact;

        public void End() => IsActive = false;

        public void Note(int block, RepairState state)
        {
            HasLosses |= state >= RepairState.MayBeOlder;
            if (block < _states.Length && state > StateOf(block))
            {
                _states[block] = (byte)state;
            }
        }

        public void DoubtAll()
        {
            for (int block = 0; block < _states.Length; block++)
            {
                Note(block, RepairState.MayBeOlder);
            }
        }

        public void BeginLoad() => _isPastUnknown = false;

        public void NoteUnknownRecords(int segment)
        {
            _isPastUnknown = true;
            DamagedSegments[segment] = true;
        }

        /// <summary>
        /// Reads the newest record of a block that has none in the map yet, and tells whether it can serve.
        /// </summary>
        public bool Accepts(int slot, int block)
        {
            SlotRecord record = _slots.Scratch;
            bool isValid = _slots.Read(slot, block, record) == ReadState.Valid;
            bool isUsable = (isValid || _slots.TryMend(slot, block, record)) && record.Length != SlotRecord.Lost;
            if (!isValid || !isUsable || record.IsMended)
            {
                Note(block, isUsable ? RepairState.Mended : RepairState.Older);
                DamagedSegments[slot / _slots.PerSegment] = true;
            }

            if (_isPastUnknown)
            {
                Note(block, RepairState.MayBeOlder);
            }

            return isUsable;
        }

        public void EndLoad(BlockMap map)
        {
            for (int block = 0; _isPastUnknown && block < map.BlockCount; block++)
            {
                if (map.Find(block) == BlockMap.None)
                {
                    Note(block, RepairState.MayBeOlder);
                }
            }
        }
    }
}

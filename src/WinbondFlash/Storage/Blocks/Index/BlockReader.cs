namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads a block's newest record, and says what is wrong with one that cannot be read.</summary>
    internal sealed class BlockReader
    {
        private readonly Slots _slots;
        private readonly BlockIndex _index;
        private readonly Salvage? _salvage;

        public BlockReader(Slots slots, BlockIndex index, Salvage? salvage)
        {
            _slots = slots;
            _index = index;
            _salvage = salvage;
        }

        /// <summary>Finds a block valid, damaged, or blank if it was never written or is deleted.</summary>
        public ReadState Read(int block, SlotRecord record)
        {
            int slot = _index.Find(block);
            if (slot < 0)
            {
                return slot == BlockIndex.Hidden ? ReadState.Damaged : ReadState.Blank;
            }

            bool isValid = _slots.Read(slot, block, record) == ReadState.Valid;
            if (isValid && record.HasSoundData)
            {
                return ReadState.Valid;
            }

            bool isUsable = _salvage != null && _salvage.IsActive
                ? isValid || _slots.TryMend(slot, block, record)
                : isValid && !record.IsMended;
            if (isUsable && record.Length < SlotRecord.NoData)
            {
                return ReadState.Valid;
            }

            if (isUsable && record.IsDeletion)
            {
                return ReadState.Blank;
            }

            // A search also meets the deletions that the map leaves out, and damage to those does not matter.
            _index.Load();
            return _index.Find(block) == BlockIndex.Absent ? ReadState.Blank : ReadState.Damaged;
        }

        public string DescribeDamage(int block)
        {
            int slot = _index.Find(block);
            if (slot < 0)
            {
                return "Block " + block + " is hidden by a damaged index. Call Repair.";
            }

            string advice = _index.IsInDoubt ? ". Call Repair." : ". Write or delete it, or call Repair.";
            return "Block " + block + " is damaged at " + Check.Hex(_slots.Address(slot)) + advice;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads a block's newest record, and says what is wrong with one that cannot be read.</summary>
    internal sealed class BlockReader
    {
        private readonly Slots _slots;
        private readonly BlockIndex _index;

        public BlockReader(Slots slots, BlockIndex index)
        {
            _slots = slots;
            _index = index;
        }

        /// <summary>Finds a block valid, damaged, or blank if it was never written or is deleted.</summary>
        public ReadState Read(int block, SlotRecord record)
        {
            int slot = _index.Find(block);
            if (slot < 0)
            {
                return slot == BlockIndex.Hidden ? ReadState.Damaged : ReadState.Blank;
            }

            ReadState state = _slots.Read(slot, block, record);
            if (state != ReadState.Valid || record.Length < SlotRecord.NoData)
            {
                return state;
            }

            return record.IsDeletion ? ReadState.Blank : ReadState.Damaged;
        }

        public string DescribeDamage(int block)
        {
            int slot = _index.Find(block);
            return slot < 0
                ? "Block " + block + " is hidden by a damaged index."
                : "Block " + block + " is damaged at " + Check.Hex(_slots.Address(slot)) + ". Write or delete it.";
        }

        /// <summary>Reads every block, and adds what it finds to a report.</summary>
        public void CheckAll(CheckReport report)
        {
            for (int block = 0; block < _index.BlockCount; block++)
            {
                ReadState state = Read(block, _slots.Scratch);
                if (state == ReadState.Damaged)
                {
                    report.Add(DescribeDamage(block));
                }
                else if (state == ReadState.Valid)
                {
                    report.CountIntact();
                }
            }
        }
    }
}

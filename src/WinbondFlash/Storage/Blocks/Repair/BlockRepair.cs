namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A repair that has begun. If it has losses, any ordinary mount reads every block as damaged until
    /// <see cref="End"/>, so a cut never leaves an older value that nobody was told of.
    /// </summary>
    internal sealed class BlockRepair
    {
        private const int RangesPerFinding = 16;

        private readonly Salvage _salvage;
        private readonly CheckReport _report;

        public BlockRepair(BlockStore store, Salvage salvage, CheckReport report)
        {
            Store = store;
            _salvage = salvage;
            _report = report;
        }

        /// <summary>Each block reads as the best value that is left. It stays usable after the end.</summary>
        public BlockStore Store { get; }

        public bool HasLosses => _salvage.HasLosses;

        /// <summary>
        /// A whole repair, if a check finds damage. A block size of 0 means that the geometry is unknown.
        /// </summary>
        public static CheckReport Run(IFlashMemory region, int blockSize, int blockCount)
        {
            try
            {
                CheckReport check = BlockStore.Mount(region, readOnly: true).Check();
                if (check.DamageCount == 0)
                {
                    return check;
                }
            }
            catch (StorageException e) when (
                e.Error == StorageError.Damaged || (e.Error == StorageError.Foreign && blockSize > 0))
            {
                // The records themselves may yet show a store.
            }

            BlockRepair repair = BlockStore.BeginRepair(region, blockSize, blockCount, readOnly: false);
            CheckReport report = repair.Report();
            repair.End();
            return report;
        }

        public RepairState StateOf(int block) => _salvage.StateOf(block);

        /// <summary>Not for a repair that is read-only.</summary>
        public void End() => Store.EndRepair(_salvage);

        /// <summary>Names the damaged segments, and every block that is not known to be as it was written.</summary>
        public CheckReport Report()
        {
            CheckReport report = _report;
            byte[] buffer = new byte[Store.BlockSize];
            for (int block = 0; block < Store.BlockCount; block++)
            {
                RepairState state = StateOf(block);
                bool exists = Store.TryRead(block, buffer, 0, out _);
                if (state == RepairState.Older)
                {
                    report.Add("Block " + block + (exists ? " was damaged, and has an older value now." : " is lost."));
                }
                else if (state == RepairState.Mended)
                {
                    report.Add("Block " + block + " had a flipped bit, which is mended.");
                }
                else if (exists && state == RepairState.Intact)
                {
                    report.CountIntact();
                }
            }

            AddDoubtfulRanges(report);
            return report;
        }

        private void AddDoubtfulRanges(CheckReport report)
        {
            string list = string.Empty;
            int ranges = 0;
            for (int block = 0; block < Store.BlockCount; block++)
            {
                int first = block;
                while (StateOf(block) == RepairState.MayBeOlder)
                {
                    block++;
                }

                if (block > first)
                {
                    list += (ranges++ == 0 ? " " : ", ")
                        + (block - 1 == first ? first.ToString() : first + "-" + (block - 1));
                }

                if (ranges == RangesPerFinding || (ranges > 0 && block >= Store.BlockCount - 1))
                {
                    report.Add("These blocks may have lost their last write:" + list + ".");
                    list = string.Empty;
                    ranges = 0;
                }
            }
        }
    }
}

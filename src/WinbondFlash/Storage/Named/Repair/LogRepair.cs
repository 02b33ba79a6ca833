namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Repairs the log in a partition, and formats one that has no record left.</summary>
    internal static class LogRepair
    {
        private const int PieceSize = 256;

        public static CheckReport Run(FlashPartition region, IFlashMemory volume)
        {
            CheckReport? report = TryRepair(region);
            if (report != null)
            {
                return report;
            }

            // A burst of bad reads that spares the table has spared one of the two tries.
            RequireSteadyReads(region);
            FlashVolume.Mount(volume, readOnly: true);
            report = TryRepair(region);
            if (report == null)
            {
                RecordLog.Format(region);
                report = new CheckReport();
                report.Add("No record is left, and the log begins anew.");
            }

            return report;
        }

        private static CheckReport? TryRepair(FlashPartition region)
        {
            try
            {
                return RecordLog.Repair(region);
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return null;
            }
        }

        /// <summary>Noise that can hide every header of a log shows in two readings of this many bytes.</summary>
        private static void RequireSteadyReads(FlashPartition region)
        {
            var checksum = new Checksum();
            byte[] piece = new byte[PieceSize];
            for (int at = 0; at < StoreLayout.LeastRegionSize; at += PieceSize)
            {
                region.Read(at, piece, 0, PieceSize);
                long first = checksum.Compute(piece, 0, PieceSize);
                region.Read(at, piece, 0, PieceSize);
                if (checksum.Compute(piece, 0, PieceSize) != first)
                {
                    throw StorageErrors.BadReads();
                }
            }
        }
    }
}

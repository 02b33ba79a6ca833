namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Checks or repairs one partition by its kind, and formats one that has nothing left.</summary>
    internal sealed class PartitionRepair
    {
        private const int PieceSize = 256;

        private readonly IFlashMemory _volume;
        private readonly PartitionInfo _info;
        private readonly FlashPartition _region;
        private readonly bool _readOnly;

        public PartitionRepair(IFlashMemory volume, PartitionInfo info, bool readOnly)
        {
            _volume = volume;
            _info = info;
            _region = new FlashPartition(volume, info.Start, info.Size);
            _readOnly = readOnly;
        }

        /// <summary>That a partition does not mount is believed only from two tries with good reads between.</summary>
        public CheckReport Run()
        {
            StorageError first;
            try
            {
                return CheckOrRepair();
            }
            catch (StorageException e)
            {
                first = e.Error;
            }

            RequireGoodReads();
            try
            {
                return CheckOrRepair();
            }
            catch (StorageException e)
            {
                var report = new CheckReport();
                report.Add(e.Error == first ? Resolve(e) : throw StorageErrors.BadReads());
                return report;
            }
        }

        private CheckReport CheckOrRepair() => _info.Kind switch
        {
            PartitionKind.Settings =>
                _readOnly ? SettingsStore.Mount(_region, readOnly: true).Check() : SettingsStore.Repair(_region),
            PartitionKind.Files =>
                _readOnly ? FileStore.Mount(_region, readOnly: true).Check() : FileStore.Repair(_region),
            PartitionKind.Log =>
                _readOnly ? RecordLog.Mount(_region, readOnly: true).Check() : RecordLog.Repair(_region),
            _ => new CheckReport(),
        };

        /// <summary>Returns the finding. A store's own advice is for a region that stands alone.</summary>
        private string Resolve(StorageException e)
        {
            if (e.Error == StorageError.Blank)
            {
                if (!_readOnly)
                {
                    MountedPartition.Open(_volume, _info, readOnly: false);
                }

                return "It reads as blank. All that it held is lost, and it begins anew.";
            }

            if (e.Error == StorageError.Damaged && _info.Kind == PartitionKind.Log && !_readOnly)
            {
                RequireSteadyReads();
                RecordLog.Format(_region);
                return "No record is left, and the log begins anew.";
            }

            if (e.Error == StorageError.WornOut || e.Error == StorageError.NewerVersion)
            {
                return e.Message;
            }

            return _readOnly
                ? "It does not mount. Repair keeps what is left."
                : "It cannot be repaired, and is left as it is. Check the wiring, or remove the partition.";
        }

        /// <summary>A burst of bad reads that spares the table has spared one of the two tries.</summary>
        private void RequireGoodReads()
        {
            try
            {
                TableStore.Mount(_volume, readOnly: true);
            }
            catch (StorageException)
            {
                throw StorageErrors.BadReads();
            }
        }

        /// <summary>Noise that can hide every header of a log shows in two readings of this many bytes.</summary>
        private void RequireSteadyReads()
        {
            for (int at = 0; at < StoreLayout.LeastRegionSize; at += PieceSize)
            {
                if (!Bytes.AreEqual(Addresses.Read(_region, at, PieceSize), Addresses.Read(_region, at, PieceSize)))
                {
                    throw StorageErrors.BadReads();
                }
            }
        }
    }
}

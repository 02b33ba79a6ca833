namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Checks or repairs a volume's table, and then each partition by its kind.</summary>
    internal static class VolumeRepair
    {
        public static CheckReport Run(IFlashMemory memory, bool readOnly)
        {
            var report = new CheckReport();
            report.AddAll("Table: ", readOnly ? TableRepair.Check(memory) : TableRepair.Repair(memory));
            foreach (PartitionInfo info in FlashVolume.Mount(memory, readOnly: true).Partitions)
            {
                string heading = "Partition \"" + info.Name + "\": ";
                var region = new FlashPartition(memory, info.Start, info.Size);
                int damagedBefore = report.DamageCount;
                try
                {
                    report.AddAll(heading, readOnly ? Check(info.Kind, region) : Repair(info.Kind, region, memory));
                }
                catch (StorageException e) when (e.Error == StorageError.Blank)
                {
                    if (!readOnly)
                    {
                        MountedPartition.Open(memory, info, readOnly: false);
                    }

                    report.Add(heading + "It reads as blank. All that it held is lost, and it begins anew.");
                }
                catch (StorageException e)
                {
                    report.Add(heading + Explain(e, readOnly));
                }

                if (!readOnly && report.DamageCount > damagedBefore)
                {
                    OpenRegions.Revoke(memory, info.Start, info.Size);
                }
            }

            return report;
        }

        private static CheckReport Check(PartitionKind kind, FlashPartition region) => kind switch
        {
            PartitionKind.Settings => SettingsStore.Mount(region, readOnly: true).Check(),
            PartitionKind.Files => FileStore.Mount(region, readOnly: true).Check(),
            PartitionKind.Log => RecordLog.Mount(region, readOnly: true).Check(),
            _ => new CheckReport(),
        };

        private static CheckReport Repair(PartitionKind kind, FlashPartition region, IFlashMemory volume) => kind switch
        {
            PartitionKind.Settings => SettingsStore.Repair(region),
            PartitionKind.Files => FileStore.Repair(region),
            PartitionKind.Log => LogRepair.Run(region, volume),
            _ => new CheckReport(),
        };

        /// <summary>A store's own advice is for a region that stands alone.</summary>
        private static string Explain(StorageException e, bool readOnly)
        {
            if (e.Error == StorageError.WornOut || e.Error == StorageError.NewerVersion)
            {
                return e.Message;
            }

            return readOnly
                ? "It does not mount. Repair keeps what is left."
                : "It cannot be repaired, and is left as it is. Check the wiring, or remove the partition.";
        }
    }
}

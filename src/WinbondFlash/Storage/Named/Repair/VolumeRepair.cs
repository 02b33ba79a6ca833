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
                var partition = new MountedPartition(memory, info);
                try
                {
                    report.AddAll(heading, readOnly ? Check(partition) : Repair(partition));
                }
                catch (StorageException e) when (e.Error == StorageError.Blank)
                {
                    if (!readOnly)
                    {
                        partition.Open();
                    }

                    report.Add(heading + "It reads as blank. All that it held is lost, and it begins anew.");
                }
                catch (StorageException e)
                {
                    report.Add(heading + Explain(e, readOnly));
                }
            }

            return report;
        }

        private static CheckReport Check(MountedPartition partition) => partition.Info.Kind switch
        {
            PartitionKind.Settings => SettingsStore.Mount(partition.Region, readOnly: true).Check(),
            PartitionKind.Files => FileStore.Mount(partition.Region, readOnly: true).Check(),
            PartitionKind.Log => RecordLog.Mount(partition.Region, readOnly: true).Check(),
            _ => new CheckReport(),
        };

        private static CheckReport Repair(MountedPartition partition) => partition.Info.Kind switch
        {
            PartitionKind.Settings => SettingsStore.Repair(partition.Region),
            PartitionKind.Files => FileStore.Repair(partition.Region),
            _ => Check(partition),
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

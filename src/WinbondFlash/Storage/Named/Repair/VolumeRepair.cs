namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Checks or repairs a volume's table, and then each partition.</summary>
    internal static class VolumeRepair
    {
        public static CheckReport Run(IFlashMemory memory, bool readOnly)
        {
            var report = new CheckReport();
            report.AddAll("Table: ", readOnly ? TableRepair.Check(memory) : TableRepair.Repair(memory));
            foreach (PartitionInfo info in FlashVolume.Mount(memory, readOnly: true).Partitions)
            {
                CheckReport part = new PartitionRepair(memory, info, readOnly).Run();
                report.AddAll("Partition \"" + info.Name + "\": ", part);
                if (!readOnly && part.DamageCount > 0)
                {
                    OpenRegions.Revoke(memory, info.Start, info.Size);
                }
            }

            return report;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Checks and repairs the table of a volume.</summary>
    internal static class TableRepair
    {
        public static CheckReport Check(IFlashMemory memory)
        {
            FlashVolume.Mount(memory, readOnly: true);
            return BlockStore.Mount(new FlashPartition(memory, 0, FlashVolume.TableSize), readOnly: true).Check();
        }

        /// <summary>A table that does not mount is left alone: an older one would give away room that is in use.</summary>
        public static CheckReport Repair(IFlashMemory memory)
        {
            CheckReport report = Check(memory);
            if (report.DamageCount > 0)
            {
                FlashVolume.Mount(memory);
                BlockStore.Repair(new FlashPartition(memory, 0, FlashVolume.TableSize));
            }

            return report;
        }
    }
}

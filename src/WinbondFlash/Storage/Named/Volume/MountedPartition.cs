namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A partition that a volume hands out, and the one store or log on it.</summary>
    internal sealed class MountedPartition
    {
        private MountedPartition(PartitionInfo info, FlashPartition region, object content)
        {
            Info = info;
            Region = region;
            Content = content;
        }

        public PartitionInfo Info { get; }

        public FlashPartition Region { get; }

        /// <summary>The store or the log, or the region itself if it is raw.</summary>
        public object Content { get; }

        /// <summary>
        /// Opens what a partition holds. One that has been erased from outside begins anew, unless it is read-only.
        /// </summary>
        public static MountedPartition Open(IFlashMemory memory, PartitionInfo info, bool readOnly)
        {
            FlashPartition region =
                OpenRegions.Open(readOnly ? new ReadOnlyFlash(memory) : memory, info.Start, info.Size);
            try
            {
                return new MountedPartition(info, region, info.Kind switch
                {
                    PartitionKind.Settings => readOnly ? SettingsStore.Mount(region, true) : SettingsStore.Open(region),
                    PartitionKind.Files => readOnly ? FileStore.Mount(region, true) : FileStore.Open(region),
                    PartitionKind.Log => readOnly ? RecordLog.Mount(region, true) : RecordLog.Open(region),
                    _ => (object)region,
                });
            }
            catch (StorageException e) when (e.Error != StorageError.WornOut)
            {
                throw VolumeErrors.OfPartition(e.Error, info, Addresses.OriginOf(memory) + info.Start);
            }
        }

        public static MountedPartition Format(IFlashMemory memory, PartitionInfo info)
        {
            FlashPartition region = OpenRegions.Open(memory, info.Start, info.Size);
            return new MountedPartition(info, region, info.Kind switch
            {
                PartitionKind.Settings => SettingsStore.Format(region),
                PartitionKind.Files => FileStore.Format(region),
                PartitionKind.Log => RecordLog.Format(region),
                _ => (object)region,
            });
        }

        /// <param name="memory">The memory of its volume.</param>
        public IContents GetContents(IFlashMemory memory) => Content switch
        {
            SettingsStore settings => new EntryContents(settings.Catalog),
            FileStore files => new EntryContents(files.Catalog),
            RecordLog log => new LogContents(log),
            _ => new RawContents(Region, new WireCheck(memory)),
        };
    }
}

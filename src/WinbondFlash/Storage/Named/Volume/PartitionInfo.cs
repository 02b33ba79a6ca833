namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a partition of a <see cref="FlashVolume"/> holds. The numbers are stored on the flash.</summary>
    public enum PartitionKind
    {
        /// <summary>Bytes that the program manages, such as a firmware image or a <see cref="BlockStore"/>.</summary>
        Raw = 0,

        /// <summary>A <see cref="SettingsStore"/>.</summary>
        Settings = 1,

        /// <summary>A <see cref="FileStore"/>.</summary>
        Files = 2,

        /// <summary>A <see cref="RecordLog"/>.</summary>
        Log = 3,
    }

    /// <summary>One row of the table of a <see cref="FlashVolume"/>.</summary>
    public sealed class PartitionInfo
    {
        internal PartitionInfo(string name, PartitionKind kind, int start, int size, int finalSize = 0)
        {
            FinalSize = finalSize == 0 ? size : finalSize;
            Name = name;
            Kind = kind;
            Start = start;
            Size = size;
        }

        /// <summary>The name by which it is opened.</summary>
        public string Name { get; }

        /// <summary>What it holds.</summary>
        public PartitionKind Kind { get; }

        /// <summary>Where it begins in the memory that holds the volume.</summary>
        public int Start { get; }

        /// <summary>Its size in bytes.</summary>
        public int Size { get; }

        internal int End => Start + Size;

        /// <summary>
        /// The size that it is opened with. It is another only in a temporary place, during a resize.
        /// </summary>
        internal int FinalSize { get; }

        internal bool IsMoving => FinalSize != Size;

        internal PartitionInfo At(int start, int size, int finalSize = 0) =>
            new PartitionInfo(Name, Kind, start, size, finalSize);
    }
}

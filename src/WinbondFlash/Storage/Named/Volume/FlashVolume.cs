using System;
using System.Collections;
using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A chip that describes its own layout: named partitions for settings, files, logs and raw bytes, which never
    /// overlap. Making or removing one is atomic and durable. An instance may be called from several threads; a memory
    /// has one instance at a time.
    /// </summary>
    /// <remarks>
    /// Each Open method makes its partition on first use, and gives the same instance every time. It throws a
    /// <see cref="StorageException"/> if the name has another kind or size, or if there is no room.
    /// </remarks>
    public sealed class FlashVolume
    {
        /// <summary>The bytes at the start of the volume that hold its table.</summary>
        public const int TableSize = 32 * 1024;

        /// <summary>
        /// The most bytes of UTF-8 in a partition's name. Names are case-sensitive, and hold any Unicode but NUL.
        /// </summary>
        public const int MaxNameLength = 32;

        /// <summary>The most partitions in a volume.</summary>
        public const int MaxPartitions = 24;

        private const int DefaultSettingsSize = 64 * 1024;

        private readonly IFlashMemory _memory;
        private readonly bool _readOnly;
        private readonly int _origin;
        private readonly ArrayList _open = new ArrayList();

        // Null during a change: if that throws, only the flash knows what happened.
        private PartitionTable? _table;

        // This instance made the volume, and no partition has had the room from here on. What is blank there needs no
        // erase.
        private int _unusedFrom;

        // That room has been read already, and all of it is blank.
        private bool _isUnusedBlank;

        private FlashVolume(IFlashMemory memory, TableStore store, bool readOnly, bool isFirst = false)
        {
            _unusedFrom = isFirst ? TableSize : int.MaxValue;
            _memory = readOnly ? new ReadOnlyFlash(memory) : memory;
            _readOnly = readOnly;
            _origin = Addresses.OriginOf(memory);
            _table = store.Table;
            Capacity = _table.Capacity;
            if (Capacity > memory.Capacity)
            {
                throw VolumeErrors.SmallMemory(Capacity, memory.Capacity);
            }
        }

        /// <summary>
        /// The size of the memory in which the volume was made. In a larger one, it leaves the rest alone.
        /// </summary>
        public int Capacity { get; }

        /// <summary>The partitions, by rising start.</summary>
        public PartitionInfo[] Partitions
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => Table.ToArray();
        }

        /// <summary>The size of the largest partition that could be made now.</summary>
        public int LargestFree
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => Table.IsFull ? 0 : Table.LargestRoom(_origin);
        }

        private PartitionTable Table => _table ??= TableStore.Mount(_memory, _readOnly).Table;

        /// <summary>
        /// Mounts the volume in a memory, or makes one if it holds none. <b>Any other data is then given up:</b> the
        /// first 32 KiB at once, and the room of each partition when that is made. Call it at every start.
        /// </summary>
        /// <remarks>
        /// It never formats a volume, and erases nothing before it has seen that reads work. After a power cut in the
        /// formatting, the next call finishes it.
        /// </remarks>
        /// <param name="memory">
        /// A whole chip, or a <see cref="FlashPartition"/> of one, such as the room behind a boot image.
        /// </param>
        /// <exception cref="StorageException">
        /// The memory holds a volume that is damaged, newer or larger, or that starts in its first 64 KiB or at a
        /// later multiple of that.
        /// </exception>
        /// <exception cref="FlashException">
        /// The memory does not read reliably. That includes nothing but zeros, which is how any volume reads over a
        /// data line that is stuck low.
        /// </exception>
        public static FlashVolume OpenOrFormat(IFlashMemory memory)
        {
            var opener = new VolumeOpener(memory, readOnly: false);
            return opener.OpenOrFormat() is TableStore store
                ? new FlashVolume(memory, store, readOnly: false, isFirst: opener.HasFormatted)
                : Open(memory);
        }

        /// <summary>
        /// Mounts the volume in a memory, or makes one if the memory is blank to its end. To be sure of that, it reads
        /// all of it twice.
        /// </summary>
        /// <param name="memory">
        /// A whole chip, or a <see cref="FlashPartition"/> of one, such as the room behind a boot image.
        /// </param>
        /// <exception cref="StorageException">
        /// The memory holds something else, which is left as it is. The message says what, and where.
        /// </exception>
        public static FlashVolume Open(IFlashMemory memory)
        {
            var opener = new VolumeOpener(memory, readOnly: false);
            TableStore store = opener.Open();
            return new FlashVolume(memory, store, readOnly: false, isFirst: opener.HasFormatted) { _isUnusedBlank = true };
        }

        /// <summary>
        /// Makes a volume without partitions, whatever the memory holds. A power cut leaves the old volume or the new
        /// one. The old bytes stay on the chip until a new partition takes their place. This is for a factory reset;
        /// a program's start calls <see cref="OpenOrFormat"/>.
        /// </summary>
        public static FlashVolume Format(IFlashMemory memory) =>
            new FlashVolume(memory, TableStore.Format(memory), readOnly: false);

        /// <summary>Mounts an existing volume, and settles a change of its table that was interrupted.</summary>
        /// <param name="memory">The memory that was formatted.</param>
        /// <param name="readOnly">Never program or erase, also in the partitions.</param>
        /// <exception cref="StorageException">The memory holds no volume that this version can read.</exception>
        public static FlashVolume Mount(IFlashMemory memory, bool readOnly = false) =>
            new FlashVolume(memory, new VolumeOpener(memory, readOnly).TryMount() ?? throw VolumeErrors.Blank(), readOnly);

        /// <summary>Reads the table, and all settings, files and logs, and writes nothing. Raw partitions are left out.</summary>
        /// <param name="memory">The memory that was formatted.</param>
        /// <returns>What is damaged. Each finding begins with "Table" or with its partition's name.</returns>
        /// <exception cref="StorageException">The memory holds no volume that this version can read.</exception>
        public static CheckReport Check(IFlashMemory memory) => VolumeRepair.Run(memory, readOnly: true);

        /// <summary>
        /// Repairs the table, and then all settings, files and logs as their own Repair does. It writes nothing to
        /// what is healthy. After a power cut, call it again. Open the volume anew afterwards.
        /// </summary>
        /// <param name="memory">The memory that was formatted.</param>
        /// <returns>
        /// What is lost, may be older or is mended, and any partition that could not be repaired.
        /// </returns>
        /// <exception cref="StorageException">The memory holds no volume that this version can read.</exception>
        public static CheckReport Repair(IFlashMemory memory) => VolumeRepair.Run(memory, readOnly: false);

        /// <summary>
        /// Tells whether a memory begins with a volume. It reads no more than the table, and writes nothing. A loose
        /// wire gives false too, so leave the decision to format to <see cref="OpenOrFormat"/>.
        /// </summary>
        /// <exception cref="StorageException">
        /// It begins with something of this library's that is damaged, or of a newer format.
        /// </exception>
        public static bool Exists(IFlashMemory memory)
        {
            WinbondFlash.Check.NotNull(memory, nameof(memory));
            if (memory.Capacity < TableSize)
            {
                return false;
            }

            try
            {
                TableStore.Mount(memory, readOnly: true);
                return true;
            }
            catch (StorageException e) when (e.Error == StorageError.Blank || e.Error == StorageError.Foreign)
            {
                return false;
            }
        }

        /// <summary>
        /// Opens settings, in a partition of 32 KiB to 64 MiB. The 64 KiB of the default hold over 250.
        /// </summary>
        public SettingsStore OpenSettings(string name = "settings", int size = DefaultSettingsSize) =>
            (SettingsStore)OpenContent(name, PartitionKind.Settings, size);

        /// <summary>Opens files, in a partition of 32 KiB to 64 MiB. They can fill nearly three quarters of it.</summary>
        public FileStore OpenFiles(string name, int size) => (FileStore)OpenContent(name, PartitionKind.Files, size);

        /// <summary>Opens a log, in a partition of 32 KiB to 64 MiB.</summary>
        public RecordLog OpenLog(string name, int size) => (RecordLog)OpenContent(name, PartitionKind.Log, size);

        /// <summary>Opens raw bytes, in a partition of whole sectors. A new one is erased.</summary>
        public FlashPartition OpenPartition(string name, int size) =>
            (FlashPartition)OpenContent(name, PartitionKind.Raw, size);

        /// <summary>
        /// Gives up a partition and all that it holds, and tells whether there was one. What was opened on it can no
        /// longer reach the flash. The old bytes stay on the chip until a new partition takes their place, which erases
        /// them.
        /// </summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Remove(string name)
        {
            Utf8.EncodeName(name, MaxNameLength, nameof(name));
            TableStore store = MountToChange();
            PartitionInfo? info = store.Table.Find(name);
            if (info == null)
            {
                return false;
            }

            MountedPartition? open = FindOpen(name);
            open?.Region.Revoke();
            _open.Remove(open);
            _table = null;
            store.Table.Remove(info);
            store.Save();
            _table = store.Table;
            return true;
        }

        private static void RequireMatch(PartitionInfo info, PartitionKind kind, int size)
        {
            if (info.Kind != kind || info.Size != size)
            {
                throw VolumeErrors.Mismatch(info.Kind != kind ? StorageError.Foreign : StorageError.OtherGeometry, info);
            }
        }

        [MethodImpl(MethodImplOptions.Synchronized)]
        private object OpenContent(string name, PartitionKind kind, int size)
        {
            Utf8.EncodeName(name, MaxNameLength, nameof(name));
            MountedPartition? open = FindOpen(name);
            if (open != null)
            {
                RequireMatch(open.Info, kind, size);
                return open.Content;
            }

            PartitionInfo? info = Table.Find(name);
            open = info == null ? Create(name, kind, size) : OpenExisting(info, kind, size);
            _open.Add(open);
            return open.Content;
        }

        private MountedPartition OpenExisting(PartitionInfo info, PartitionKind kind, int size)
        {
            RequireMatch(info, kind, size);
            var partition = new MountedPartition(_memory, info);
            try
            {
                if (_readOnly)
                {
                    partition.MountReadOnly();
                }
                else
                {
                    partition.Open();
                }
            }
            catch (StorageException e) when (e.Error != StorageError.WornOut)
            {
                throw VolumeErrors.OfPartition(e.Error, info, _origin + info.Start);
            }

            return partition;
        }

        /// <summary>Prepares unused room, and then switches the table. A cut in between leaves the room unused.</summary>
        private MountedPartition Create(string name, PartitionKind kind, int size)
        {
            RequireSize(kind, size);
            TableStore store = MountToChange();
            PartitionInfo? info = store.Table.Find(name);
            if (info != null)
            {
                return OpenExisting(info, kind, size);
            }

            info = new PartitionInfo(name, kind, FindRoom(size), size);
            TableMarks.EndFormatIfBegun(_memory);
            MountedPartition open = Prepare(info);
            _table = null;
            store.Table.Add(info);
            store.Save();
            _table = store.Table;
            return open;
        }

        private void RequireSize(PartitionKind kind, int size)
        {
            if (kind != PartitionKind.Raw)
            {
                WinbondFlash.Check.Between(size, StoreLayout.LeastRegionSize, StoreLayout.MostRegionSize, nameof(size));
            }

            if (size <= 0 || size % PartitionTable.Sector != 0 || size % _memory.SectorSize != 0)
            {
                throw new ArgumentException(
                    "A size is whole sectors of 4096 bytes, and " + size + " is not.", nameof(size));
            }
        }

        private int FindRoom(int size)
        {
            int start = Table.IsFull ? throw VolumeErrors.TooMany() : Table.FindRoom(size, _origin);
            return start != PartitionTable.None ? start : throw VolumeErrors.NoRoom(size, Capacity, LargestFree);
        }

        private MountedPartition Prepare(PartitionInfo info)
        {
            var partition = new MountedPartition(_memory, info);
            bool isUnused = info.Start >= _unusedFrom;
            _unusedFrom = Numbers.Max(_unusedFrom, info.End);
            if (!isUnused)
            {
                PartitionEraser.Wipe(partition.Region);
            }
            else if (!_isUnusedBlank)
            {
                PartitionEraser.WipeData(partition.Region, new WireCheck(_memory));
            }

            if (info.Kind == PartitionKind.Raw)
            {
                PartitionEraser.MakeSure(partition.Region);
            }

            partition.Format();
            return partition;
        }

        private TableStore MountToChange()
        {
            TableStore store = _readOnly ? throw VolumeErrors.ReadOnly() : TableStore.Mount(_memory, readOnly: false);
            store.Settle();
            _table = store.Table;
            return store;
        }

        private MountedPartition? FindOpen(string name)
        {
            foreach (MountedPartition open in _open)
            {
                if (open.Info.Name == name)
                {
                    return open;
                }
            }

            return null;
        }
    }
}

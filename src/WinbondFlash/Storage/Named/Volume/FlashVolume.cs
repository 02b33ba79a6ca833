using System;
using System.Runtime.CompilerServices;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A chip that describes its own layout: named partitions for settings, files, logs and raw bytes, which never
    /// overlap. Making, resizing or removing one is atomic and durable. An instance may be called from several threads;
    /// a memory has one instance at a time.
    /// </summary>
    /// <remarks>
    /// Each Open method makes its partition on first use, and gives the same instance until that partition is resized
    /// or removed. Sizes are in bytes, and multiples of 4096.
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

        private readonly PartitionManager _partitions;

        private FlashVolume(IFlashMemory memory, TableStore store, bool readOnly, RoomState room = RoomState.Used)
        {
            if (room != RoomState.Used)
            {
                // The memory may have been erased under an earlier instance.
                OpenRegions.Revoke(memory, 0, memory.Capacity);
            }

            _partitions = new PartitionManager(memory, store, readOnly, room);
        }

        /// <summary>
        /// The size of the memory in which the volume was made. In a larger one, it leaves the rest alone until
        /// <see cref="Grow"/>.
        /// </summary>
        public int Capacity
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => _partitions.Table.Capacity;
        }

        /// <summary>The partitions, by rising start.</summary>
        public PartitionInfo[] Partitions
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => _partitions.Table.ToArray();
        }

        /// <summary>The size of the largest partition that could be made now.</summary>
        public int LargestFree
        {
            [MethodImpl(MethodImplOptions.Synchronized)]
            get => _partitions.LargestFree;
        }

        /// <summary>
        /// Mounts the volume in a memory, or makes one if it holds none. <b>Any other data is then lost:</b> the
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
                ? new FlashVolume(memory, store, false, opener.HasFormatted ? RoomState.Unused : RoomState.Used)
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
            return new FlashVolume(memory, store, false, opener.HasFormatted ? RoomState.Blank : RoomState.Used);
        }

        /// <summary>
        /// Makes a volume without partitions, whatever the memory holds. A power cut leaves the old volume or the new
        /// one. This is for a factory reset; a program's start calls <see cref="OpenOrFormat"/>.
        /// </summary>
        /// <remarks>
        /// The old bytes stay on the chip until <see cref="Purge"/>, or until a new partition takes their place. What
        /// was opened on the old volume, through the same memory object, throws
        /// <see cref="InvalidOperationException"/> from then on.
        /// </remarks>
        /// <param name="memory">A whole chip, or a <see cref="FlashPartition"/> of one, of at least 32 KiB.</param>
        /// <exception cref="StorageException">The first 32 KiB are worn out.</exception>
        public static FlashVolume Format(IFlashMemory memory)
        {
            WinbondFlash.Check.NotNull(memory, nameof(memory));
            OpenRegions.Revoke(memory, 0, memory.Capacity);
            return new FlashVolume(memory, TableStore.Format(memory), readOnly: false);
        }

        /// <summary>Mounts an existing volume, and settles a change of its table that was interrupted.</summary>
        /// <param name="memory">The memory that was formatted.</param>
        /// <param name="readOnly">Never program or erase, also in the partitions.</param>
        /// <exception cref="StorageException">The memory holds no volume that this version can read.</exception>
        public static FlashVolume Mount(IFlashMemory memory, bool readOnly = false)
        {
            TableStore store = new VolumeOpener(memory, readOnly).TryMount() ?? throw VolumeErrors.Blank();
            return new FlashVolume(memory, store, readOnly);
        }

        /// <summary>
        /// Reads the table, and all settings, files and logs, and writes nothing. Raw partitions are left out.
        /// </summary>
        /// <param name="memory">The memory that was formatted.</param>
        /// <returns>What is damaged. Each finding begins with "Table" or with its partition's name.</returns>
        /// <exception cref="StorageException">The memory holds no volume that this version can read.</exception>
        public static CheckReport Check(IFlashMemory memory) => VolumeRepair.Run(memory, readOnly: true);

        /// <summary>
        /// Repairs the table, and then all settings, files and logs as their own Repair does. It writes nothing to
        /// what is healthy. After a power cut, call it again. Open the volume anew afterwards.
        /// </summary>
        /// <remarks>
        /// If no copy of the table is left, it takes the newest older one. Data that this has no partition for gets one
        /// called "found-1" and so on, so that nothing overwrites it.
        /// </remarks>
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

        /// <summary>Opens settings. The 64 KiB of the default hold over 250.</summary>
        /// <param name="name">From 1 to <see cref="MaxNameLength"/> bytes of UTF-8.</param>
        /// <param name="size">From 32 KiB to 64 MiB.</param>
        /// <exception cref="StorageException">
        /// The name has another kind or size, there is no room to make it, or it is damaged.
        /// </exception>
        public SettingsStore OpenSettings(string name = "settings", int size = DefaultSettingsSize) =>
            OpenSettings(name, size, grow: false);

        /// <summary>Opens settings in a partition of at least some size.</summary>
        /// <param name="name">From 1 to <see cref="MaxNameLength"/> bytes of UTF-8.</param>
        /// <param name="size">The size, within the limits of the overload without <paramref name="grow"/>.</param>
        /// <param name="grow">
        /// Enlarge a smaller partition as <see cref="Resize"/> does, and take a larger one as it is, so that older
        /// firmware still runs after a rollback. A read-only volume takes any size as it is.
        /// </param>
        /// <exception cref="StorageException">
        /// The name has another kind, there is no room to make or enlarge it, or it is damaged.
        /// </exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public SettingsStore OpenSettings(string name, int size, bool grow) =>
            (SettingsStore)_partitions.Open(name, PartitionKind.Settings, size, grow);

        /// <summary>Opens files, which can fill nearly three quarters of their partition.</summary>
        /// <param name="name">From 1 to <see cref="MaxNameLength"/> bytes of UTF-8.</param>
        /// <param name="size">From 32 KiB to 64 MiB.</param>
        /// <exception cref="StorageException">
        /// The name has another kind or size, there is no room to make it, or it is damaged.
        /// </exception>
        public FileStore OpenFiles(string name, int size) => OpenFiles(name, size, grow: false);

        /// <summary>Opens files in a partition of at least some size.</summary>
        /// <inheritdoc cref="OpenSettings(string, int, bool)"/>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public FileStore OpenFiles(string name, int size, bool grow) =>
            (FileStore)_partitions.Open(name, PartitionKind.Files, size, grow);

        /// <summary>Opens a log.</summary>
        /// <param name="name">From 1 to <see cref="MaxNameLength"/> bytes of UTF-8.</param>
        /// <param name="size">From 32 KiB to 64 MiB.</param>
        /// <exception cref="StorageException">
        /// The name has another kind or size, there is no room to make it, or it is damaged.
        /// </exception>
        public RecordLog OpenLog(string name, int size) => OpenLog(name, size, grow: false);

        /// <summary>Opens a log in a partition of at least some size.</summary>
        /// <inheritdoc cref="OpenSettings(string, int, bool)"/>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public RecordLog OpenLog(string name, int size, bool grow) =>
            (RecordLog)_partitions.Open(name, PartitionKind.Log, size, grow);

        /// <summary>Opens raw bytes. A new partition is erased.</summary>
        /// <param name="name">From 1 to <see cref="MaxNameLength"/> bytes of UTF-8.</param>
        /// <param name="size">At least one sector.</param>
        /// <exception cref="StorageException">
        /// The name has another kind or size, there is no room to make it, or it is damaged.
        /// </exception>
        public FlashPartition OpenPartition(string name, int size) => OpenPartition(name, size, grow: false);

        /// <summary>Opens raw bytes in a partition of at least some size.</summary>
        /// <inheritdoc cref="OpenSettings(string, int, bool)"/>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public FlashPartition OpenPartition(string name, int size, bool grow) =>
            (FlashPartition)_partitions.Open(name, PartitionKind.Raw, size, grow);

        /// <summary>Tells whether there is a partition of this name, of any kind, without making or opening it.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Contains(string name)
        {
            WinbondFlash.Check.NotNull(name, nameof(name));
            return _partitions.Table.Find(name) != null;
        }

        /// <summary>
        /// Makes a partition larger or smaller. It keeps its name and all its contents, with the times of files and the
        /// numbers of a log's records. A power cut leaves the old size or the new. What was opened on it throws
        /// <see cref="InvalidOperationException"/> from then on, so open it again.
        /// </summary>
        /// <remarks>
        /// The contents are copied, so the new size must be free in one piece. If it is free only together with the
        /// partition's own room, they are copied twice, by way of other free room that just holds them; after a cut
        /// between the two copies, the next use of the volume makes the second. Raw bytes stay in place where they can,
        /// gain erased bytes at their end, and lose only such. A <see cref="BlockStore"/> in a raw partition still
        /// needs a region of its old size. The copy takes the heap of two open stores, so on a board resize before
        /// opening the other partitions.
        /// </remarks>
        /// <param name="name">A partition that exists.</param>
        /// <param name="size">The new size. Its present size changes nothing.</param>
        /// <exception cref="ArgumentException">
        /// There is no such partition, or its kind cannot have that size.
        /// </exception>
        /// <exception cref="StorageException">
        /// <see cref="StorageError.Full"/>, with the room that is needed: the contents do not fit the size, or the size
        /// does not fit the volume. <see cref="StorageError.Damaged"/>: a file or a setting needs a repair first. After
        /// either, nothing has changed.
        /// </exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Resize(string name, int size) => _partitions.Resize(name, size);

        /// <summary>
        /// Removes a partition and all that it holds. What was opened on it throws
        /// <see cref="InvalidOperationException"/> from then on. The old bytes stay on the chip until
        /// <see cref="Purge"/>, or until a new partition takes their place.
        /// </summary>
        /// <returns>False if there was no such partition.</returns>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool Remove(string name) => _partitions.Remove(name);

        /// <summary>
        /// Makes the volume take the whole memory, as after an image for a smaller chip was written to it. <b>Any other
        /// data behind the volume is then lost</b> when its room is needed. If there is nothing to take, it writes
        /// nothing, so it can be called at every start.
        /// </summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Grow() => _partitions.Grow();

        /// <summary>
        /// Erases all room of the volume that no partition holds, and with it what <see cref="Format"/>,
        /// <see cref="Remove"/> and <see cref="Resize"/> have left readable. Only erase counts stay there. Old values
        /// inside a partition need the Purge of its store.
        /// </summary>
        /// <remarks>
        /// It erases that room twice, which takes about 5 s for each MiB. A power cut loses nothing, but the call has
        /// to be made again.
        /// </remarks>
        /// <exception cref="StorageException">
        /// Some of the room does not erase. All the rest has been erased.
        /// </exception>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public void Purge() => _partitions.Purge();
    }
}

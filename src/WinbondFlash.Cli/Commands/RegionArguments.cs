using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>
/// Where a store, a log, settings or files are: on a chip or in an image of one, at given addresses or in a partition.
/// </summary>
/// <param name="call">The command.</param>
/// <param name="kind">The kind of partition that the command works on. A block store lives in a raw one.</param>
internal sealed class RegionArguments(Invocation call, PartitionKind kind)
{
    public static Parameter Image { get; } =
        new("--image", "FILE", "Work on a raw image of a chip or partition, in place of a device.");

    public static Parameter[] All { get; } =
    [
        Image,
        RangeArguments.Partition,
        RangeArguments.Volume,
        Parameter.Offset with { Summary = "Where the region starts, if it is no partition of a volume. Default: 0." },
        Parameter.Length with { Summary = "The size of that region. Default: up to the end." },
    ];

    /// <summary>
    /// Makes the partition of the given name in a volume, for a command that may do so where there is none.
    /// </summary>
    public Action<FlashVolume, string>? Create { get; init; }

    /// <summary>
    /// Checks the rest of the job against a new partition, which is a stand-in, before a real one is made.
    /// </summary>
    public Action<FlashPartition>? Rehearse { get; init; }

    /// <summary>
    /// The size that the user gave for a new partition. One that exists must have it, or the user's program could not
    /// open it.
    /// </summary>
    public int? NewSize { get; init; }

    /// <summary>Makes <see cref="Change"/> work on a copy in RAM.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>The partition that was found. Null before that, and for a region outside a volume.</summary>
    public string? PartitionName { get; private set; }

    private string KindName => Partition.NameOf(kind);

    /// <summary>
    /// Opens the device, or the file that --image names. A missing file is made if <paramref name="newSize"/> is given.
    /// </summary>
    public static T WithMemory<T>(Invocation call, bool changes, Func<IFlashMemory, T> use, int? newSize = null) =>
        call.Text(Image) is not { } path ? call.WithFlash(changes, use)
        : call.Text(Parameter.Device) is null && path is not ("" or Files.Standard)
            ? call.WithImage(path, changes, newSize, use)
        : throw new UsageException("Give either --image with the name of a file, or --device.");

    /// <summary>The range as a memory of its own, once it is known not to be protected.</summary>
    public static FlashPartition Writable(IFlashMemory memory, Extent range)
    {
        if (memory is SpiFlash flash)
        {
            ProtectCommands.RequireWritable(flash, [range]);
        }

        return new(memory, range.Start, range.Length);
    }

    public int Look(Func<FlashPartition, int> look)
    {
        Func<IFlashMemory, Extent> rangeIn = Parse();
        return WithMemory(call, changes: false, memory =>
        {
            Extent range = rangeIn(memory);
            return Use(new(memory, range.Start, range.Length), look);
        });
    }

    /// <summary>The result is printed once all is saved.</summary>
    public int Change(Func<FlashPartition, Result> change)
    {
        Func<IFlashMemory, Extent> rangeIn = Parse();
        return call.Report(WithMemory(call, changes: !IsDryRun, chip =>
        {
            IFlashMemory memory = IsDryRun ? new ScratchMemory(chip) : chip;
            FlashPartition region = Writable(memory, rangeIn(memory));

            // The command is about to format a blank range, as it would a new partition.
            if (Rehearse is not null && RangeArguments.HasAddresses(call) && FlashContents.Find(region) is null)
            {
                Rehearse(new(new SimulatedMemory(region.Capacity), 0, region.Capacity));
            }

            Result result = Use(region, change);
            if (Create is not null && RangeArguments.PartitionName(call) is null && (PartitionName ?? KindName) != KindName)
            {
                // It may be one for calibration, say, and not the one that the user's program opens by default.
                call.Terminal.Tell($"Using '{PartitionName}', the only {KindName} partition. --partition names another.");
            }

            return result;
        }));
    }

    // The library would advise the size of the volume's table, which is a block store too.
    private static T Use<T>(FlashPartition region, Func<FlashPartition, T> use)
    {
        try
        {
            return use(region);
        }
        catch (StorageException e) when (e.Error == StorageError.OtherGeometry)
        {
            if (ChipVolume.FindAll(region, start: null, end: 1).Length > 0)
            {
                throw new FlashException(
                    "The region holds a volume. Name one of its partitions with --partition; "
                    + "'wbflash volume list' shows them.");
            }

            throw;
        }
    }

    private Func<IFlashMemory, Extent> Parse()
    {
        Func<int, Extent> rangeIn = RangeArguments.ParseAddresses(call);
        int? start = RangeArguments.VolumeStart(call);
        string? name = RangeArguments.PartitionName(call);
        bool isByAddress = RangeArguments.HasAddresses(call) || (kind == PartitionKind.Raw && name is null);
        return !isByAddress ? memory => Locate(memory, start, name)
            : start is null ? memory => rangeIn(memory.Capacity)
            : throw new UsageException("--volume goes with --partition. --offset is an address of the chip.");
    }

    private Extent Locate(IFlashMemory memory, int? start, string? name)
    {
        // The start of a damaged log that fills the chip can look like a damaged table.
        bool mayBeWhole = start is null && name is null;
        ChipVolume? volume = mayBeWhole && kind == PartitionKind.Log
            ? ChipVolume.FindAll(memory, start, memory.Capacity).FirstOrDefault()
            : ChipVolume.Find(memory, start);
        if (volume is null && mayBeWhole && FillsWhole(memory))
        {
            return new(0, memory.Capacity);
        }

        Partition? partition = volume is null ? null : Choose(volume, name);
        if (partition is null && Create is not null)
        {
            return Make(memory, volume?.Range.Start ?? start ?? 0, name ?? KindName, hasVolume: volume is not null);
        }

        if (volume is null)
        {
            throw ChipVolume.Missing(start);
        }

        partition ??= volume.Named(name ?? throw new FlashException(
            $"The volume has no {KindName} partition. 'wbflash volume list' shows what it has."));
        if (partition.Kind != kind)
        {
            throw new FlashException(
                $"'{partition.Name}' is a {partition.KindName} partition, and this command needs a {KindName} one.");
        }

        PartitionName = partition.Name;
        return partition.Range.Length == (NewSize ?? partition.Range.Length) ? partition.Range : throw new FlashException(
            $"'{partition.Name}' exists, with {Numbers.Bytes(partition.Range.Length)}. "
            + $"Leave out --size, or run 'wbflash volume resize {partition.Name} --size N' first.");
    }

    private Partition? Choose(ChipVolume volume, string? name)
    {
        Partition[] fitting = [.. volume.Partitions.Where(each => name is null ? each.Kind == kind : each.Name == name)];
        return fitting.Length <= 1 ? fitting.FirstOrDefault() : throw new ArgumentException(
            $"The volume has several {KindName} partitions: {string.Join(", ", fitting.Select(each => each.Name))}. "
            + "Name one with --partition.");
    }

    // Without a volume, the whole chip or image may be one region.
    private bool FillsWhole(IFlashMemory memory)
    {
        try
        {
            _ = kind switch
            {
                PartitionKind.Settings => SettingsStore.Mount(memory, readOnly: true),
                PartitionKind.Files => FileStore.Mount(memory, readOnly: true),
                _ => (object?)null,
            };
            return true;
        }
        catch (ArgumentException)
        {
            // No such store has the memory's size.
            return false;
        }
        catch (StorageException e) when (e.Error is not (StorageError.Damaged or StorageError.NewerVersion))
        {
            return false;
        }
    }

    private Extent Make(IFlashMemory memory, int start, string name, bool hasVolume)
    {
        Names.Require(name, FlashVolume.MaxNameLength, "partition");

        // A refusal must leave no empty partition behind, nor a table that an older release can no longer read.
        // Making a volume reads the whole chip, which is too slow to do twice.
        IFlashMemory standIn = hasVolume ? new ScratchMemory(memory) : new SimulatedMemory(memory.Capacity);
        Extent planned = MakeIn(standIn, start, name, hasVolume);
        Rehearse?.Invoke(new(standIn, planned.Start, planned.Length));

        Extent range = MakeIn(memory, start, name, hasVolume);
        call.Terminal.Tell($"{(IsDryRun ? "Would make" : "Made")} the partition '{name}', {range}.");
        return range;
    }

    private Extent MakeIn(IFlashMemory memory, int start, string name, bool hasVolume)
    {
        FlashPartition room = ChipVolume.RoomFrom(memory, start);
        try
        {
            FlashVolume volume = FlashVolume.Open(room);
            Create!(volume, name);
            PartitionInfo made = volume.Partitions.First(each => each.Name == name);
            return new(start + made.Start, made.Size);
        }
        catch (StorageException e) when (e.Error == StorageError.Foreign && !hasVolume)
        {
            throw new FlashException(
                $"There is no volume, but {StoreCommands.OtherData(room)}, so nothing was changed. "
                + "'wbflash volume format' makes one, with --offset behind that data or with --force in its place.");
        }
        catch (StorageException e) when (e.Error == StorageError.Full && !hasVolume)
        {
            throw new FlashException(
                $"The partition does not fit into {Numbers.Bytes(room.Capacity)} beside the volume's table. "
                + "Give a smaller --size.");
        }
    }
}

using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'volume list', 'format' and 'remove'.</summary>
internal static class VolumeCommands
{
    private const string OldBytes = " Any old bytes stay readable until 'wbflash volume purge'.";

    private static readonly Parameter s_name = new("NAME", null, "The partition.", Required: true);
    private static readonly Parameter s_force =
        new("--force", null, "Format even though the range holds a volume or other data, which is lost.");

    public static Verb Volume { get; } = new(
        "volume", "Make and look after a volume: a table of named partitions, on a chip or in an image.")
    {
        Children =
        [
            new("list", "List the partitions, each with its kind, size and use.")
            {
                Takes = [RegionArguments.Image, RangeArguments.Volume, Parameter.Json],
                Examples = ["volume list --device spi:0.0", "volume list --json --image backup.bin"],
                Run = call => RegionArguments.WithMemory(call, changes: false, memory => List(call, memory)),
            },
            new("format", "Make an empty volume in a blank range. With --length, a missing --image is made too.")
            {
                Takes = [RegionArguments.Image, Parameter.Offset, Parameter.Length, s_force, Parameter.Json],
                Examples = ["volume format --offset 1M --device spi:0.0", "volume format --image volume.bin --length 2M"],
                Run = Format,
            },
            new("remove", "Remove a partition and all that it holds.")
            {
                Takes = [s_name, RegionArguments.Image, RangeArguments.Volume, Parameter.Json],
                Examples = ["volume remove readings --device spi:0.0"],
                Run = Remove,
            },
            .. VolumeUpkeep.Verbs,
        ],
    };

    public static JsonObject ToJson(ChipVolume volume) => new()
    {
        ["offset"] = volume.Range.Start,
        ["length"] = volume.Range.Length,
        ["largestFree"] = volume.LargestFree,
        ["partitions"] = Json.Array(volume.Partitions, ToJson),
    };

    public static JsonObject ToJson(Partition partition) => new()
    {
        ["name"] = partition.Name,
        ["kind"] = partition.KindName,
        ["offset"] = partition.Range.Start,
        ["length"] = partition.Range.Length,
    };

    private static int List(Invocation call, IFlashMemory memory)
    {
        ChipVolume volume = ChipVolume.Require(memory, RangeArguments.VolumeStart(call));
        Use[] uses =
            [.. volume.Partitions.Select(each => Measure(each.Kind, new(memory, each.Range.Start, each.Range.Length)))];
        if (call.Flag(Parameter.Json))
        {
            JsonObject json = ToJson(volume);
            foreach ((JsonNode? row, Use use) in json["partitions"]!.AsArray().Zip(uses))
            {
                (row!["entries"], row["usedBytes"], row["freeBytes"], row["fault"]) =
                    (use.Entries, use.UsedBytes, use.FreeBytes, use.Fault);
            }

            call.Terminal.Print(json);
        }
        else
        {
            foreach ((Partition partition, Use use) in volume.Partitions.Zip(uses))
            {
                call.Terminal.Print(partition.Name, $"{partition.KindName,-8}  {partition.Range,-29}  {use}".TrimEnd());
            }

            call.Terminal.Say(
                $"{Numbers.Count(uses.Length, "partition")} in {volume.Range}. "
                + $"The largest new one could have {Numbers.Bytes(volume.LargestFree)}.");
        }

        return uses.Any(use => use.Fault is not null) ? Tool.Failed : Tool.Done;
    }

    private static Use Measure(PartitionKind kind, FlashPartition region)
    {
        try
        {
            switch (kind)
            {
                case PartitionKind.Settings:
                    SettingsStore settings = SettingsStore.Mount(region, readOnly: true);
                    return new("setting", settings.GetNames().Length, settings.UsedBytes, settings.FreeBytes);
                case PartitionKind.Files:
                    FileStore files = FileStore.Mount(region, readOnly: true);
                    return new("file", files.GetNames().Length, files.UsedBytes, files.FreeBytes);
                case PartitionKind.Log:
                    RecordLog log = RecordLog.Mount(region, readOnly: true);
                    return new("record", log.NextSequence - log.FirstSequence);
                default:
                    return new();
            }
        }
        catch (StorageException e)
        {
            // An erased partition is formatted anew when it is next opened.
            return e.Error == StorageError.Blank ? new("item", Entries: 0) : new(Fault: e.Message);
        }
    }

    private static int Format(Invocation call)
    {
        Func<int, Extent> rangeIn = RangeArguments.ParseAddresses(call);
        int? newSize = call.Number(Parameter.Length) is null ? null : rangeIn(int.MaxValue).End;
        if (newSize is null && call.Text(RegionArguments.Image) is { } path && !Path.Exists(path))
        {
            throw new IOException($"There is no file {path}. Give --length to make it.");
        }

        return call.Report(RegionArguments.WithMemory(call, changes: true, newSize: newSize, use: memory =>
        {
            Extent range = rangeIn(memory.Capacity);
            FlashPartition room = RegionArguments.Writable(memory, range);
            if (!call.Flag(s_force) && Occupant(memory, range) is { } occupant)
            {
                throw StoreCommands.Occupied(range, occupant);
            }

            FlashVolume.Format(room);
            ChipVolume? first = ChipVolume.FindAll(memory, start: null, range.End).FirstOrDefault();
            string advice = first?.Range == range
                ? ""
                : $" Other commands need --volume {Numbers.Address(range.Start)} to find it.";
            return new Result(
                $"Formatted {range} as a volume.{advice}{OldBytes}",
                ToJson(ChipVolume.Require(memory, range.Start)));
        }));
    }

    private static string? Occupant(IFlashMemory memory, Extent range) =>
        ChipVolume.FindAll(memory, start: null, range.End).Any(volume => volume.Range.Overlaps(range))
            ? "a volume already"
            : StoreCommands.Occupant(
                new FlashPartition(memory, range.Start, range.Length),
                room => FlashVolume.Mount(room, readOnly: true),
                "a volume");

    private static int Remove(Invocation call) => call.Report(RegionArguments.WithMemory(call, changes: true, memory =>
    {
        ChipVolume volume = ChipVolume.Require(memory, RangeArguments.VolumeStart(call));
        Partition partition = volume.Named(call.Text(s_name)!);
        RegionArguments.Writable(memory, volume.Table);
        FlashVolume.Mount(ChipVolume.RoomFrom(memory, volume.Range.Start)).Remove(partition.Name);
        return new Result($"Removed the partition '{partition.Name}', {partition.Range}.{OldBytes}", ToJson(partition));
    }));

    /// <summary>What a partition holds. What its kind does not tell is null.</summary>
    private sealed record Use(
        string Noun = "", long? Entries = null, long? UsedBytes = null, long? FreeBytes = null, string? Fault = null)
    {
        public override string ToString() => Fault
            ?? (Entries is long count ? Numbers.Count(count, Noun) : "")
                + (UsedBytes is null ? "" : $", {UsedBytes} bytes used, {FreeBytes} free");
    }
}

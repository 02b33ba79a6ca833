using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'volume check', 'repair', 'resize', 'grow' and 'purge'.</summary>
internal static class VolumeUpkeep
{
    private static readonly Parameter s_name = new("NAME", null, "The partition.", Required: true);
    private static readonly Parameter s_size = new("--size", "N", "The new size, larger or smaller.", Required: true);
    private static readonly Parameter s_force =
        new("--force", null, "Grow even though other data lies behind the volume, which is then lost.");

    private static readonly Parameter[] s_common = [RegionArguments.Image, RangeArguments.Volume, Parameter.Json];

    public static Verb[] Verbs { get; } =
    [
        new("check", "Read the table and all settings, files and logs, and report damage. Change nothing.")
        {
            Takes = s_common,
            Examples = ["volume check --device spi:0.0", "volume check --json --image backup.bin"],
            Run = Check,
        },
        new("repair", "Mend what is damaged, remove what cannot be mended, and say which. Take a backup first.")
        {
            Takes = s_common,
            Examples = ["volume repair --device spi:0.0"],
            Run = Repair,
        },
        new("resize", "Make a partition larger or smaller, with all that it holds.")
        {
            Takes = [s_name, s_size, .. s_common],
            Examples = ["volume resize files --size 2M --device spi:0.0"],
            Run = Resize,
        },
        new("grow", "Make the volume reach to the chip's end, as after an image for a smaller chip was written.")
        {
            Takes = [s_force, .. s_common],
            Examples = ["volume grow --device spi:0.0"],
            Run = call => Change(call, (memory, volume) => Grow(call, memory, volume)),
        },
        new("purge", "Erase all room that no partition holds, with what format, remove and resize left readable.")
        {
            Takes = s_common,
            Examples = ["volume purge --device spi:0.0"],
            Run = call => Change(call, (memory, volume) => Purge(call, memory, volume)),
        },
    ];

    private static int Check(Invocation call) => RegionArguments.WithMemory(call, changes: false, memory =>
    {
        FlashPartition room = ChipVolume.RoomFrom(memory, Locate(call, memory).Start);
        CheckReport report = ProgressBar.Spin(call.Terminal, "Checking", () => FlashVolume.Check(room));
        string verdict = report.DamageCount == 0
            ? "All is well."
            : $"Found {Numbers.Count(report.DamageCount, "fault")}. 'wbflash volume repair' keeps what is left.";
        return Report(call, new($"Checked the volume{call.Took()}. {verdict}", ToJson(report)), report, report);
    });

    private static int Repair(Invocation call)
    {
        (CheckReport found, CheckReport left, string took) = RegionArguments.WithMemory(call, changes: true, memory =>
        {
            Extent range = Locate(call, memory);
            RegionArguments.Writable(memory, range);
            FlashPartition room = ChipVolume.RoomFrom(memory, range.Start);
            return (
                ProgressBar.Spin(call.Terminal, "Repairing", () => FlashVolume.Repair(room)),
                ProgressBar.Spin(call.Terminal, "Checking", () => FlashVolume.Check(room)),
                call.Took());
        });
        JsonObject json = ToJson(found);
        json["remaining"] = ToJson(left);
        string line = left.DamageCount > 0
            ? $"Repaired what could be{took}, and {Numbers.Count(left.DamageCount, "fault")} cannot be mended. "
                + "'wbflash volume check' lists what remains."
            : found.DamageCount > 0 ? $"Repaired the volume{took}. All that it now holds is intact."
            : $"Checked the volume{took}. There was nothing to repair.";
        return Report(call, new(line, json), found, left);
    }

    private static int Resize(Invocation call)
    {
        int size = call.Number(s_size)!.Value;
        return Change(call, (memory, volume) =>
        {
            Partition old = volume.Named(call.Text(s_name)!);
            RegionArguments.Writable(memory, volume.Range);
            Partition ResizeIn(IFlashMemory target, string verb) =>
                Apply(call, target, volume, verb, mounted => mounted.Resize(old.Name, size)).Named(old.Name);

            // Even a mount upgrades the table, which an older release then refuses. So a copy in RAM goes first.
            Partition now = ResizeIn(new ScratchMemory(memory), "Planning") == old ? old : ResizeIn(memory, "Resizing");
            return new(
                now.Range == old.Range
                    ? $"'{old.Name}' has {Numbers.Bytes(old.Range.Length)} already."
                    : $"Resized '{old.Name}' from {Numbers.Bytes(old.Range.Length)} to {now.Range}{call.Took()}.",
                VolumeCommands.ToJson(now));
        });
    }

    private static Result Grow(Invocation call, IFlashMemory memory, ChipVolume volume)
    {
        var behind = new Extent(volume.Range.End, memory.Capacity - volume.Range.End);
        if (behind.Length == 0)
        {
            return new($"The volume, {volume.Range}, reaches to the end already.", VolumeCommands.ToJson(volume));
        }

        if (!call.Flag(s_force)
            && FlashContents.Find(new FlashPartition(memory, behind.Start, behind.Length)) is { } contents)
        {
            throw new FlashException(
                $"{behind} holds other data ({contents}), so nothing was changed. Give --force to take its place.");
        }

        RegionArguments.Writable(memory, volume.Table);
        ChipVolume grown = Apply(call, memory, volume, "Growing", mounted => mounted.Grow());
        return new(
            $"The volume grew from {Numbers.Bytes(volume.Range.Length)} to {grown.Range}. "
                + $"The largest new partition could have {Numbers.Bytes(grown.LargestFree)}.",
            VolumeCommands.ToJson(grown));
    }

    private static Result Purge(Invocation call, IFlashMemory memory, ChipVolume volume)
    {
        RegionArguments.Writable(memory, volume.Range);
        ChipVolume purged = Apply(call, memory, volume, "Purging", mounted => mounted.Purge());
        int free = volume.Range.Length - volume.Table.Length - volume.Partitions.Sum(each => each.Range.Length);
        return new(
            $"Erased the {Numbers.Bytes(free)} that no partition holds{call.Took(free)}. "
                + "Old values inside a partition need 'settings purge' or 'files purge'.",
            VolumeCommands.ToJson(purged));
    }

    // A table that cannot be read is what 'check' and 'repair' are for. Its volume may reach to the end.
    private static Extent Locate(Invocation call, IFlashMemory memory)
    {
        int? start = RangeArguments.VolumeStart(call);
        try
        {
            return ChipVolume.Require(memory, start).Range;
        }
        catch (StorageException e) when (e.Error == StorageError.Damaged)
        {
            return new(start ?? 0, memory.Capacity - (start ?? 0));
        }
    }

    private static int Change(Invocation call, Func<IFlashMemory, ChipVolume, Result> change) => call.Report(
        RegionArguments.WithMemory(
            call,
            changes: true,
            memory => change(memory, ChipVolume.Require(memory, RangeArguments.VolumeStart(call)))));

    /// <summary>Returns the layout after the change, as it is read back.</summary>
    private static ChipVolume Apply(
        Invocation call, IFlashMemory memory, ChipVolume volume, string verb, Action<FlashVolume> change) =>
        ProgressBar.Spin(call.Terminal, verb, () =>
        {
            change(FlashVolume.Mount(ChipVolume.RoomFrom(memory, volume.Range.Start)));
            return ChipVolume.Require(memory, volume.Range.Start);
        });

    private static JsonObject ToJson(CheckReport report) =>
        new() { ["faults"] = report.DamageCount, ["findings"] = Json.Array(report.Findings, finding => finding) };

    /// <summary>Lists what was <paramref name="found"/>. It fails if any fault is <paramref name="left"/>.</summary>
    private static int Report(Invocation call, Result result, CheckReport found, CheckReport left)
    {
        if (call.Flag(Parameter.Json))
        {
            call.Report(result);
        }
        else
        {
            Array.ForEach(found.Findings, finding => call.Terminal.Say(finding));
            if (found.DamageCount > found.Findings.Length)
            {
                call.Terminal.Say($"{found.DamageCount - found.Findings.Length} more are not listed.");
            }

            call.Terminal.Say(result.Line, left.DamageCount == 0 ? Tone.Good : Tone.Bad);
        }

        return left.DamageCount == 0 ? Tool.Done : Tool.Failed;
    }
}

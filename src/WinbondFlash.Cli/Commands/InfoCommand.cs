using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>'info'.</summary>
internal static class InfoCommand
{
    public static Verb Info { get; } = new("info", "Identify the chip, and show its registers, protection and contents.")
    {
        Takes = [RangeArguments.Volume, Parameter.Json],
        Examples = ["info --device spi:0.0", "info --json --device sim:W25Q64BV"],
        Run = call => call.Look(flash => ShowInfo(call, flash)),
    };

    /// <summary>A label and a value for each line that describes the chip.</summary>
    public static void PrintChip(Terminal terminal, SpiFlash flash)
    {
        terminal.Print("Part", flash.Name);
        terminal.Print("JEDEC ID", $"{flash.JedecId:X6}");
        terminal.Print(
            "Capacity",
            $"{Numbers.Bytes(flash.Capacity)} ({flash.Capacity} bytes)"
            + (flash.DieCount > 1 ? $" on {flash.DieCount} dies" : ""));
        terminal.Print("Unique ID", UniqueId(flash) ?? "none");
        StatusCommands.Print(terminal, flash);
        terminal.Print("Protected", ProtectCommands.Describe(flash));
    }

    private static int ShowInfo(Invocation call, SpiFlash flash)
    {
        string[] warnings = ChipWarnings.Of(flash);
        Array.ForEach(warnings, call.Terminal.Tell);
        ChipVolume[] volumes = ChipVolume.FindAll(flash, RangeArguments.VolumeStart(call), flash.Capacity);
        int firstVolume = volumes.Select(volume => volume.Range.Start).Append(flash.Capacity).Min();
        Occupancy? occupancy = firstVolume > 0 ? Occupancy.Before(flash, firstVolume) : null;
        if (occupancy?.Fault is { } fault)
        {
            call.Terminal.Tell(fault);
        }

        if (call.Flag(Parameter.Json))
        {
            call.Terminal.Print(new JsonObject
            {
                ["part"] = flash.Name,
                ["jedecId"] = $"{flash.JedecId:X6}",
                ["capacity"] = flash.Capacity,
                ["pageSize"] = flash.PageSize,
                ["sectorSize"] = flash.SectorSize,
                ["dies"] = flash.DieCount,
                ["uniqueId"] = UniqueId(flash),
                ["registers"] = StatusCommands.ToJson(flash),
                ["protection"] = ProtectCommands.ToJson(flash),
                ["volumes"] = Json.Array(volumes, VolumeCommands.ToJson),
                ["contents"] = occupancy?.ToJson(),
                ["warnings"] = Json.Array(warnings, warning => warning),
            });
        }
        else
        {
            PrintChip(call.Terminal, flash);
            if (occupancy is not null)
            {
                call.Terminal.Print("Holds", $"{occupancy}");
            }

            foreach (ChipVolume volume in volumes)
            {
                call.Terminal.Print("Volume", $"{volume.Range}");
                Array.ForEach(
                    volume.Partitions,
                    each => call.Terminal.Print("Partition", $"{each.Range}, {each.KindName}: {each.Name}"));
            }
        }

        return Tool.Done;
    }

    private static string? UniqueId(SpiFlash flash) =>
        flash.Supports(FlashFeatures.UniqueId) ? $"{flash.ReadUniqueId():X16}" : null;
}

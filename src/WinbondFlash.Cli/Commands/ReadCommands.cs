using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>'read' and 'verify'.</summary>
internal static class ReadCommands
{
    private static readonly Parameter s_file = ImageArguments.File with
    {
        Summary = "Gets raw bytes, or by its extension Intel HEX (.hex, .mcs) or S-records (.srec, .s19, .s28, .s37, "
            + ".mot). - is a pipe.",
    };

    private static readonly Parameter s_format = ImageArguments.FormatOption(ImageFormat.Savable);
    private static readonly Parameter s_base =
        ImageArguments.Base with { Summary = "Is added to the addresses in the file. Default: 0." };
    private static readonly Parameter s_once = new("--once", null, "Skip the second reading, which confirms the first.");

    public static Verb Read { get; } = new(
        "read", "Copy the chip, or a range of it, to a file. If that fails, an existing file is left as it was.")
    {
        Takes =
        [
            s_file,
            Parameter.Offset,
            Parameter.Length,
            RangeArguments.Partition,
            RangeArguments.Volume,
            s_format,
            s_base,
            s_once,
        ],
        Examples = ["read backup.bin --device spi:0.0", "read boot.hex --offset 0x10000 --length 64K --device ft232h"],
        Run = RunRead,
    };

    public static Verb Verify { get; } = new("verify", "Compare the chip with a file, and list the ranges that differ.")
    {
        Takes = [.. ImageArguments.All, Parameter.Json],
        Examples = ["verify firmware.hex --device spi:0.0", "verify font.bin --offset 1M --json --device spi:0.0"],
        Run = RunVerify,
    };

    private static int RunRead(Invocation call)
    {
        string path = call.Text(s_file)!;
        ImageFile file = Target(call, path);
        long origin = call.Parse(s_base, ImageArguments.ParseBase) ?? 0;
        Func<IFlashMemory, Extent> rangeIn = RangeArguments.Parse(call);
        return call.Look(flash =>
        {
            Extent range = rangeIn(flash);

            // 'write --partition' counts from the partition's start.
            long address = origin + (call.Text(RangeArguments.Partition) is null ? range.Start : 0);
            if (address + range.Length > 1L << 32)
            {
                throw new ArgumentException(
                    $"With --base {Numbers.Address(origin)}, {range} needs addresses of more than 32 bits. Check --base.");
            }

            bool confirms = call.CanMisread && !call.Flag(s_once);
            call.WriteFile(path, stream =>
            {
                var reading = new ConfirmedRead(call.Terminal, flash, range, $"{path} was not written.");
                file.Write(stream, address, confirms ? reading.ReadTwice() : reading.ReadOnce());
            });
            if (!Files.IsStandardOutput(path))
            {
                call.Terminal.Say(
                    $"Read {range} of the {flash.Name} into {path}{call.Took(range.Length)}."
                        + (confirms ? " A second reading confirmed it." : ""),
                    Tone.Good);
            }

            return Tool.Done;
        });
    }

    private static ImageFile Target(Invocation call, string path)
    {
        ImageFormat format = ImageArguments.Choose(call.Text(s_format), ImageFormat.Savable) ?? ImageFormat.OfName(path)
            ?? ImageFormat.Raw;
        if (!ImageFormat.Savable.Contains(format))
        {
            call.Terminal.Tell($"{path} gets raw bytes: 'read' does not make {format.Title}.");
            format = ImageFormat.Raw;
        }

        return call.Text(s_base) is not null && (format == ImageFormat.Raw || format == ImageFormat.Digits)
            ? throw new UsageException(
                $"--base needs a format with addresses, and {path} gets {format.Title}. "
                + "Give --format hex, srec or ti-txt.")
            : new ImageFile(path, format);
    }

    private static int RunVerify(Invocation call)
    {
        using var source = new ImageArguments(call);
        return call.Look(flash =>
        {
            Image image = source.Read(flash);
            var differences = new Differences();
            Job.Read(
                call.Terminal,
                flash,
                image.Runs(flash.SectorSize),
                "Verifying",
                "There is no verdict.",
                (address, piece) => differences.Compare(image, address, piece));
            if (call.Flag(Parameter.Json))
            {
                call.Terminal.Print(new JsonObject
                {
                    ["equal"] = differences.Bytes == 0,
                    ["comparedBytes"] = image.Count,
                    ["differingBytes"] = differences.Bytes,
                    ["rangeCount"] = differences.Count,
                    ["ranges"] = Json.Ranges(differences.First),
                });
            }
            else
            {
                differences.First.ForEach(range => call.Terminal.Print($"Differs: {range}"));
                string cut = differences.Count > differences.First.Count
                    ? $", of which the first {differences.First.Count} are listed"
                    : "";
                call.Terminal.Say(
                    differences.Bytes == 0
                        ? $"Verified {Numbers.Bytes(image.Count)}{call.Took(image.Count)}: "
                            + $"the {flash.Name} matches the file."
                        : $"{differences.Bytes} of {image.Count} bytes differ, "
                            + $"in {Numbers.Count(differences.Count, "range")}{cut}.",
                    differences.Bytes == 0 ? Tone.Good : Tone.Bad);
            }

            return differences.Bytes == 0 ? Tool.Done : Tool.Failed;
        });
    }
}

using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>'read' and 'verify'.</summary>
internal static class ReadCommands
{
    public static Verb Read { get; } = new("read", "Copy the chip, or a range of it, to a file. If that fails, an existing file is left as it was.")
    {
        Takes = [ImageArguments.File, Parameter.Offset, Parameter.Length, ImageArguments.Format],
        Examples = ["read backup.bin --device spi:0.0", "read boot.hex --offset 0x10000 --length 64K --device ft232h"],
        Run = RunRead,
    };

    public static Verb Verify { get; } = new("verify", "Compare the chip with a file, and list the ranges that differ.")
    {
        Takes = [ImageArguments.File, ImageArguments.Offset, ImageArguments.Format, Parameter.Json],
        Examples = ["verify firmware.hex --device spi:0.0", "verify font.bin --offset 1M --json --device spi:0.0"],
        Run = RunVerify,
    };

    private static int RunRead(Invocation call)
    {
        string path = call.Text(ImageArguments.File)!;
        ImageFile file = ImageArguments.Named(call);
        Func<int, Extent> rangeIn = call.Range();
        return call.Look(flash =>
        {
            Extent range = rangeIn(flash.Capacity);
            call.WriteFile(path, stream =>
            {
                byte[] bytes = new byte[range.Length];
                Job.Read(call.Terminal, flash, [range], "Reading", $"{path} was not written.", (address, piece) => piece.CopyTo(bytes.AsSpan(address - range.Start)));
                file.Write(stream, range.Start, bytes);
            });
            if (!Files.IsStandardOutput(path))
            {
                call.Terminal.Print($"Read {range} of the {flash.Name} into {path}.");
            }

            return Tool.Done;
        });
    }

    private static int RunVerify(Invocation call)
    {
        using var source = new ImageArguments(call);
        return call.Look(flash =>
        {
            Image image = source.Read(flash);
            var differences = new Differences();
            Job.Read(call.Terminal, flash, image.Runs(flash.SectorSize), "Verifying", "There is no verdict.", (address, piece) => differences.Compare(image, address, piece));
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
                string cut = differences.Count > differences.First.Count ? $", of which the first {differences.First.Count} are listed" : "";
                call.Terminal.Print(differences.Bytes == 0
                    ? $"Verified {Numbers.Bytes(image.Count)}: the {flash.Name} matches the file."
                    : $"{differences.Bytes} of {image.Count} bytes differ, in {Numbers.Count(differences.Count, "range")}{cut}.");
            }

            return differences.Bytes == 0 ? Tool.Done : Tool.Failed;
        });
    }
}

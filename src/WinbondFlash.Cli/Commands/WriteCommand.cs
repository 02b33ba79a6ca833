using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>'write'.</summary>
internal static class WriteCommand
{
    private const int BlockSize = 64 * Numbers.KiB;

    private static readonly Parameter s_dryRun =
        new("--dry-run", null, "Show what would be erased and programmed, and how long that takes. Change nothing.");
    private static readonly Parameter s_json = new("--json", null, "Print the plan of --dry-run as JSON.");

    public static Verb Write { get; } = new(
        "write",
        "Make the chip hold a file, and verify it. Only what differs is erased; "
        + "bytes that the file does not give are kept.")
    {
        Takes = [.. ImageArguments.All, s_dryRun, s_json],
        Examples =
        [
            "write firmware.hex --device spi:0.0",
            "write font.bin --offset 1M --dry-run --device ft232h",
            "write firmware.uf2 --base 0x10000000 --device spi:0.0",
        ],
        Run = Run,
    };

    private static int Run(Invocation call)
    {
        if (call.Flag(s_json) && !call.Flag(s_dryRun))
        {
            throw new UsageException(
                "--json prints the plan, so it needs --dry-run. The exit code tells whether a write succeeded.");
        }

        using var source = new ImageArguments(call);
        return call.Flag(s_dryRun)
            ? call.Look(flash => Plan(call, flash, source.Read(flash)))
            : call.Change(flash => WriteImage(call, flash, source.Read(flash)));
    }

    private static string WriteImage(Invocation call, SpiFlash flash, Image image)
    {
        var pass = new Pass(call.Terminal, flash, image);
        Overwritten.By(call, flash, pass.Runs).Warn(call.Terminal, "This overwrites");
        var check = new FinalCheck(call.Terminal, flash, image);
        pass.Write();
        check.Run();
        pass.TellOfKeptData();
        string what = $"{Numbers.Bytes(image.Count)} {(image.Span.Length == image.Count ? "at" : "within")} "
            + $"{Numbers.Range(image.Span.Start, image.Span.Length)} of the {flash.Name}{call.Took(image.Count)}";
        return pass.EqualBytes == image.Count
            ? $"Verified {what}. All was equal already, so the chip is unchanged."
            : $"Wrote and verified {what}. Equal already: {Numbers.Bytes(pass.EqualBytes)}.";
    }

    private static int Plan(Invocation call, SpiFlash flash, Image image)
    {
        var pass = new Pass(call.Terminal, flash, image);
        Overwritten overwritten = Overwritten.By(call, flash, pass.Runs);
        overwritten.Warn(call.Terminal, "This would overwrite");
        List<WritePlan> plans = pass.Compare();
        pass.TellOfKeptData();
        (string Size, int Count)[] erases =
        [
            ("4K", plans.Sum(plan => plan.SectorErases)),
            ("32K", plans.Sum(plan => plan.Block32Erases)),
            ("64K", plans.Sum(plan => plan.Block64Erases)),
            ("chip", plans.Sum(plan => plan.ChipErases)),
        ];
        int pages = plans.Sum(plan => plan.PagePrograms);
        double seconds = plans.Sum(plan => plan.EstimatedMilliseconds) / 1000.0;
        if (call.Flag(s_json))
        {
            call.Terminal.Print(new JsonObject
            {
                ["bytes"] = image.Count,
                ["equalBytes"] = pass.EqualBytes,
                ["erases"] = new JsonObject(
                    erases.Select(erase => KeyValuePair.Create(erase.Size, (JsonNode?)erase.Count))),
                ["pages"] = pages,
                ["estimatedSeconds"] = seconds,
                ["overwritesVolume"] = overwritten.Tables.Length > 0,
                ["overwritesPartitions"] = Json.Array(overwritten.Partitions, partition => partition.Name),
            });
            return Tool.Done;
        }

        string erasing =
            string.Join(", ", erases.Where(erase => erase.Count > 0).Select(erase => $"{erase.Count} x {erase.Size}"));
        call.Terminal.Print(
            "File",
            $"{Numbers.Bytes(image.Count)} within {Numbers.Range(image.Span.Start, image.Span.Length)} "
                + $"of the {flash.Name}");
        call.Terminal.Print("Equal already", Numbers.Bytes(pass.EqualBytes));
        call.Terminal.Print("Erase", erasing.Length > 0 ? erasing : "nothing");
        call.Terminal.Print("Program", Numbers.Count(pages, "page"));
        call.Terminal.Print(
            "Estimated time", $"{seconds:0.0##} s of typical chip and bus time, without the host's delays");
        call.Terminal.Say("Dry run: nothing was changed.");
        return Tool.Done;
    }

    /// <summary>
    /// Takes an image to the driver piece by piece. Making one refuses an image of which any part cannot be written.
    /// </summary>
    private sealed class Pass
    {
        private readonly Terminal _terminal;
        private readonly SpiFlash _flash;
        private readonly Image _image;
        private int? _keptData;

        public Pass(Terminal terminal, SpiFlash flash, Image image)
        {
            (_terminal, _flash, _image) = (terminal, flash, image);
            Runs = image.Runs(flash.SectorSize);
            try
            {
                ProtectCommands.RequireWritable(flash, Runs);
            }
            catch (NotSupportedException)
            {
                // A chip without 4 KiB erases still takes what needs none, and only a dry run tells whether that is so.
                Compare();
            }
        }

        public List<Extent> Runs { get; }

        /// <summary>How many of the image's bytes were in sectors that needed no change.</summary>
        public int EqualBytes { get; private set; }

        public List<WritePlan> Compare() => Run(
            "Comparing",
            "Nothing was changed.",
            (piece, progress) => _flash.PlanWrite(piece.Start, _image.Data, piece.Start, piece.Length, progress));

        public void Write() => Run(
            "Writing",
            "All before that address is written and verified. Run the same command again to finish.",
            (piece, progress) => _flash.WriteAndReport(piece.Start, _image.Data, piece.Start, piece.Length, progress));

        /// <summary>A bitstream is read straight through, so old data in its gaps spoils it.</summary>
        public void TellOfKeptData()
        {
            if ((_keptData ?? FindDataBetweenRuns()) is int address)
            {
                _terminal.Tell(
                    $"The file has gaps, where the chip keeps other data, as at {Numbers.Address(address)}. "
                    + "If they should be FFh, as in an FPGA's bitstream, give --blank-gaps.");
            }
        }

        // A few bytes of each sector: reading all of a wide gap could take far longer than the write.
        private int? FindDataBetweenRuns()
        {
            byte[] sample = new byte[32];
            foreach (Extent sector in Runs.Zip(Runs.Skip(1), (one, next) => new Extent(one.End, next.Start - one.End))
                .SelectMany(gap => gap.Split(_flash.SectorSize))
                .TakeWhile(_ => !_terminal.Interrupt.IsCancellationRequested))
            {
                int length = Math.Min(sample.Length, sector.Length);
                _flash.Read(sector.Start, sample, 0, length);
                if (_image.FindDataInGaps(sector.Start, sample.AsSpan(0, length)) is int address)
                {
                    return address;
                }
            }

            return null;
        }

        private List<WritePlan> Run(string verb, string aftermath, Func<Extent, FlashProgressCallback, WritePlan> write)
        {
            EqualBytes = 0;

            // The bytes in a gap exist nowhere but on the chip. So a run with gaps goes block by block, and a block is
            // never left half done.
            Extent[] pieces = [.. Runs.SelectMany(run => _image.HasGaps(run) ? run.Split(BlockSize) : [run])];
            List<WritePlan> plans = [];
            byte[] present = new byte[BlockSize];
            Job.Run(_terminal, pieces, verb, aftermath, (piece, progress) =>
            {
                if (!_image.HasGaps(piece))
                {
                    plans.Add(write(piece, progress));
                    EqualBytes += plans[^1].EqualBytes;
                    return;
                }

                // Read twice: one misread bit would be written back for good.
                _flash.Read(piece.Start, present, 0, piece.Length);
                _flash.Verify(piece.Start, present, 0, piece.Length);
                EqualBytes += _image.CountEqual(piece.Start, present.AsSpan(0, piece.Length), _flash.SectorSize);
                _keptData ??= _image.FindDataInGaps(piece.Start, present.AsSpan(0, piece.Length));
                _image.FillGaps(piece.Start, present.AsSpan(0, piece.Length));
                plans.Add(write(piece, (done, total) =>
                {
                    progress(done, total);
                    return true;
                }));
            });
            return plans;
        }
    }
}

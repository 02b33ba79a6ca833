namespace WinbondFlash.Cli;

/// <summary>'erase'.</summary>
internal static class EraseCommand
{
    private static readonly Parameter s_all = new("--all", null, "Erase the whole chip.");

    public static Verb Erase { get; } = new(
        "erase", "Set whole 4 KiB sectors, or the whole chip, to FFh, and verify that.")
    {
        Takes = [.. RangeArguments.Required, s_all],
        Examples = ["erase --offset 0x10000 --length 64K --device spi:0.0", "erase --all --device spi:0.0"],
        Run = Run,
    };

    private static int Run(Invocation call)
    {
        if ((call.Flag(s_all), call.Text(RangeArguments.Partition), call.Text(Parameter.Offset), call.Text(Parameter.Length))
            is not ((true, null, null, null) or (false, not null, null, null) or (false, null, not null, not null)))
        {
            throw new UsageException("Give either --offset and --length, or --partition, or --all.");
        }

        Func<IFlashMemory, Extent> rangeIn = RangeArguments.Parse(call);
        return call.Change(flash =>
        {
            Extent range = rangeIn(flash);
            ProtectCommands.RequireWritable(flash, [range]);
            Overwritten.By(call, flash, [range]).Warn(call.Terminal, "This erases");
            Job.Run(
                call.Terminal,
                [range],
                "Erasing",
                "All before that address is erased.",
                (piece, progress) => flash.Erase(piece.Start, piece.Length, progress));

            // A worn sector ends its erase like any other.
            const string Aftermath = "The whole range was erased, and is verified up to that address.";
            Job.Read(call.Terminal, flash, [range], "Verifying", Aftermath, (address, bytes) =>
            {
                if (bytes.IndexOfAnyExcept(byte.MaxValue) is >= 0 and int at)
                {
                    throw new FlashVerifyException(address + at, byte.MaxValue, bytes[at]);
                }
            });
            return $"Erased {range} of the {flash.Name}{call.Took(range.Length)}.";
        });
    }
}

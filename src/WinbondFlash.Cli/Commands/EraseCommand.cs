namespace WinbondFlash.Cli;

/// <summary>'erase'.</summary>
internal static class EraseCommand
{
    private static readonly Parameter s_offset = Parameter.RequiredOffset with { Required = false };
    private static readonly Parameter s_length = Parameter.RequiredLength with { Required = false };
    private static readonly Parameter s_all = new("--all", null, "Erase the whole chip.");

    public static Verb Erase { get; } = new("erase", "Set whole 4 KiB sectors, or the whole chip, to FFh, and verify that.")
    {
        Takes = [s_offset, s_length, s_all],
        Examples = ["erase --offset 0x10000 --length 64K --device spi:0.0", "erase --all --device spi:0.0"],
        Run = Run,
    };

    private static int Run(Invocation call)
    {
        if ((call.Flag(s_all), call.Text(s_offset), call.Text(s_length)) is not ((true, null, null) or (false, not null, not null)))
        {
            throw new UsageException("Give either --offset and --length, or --all.");
        }

        Func<int, Extent> rangeIn = call.Range();
        return call.Change(flash =>
        {
            Extent range = rangeIn(flash.Capacity);
            ProtectCommands.RequireWritable(flash, [range]);
            Job.Run(call.Terminal, [range], "Erasing", "All before that address is erased.", (piece, progress) => flash.Erase(piece.Start, piece.Length, progress));

            // A worn sector ends its erase like any other.
            Job.Read(call.Terminal, flash, [range], "Verifying", "The whole range was erased, and is verified up to that address.", (address, bytes) =>
            {
                if (bytes.IndexOfAnyExcept(byte.MaxValue) is >= 0 and int at)
                {
                    throw new FlashVerifyException(address + at, byte.MaxValue, bytes[at]);
                }
            });
            return $"Erased {range} of the {flash.Name}.";
        });
    }
}

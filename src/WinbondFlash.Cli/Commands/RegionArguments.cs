namespace WinbondFlash.Cli;

/// <summary>Where a store or a log is: on a chip or in an image of one, whole or as a partition.</summary>
internal static class RegionArguments
{
    private static readonly Parameter s_image = new("--image", "FILE", "Work on a raw image of a chip or partition, in place of a device.");

    public static Parameter[] All { get; } =
    [
        s_image,
        Parameter.Offset with { Summary = "Where the partition starts. Default: 0." },
        Parameter.Length with { Summary = "The size of the partition. Default: up to the end." },
    ];

    public static T Use<T>(Invocation call, bool changes, Func<FlashPartition, T> use)
    {
        Func<int, Extent> rangeIn = call.Range();
        return call.Text(s_image) is not { } path ? call.WithFlash(changes, InPartition)
            : call.Text(Parameter.Device) is null && path is not ("" or Files.Standard) ? call.WithImage(path, changes, InPartition)
            : throw new UsageException("Give either --image with the name of a file, or --device.");

        T InPartition(IFlashMemory memory)
        {
            Extent range = rangeIn(memory.Capacity);
            if (changes && memory is SpiFlash flash)
            {
                ProtectCommands.RequireWritable(flash, [range]);
            }

            return use(new FlashPartition(memory, range.Start, range.Length));
        }
    }
}

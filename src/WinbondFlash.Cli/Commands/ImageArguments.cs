namespace WinbondFlash.Cli;

/// <summary>
/// The image file that a command names. It is opened before the device, so that a wrong name touches no chip.
/// </summary>
internal sealed class ImageArguments : IDisposable
{
    private static readonly Parameter s_format = FormatOption(ImageFormat.All);

    private static readonly Parameter s_offset = new(
        "--offset",
        "N",
        "Where a raw file starts on the chip. It is added to the addresses in other formats. Default: 0.");

    private static readonly Parameter s_skipOutside =
        new("--skip-outside", null, "Leave out the file's data for other memories, where otherwise the file is refused.");

    private static readonly Parameter s_reverseBits =
        new("--reverse-bits", null, "Reverse the order of each byte's bits, as an Altera .rbf or .rpd file needs.");

    private static readonly Parameter s_blankGaps =
        new("--blank-gaps", null, "Take the bytes that are missing between the file's first and last as FFh.");

    private static readonly Parameter s_family =
        new("--family", "ID", "The family of board to take from a UF2 file that holds several, such as 0xE48BFF56.");

    private static readonly string[] s_alteraExtensions = [".rbf", ".rpd"];

    private readonly Terminal _terminal;
    private readonly bool _reversesBits;
    private readonly bool _blanksGaps;
    private readonly uint? _family;
    private readonly string _name;
    private readonly ImageFormat? _format;
    private readonly Placement _placement;
    private readonly Func<IFlashMemory, Extent>? _partitionIn;
    private readonly Stream _stream;

    public ImageArguments(Invocation call)
    {
        _terminal = call.Terminal;
        _name = call.Text(File)!;
        _format = Choose(call.Text(s_format), ImageFormat.All);
        _placement = new(call.Number(s_offset) ?? 0, call.Parse(Base, ParseBase), call.Flag(s_skipOutside));
        (_reversesBits, _blanksGaps) = (call.Flag(s_reverseBits), call.Flag(s_blankGaps));
        _family = (uint?)call.Parse(s_family, text => Numbers.Parse(text, uint.MaxValue));
        _partitionIn = RangeArguments.ParsePartition(call);
        _stream = Files.Open(_terminal, _name);
    }

    public static Parameter File { get; } = new(
        "FILE",
        null,
        "Raw bytes, Intel HEX, S-records, TI-TXT, UF2 or Gowin .fs, told by name and content. - is a pipe.",
        Required: true);

    public static Parameter Base { get; } = new(
        "--base",
        "ADDRESS",
        "Where the file's processor sees the chip, such as 0x90000000. It is taken from the file's addresses.");

    public static Parameter[] All =>
    [
        File,
        s_offset,
        RangeArguments.Partition,
        RangeArguments.Volume,
        s_format,
        Base,
        s_skipOutside,
        s_blankGaps,
        s_reverseBits,
        s_family,
    ];

    public static Parameter FormatOption(ImageFormat[] choices) =>
        new("--format", "FORMAT", $"The file's format, whatever its name: {string.Join<ImageFormat>(", ", choices)}.");

    public static ImageFormat? Choose(string? typed, ImageFormat[] choices)
    {
        string? name = typed is null ? null : Spelling.Choose(typed, [.. choices.Select(format => format.Name)], "format");
        return choices.FirstOrDefault(format => format.Name == name);
    }

    public static long ParseBase(string text) => Numbers.Parse(text, Elf.HighestAddress);

    public Image Read(SpiFlash flash)
    {
        FormatGuess guess = _format is null ? FormatGuess.Of(_name, Peek()) : new(_format);
        if (!guess.Format.HasAddresses && (_placement.Base is not null || _placement.SkipOutside))
        {
            throw new UsageException(
                "--base and --skip-outside are for files with addresses. "
                + $"{guess.Notice ?? $"{_name} has none: place it with --offset."}");
        }

        if (_family is not null && guess.Format != ImageFormat.Uf2)
        {
            throw new UsageException($"--family is for UF2 files, and {_name} is taken as {guess.Format.Title}.");
        }

        var file = new ImageFile(_name, guess.Format) { Family = _family };
        Extent? partition = _partitionIn?.Invoke(flash);
        Placement placement = partition is null
            ? _placement
            : _placement with { Offset = partition.Value.Start, IsPartition = true };
        Image image;
        try
        {
            image = file.Read(_stream, placement, partition?.End ?? flash.Capacity, _terminal.Interrupt);
        }
        catch (InvalidDataException e) when (guess.Notice is not null)
        {
            throw new InvalidDataException($"{e.Message} ({guess.Notice})", e);
        }

        if (guess.Notice is not null)
        {
            _terminal.Tell(guess.Notice);
        }

        file.LeftOut.ForEach(words => _terminal.Tell($"Left out {words}."));
        Adjust(image);
        return image;
    }

    public void Dispose() => _stream.Dispose();

    private void Adjust(Image image)
    {
        if (_reversesBits)
        {
            image.ReverseBits();
        }
        else if (_format is null
            && s_alteraExtensions.Contains(Path.GetExtension(_name), StringComparer.OrdinalIgnoreCase))
        {
            _terminal.Tell(
                $"{_name} is taken as it is. An Altera FPGA that boots from this chip wants each byte's lowest bit "
                + "first: for that, give --reverse-bits.");
        }

        if (_blanksGaps)
        {
            image.BlankGaps();
        }
    }

    private byte[] Peek()
    {
        byte[] start = Files.ReadStart(_stream, FormatGuess.SampleSize);
        if (_stream is InterruptibleInput pipe)
        {
            pipe.Unread(start);
        }
        else
        {
            _stream.Position = 0;
        }

        return start;
    }
}

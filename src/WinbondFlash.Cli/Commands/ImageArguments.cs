namespace WinbondFlash.Cli;

/// <summary>The image file that a command names. It is opened before the device, so that a wrong name touches no chip.</summary>
internal sealed class ImageArguments : IDisposable
{
    private readonly Terminal _terminal;
    private readonly ImageFile _file;
    private readonly Stream _stream;
    private readonly int _offset;
    private readonly bool _guessedRaw;

    public ImageArguments(Invocation call)
    {
        _terminal = call.Terminal;
        _offset = call.Number(Offset) ?? 0;
        _file = Named(call);
        _stream = Files.Open(_terminal, call.Text(File)!);
        _guessedRaw = _file.Format == ImageFormat.Raw && call.Text(Format) is null;
    }

    public static Parameter File { get; } = new("FILE", null, "A raw, Intel HEX (.hex, .mcs) or S-record (.srec, .s19, .s28, .s37, .mot) file, or - for a pipe.", Required: true);

    public static Parameter Format { get; } = new("--format", "raw|hex|srec", "The file's format, in place of what its extension says.");

    public static Parameter Offset { get; } = new("--offset", "N", "Where a raw file starts on the chip. It is added to the addresses in other formats. Default: 0.");

    public static ImageFile Named(Invocation call) => new(
        call.Text(File)!,
        call.Text(Format) is { } typed ? Enum.Parse<ImageFormat>(Spelling.Choose(typed, [.. Enum.GetValues<ImageFormat>().Select(Name)], "format"), ignoreCase: true) : null);

    public Image Read(SpiFlash flash)
    {
        if (_guessedRaw && ImageFile.Resembles(Peek()) is not ImageFormat.Raw and var likely)
        {
            _terminal.Tell($"{_file.Name} is taken as raw bytes, but starts like a file of records. If it is one, give --format {Name(likely)}.");
        }

        return _file.Read(_stream, _offset, flash.Capacity, _terminal.Interrupt);
    }

    public void Dispose() => _stream.Dispose();

    private static string Name(ImageFormat format) => format.ToString().ToLowerInvariant();

    private byte[] Peek()
    {
        byte[] start = new byte[64];
        start = start[.._stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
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

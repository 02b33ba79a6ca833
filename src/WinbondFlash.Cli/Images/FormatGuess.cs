namespace WinbondFlash.Cli;

/// <summary>The format of a file for which the user named none, and what the user should be told of that choice.</summary>
internal sealed record FormatGuess(ImageFormat Format, string? Notice = null)
{
    /// <summary>How much of a file's start is looked at: enough to get past a long comment.</summary>
    public const int SampleSize = 32 * Numbers.KiB;

    /// <exception cref="InvalidDataException">
    /// The name promises one format, and the content is of one that is never assumed.
    /// </exception>
    public static FormatGuess Of(string name, byte[] start)
    {
        ImageFormat? named = ImageFormat.OfName(name);
        if (named == ImageFormat.Fs)
        {
            // Images of file systems, and Forth sources, have this extension too.
            if (TextSample.HasBinaryDigits(start) && TextSample.IsText(start))
            {
                return new(named);
            }

            named = null;
        }

        ImageFormat? found = Recognize(start);
        bool isRawByName = named is null || named == ImageFormat.Raw;
        if (found is null)
        {
            return isRawByName ? new(ImageFormat.Raw, WarnOfRaw(name, start))
                : Compression(start) is not { } kind ? new(named!)
                : throw new InvalidDataException($"{name} is compressed ({kind}). Unpack it first.");
        }

        if (found == named)
        {
            return new(found);
        }

        // Some loaders want an ELF or .bit file whole, and digits may be a text that is meant as one.
        bool needsAsking = found == ImageFormat.Elf || found == ImageFormat.Bit || found == ImageFormat.Digits
            || found == ImageFormat.Fs;
        if (named != ImageFormat.Raw && !needsAsking)
        {
            return new(
                found,
                $"{name} is read as {found.Title}, by its content. With --format raw its bytes are taken as they are.");
        }

        string option = $"--format {found}{(found == ImageFormat.Fs ? ", or --format digits if they are hex" : "")}";
        return isRawByName
            ? new(
                ImageFormat.Raw,
                $"{name} is taken as raw bytes, but starts like {found.Title}. To decode it, give {option}.")
            : throw new InvalidDataException(
                $"{name} is not {named!.Title}, but starts like {found.Title}. To read it so, give {option}.");
    }

    private static ImageFormat? Recognize(byte[] start) =>
        start.StartsWith(Uf2.Magic) ? ImageFormat.Uf2
        : start.StartsWith(Elf.Magic) ? ImageFormat.Elf
        : start.StartsWith(XilinxBit.Magic) ? ImageFormat.Bit
        : TextSample.Recognize(start);

    private static string? WarnOfRaw(string name, byte[] start) =>
        Compression(start) is { } kind
            ? $"{name} is taken as it is, but is compressed ({kind}). "
                + "If the chip should hold its contents, unpack it first."
        : start.StartsWith("DfuSe\u0001"u8)
            ? $"{name} is taken as it is, but is a DfuSe container. "
                + "If the chip should hold its contents, extract them first, or use the build's .bin or .hex."
        : TextSample.IsText(start)
            ? $"{name} is text, and its characters are taken as they are. "
                + "If they spell out bytes, give --format. With --format raw there is no warning."
        : null;

    private static string? Compression(ReadOnlySpan<byte> start) => start switch
    {
        [0x1F, 0x8B, 0x08, ..] => "gzip",
        [0x50, 0x4B, 0x03, 0x04, ..] => "zip",
        [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0x00, ..] => "xz",
        [0x42, 0x5A, 0x68, _, 0x31, 0x41, 0x59, ..] => "bzip2",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "zstd",
        [0x37, 0x7A, 0xBC, 0xAF, 0x27, 0x1C, ..] => "7z",
        [0x52, 0x61, 0x72, 0x21, 0x1A, 0x07, ..] => "rar",
        _ => null,
    };
}

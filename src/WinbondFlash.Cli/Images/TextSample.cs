using System.Text;
using System.Text.RegularExpressions;

namespace WinbondFlash.Cli;

/// <summary>Tells from a file's start whether it is text, and in which format.</summary>
internal static partial class TextSample
{
    // Fewer characters may be text, or digits, by chance.
    private const int ShortestText = 8;
    private const int ShortestDigits = 16;

    public static ImageFormat? Recognize(byte[] start) => Lines(start) switch
    {
        [string first, ..] when HexRecord().IsMatch(first) => ImageFormat.Hex,
        [string first, ..] when MotorolaRecord().IsMatch(first) => ImageFormat.Srec,
        [string first, string second, ..] when AddressLine().IsMatch(first) && DigitLine().IsMatch(second) =>
            ImageFormat.TiText,
        [string first, ..] lines when BinaryStart().IsMatch(first) && lines.All(BinaryLine().IsMatch) => ImageFormat.Fs,
        var lines when StartsWithDigits(lines) => ImageFormat.Digits,
        _ => null,
    };

    /// <summary>Whether any line starts with a byte in binary digits, as it does even in a damaged .fs file.</summary>
    public static bool HasBinaryDigits(byte[] start) => Lines(start).Any(BinaryStart().IsMatch);

    /// <summary>Whether a person would call it text, in UTF-8, UTF-16, UTF-32 or an old 8-bit code page.</summary>
    public static bool IsText(byte[] start)
    {
        Encoding encoding = RecordLines.Detect(start);

        // The sample may end within a character, and old tools end a file with Ctrl-Z.
        string text = encoding.GetString(start).TrimEnd('\uFFFD', '\x1A');
        bool isUtf8 = encoding is UTF8Encoding && !text.Contains('\uFFFD', StringComparison.Ordinal);
        return (text.Length >= ShortestText || text.EndsWith('\n'))
            && !text.Any(letter => char.IsControl(letter) && !char.IsWhiteSpace(letter))
            && (isUtf8 || text.Count(char.IsAscii) >= text.Length * 3 / 4)
            && text.Distinct().Count() > 2;
    }

    private static bool StartsWithDigits(List<string> lines)
    {
        const int LinesToCheck = 4;
        string[] digits = [.. lines.TakeWhile(line => DigitLine().IsMatch(line))];
        return digits.Length >= Math.Min(LinesToCheck, lines.Count)
            && digits.Sum(line => line.Length) >= ShortestDigits;
    }

    private static List<string> Lines(byte[] start)
    {
        var reader =
            new RecordLines(new MemoryStream(start), start.Length, CancellationToken.None) { BreaksLongLines = true };
        List<string> lines = [];
        try
        {
            while (reader.TryRead(out ReadOnlySpan<char> line))
            {
                lines.Add(line.ToString());
            }
        }
        catch (InvalidDataException)
        {
            // The lines before the fault still tell the format, whose reader will report it.
        }

        return lines;
    }

    // Only a record's start is matched, so that a damaged file is refused and not written as raw bytes.
    [GeneratedRegex("^:[0-9a-f]{10}", RegexOptions.IgnoreCase)]
    private static partial Regex HexRecord();

    [GeneratedRegex("^S[0-9][0-9a-f]{8}", RegexOptions.IgnoreCase)]
    private static partial Regex MotorolaRecord();

    [GeneratedRegex("^@[0-9a-f]+($|[ \t])", RegexOptions.IgnoreCase)]
    private static partial Regex AddressLine();

    [GeneratedRegex("^[0-9a-fx@, \t]+$", RegexOptions.IgnoreCase)]
    private static partial Regex DigitLine();

    [GeneratedRegex("^[01]{8}")]
    private static partial Regex BinaryStart();

    [GeneratedRegex("^[01, \t]+$")]
    private static partial Regex BinaryLine();
}

using System.Text;
using System.Text.Unicode;

namespace WinbondFlash.Cli;

/// <summary>Decodes text as editors, spreadsheets and PowerShell save it.</summary>
internal static class TextFile
{
    private const char ByteOrderMark = '\uFEFF';

    public static Parameter EncodingOption { get; } = new(
        "--encoding", "NAME",
        "Such as windows-1250 or shift_jis, for a file that is not Unicode. Default: windows-1252.");

    public static string Read(Invocation call, string path, int limit, string room)
    {
        Encoding? given = call.Text(EncodingOption) is { } name ? Named(name) : null;
        byte[] bytes = Files.ReadAll(call.Terminal, path, limit, room);
        if (bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw new InvalidDataException($"{path} is a workbook or an archive. Save it as CSV. Nothing was changed.");
        }

        Encoding encoding = UnicodeFormOf(bytes) ?? given ?? Guess(bytes, path, call.Terminal);
        try
        {
            return encoding.GetString(bytes).TrimStart(ByteOrderMark);
        }
        catch (DecoderFallbackException e)
        {
            throw LineAt(bytes, e.Index, path).Fault($"this is not {encoding.WebName}. Save the file as UTF-8.");
        }
    }

    private static Encoding Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new UsageException($"Unknown encoding '{name}'. Give one like windows-1250, macintosh or shift_jis.");
        }
    }

    // Without a byte order mark, the zero beside a first character of ASCII shows the form.
    private static Encoding? UnicodeFormOf(byte[] bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Named("utf-8"),
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Named("utf-32"),
        [0, 0, ..] => Named("utf-32BE"),
        [0xFF, 0xFE, ..] or [_, 0, ..] => Named("utf-16"),
        [0xFE, 0xFF, ..] or [0, _, ..] => Named("utf-16BE"),
        _ => null,
    };

    private static Encoding Guess(byte[] bytes, string path, Terminal terminal)
    {
        if (Utf8.IsValid(bytes))
        {
            return Named("utf-8");
        }

        Utf8.ToUtf16(bytes, new char[bytes.Length], out int valid, out _, replaceInvalidSequences: false);
        FileLine line = LineAt(bytes, valid, path);
        foreach (Range each in bytes.AsSpan().Split((byte)'\n'))
        {
            if (!Ascii.IsValid(bytes.AsSpan(each)) && Utf8.IsValid(bytes.AsSpan(each)))
            {
                throw line.Fault("this is not UTF-8, but other lines are. Save the file as UTF-8, or give --encoding.");
            }
        }

        terminal.Tell($"{line} is not UTF-8, so the file is read as windows-1252. If that is wrong, give --encoding.");
        return Named("windows-1252");
    }

    private static FileLine LineAt(byte[] bytes, int index, string path) =>
        new(path, bytes.AsSpan(0, Math.Clamp(index, 0, bytes.Length)).Count((byte)'\n') + 1);
}

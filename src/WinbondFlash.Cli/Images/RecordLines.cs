using System.Buffers;
using System.Text;

namespace WinbondFlash.Cli;

/// <summary>
/// The lines of a text image, whatever its encoding and line ends, trimmed, without blanks and comments, in fixed
/// memory.
/// </summary>
internal sealed class RecordLines(Stream stream, long sizeLimit, CancellationToken cancellation)
{
    /// <summary>The most bytes that a record decodes to, in either format.</summary>
    public const int LongestRecord = 260;

    public const int LongestLine = 4096;

    private const int LongestQuote = 40;
    private const int ShortestRecordDigits = 8;
    private const int ChunkSize = 64 * Numbers.KiB;
    private const char ControlZ = '\x1A';

    // A byte-order mark decodes to U+FEFF. Old tools pad a file's last block with Ctrl-Z or NUL.
    private static readonly char[] s_padding = ['\uFEFF', ControlZ, '\0', ' ', '\t', '\u00A0', '\f'];
    private static readonly SearchValues<char> s_lineEnds = SearchValues.Create("\r\n\u0085\u2028");

    private readonly byte[] _bytes = new byte[ChunkSize];
    private readonly char[] _chars = new char[LongestLine + ChunkSize + 4];
    private Decoder? _decoder;
    private long _bytesRead;
    private int _start;
    private int _end;
    private bool _afterReturn;
    private bool _ended;

    /// <summary>
    /// Whether a line longer than <see cref="LongestLine"/> comes in pieces, where otherwise it is refused.
    /// </summary>
    public bool BreaksLongLines { get; init; }

    /// <summary>Whether the last piece was of a long line, and more of that follows.</summary>
    public bool LineGoesOn { get; private set; }

    /// <summary>The number of the last line read, from 1.</summary>
    public int Number { get; private set; }

    /// <summary>Turns pairs of hex digits into bytes.</summary>
    public static Span<byte> Decode(ReadOnlySpan<char> digits, Span<byte> buffer)
    {
        if (Convert.FromHexString(digits, buffer, out _, out int count) == OperationStatus.Done)
        {
            return buffer[..count];
        }

        int end = digits.IndexOfAny(" \t;#/");
        throw end >= ShortestRecordDigits
            ? new InvalidDataException(
                $"there is text after the record: {Quote(digits[end..].Trim())}. Put comments on lines of their own.")
            : Damaged("the record is not made of pairs of hex digits, or is too long");
    }

    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length > LongestQuote ? $"'{text[..LongestQuote]}...'" : $"'{text}'";

    public static InvalidDataException TooLong() =>
        new("the input is longer than any image of this chip. Check that it is the right one.");

    public static InvalidDataException SecondPart() =>
        new("there is more after the end record: a second part starts here. If files were joined, write them one by one.");

    public static InvalidDataException Damaged(string fault) =>
        new($"{fault}. The file is damaged: fetch or make it again.");

    public static byte Sum(ReadOnlySpan<byte> bytes)
    {
        int sum = 0;
        foreach (byte value in bytes)
        {
            sum += value;
        }

        return (byte)sum;
    }

    public static void CheckSum(byte stated, byte computed)
    {
        if (stated != computed)
        {
            throw Damaged($"bad checksum: the record says {stated:X2}h and its bytes give {computed:X2}h");
        }
    }

    public bool TryRead(out ReadOnlySpan<char> line)
    {
        while (TryReadAny(out line))
        {
            line = line.Trim(s_padding);
            if (!line.IsEmpty && !IsComment(line))
            {
                return true;
            }

            RequireHarmless(line);
        }

        return false;
    }

    private static bool IsComment(ReadOnlySpan<char> line) =>
        line is [';' or '#', ..] or ['/', '/', ..] or ['/', '*', .., '*', '/'];

    private void RequireHarmless(ReadOnlySpan<char> comment)
    {
        if (LineGoesOn && !comment.IsEmpty)
        {
            throw new InvalidDataException($"the comment is longer than {LongestLine} characters. Shorten it.");
        }

        // One flipped bit turns a record's colon into a semicolon.
        Span<byte> record = stackalloc byte[LongestRecord];
        if (comment is [';', _, _, ..]
            && Convert.FromHexString(comment[1..], record, out _, out int count) == OperationStatus.Done
            && IntelHex.IsRecord(record[..count]))
        {
            throw Damaged("the record has a semicolon in place of its colon");
        }
    }

    private bool TryReadAny(out ReadOnlySpan<char> line)
    {
        while (!_ended && _end - _start <= LongestLine && !_chars.AsSpan(_start.._end).ContainsAny(s_lineEnds))
        {
            Fill();
        }

        line = _chars.AsSpan(_start, Math.Min(_end - _start, LongestLine + 1));
        if (line.IsEmpty)
        {
            return false;
        }

        Number += LineGoesOn || (_afterReturn && line[0] == '\n') ? 0 : 1;
        int length = line.IndexOfAny(s_lineEnds);
        LineGoesOn = length < 0 && line.Length > LongestLine;
        _afterReturn = length >= 0 && line[length] == '\r';
        if (LineGoesOn && !BreaksLongLines)
        {
            throw new InvalidDataException(
                "the line is far longer than any record. If this is a binary file, give --format raw.");
        }

        if (LineGoesOn)
        {
            // After a separator or else after an even number of digits, so that no byte is cut in two.
            int lastSeparator = line[..LongestLine].LastIndexOfAny(HexText.Separators);
            line = line[..(lastSeparator < 0 ? LongestLine : lastSeparator + 1)];
        }

        _start += length < 0 ? line.Length : length + 1;
        line = length < 0 ? line : line[..length];
        return true;
    }

    /// <summary>Records are ASCII, so the zero bytes tell the encoding even without a byte-order mark.</summary>
    public static Encoding Detect(ReadOnlySpan<byte> start) => start switch
    {
        [0, 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [_, _, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [_, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, ..] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };

    private void Fill()
    {
        cancellation.ThrowIfCancellationRequested();
        _chars.AsSpan(_start.._end).CopyTo(_chars);
        (_start, _end) = (0, _end - _start);
        int count = stream.ReadAtLeast(_bytes, 4, throwOnEndOfStream: false);
        _ended = count == 0;
        _bytesRead += count;
        if (_bytesRead > sizeLimit)
        {
            throw TooLong();
        }

        _decoder ??= Detect(_bytes.AsSpan(0, count)).GetDecoder();

        // Never flushed: half a character at the very end is the one-byte Ctrl-Z that 'copy /a' adds to UTF-16.
        _end += _decoder.GetChars(_bytes.AsSpan(0, count), _chars.AsSpan(_end), flush: false);
    }
}

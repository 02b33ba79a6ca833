using System.Buffers;
using System.Text;

namespace WinbondFlash.Cli;

/// <summary>The lines of a text image, whatever its encoding and line ends, trimmed, without the blank ones, in fixed memory.</summary>
internal sealed class RecordLines(Stream stream, long sizeLimit, CancellationToken cancellation)
{
    /// <summary>The most bytes that a record decodes to, in either format.</summary>
    public const int LongestRecord = 260;

    private const int LongestLine = 4096;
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

    /// <summary>The number of the line in hand, from 1.</summary>
    public int Number { get; private set; }

    /// <summary>Turns pairs of hex digits into bytes.</summary>
    public static Span<byte> Decode(ReadOnlySpan<char> digits, Span<byte> buffer) =>
        Convert.FromHexString(digits, buffer, out _, out int count) == OperationStatus.Done
            ? buffer[..count]
            : throw Damaged("the record is not made of pairs of hex digits, or is too long");

    public static InvalidDataException Damaged(string fault) => new($"{fault}. The file is damaged: fetch or make it again.");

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
        while (true)
        {
            ReadOnlySpan<char> rest = _chars.AsSpan(_start.._end);
            int length = rest.IndexOfAny(s_lineEnds);
            if (length < 0 && !_ended && rest.Length <= LongestLine)
            {
                Fill();
                continue;
            }

            line = length < 0 ? rest : rest[..length];
            if (rest.IsEmpty)
            {
                return false;
            }

            Number += _afterReturn && rest[0] == '\n' ? 0 : 1;
            if (line.Length > LongestLine)
            {
                throw new InvalidDataException("the line is far longer than any record. If this is a binary file, give --format raw.");
            }

            _afterReturn = length >= 0 && rest[length] == '\r';
            _start += length < 0 ? rest.Length : length + 1;
            line = line.Trim(s_padding);
            if (!line.IsEmpty)
            {
                return true;
            }
        }
    }

    // Records are ASCII, so the places of the zero bytes tell the encoding even without a byte-order mark.
    private static Encoding Detect(ReadOnlySpan<byte> start) => start switch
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
            throw new InvalidDataException("the input is longer than any image of this chip. Check that it is the right one.");
        }

        _decoder ??= Detect(_bytes.AsSpan(0, count)).GetDecoder();

        // Never flushed: half a character at the very end is the one-byte Ctrl-Z that 'copy /a' adds to UTF-16.
        _end += _decoder.GetChars(_bytes.AsSpan(0, count), _chars.AsSpan(_end), flush: false);
    }
}

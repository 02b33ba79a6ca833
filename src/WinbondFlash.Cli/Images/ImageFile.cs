using System.Text;

namespace WinbondFlash.Cli;

/// <summary>Reads and writes an image in the format that the user or the file's name gives.</summary>
internal sealed class ImageFile(string name, ImageFormat? format = null)
{
    // Room for records of one byte each, or of four in UTF-16.
    private const int TextBytesPerByte = 20;
    private const int ChunkSize = 64 * Numbers.KiB;

    public string Name => name;

    private string Extension => Path.GetExtension(name).ToLowerInvariant();

    public ImageFormat Format => format ?? Extension switch
    {
        ".hex" or ".mcs" or ".ihex" or ".ihx" => ImageFormat.Hex,
        ".srec" or ".s19" or ".s28" or ".s37" or ".mot" => ImageFormat.Srec,
        _ => ImageFormat.Raw,
    };

    /// <summary>The format whose first record a file starts with, or raw.</summary>
    public static ImageFormat Resembles(ReadOnlySpan<byte> start)
    {
        const int ShortestRecord = 10;
        string text = Encoding.Latin1.GetString(start).Replace("\0", "", StringComparison.Ordinal).TrimStart("\xEF\xBB\xBF\xFF\xFE\r\n ".ToCharArray());
        return text.Length < ShortestRecord || !text[1..ShortestRecord].All(char.IsAsciiHexDigit)
            ? ImageFormat.Raw
            : text[0] switch { ':' => ImageFormat.Hex, 'S' or 's' => ImageFormat.Srec, _ => ImageFormat.Raw };
    }

    /// <summary>Reads and checks the whole file. <paramref name="offset"/> is added to its addresses, which in a raw file start at 0.</summary>
    /// <exception cref="InvalidDataException">The file is damaged or empty, or does not fit.</exception>
    public Image Read(Stream stream, int offset, int capacity, CancellationToken cancellation = default)
    {
        long limit = Format == ImageFormat.Raw ? Math.Max(0, capacity - offset) : (long)capacity * TextBytesPerByte;
        if (stream.CanSeek && stream.Length > limit)
        {
            throw DoesNotFit($"{name} ({Numbers.Bytes(stream.Length)})", offset, capacity);
        }

        var image = new Image(capacity);
        if (Format == ImageFormat.Raw)
        {
            ReadRaw(stream, image, offset, cancellation);
        }
        else
        {
            ReadRecords(new RecordLines(stream, limit, cancellation), image, offset);
        }

        return image.Count > 0 ? image : throw new InvalidDataException($"{name} holds no data. Check that it is the right file.");
    }

    /// <summary>Writes bytes that come from <paramref name="address"/>. The text formats record that address.</summary>
    public void Write(Stream stream, int address, ReadOnlySpan<byte> bytes)
    {
        if (Format == ImageFormat.Raw)
        {
            stream.Write(bytes);
            return;
        }

        using var text = new StreamWriter(stream, Encoding.ASCII, ChunkSize, leaveOpen: true) { NewLine = "\r\n" };
        if (Format == ImageFormat.Hex)
        {
            IntelHex.Write(text, address, bytes);
        }
        else
        {
            SRecord.Write(text, address, bytes, Extension switch { ".s37" => 4, ".s28" => 3, _ => 2 });
        }
    }

    private static InvalidDataException DoesNotFit(string what, int offset, int capacity) =>
        new($"{what} reaches beyond the chip, which has {Numbers.Bytes(Math.Max(0, capacity - offset))} from {Numbers.Address(offset)} on. Check the file and --offset.");

    private void ReadRaw(Stream stream, Image image, int offset, CancellationToken cancellation)
    {
        byte[] chunk = new byte[ChunkSize];
        for (int count; (count = stream.Read(chunk)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (count > image.Data.Length - offset - image.Count)
            {
                throw DoesNotFit(name, offset, image.Data.Length);
            }

            image.Add(offset + image.Count, chunk.AsSpan(0, count));
        }
    }

    private void ReadRecords(RecordLines lines, Image image, int offset)
    {
        try
        {
            bool ended = Format == ImageFormat.Hex ? IntelHex.Read(lines, image, offset) : SRecord.Read(lines, image, offset);
            if (!ended && image.Count > 0)
            {
                throw new InvalidDataException("the file stops without an end record, so it may be cut short. Fetch or make it again.");
            }

            if (lines.TryRead(out _))
            {
                throw new InvalidDataException("there is more after the end record. If files were joined, write them one by one.");
            }
        }
        catch (InvalidDataException e)
        {
            throw new InvalidDataException($"{name}, line {lines.Number}: {e.Message}", e);
        }
    }
}

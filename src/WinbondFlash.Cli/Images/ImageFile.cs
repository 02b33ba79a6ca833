using System.Text;

namespace WinbondFlash.Cli;

/// <summary>Reads and writes an image in the given format, or else in the one that the file's name stands for.</summary>
internal sealed class ImageFile(string name, ImageFormat? format = null)
{
    // Room for records of one byte each, or of four in UTF-16.
    private const int FileBytesPerByte = 20;
    private const int ChunkSize = 64 * Numbers.KiB;

    public ImageFormat Format { get; } = format ?? ImageFormat.OfName(name) ?? ImageFormat.Raw;

    /// <summary>The family of board whose blocks are taken from a UF2 file.</summary>
    public uint? Family { get; init; }

    /// <summary>What <see cref="Read"/> left out, in words.</summary>
    public List<string> LeftOut { get; } = [];

    /// <summary>Reads and checks the whole file. A file without addresses starts at 0.</summary>
    /// <exception cref="InvalidDataException">The file is damaged or empty, or does not fit.</exception>
    public Image Read(Stream stream, Placement placement, int capacity, CancellationToken cancellation = default)
    {
        int room = Math.Max(0, capacity - placement.Offset);
        long limit = Format == ImageFormat.Raw ? room : (long)capacity * FileBytesPerByte;

        // Most of an ELF file is for the debugger, and is never read.
        if (stream.CanSeek && stream.Length > limit && Format != ImageFormat.Elf)
        {
            throw DoesNotFit($"{name} ({Numbers.Bytes(stream.Length)})", placement, room);
        }

        var lines = new RecordLines(stream, limit, cancellation)
        {
            BreaksLongLines = Format == ImageFormat.Digits || Format == ImageFormat.Fs,
        };
        var image = new ImageBuilder(capacity, placement) { Position = Position };
        if (Format == ImageFormat.Raw)
        {
            if (Copy(stream, image, 0, room + 1L, cancellation) > room)
            {
                throw DoesNotFit(name, placement, room);
            }
        }
        else
        {
            try
            {
                Decode(stream, lines, image, limit, cancellation);
            }
            catch (InvalidDataException e)
            {
                throw new InvalidDataException($"{name}{Position()}: {e.Message}", e);
            }
        }

        NoteLeftOut(image.LeftOut);
        return image.Finish(name);

        string Position() => lines.Number > 0 ? $", line {lines.Number}" : "";
    }

    /// <summary>
    /// Writes bytes that come from <paramref name="address"/>, in one of <see cref="ImageFormat.Savable"/>.
    /// </summary>
    public void Write(Stream stream, long address, ReadOnlySpan<byte> bytes)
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
        else if (Format == ImageFormat.Srec)
        {
            SRecord.Write(
                text,
                address,
                bytes,
                Path.GetExtension(name).ToLowerInvariant() switch { ".s37" => 4, ".s28" => 3, _ => 2 });
        }
        else if (Format == ImageFormat.TiText)
        {
            HexText.WriteTiText(text, address, bytes);
        }
        else
        {
            HexText.WriteDigits(text, bytes);
        }
    }

    /// <summary>
    /// Adds up to <paramref name="most"/> bytes of a stream at <paramref name="address"/>, and returns how many it had.
    /// </summary>
    public static long Copy(Stream stream, ImageBuilder image, long address, long most, CancellationToken cancellation)
    {
        byte[] chunk = new byte[Math.Min(ChunkSize, most)];
        long done = 0;
        while (done < most)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = stream.Read(chunk.AsSpan(0, (int)Math.Min(chunk.Length, most - done)));
            if (count == 0)
            {
                break;
            }

            image.Add(address + done, chunk.AsSpan(0, count));
            done += count;
        }

        return done;
    }

    private static InvalidDataException DoesNotFit(string what, Placement placement, int room) => new(
        $"{what} reaches beyond {placement.Target}, which has {Numbers.Bytes(room)} "
        + $"from {Numbers.Address(placement.Offset)} on. Check the file and {placement.Option}.");

    private void NoteLeftOut(string? words)
    {
        if (words is not null)
        {
            LeftOut.Add(words);
        }
    }

    private void Decode(Stream stream, RecordLines lines, ImageBuilder image, long limit, CancellationToken cancellation)
    {
        if (Format == ImageFormat.Uf2)
        {
            var families = new Uf2Families(Family);
            Uf2.Read(stream, image, families, limit, cancellation);
            NoteLeftOut(families.LeftOut);
        }
        else if (Format == ImageFormat.Elf)
        {
            Elf.Read(stream, image, limit, cancellation);
        }
        else if (Format == ImageFormat.Bit)
        {
            XilinxBit.Read(stream, image, limit, cancellation);
        }
        else if (Format == ImageFormat.Digits)
        {
            HexText.ReadDigits(lines, image);
        }
        else if (Format == ImageFormat.Fs)
        {
            BinaryText.Read(lines, image);
        }
        else
        {
            ReadRecords(lines, image);
        }
    }

    private void ReadRecords(RecordLines lines, ImageBuilder image)
    {
        bool ended = Format == ImageFormat.Hex ? IntelHex.Read(lines, image)
            : Format == ImageFormat.Srec ? SRecord.Read(lines, image)
            : HexText.ReadTiText(lines, image);
        if (!ended && !image.IsEmpty)
        {
            string verilog = Format == ImageFormat.TiText
                ? " If it is for Verilog, which has no final q, give --format digits."
                : "";
            throw new InvalidDataException(
                $"the file stops without an end record, so it may be cut short. Fetch or make it again.{verilog}");
        }

        if (lines.TryRead(out _))
        {
            throw RecordLines.SecondPart();
        }
    }
}

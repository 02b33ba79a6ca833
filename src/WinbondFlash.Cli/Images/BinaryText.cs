namespace WinbondFlash.Cli;

/// <summary>Bytes as binary digits, eight to a byte with the highest first, as in a Gowin .fs file.</summary>
internal static class BinaryText
{
    private const int BitsPerByte = 8;

    public static void Read(RecordLines lines, ImageBuilder image)
    {
        byte[] bytes = new byte[(RecordLines.LongestLine / BitsPerByte) + 1];
        long address = 0;
        int value = 0;
        int bits = 0;
        while (lines.TryRead(out ReadOnlySpan<char> line))
        {
            int count = 0;
            for (int i = 0; i < line.Length; i++)
            {
                if (line[i] is '0' or '1')
                {
                    value = (value << 1) | (line[i] - '0');
                    bits = (bits + 1) % BitsPerByte;
                    if (bits == 0)
                    {
                        bytes[count++] = (byte)value;
                    }
                }
                else if (HexText.Separators.Contains(line[i]))
                {
                    RequireWhole(bits);
                }
                else
                {
                    throw new InvalidDataException(
                        $"{RecordLines.Quote(line[i..])} is not binary digits. Check the file and its format.");
                }
            }

            if (!lines.LineGoesOn)
            {
                RequireWhole(bits);
            }

            image.Add(address, bytes.AsSpan(0, count));
            address += count;
        }

        RequireWhole(bits);
    }

    private static void RequireWhole(int bits)
    {
        if (bits != 0)
        {
            throw RecordLines.Damaged($"the digits stop after {bits} of a byte's {BitsPerByte}");
        }
    }
}

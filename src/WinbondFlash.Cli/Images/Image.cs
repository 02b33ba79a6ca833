using System.Collections;

namespace WinbondFlash.Cli;

/// <summary>
/// What a file says that a chip should hold: bytes at their chip addresses, with gaps. One bit a byte marks what is
/// given, so that memory depends on the chip's size alone, however scattered the file is.
/// </summary>
internal sealed class Image(int capacity)
{
    private readonly BitArray _given = new(capacity);
    private int _start = capacity;
    private int _end;

    /// <summary>Indexed by chip address. Bytes in the gaps mean nothing until they are filled.</summary>
    public byte[] Data { get; } = new byte[capacity];

    /// <summary>How many bytes the file gives.</summary>
    public int Count { get; private set; }

    /// <summary>From the first given byte to the last.</summary>
    public Extent Span => new(_start, _end - _start);

    public bool Gives(int address) => _given[address];

    public bool HasGaps(Extent range)
    {
        int at = range.Start;
        while (at < range.End && _given[at])
        {
            at++;
        }

        return at < range.End;
    }

    /// <summary>
    /// How many given bytes lie in sectors where the chip, which holds <paramref name="present"/>, has them all
    /// already.
    /// </summary>
    public int CountEqual(int address, ReadOnlySpan<byte> present, int sectorSize)
    {
        int equal = 0;
        foreach (Extent sector in new Extent(address, present.Length).Split(sectorSize))
        {
            int given = 0;
            bool differs = false;
            for (int at = sector.Start; at < sector.End; at++)
            {
                given += _given[at] ? 1 : 0;
                differs |= _given[at] && Data[at] != present[at - address];
            }

            equal += differs ? 0 : given;
        }

        return equal;
    }

    /// <summary>Puts what the chip holds into the gaps, so that writing across them leaves them as they are.</summary>
    public void FillGaps(int address, ReadOnlySpan<byte> present)
    {
        for (int i = 0; i < present.Length; i++)
        {
            Data[address + i] = _given[address + i] ? Data[address + i] : present[i];
        }
    }

    /// <summary>The first gap in which the chip, which holds <paramref name="present"/>, is not blank.</summary>
    public int? FindDataInGaps(int address, ReadOnlySpan<byte> present)
    {
        for (int i = 0; i < present.Length; i++)
        {
            if (present[i] != byte.MaxValue && !_given[address + i])
            {
                return address + i;
            }
        }

        return null;
    }

    /// <summary>Gives FFh for every byte that is missing within <see cref="Span"/>.</summary>
    public void BlankGaps()
    {
        for (int at = _start; at < _end; at++)
        {
            Data[at] = _given[at] ? Data[at] : byte.MaxValue;
            _given[at] = true;
        }

        Count = Span.Length;
    }

    /// <summary>Swaps bit 0 of each byte with bit 7, bit 1 with bit 6, and so on.</summary>
    public void ReverseBits()
    {
        byte[] reversed = new byte[256];
        for (int value = 1; value < reversed.Length; value++)
        {
            reversed[value] = (byte)((reversed[value >> 1] >> 1) | ((value & 1) << 7));
        }

        foreach (ref byte value in Data.AsSpan(_start, Span.Length))
        {
            value = reversed[value];
        }
    }

    /// <exception cref="InvalidDataException">The bytes contradict earlier ones.</exception>
    public void Add(int address, ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            return;
        }

        int at = address;
        _start = Math.Min(_start, at);
        _end = Math.Max(_end, at + bytes.Length);
        foreach (byte value in bytes)
        {
            if (!_given[at])
            {
                _given[at] = true;
                Data[at] = value;
                Count++;
            }
            else if (Data[at] != value)
            {
                throw new InvalidDataException(
                    $"{value:X2}h for {Numbers.Address(at)} conflicts with an earlier record's {Data[at]:X2}h. "
                    + "Make the file again without the overlap.");
            }

            at++;
        }
    }

    /// <summary>
    /// The given bytes in runs, in order. A run bridges every gap that holds no whole sector, so that no sector is in
    /// two runs and none is erased twice.
    /// </summary>
    public List<Extent> Runs(int sectorSize)
    {
        List<Extent> runs = [];
        int first = _start;
        int last = _start;
        for (int at = _start; at < _end; at++)
        {
            if (!_given[at])
            {
                continue;
            }

            if (at - last > sectorSize && (at / sectorSize) - (last / sectorSize) > 1)
            {
                runs.Add(new(first, last + 1 - first));
                first = at;
            }

            last = at;
        }

        return Count == 0 ? runs : [.. runs, new(first, last + 1 - first)];
    }
}

namespace WinbondFlash.Cli;

/// <summary>
/// Takes a file's bytes at the file's addresses, puts them on the chip, and keeps account of those that miss it.
/// </summary>
internal sealed class ImageBuilder(int capacity, Placement placement)
{
    private const int MostAreas = 4;

    // Less than this, beside more that fits the chip, is a processor's option bytes or fuses.
    private const int SmallestProgram = 256;

    // Processors map memories at multiples of this, or of the memory's size if that is larger.
    private readonly long _areaSize = Math.Max(16 * Numbers.MiB, capacity);
    private readonly long _first = placement.Base ?? 0;
    private readonly int _room = Math.Max(0, capacity - placement.Offset);
    private readonly Image _image = new(capacity);

    // What misses the chip, by the start of its area.
    private readonly OrderedDictionary<long, Missed> _missed = [];
    private long _missedBytes;
    private string _firstMiss = "";

    /// <summary>Says where in the file the reader is, as in ", line 7".</summary>
    public Func<string> Position { get; init; } = () => "";

    public bool IsEmpty => _image.Count == 0 && _missedBytes == 0;

    /// <summary>What --skip-outside left out, in words, or null.</summary>
    public string? LeftOut =>
        _missedBytes == 0 ? null : $"{Numbers.Bytes(_missedBytes)} outside {placement.Target}, within "
        + string.Join(
            ", ", _missed.Values.Take(MostAreas).Select(span => Numbers.Range(span.Start, span.End - span.Start)))
        + (_missed.Count > MostAreas ? " and elsewhere" : "");

    /// <exception cref="InvalidDataException">The bytes contradict earlier ones.</exception>
    public void Add(long address, ReadOnlySpan<byte> bytes)
    {
        int start = (int)Math.Clamp(_first - address, 0, bytes.Length);
        int end = (int)Math.Clamp(_first + _room - address, 0, bytes.Length);
        Miss(address, start);
        if (end > start)
        {
            _image.Add((int)(address + start - _first) + placement.Offset, bytes[start..end]);
        }

        Miss(address + end, bytes.Length - end);
    }

    /// <exception cref="InvalidDataException">
    /// The file is empty, or has data outside the chip that may not be left out.
    /// </exception>
    public Image Finish(string name)
    {
        if (IsEmpty)
        {
            throw new InvalidDataException($"{name} holds no data. Check that it is the right file.");
        }

        if (_missedBytes == 0 || (placement.SkipOutside && _image.Count > 0))
        {
            return _image;
        }

        long firstMissed = _missed.GetAt(0).Value.Start;
        string fault = placement.Base is null
            ? $"{Numbers.Address(firstMissed + placement.Offset)} lies beyond {placement.Target}, "
                + $"which ends at {Numbers.Address(capacity - 1)}"
            : $"{Numbers.Address(firstMissed)} lies outside {placement.Target}, "
                + $"which has the file's {Numbers.Range(_first, Math.Max(1, _room))}";
        throw new InvalidDataException($"{name}{_firstMiss}: data at {fault}. {Advice()}");
    }

    // Of the ways to place the file, the one that keeps the most comes first.
    private string Advice()
    {
        bool isTooLong = _missed.Any(area => area.Key == _first || area.Value.Start == _first + _room);
        (long Start, long Bytes)[] bases =
        [
            .. from area in _missed
               where area.Key != _first && area.Value.End - area.Key <= _room
                   && area.Value.Bytes >= Math.Min(SmallestProgram, _image.Count + 1)
               orderby area.Value.Bytes descending
               select (area.Key, area.Value.Bytes),
        ];
        bool needsSkipping = _image.Count > 0 || _missed.Count > 1;
        string choices = string.Join(
            " or ",
            bases.Take(MostAreas).Select(each => $"--base {Numbers.Address(each.Start)}"
                + (needsSkipping ? $" (keeps {Numbers.Bytes(each.Bytes)})" : "")));
        bool keepsMost = bases.All(each => each.Bytes <= _image.Count);
        if (_image.Count > 0 && !isTooLong && (keepsMost || placement.Base is not null))
        {
            return "If that data is meant for another memory, give --skip-outside, "
                + $"which keeps {Numbers.Bytes(_image.Count)} and leaves out {Numbers.Bytes(_missedBytes)}."
                + (placement.Base is null && bases.Length > 0 ? $" If it is meant for the chip, add {choices}." : "");
        }

        return keepsMost
            ? $"Check {placement.Option}{(placement.Base is null ? "" : ", --base")} and the addresses that the "
                + "file was made for."
            : $"If the file was linked for a processor that maps the chip, say where: {choices}"
                + (needsSkipping ? ", and --skip-outside to leave out what is meant for other memories." : ".");
    }

    private void Miss(long address, int count)
    {
        if (count == 0)
        {
            return;
        }

        if (_missedBytes == 0)
        {
            _firstMiss = Position();
        }

        _missedBytes += count;
        long area = address - (address % _areaSize);
        Missed before = _missed.GetValueOrDefault(area, new(address, address, 0));
        _missed[area] =
            new(Math.Min(before.Start, address), Math.Max(before.End, address + count), before.Bytes + count);
    }

    /// <summary>How many bytes of an area miss the chip, and the range that they lie in.</summary>
    private readonly record struct Missed(long Start, long End, long Bytes);
}

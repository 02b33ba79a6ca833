namespace WinbondFlash.Cli;

/// <summary>Gathers where a chip differs from an image, in address order and in bounded memory.</summary>
internal sealed class Differences
{
    private const int MostListed = 1000;

    // Unrelated data agrees in one byte of 256 by chance, which should not start a new range.
    private const int ShortestAgreement = 8;

    private int _end;

    /// <summary>The first thousand ranges.</summary>
    public List<Extent> First { get; } = [];

    public int Count { get; private set; }

    public int Bytes { get; private set; }

    public void Compare(Image image, int address, ReadOnlySpan<byte> actual)
    {
        ReadOnlySpan<byte> expected = image.Data.AsSpan(address, actual.Length);
        for (int i = expected.CommonPrefixLength(actual); i < actual.Length; i++)
        {
            if (expected[i] != actual[i] && image.Gives(address + i))
            {
                Add(address + i);
            }
        }
    }

    private void Add(int address)
    {
        bool isNew = Count == 0 || address - _end >= ShortestAgreement;
        Count += isNew ? 1 : 0;
        Bytes++;
        _end = address + 1;
        if (Count > MostListed)
        {
            return;
        }

        if (isNew)
        {
            First.Add(new(address, 1));
        }
        else
        {
            First[^1] = First[^1] with { Length = _end - First[^1].Start };
        }
    }
}

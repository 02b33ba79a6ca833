namespace WinbondFlash.Hosting.Tests;

internal static class Images
{
    /// <summary>Flips a bit in the only copy of these bytes.</summary>
    public static void Damage(SimulatedMemory memory, ReadOnlySpan<byte> bytes)
    {
        byte[] cells = new byte[memory.Capacity];
        memory.Peek(0, cells, 0, cells.Length);
        int at = cells.AsSpan().IndexOf(bytes);
        Assert.True(at >= 0 && at == cells.AsSpan().LastIndexOf(bytes));
        memory.Poke(at, [(byte)(cells[at] ^ 1)], 0, 1);
    }

    /// <summary>The files of the frozen volume of format version 1, which have no times and no checksums.</summary>
    public static SimulatedMemory FilesOfVersion1()
    {
        const int Start = 128 * 1024, Size = 128 * 1024;
        string path = Path.Combine(Needs.RepoRoot, "tests", "WinbondFlash.Named.Tests", "Images", "volume-v1.bin.gz");
        using var zip = new System.IO.Compression.GZipStream(File.OpenRead(path), System.IO.Compression.CompressionMode.Decompress);
        byte[] cells = new byte[Start + Size];
        zip.ReadExactly(cells);
        var memory = new SimulatedMemory(Size);
        memory.Poke(0, cells, Start, Size);
        return memory;
    }
}

using System.IO.Compression;

namespace WinbondFlash.Named.Tests.Support;

/// <summary>The images in Images/, which must never be made anew.</summary>
internal static class Frozen
{
    public static byte[] Read(string name)
    {
        string path = Path.Combine(Needs.RepoRoot, "tests", "WinbondFlash.Named.Tests", "Images", name);
        using Stream file = File.OpenRead(path);
        using Stream packed = name.EndsWith(".gz", StringComparison.Ordinal)
            ? new GZipStream(file, CompressionMode.Decompress)
            : new BrotliStream(file, CompressionMode.Decompress);
        var image = new MemoryStream();
        packed.CopyTo(image);
        return image.ToArray();
    }

    /// <summary>A volume of 64 KiB as release 1.1.0 left it after each of 0 to 13 changes of its table.</summary>
    public static byte[][] TablesOfVersion1() => [.. Read("tables-1.1.0.bin.br").Chunk(64 * KiB)];
}

namespace WinbondFlash.Named.Tests;

/// <summary>Version 1 of the three formats, as nanoFramework wrote it. The image must never be made anew.</summary>
public class FormatTests
{
    private static readonly (string Name, int Kind, int Start, int Size)[] Partitions =
    [
        ("readings", 3, 32 * KiB, 32 * KiB),
        ("settings", 1, 64 * KiB, 64 * KiB),
        ("données", 2, 128 * KiB, 128 * KiB),
        ("raw", 0, 256 * KiB, 4 * KiB),
    ];

    private static readonly Dictionary<string, byte[]> Files = new()
    {
        ["appended"] = Pattern(5000, 7),
        ["empty"] = [],
        ["head only"] = Pattern(100, 3),
        ["three lists"] = Pattern(33_000, 6),
        ["www/short last block 😀"] = Pattern(511, 5),
        ["www/tail"] = Pattern(600, 4),
    };

    private readonly SimulatedMemory _memory = Load(Frozen.Read("volume-v1.bin.gz"));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_frozen_volume_opens_whole(bool readOnly)
    {
        FlashVolume volume = FlashVolume.Mount(_memory, readOnly);
        Assert.Equal(Partitions, volume.Partitions.Select(row => (row.Name, (int)row.Kind, row.Start, row.Size)));
        Assert.Equal(3, volume.OpenLog("readings", 32 * KiB).Check().IntactCount);
        byte[] raw = new byte[100];
        volume.OpenPartition("raw", 4 * KiB).Read(0, raw, 0, raw.Length);
        Assert.Equal(Pattern(100, 1), raw);

        SettingsStore settings = volume.OpenSettings();
        Assert.Equal(["bool", "bytes", "double", "empty", "float", "int", "long", "名前"], settings.GetNames());
        Assert.Equal(("häuschen 🏠", ""), (settings.GetString("名前"), settings.GetString("empty", "fallback")));
        Assert.Equal((-500, -5_000_000_000), (settings.GetInt32("int"), settings.GetInt64("long")));
        Assert.Equal((1.5f, -0.1), (settings.GetSingle("float"), settings.GetDouble("double")));
        Assert.True(settings.GetBoolean("bool"));
        Assert.Equal(Pattern(4096, 2), settings.GetBytes("bytes"));

        FileStore files = volume.OpenFiles("données", 128 * KiB);
        Assert.Equal(Files, files.GetNames().ToDictionary(name => name, files.ReadAllBytes));
        Assert.Equal(0, files.Check().DamageCount + settings.Check().DamageCount);
    }

    [Fact]
    public void The_specification_reads_the_frozen_settings_in_their_stated_bytes_and_geometry()
    {
        var region = new FlashPartition(_memory, 64 * KiB, 64 * KiB);
        Dictionary<string, string> settings = SpecificationReader.ReadEntries(region, 'S')
            .ToDictionary(entry => entry.Key, entry => $"{entry.Value.Type} {Convert.ToHexString(entry.Value.Data)}");
        Assert.Equal("1 68C3A475736368656E20F09F8FA0", settings["名前"]);
        Assert.Equal("2 01", settings["bool"]);
        Assert.Equal("3 0CFEFFFF", settings["int"]);
        Assert.Equal("4 000EFAD5FEFFFFFF", settings["long"]);
        Assert.Equal("5 0000C03F", settings["float"]);
        Assert.Equal("6 9A9999999999B9BF", settings["double"]);
        Assert.Equal("7 " + Convert.ToHexString(Pattern(4096, 2)), settings["bytes"]);

        // (64 KiB - 8 KiB) x 3 / 4 / (128 + 13) is 305.02.
        SettingsStore.Format(region);
        BlockStore blocks = BlockStore.Mount(region);
        Assert.Equal((128, 304), (blocks.BlockSize, blocks.BlockCount));
    }

    [Fact]
    public void The_specification_reads_the_frozen_volume_after_this_version_has_changed_it()
    {
        FlashVolume volume = FlashVolume.Open(_memory);
        volume.OpenPartition("more", 8 * KiB);
        FileStore files = volume.OpenFiles("données", 128 * KiB);
        files.Append("three lists", Pattern(1000, 9), 0, 1000);
        files.WriteAllBytes("new", Pattern(9000, 10));

        Assert.Equal([.. Partitions, ("more", 0, 260 * KiB, 8 * KiB)], SpecificationReader.ReadVolume(_memory));
        var expected = new Dictionary<string, byte[]>(Files)
        {
            ["three lists"] = [.. Files["three lists"], .. Pattern(1000, 9)],
            ["new"] = Pattern(9000, 10),
        };
        var found = SpecificationReader.ReadEntries(new FlashPartition(_memory, 128 * KiB, 128 * KiB), 'F');
        Assert.Equal(expected, found.ToDictionary(entry => entry.Key, entry => entry.Value.Data));
    }

    [Fact]
    public void Files_of_version_1_have_no_time_until_their_content_changes()
    {
        FileStore files = FlashVolume.Open(_memory).OpenFiles("données", 128 * KiB);
        files.Clock = () => Noon;
        files.Move("appended", "moved");
        Assert.All(files.List(), file => Assert.Equal(FileEntry.UnknownTime, file.LastWriteTimeUtc));

        Dictionary<string, byte[]> expected = files.GetNames().ToDictionary(name => name, files.ReadAllBytes);
        foreach (string name in files.GetNames())
        {
            using FileWriter writer = files.OpenWrite(name);
            writer.WriteByte(42);
            writer.Commit();
            expected[name] = [42, .. expected[name].Skip(1)];
        }

        Assert.All(files.List(), file => Assert.Equal(Noon, file.LastWriteTimeUtc));
        var found = SpecificationReader.ReadEntries(new FlashPartition(_memory, 128 * KiB, 128 * KiB), 'F');
        Assert.Equal(expected, found.ToDictionary(entry => entry.Key, entry => entry.Value.Data));
    }

    internal static byte[] Pattern(int length, int seed) =>
        [.. Enumerable.Range(0, length).Select(i => (byte)((i % 251 * 7) + seed))];
}

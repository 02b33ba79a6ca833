using static WinbondFlash.Named.Tests.FormatTests;

namespace WinbondFlash.Named.Tests;

/// <summary>
/// Version 2 of the three formats. The power was cut while the log "moving" was in a temporary place, on its way
/// from 64 to 160 KiB. The image must never be made anew.
/// </summary>
public class SecondFormatTests
{
    private static readonly DateTime Written = new(2026, 3, 1, 12, 0, 0, 250, DateTimeKind.Utc);

    private static readonly Dictionary<string, (byte[] Data, DateTime Time)> Files = new()
    {
        ["changed in place"] =
            ([.. Pattern(9000, 1)[..5000], .. Pattern(16, 2), .. Pattern(9000, 1)[5016..8000]], Written.AddDays(1)),
        ["empty"] = ([], Written),
        ["no time"] = (Pattern(100, 3), new DateTime(1601, 1, 1)),
        ["three lists"] = (Pattern(33_000, 4), Written),
        ["www/tail 😀"] = (Pattern(600, 5), Written),
    };

    private readonly SimulatedMemory _memory = Load(Frozen.Read("volume-v2.bin.br"));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_frozen_volume_opens_whole(bool readOnly)
    {
        FlashVolume volume = FlashVolume.Mount(_memory, readOnly);
        SettingsStore settings = volume.OpenSettings();
        Assert.Equal(["bytes", "id", "名前"], settings.GetNames());
        Assert.Equal(
            (0xFEDC_BA98_7654_3211, "häuschen 🏠"), (settings.GetUInt64("id"), settings.GetString("名前")));
        Assert.Equal(Pattern(1000, 6), settings.GetBytes("bytes"));

        FileStore files = volume.OpenFiles("données", 128 * KiB);
        Assert.Equal(Files.Keys, files.GetNames());
        Assert.All(Files, file => Assert.Equal(file.Value.Data, files.ReadAllBytes(file.Key)));
        Assert.All(Files, file => Assert.Equal(file.Value.Time, files.GetInfo(file.Key).LastWriteTimeUtc));

        byte[] bytes = new byte[100];
        volume.OpenPartition("raw", 4 * KiB).Read(0, bytes, 0, bytes.Length);
        Assert.Equal(Pattern(100, 7), bytes);

        RecordLog log = volume.OpenLog("moving", 160 * KiB);
        Assert.Equal((2, 5), (log.FirstSequence, log.NextSequence));
        Assert.True(log.ReadFrom(4).TryRead(bytes, 0, out _));
        Assert.Equal(Pattern(100, 4), bytes);
        Assert.Equal(readOnly ? 32 * KiB : 160 * KiB, volume.Partitions.Single(row => row.Name == "moving").Size);
        Assert.Empty(FlashVolume.Check(_memory).Findings);
    }

    [Fact]
    public void A_reader_opens_the_log_with_the_size_that_the_table_shows() =>
        Assert.Equal(5, FlashVolume.Mount(_memory, readOnly: true).OpenLog("moving", 32 * KiB).NextSequence);

    [Fact]
    public void A_move_that_cannot_be_finished_leaves_the_volume_usable()
    {
        _memory.Poke(32 * KiB, Noise(32 * KiB), 0, 32 * KiB);
        FlashVolume volume = FlashVolume.OpenOrFormat(_memory);
        Assert.Equal(3, volume.OpenSettings().GetNames().Length);
        Assert.Contains(
            "Repair", Assert.Throws<StorageException>(() => volume.OpenLog("moving", 160 * KiB, grow: true)).Message);
        Assert.True(volume.Remove("moving"));
    }

    [Fact]
    public void The_specification_reads_it()
    {
        Assert.Equal(
            [
                ("moving", 3, 32 * KiB, 32 * KiB),
                ("settings", 1, 64 * KiB, 64 * KiB),
                ("données", 2, 128 * KiB, 128 * KiB),
                ("raw", 0, 256 * KiB, 4 * KiB),
            ],
            SpecificationReader.ReadVolume(_memory));

        (int type, byte[] id, _) =
            SpecificationReader.ReadEntries(new FlashPartition(_memory, 64 * KiB, 64 * KiB), 'S')["id"];
        Assert.Equal("8 1132547698BADCFE", $"{type} {Convert.ToHexString(id)}");

        var files = SpecificationReader.ReadEntries(new FlashPartition(_memory, 128 * KiB, 128 * KiB), 'F');
        Assert.Equal(Files.Keys.Order(), files.Keys.Order());
        Assert.All(Files, file => Assert.Equal(file.Value.Data, files[file.Key].Data));
        Assert.All(Files, file => Assert.Equal(
            file.Value.Time, new DateTime(1601, 1, 1).AddMilliseconds(files[file.Key].Time)));
    }
}

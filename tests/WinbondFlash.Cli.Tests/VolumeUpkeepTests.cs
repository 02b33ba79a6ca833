using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

/// <summary>'volume check', 'repair', 'resize', 'grow' and 'purge', on a volume in the middle of a chip.</summary>
public class VolumeUpkeepTests : Workspace
{
    private const int Block = 64 * 1024;
    private const int Length = 5 * Block;

    public VolumeUpkeepTests()
    {
        SimulatedChip chip = SmallChip(RandomBytes(Block));
        FlashVolume volume = FlashVolume.Open(new FlashPartition(chip.Memory, Block, Length));
        volume.OpenSettings().Set("password", "a secret");
        FileStore files = volume.OpenFiles("files", Block);
        files.WriteAllText("kept.txt", "hello");
        files.WriteAllText("lost.txt", "doomed" + new string('.', 2000));
        files.WriteAllText("later.txt", "world");
        UseChip("W25Q40CL", Contents(chip));
    }

    [Fact]
    public void A_healthy_volume_is_left_as_it_is()
    {
        byte[] before = File.ReadAllBytes(ChipFile);
        Assert.Contains("All is well", Run("volume", "check").Succeeds().Output);
        Assert.Contains("nothing to repair", Run("volume", "repair").Succeeds().Output);
        AssertChipHolds(before);
    }

    [Fact]
    public void Check_names_a_damaged_file_and_repair_keeps_the_others()
    {
        byte[] damaged = Spoil(Find("doomed"), 1);
        Outcome check = Run("volume", "check");
        Assert.Equal(1, check.ExitCode);
        Assert.Matches("(?s)\"files\".*lost.txt.*volume repair", check.Output);
        AssertChipHolds(damaged);

        JsonNode repair = Run("volume", "repair", "--json").Succeeds().Json;
        Assert.Contains("lost.txt", repair["findings"].ToJsonString());
        Assert.Equal(0, (int)repair["remaining"]["faults"]);
        Assert.Equal(0, (int)Run("volume", "check", "--json").Succeeds().Json["faults"]);
        Assert.Equal("hello", Run("files", "get", "kept.txt").Succeeds().Output);
    }

    [Fact]
    public void A_table_without_a_header_is_repaired()
    {
        byte[] bytes = File.ReadAllBytes(ChipFile);
        for (int segment = Block; segment < Block + FlashVolume.TableSize; segment += 8192)
        {
            RandomBytes(180).CopyTo(bytes, segment + 5);
        }

        UseChip("W25Q40CL", bytes);
        Run("volume", "check").Fails(1, "--volume", "damaged");
        Run("volume", "check", "--volume", "64K").Fails(1, "table is damaged", "run 'wbflash volume repair'");
        Assert.Contains("Table: ", Run("volume", "repair", "--volume", "64K").Succeeds().Output);
        Assert.Equal("hello", Run("files", "get", "kept.txt").Succeeds().Output);
    }

    [Fact]
    public void A_partition_that_cannot_be_mended_fails_the_repair()
    {
        Spoil(2 * Block, Block);
        Outcome repair = Run("volume", "repair");
        Assert.Equal(1, repair.ExitCode);
        Assert.Matches("(?s)\"settings\".*cannot be mended", repair.Output);
    }

    [Fact]
    public void Resize_keeps_the_contents_and_refuses_what_does_not_fit()
    {
        string before = Run("volume", "list").Succeeds().Output;
        Run("volume", "resize", "files", "--size", "448K").Fails(1, "448 KiB of free room", "'wbflash volume grow'");
        Run("volume", "resize", "file", "--size", "128K").Fails(1, "Did you mean files?");
        Assert.Contains("already", Run("volume", "resize", "files", "--size", "64K").Succeeds().Output);
        Assert.Equal(before, Run("volume", "list").Succeeds().Output);

        Assert.Equal(
            2 * Block, (int)Run("volume", "resize", "files", "--size", "128K", "--json").Succeeds().Json["length"]);
        Assert.Equal("hello", Run("files", "get", "kept.txt").Succeeds().Output);
    }

    [Fact]
    public void Grow_takes_the_rest_of_the_chip_but_other_data_only_by_force()
    {
        byte[] before = Spoil(Small - 1, 1);
        Run("volume", "grow").Fails(1, "other data", "--force");
        AssertChipHolds(before);

        Assert.Equal(Small - Block, (int)Run("volume", "grow", "--force", "--json").Succeeds().Json["length"]);
        Assert.Contains("already", Run("volume", "grow").Succeeds().Output);
        Assert.Equal("a secret\n", Run("settings", "get", "password").Succeeds().Output);
    }

    [Fact]
    public void Old_bytes_stay_until_purge_as_format_says()
    {
        Assert.Contains(
            "volume purge",
            Run("volume", "format", "--offset", "64K", "--length", "320K", "--force").Succeeds().Output);
        Assert.NotEqual(-1, Find("a secret"));

        Assert.Contains("Erased the 288 KiB", Run("volume", "purge").Succeeds().Output);
        Assert.Equal(-1, Find("a secret"));
        AssertSame(RandomBytes(Block), File.ReadAllBytes(ChipFile).AsSpan(..Block));
    }

    // Any mount that may write would upgrade the table, and release 1.1.0 would then refuse the volume.
    [Theory]
    [InlineData(1, "volume resize données --size 1M")]
    [InlineData(1, "volume resize données --size 32K")]
    [InlineData(0, "volume resize données --size 128K")]
    [InlineData(0, "volume grow")]
    [InlineData(1, "files put FILE")]
    [InlineData(1, "files put FILE --partition new --size 64K")]
    [InlineData(1, "settings set a=b --partition new")]
    [InlineData(0, "volume check")]
    [InlineData(0, "volume repair")]
    public void A_command_that_is_refused_or_has_nothing_to_do_leaves_a_released_volume_as_it_is(int code, string line)
    {
        using var packed = new GZipStream(
            File.OpenRead(Path.Combine(Needs.RepoRoot, "tests/WinbondFlash.Named.Tests/Images/volume-v1.bin.gz")),
            CompressionMode.Decompress);
        var volume = new MemoryStream();
        packed.CopyTo(volume);
        int start = Small - (int)volume.Length;
        byte[] before = [.. Blank(start), .. volume.ToArray()];
        UseChip("W25Q40CL", before);
        string file = Put("large", RandomBytes(100_000));

        Outcome outcome = Run([.. $"{line} --volume {start}".Split(' ').Select(word => word == "FILE" ? file : word)]);
        _ = code == 0 ? outcome.Succeeds() : outcome.Fails(code, "KiB");
        AssertChipHolds(before);
    }

    private int Find(string text) => File.ReadAllBytes(ChipFile).AsSpan().IndexOf(Encoding.ASCII.GetBytes(text));

    private byte[] Spoil(int address, int length)
    {
        byte[] bytes = File.ReadAllBytes(ChipFile);
        bytes.AsSpan(address, length).Clear();
        File.WriteAllBytes(ChipFile, bytes);
        return bytes;
    }
}

using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

/// <summary>'volume' and --partition, on a chip whose volume lies behind a boot image.</summary>
public class VolumeCommandTests : Workspace
{
    private const int Boot = 64 * 1024;

    private readonly SimulatedChip _chip = SmallChip(RandomBytes(Boot));

    public VolumeCommandTests()
    {
        FlashVolume volume = FlashVolume.Open(new FlashPartition(_chip.Memory, Boot, Small - Boot));
        volume.OpenSettings().Set("ssid", "home");
        volume.OpenFiles("files", 64 * 1024).WriteAllText("a.txt", "hello");
        RecordLog log = volume.OpenLog("readings", 64 * 1024);
        Array.ForEach("abcde"u8.ToArray(), letter => log.Append([letter], 0, 1));
        volume.OpenPartition("firmware", 64 * 1024);
        UseChip("W25Q40CL", Contents(_chip));
    }

    [Fact]
    public void List_and_info_show_the_partitions_at_their_chip_addresses()
    {
        string[] expected =
        [
            "settings settings 131072 65536",
            "files files 196608 65536",
            "readings log 262144 65536",
            "firmware raw 327680 65536",
        ];
        JsonNode list = Run("volume", "list", "--json").Succeeds().Json;
        Assert.Equal(expected, Rows(list));
        Assert.Equal([1, 1, 5, null], list["partitions"].AsArray().Select(row => (int?)row["entries"]));
        Assert.Equal(
            (Boot, Small - Boot, 128 * 1024), ((int)list["offset"], (int)list["length"], (int)list["largestFree"]));
        Assert.Equal(expected, Rows(Assert.Single(Run("info", "--json").Succeeds().Json["volumes"].AsArray())));
        Assert.Matches(
            @"readings +log +0x040000-0x04FFFF \(64 KiB\) +5 records\n",
            Run("volume", "list", "--image", ChipFile).Succeeds().Output);
        Assert.Contains("0x050000-0x05FFFF (64 KiB), raw: firmware\n", Run("info").Succeeds().Output);

        static IEnumerable<string> Rows(JsonNode volume) =>
            volume["partitions"].AsArray().Select(row => $"{row["name"]} {row["kind"]} {row["offset"]} {row["length"]}");
    }

    [Fact]
    public void A_volume_is_found_after_any_number_of_changes_to_its_table()
    {
        FlashVolume volume = FlashVolume.Mount(new FlashPartition(_chip.Memory, Boot, Small - Boot));
        for (int i = 0; i < 40; i++)
        {
            volume.OpenPartition("scratch", 4096);
            Assert.Equal(5, Assert.Single(ChipVolume.FindAll(_chip.Memory, null, Small)).Partitions.Length);
            volume.Remove("scratch");
            Assert.Equal(4, Assert.Single(ChipVolume.FindAll(_chip.Memory, null, Small)).Partitions.Length);
        }
    }

    [Fact]
    public void Looking_neither_programs_nor_erases()
    {
        using var served = new Served(_chip.CreateBus());
        DeviceVariable = served.Device;
        long operations = _chip.Memory.Programs + _chip.Memory.Erases;
        string[] lines =
        [
            "info",
            "volume list",
            "settings list",
            "settings get ssid",
            "files list",
            "files get a.txt",
            "log dump --last 1",
        ];
        Assert.All(lines, line => Line(line).Succeeds());
        Assert.Equal(operations, _chip.Memory.Programs + _chip.Memory.Erases);
    }

    [Fact]
    public void A_partition_stands_for_its_range_in_every_command()
    {
        byte[] before = Contents(_chip);
        byte[] data = RandomBytes(5000);
        Assert.Equal("", Run("write", Put("a.bin", data), "--partition", "firmware").Succeeds().Error);
        AssertChipHolds([.. before[..0x50000], .. data, .. before[(0x50000 + 5000)..]]);
        Run("read", At("a.hex"), "--partition", "firmware").Succeeds();
        Line("selftest --partition firmware").Succeeds();
        Run("verify", At("a.bin"), "--partition", "firmware").Succeeds();
        Line("erase --partition firmware").Succeeds();
        AssertChipHolds(before);
        Run("write", At("a.hex"), "--partition", "firmware").Succeeds();
        AssertSame([.. data, .. Blank(65536 - 5000)], Line("read - --partition firmware").Succeeds().Bytes);
        Line("protect set --partition firmware").Fails(1, "0x050000-0x05FFFF");
        Line("store format --block-size 64 --block-count 8 --force --partition firmware").Succeeds();
        Run("store", "put", "3", Put("b.bin", "x"), "--partition", "firmware").Succeeds();
        Assert.Equal("Deleted block 3.\n", Line("store delete 3 --partition firmware").Succeeds().Output);
        Assert.False((bool)Line("store delete 3 --partition firmware --json").Succeeds().Json["wasUsed"]);
        Line("store get 3 --partition firmware").Fails(1, "deleted");
    }

    [Theory]
    [InlineData("erase --partition firmwar", 1, "Did you mean firmware?")]
    [InlineData("erase --partition firmware --all", 2, "either")]
    [InlineData("erase --all --volume 64K", 2, "--volume only says")]
    [InlineData("write FILE --volume 64K", 2, "--volume only says")]
    [InlineData("write FILE --partition firmware --offset 0", 2, "either")]
    [InlineData("write FILE --partition firmware", 1, "reaches beyond the partition, which has 64 KiB from 0x050000")]
    [InlineData("read - --partition firmware --length=4", 2, "either")]
    [InlineData("read - --partition firmware --volume 0", 1, "no volume at 0x000000")]
    [InlineData("read - --partition firmware --volume 1M", 1, "outside the chip")]
    [InlineData("store format --block-size 64 --block-count 8 --force --partition settings", 1, "is a settings partition")]
    [InlineData("settings set a b --partition firmware", 1, "is a raw partition")]
    [InlineData("log clear --partition files", 1, "is a files partition")]
    [InlineData("log dump --last 1 --from 1", 2, "either")]
    [InlineData("files put FILE --size 128K", 1, "exists, with 64 KiB")]
    [InlineData("store delete 0 --offset 64K", 1, "holds a volume")]
    [InlineData("volume format --image missing.bin", 1, "Give --length")]
    [InlineData("volume remove nothing", 1, "no partition 'nothing'")]
    [InlineData("volume format", 1, "a volume already", "--force")]
    [InlineData("volume format --offset 448K", 1, "a volume already")]
    [InlineData("volume format --length 64K", 1, "other data")]
    public void A_mistake_changes_nothing(string line, int exitCode, params string[] words)
    {
        Run([.. line.Split(' ').Select(word => word == "FILE" ? Put("a.bin", new byte[65537]) : word)])
            .Fails(exitCode, words);
        AssertChipHolds(Contents(_chip));
    }

    [Fact]
    public void A_write_or_erase_that_reaches_into_the_volume_says_what_it_hits()
    {
        Assert.Equal("", Run("write", Put("a.bin", new byte[Boot]), "--dry-run").Succeeds().Error);
        Outcome plan = Run("write", Put("a.bin", new byte[(2 * Boot) + 1]), "--dry-run", "--json").Succeeds();
        Assert.Equal(
            (true, "settings"),
            ((bool)plan.Json["overwritesVolume"], (string)Assert.Single(plan.Json["overwritesPartitions"].AsArray())));
        Assert.Matches(
            "would overwrite the table of the volume at 0x010000.\n.*would overwrite data of the partition 'settings'",
            plan.Error);
        Run("write", Put("a.bin", [0]), "--offset", "0x4FFFF").Fails(0, "overwrites data of the partition 'readings'");
        Line("erase --offset 192K --length 4K").Fails(0, "erases data of the partition 'files'");
    }

    [Fact]
    public void The_log_is_found_by_its_kind_and_is_cleared_without_a_new_numbering()
    {
        Assert.Equal("3 \"d\"\n4 \"e\"\n", Line("log dump --last 2").Succeeds().Output);
        Assert.Equal(5, Line("log dump --last 99 --json --partition readings").Succeeds().Json.AsArray().Count);
        Assert.Equal("Dropped 5 records. The next is number 5.\n", Line("log clear").Succeeds().Output);
        Assert.Equal("", Line("log dump").Succeeds().Output);
    }

    [Fact]
    public void A_removed_partition_leaves_the_others_and_none_of_its_contents()
    {
        Assert.Equal(131072, (int)Line("volume remove settings --json").Succeeds().Json["offset"]);
        Line("settings list").Fails(1, "no settings partition");
        Line("settings set other 1").Fails(0, "Made the partition 'settings', 0x020000");
        Line("settings get ssid").Fails(1, "no setting 'ssid'");
        Assert.Equal("hello", Line("files get a.txt").Succeeds().Output);
        AssertSame(RandomBytes(Boot), File.ReadAllBytes(ChipFile).AsSpan(0, Boot));
    }

    [Fact]
    public void Of_several_partitions_of_a_kind_one_must_be_named()
    {
        Line("settings set ssid work --partition spare --size 32K").Succeeds();
        Line("settings get ssid").Fails(1, "spare, settings", "--partition");
        Assert.Equal("work\n", Line("settings get ssid --partition spare").Succeeds().Output);
    }

    [Fact]
    public void A_change_names_the_only_partition_of_its_kind_unless_that_has_the_usual_name()
    {
        Assert.DoesNotContain("Using", Line("settings set ssid work").Succeeds().Error);
        Line("volume remove settings").Succeeds();
        Line("settings set gain 1 --partition calibration --size 32K").Succeeds();
        Assert.Contains("Using 'calibration'", Line("settings set password secret").Succeeds().Error);
    }

    [Fact]
    public void Purging_settings_and_files_erases_what_was_replaced_or_removed()
    {
        UseChip("W25Q40CL", Blank(Small));
        File.WriteAllText(At("key.pem"), "secret key");
        Line("settings set password old-secret").Succeeds();
        Line("settings set password new").Succeeds();
        Run("files", "put", At("key.pem"), "--size", "64K").Succeeds();
        Line("files remove key.pem").Succeeds();
        string ReadChip()
        {
            Run("read", At("dump.bin")).Succeeds();
            return File.ReadAllText(At("dump.bin"), System.Text.Encoding.Latin1);
        }

        Assert.Contains("old-secret", ReadChip(), StringComparison.Ordinal);
        Line("settings purge").Succeeds();
        Assert.Contains("secret key", ReadChip(), StringComparison.Ordinal);
        Line("files purge").Succeeds();

        Assert.DoesNotContain("secret", ReadChip(), StringComparison.Ordinal);
        Assert.Equal("new\n", Line("settings get password").Succeeds().Output);
    }

    [Fact]
    public void A_volume_at_an_odd_address_is_named_with_its_option()
    {
        UseChip("W25Q40CL", [.. RandomBytes(4096), .. Blank(Small - 4096)]);
        Line("settings set a b").Fails(1, "other data", "volume format");
        Assert.Contains("need --volume 0x001000", Line("volume format --offset 4K").Succeeds().Output);
        Line("volume list").Fails(1, "--volume");
        Line("settings set a b --volume 4K").Succeeds();
        Assert.Contains("settings: settings", Line("info --volume 4K").Succeeds().Output);
    }

    [Fact]
    public void A_protected_boot_image_does_not_stop_a_change_and_a_protected_partition_does()
    {
        Line("protect set --offset 0 --length 64K").Succeeds();
        Line("settings set a b").Succeeds();
        Line("protect set --offset 0 --length 256K").Succeeds();
        Line("settings set a c").Fails(1, "protect clear");
        Line("volume remove firmware").Fails(1, "protect clear");
    }

    private Outcome Line(string line) => Run(line.Split(' '));
}

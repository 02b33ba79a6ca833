using Xunit.Abstractions;

namespace WinbondFlash.Named.Tests;

/// <summary>What a first start costs, and what a refusal tells.</summary>
public class FirstStartTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(false, 2.0)]
    [InlineData(true, 3.5)]
    public void The_first_start_of_the_README_takes_seconds_of_simulated_time(bool isUsed, double mostSeconds)
    {
        var chip = new SimulatedChip("W25Q128JV");
        if (isUsed)
        {
            chip.Memory.Poke(0, Noise(16 * MiB), 0, 16 * MiB);
        }

        double first = TimeStart(chip);
        output.WriteLine($"The first start takes {first:F2} s, and the second {TimeStart(chip):F3} s.");
        Assert.InRange(first, 0.1, mostSeconds);
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void A_first_start_reads_little_more_of_a_large_memory_than_of_a_small_one()
    {
        long[] bytes = [.. new[] { 1 * MiB, 32 * MiB }.Select(size =>
        {
            var memory = new SimulatedMemory(size);
            RunReadme(memory);
            return memory.BytesRead;
        })];
        Assert.InRange(bytes[1] - bytes[0], 0, 32 * MiB / 100);
    }

    [Theory]
    [InlineData(0, 8, "6C6974746C656673", "littlefs at 0x000000")]
    [InlineData(0x1000, 40, "6C6974746C656673", "littlefs at 0x001000")]
    [InlineData(0x20000, 0, "851903200C000000", "JFFS2 at 0x020000")]
    [InlineData(0, 0, "68737173", "SquashFS at 0x000000")]
    [InlineData(0, 0, "55424923", "UBI at 0x000000")]
    [InlineData(0x8000, 0, "AA50010200900000", "an ESP32 partition table at 0x008000")]
    [InlineData(0, 16, "5AA5F00F", "a PC's firmware at 0x000000")]
    [InlineData(0, 0, "FF0000FF7EAA997E", "an iCE40 bitstream at 0x000000")]
    [InlineData(0x23000, 0x456, "00", "data at 0x023456")]
    [InlineData(0x3F000, 0xFFF, "7F", "data at 0x03FFFF")]
    public void A_refusal_says_what_the_memory_holds_and_where(int sector, int offset, string hex, string expected)
    {
        var memory = new SimulatedMemory(256 * KiB);
        memory.Poke(sector + offset, Convert.FromHexString(hex), 0, hex.Length / 2);
        Assert.Equal(expected, FlashContents.Find(memory).ToString());
        Assert.StartsWith($"The memory holds {expected}, and no volume.", Refusal(() => FlashVolume.Open(memory)));
    }

    [Theory]
    [InlineData(54)]
    [InlineData(82)]
    public void A_file_system_behind_other_data_is_named_by_its_chip_address(int typeAt)
    {
        var memory = new SimulatedMemory(1 * MiB);
        memory.Poke(0, Noise(300 * KiB), 0, 300 * KiB);
        memory.Poke((512 * KiB) + typeAt, "FAT"u8.ToArray(), 0, 3);
        memory.Poke((512 * KiB) + 510, [0x55, 0xAA], 0, 2);
        Assert.Contains(
            "data at 0x001000 and FAT at 0x080000",
            Refusal(() => FlashVolume.Mount(new FlashPartition(memory, 4 * KiB, MiB - (4 * KiB)))));
    }

    [Fact]
    public void No_refusal_of_a_volume_speaks_of_a_region_or_advises_Format()
    {
        var memory = new SimulatedMemory(256 * KiB);
        Assert.Contains("blank", Refusal(() => FlashVolume.Mount(memory)));

        FlashVolume.Open(memory).OpenSettings();
        memory.Poke(64 * KiB, Noise(64 * KiB), 0, 64 * KiB);
        Assert.Contains("\"settings\" at 0x010000", Refusal(() => FlashVolume.Open(memory).OpenSettings()));

        memory.Poke(0, Noise(24 * KiB), 0, 24 * KiB);
        memory.Poke((24 * KiB) + 20, new byte[150], 0, 150);
        Assert.Contains("table is damaged", Refusal(() => FlashVolume.Open(memory)));

        RecordLog.Format(memory);
        Assert.Contains("store or log at 0x000000", Refusal(() => FlashVolume.Open(memory)));

        memory.Poke(0, new byte[256 * KiB], 0, 256 * KiB);
        Assert.Contains("stuck low", Refusal(() => FlashVolume.Open(memory)));
        Assert.Contains("stuck low", Assert.Throws<FlashException>(() => FlashVolume.OpenOrFormat(memory)).Message);
    }

    private static string Refusal(Action open)
    {
        string message = Assert.Throws<StorageException>(open).Message;
        Assert.DoesNotMatch(@"region|\bFormat\b", message);
        return message;
    }

    private static double TimeStart(SimulatedChip chip)
    {
        long before = chip.Nanoseconds;
        using (SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(10_000_000), new() { Clock = chip.Clock }))
        {
            RunReadme(flash);
        }

        return (chip.Nanoseconds - before) / 1e9;
    }

    private static void RunReadme(IFlashMemory flash)
    {
        FlashVolume volume = FlashVolume.OpenOrFormat(flash);
        SettingsStore settings = volume.OpenSettings();
        settings.Set("starts", settings.GetInt32("starts", 0) + 1);
        volume.OpenFiles("files", 256 * KiB).WriteAllText("www/index.html", "<p>Hello</p>");
        volume.OpenLog("readings", 128 * KiB).Append(BitConverter.GetBytes(21.5), 0, 8);
    }
}

namespace WinbondFlash.Cli.Tests;

public class FlashromWriteTests : ServeWorkspace
{
    [SkippableTheory]
    [InlineData("W25Q40CL", "W25Q40.V", 512)]
    [InlineData("W25Q80JV", "W25Q80.V", 1024)]
    [InlineData("W25Q64BV", "W25Q64BV/W25Q64CV/W25Q64FV", 8192)]
    [InlineData("W25Q256FV", "W25Q256FV", 32768)]
    public async Task Flashrom_identifies_writes_and_verifies(string part, string name, int kilobytes)
    {
        // Old and new data at the start, across the middle (16 MiB on the largest) and at the end: flashrom has to erase at each.
        int capacity = kilobytes * 1024;
        byte[] before = Blank(capacity);
        byte[] after = Blank(capacity);
        foreach (int at in new[] { 0, (capacity / 2) - 20_000, capacity - 40_000 })
        {
            RandomBytes(40_000, at + 1).CopyTo(before, at);
            RandomBytes(40_000, at + 2).CopyTo(after, at);
        }

        UseChip(part, before);
        string output = await Flashrom("-c", name, "-w", Put("new.bin", after));
        Assert.Contains($"Found Winbond flash chip \"{name}\" ({kilobytes} kB, SPI)", output);
        Assert.Contains("VERIFIED", output);
        Assert.DoesNotContain("FAILED", output);
        AssertChipHolds(after);
    }
}

public class FlashromProtectionTests : ServeWorkspace
{
    [SkippableTheory]
    [InlineData("W25Q64BV", "W25Q64BV/W25Q64CV/W25Q64FV", 0x700000, 0x100000)]
    [InlineData("W25Q64BV", "W25Q64BV/W25Q64CV/W25Q64FV", 0, 0x2000)]
    [InlineData("W25Q256FV", "W25Q256FV", 0, 0x40000)]
    [InlineData("W25Q256FV", "W25Q256FV", 0, 0x1FF0000)]
    public async Task Flashrom_reads_the_range_that_protect_set_set(string part, string name, int start, int length)
    {
        UseChip(part);
        Run("protect", "set", "--offset", $"{start}", "--length", $"{length}").Succeeds();
        Assert.Contains($"Protection range: start=0x{start:x8} length=0x{length:x8}", await Flashrom("-c", name, "--wp-status"));
    }
}

namespace WinbondFlash.Cli.Tests;

public class ChipFileTests : Workspace
{
    [Fact]
    public void A_missing_file_is_made_as_a_blank_array_and_said_to_be_new()
    {
        UseChip("W25Q40CL");
        Assert.Contains("chip.bin did not exist, so it is a new, blank W25Q40CL.", Run("info").Succeeds().NewChipNotice);
        Assert.Empty(Run("info").Succeeds().NewChipNotice);
        AssertChipHolds(Blank(Small));
        Assert.Equal(["chip.bin"], FileNames());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Small - 1)]
    [InlineData(2 * Small)]
    public void A_file_of_the_wrong_size_is_refused_and_kept(int size)
    {
        UseChip("W25Q40CL", RandomBytes(size));
        Run("erase", "--all").Fails(1, "W25Q40CL has 512 KiB");
        AssertChipHolds(RandomBytes(size));
    }

    [Fact]
    public void Commands_that_change_nothing_do_not_rewrite_the_file()
    {
        UseChip("W25Q80JV", RandomBytes(2 * Small));
        var longAgo = new DateTime(2001, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        File.SetLastWriteTimeUtc(ChipFile, longAgo);
        Array.ForEach(
            ["info", "status", "sfdp", "otp", "protect list", "protect status", "protect clear", "read -"],
            line => Run(line.Split(' ')).Succeeds());
        Run("write", ChipFile).Succeeds();
        Assert.Equal(longAgo, File.GetLastWriteTimeUtc(ChipFile));
        Assert.Equal(["chip.bin"], FileNames());
    }

    [Fact]
    public void Registers_last_in_a_side_file_only_while_they_differ_from_the_factorys()
    {
        UseChip("W25Q40CL");
        Run("protect", "set", "--offset", "0", "--length", "64K").Succeeds();
        Assert.Equal(["chip.bin", "chip.bin.state"], FileNames());
        Assert.Contains("0x000000-0x00FFFF", Run("protect", "status").Output);
        Run("protect", "clear").Succeeds();
        Assert.Equal(["chip.bin"], FileNames());
    }

    [Fact]
    public void A_damaged_side_file_is_refused_and_a_new_chip_does_not_inherit_one()
    {
        UseChip("W25Q40CL", Blank(Small));
        Put("chip.bin.state", "junk");
        Run("erase", "--all").Fails(1, "chip.bin.state", "Delete it");
        File.Delete(ChipFile);
        Run("erase", "--all").Succeeds();
        Assert.Equal(["chip.bin"], FileNames());
    }

    [Fact]
    public void A_second_writer_is_turned_away_and_a_reader_is_not()
    {
        UseChip("W25Q40CL");
        using (Device first = Device.Parse(DeviceVariable))
        {
            first.Attach(changes: true);
            Run("erase", "--all").Fails(1, "in use by another wbflash");
            Run("info").Succeeds();
        }

        Run("erase", "--all").Succeeds();
    }

    [Fact]
    public void A_read_cannot_overwrite_the_chips_own_file()
    {
        UseChip("W25Q40CL", RandomBytes(Small));
        Run("read", ChipFile, "--length", "4K").Fails(2, "holds the chip itself");
        AssertChipHolds(RandomBytes(Small));
    }

    [SkippableFact]
    public void Saving_keeps_a_symbolic_link_and_the_files_mode()
    {
        Skip.If(OperatingSystem.IsWindows());
        if (!OperatingSystem.IsWindows())
        {
            const UnixFileMode Mode =
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead | UnixFileMode.GroupWrite;
            File.SetUnixFileMode(Put("real.bin", new byte[Small]), Mode);
            File.CreateSymbolicLink(ChipFile, "real.bin");
            UseChip("W25Q40CL");
            Run("erase", "--all").Succeeds();
            AssertSame(Blank(Small), File.ReadAllBytes(At("real.bin")));
            Assert.Equal(("real.bin", Mode), (new FileInfo(ChipFile).LinkTarget, File.GetUnixFileMode(At("real.bin"))));
        }
    }

    [Fact]
    public void Wrong_paths_get_one_line_each()
    {
        UseChip("W25Q40CL");
        Run("write", At("missing.bin")).Fails(1, "no such file");
        Assert.Empty(FileNames());
        Run("write", Folder).Fails(1, "is a folder");
        Run("read", Folder).Fails(1, "is a folder");
        Run("read", At("missing/a.bin")).Fails(1, "folder does not exist");
        Run("info", "--device", "sim:W25Q40CL:" + At("missing/chip.bin")).Fails(1, "folder does not exist");
        Run("info", "--device", "sim:W25Q40CL:" + Folder).Fails(1, "is a folder");
    }
}

namespace WinbondFlash.Cli.Tests;

/// <summary>Chips that are not what they seem, or not Winbond's.</summary>
public class OtherChipTests : Workspace
{
    [Theory]
    [InlineData(0xEF4017, null)]
    [InlineData(0xEF7017, null)]
    [InlineData(0xEF6017, "EF6017 is that of a 1.8 V part")]
    [InlineData(0xC86017, "C86017 is that of a 1.8 V part")]
    [InlineData(0xC22537, "C22537 is that of a 1.8 V part")]
    [InlineData(0xEF4018, "EF4018 says 16 MiB, and the SFDP table says 8 MiB")]
    public void Info_warns_of_a_low_voltage_and_of_a_doubtful_size(int id, string? warning)
    {
        using Served served = Serve(new("W25Q64JV") { JedecId = id });
        Outcome info = Run("info", "--json").Succeeds();
        Assert.Equal(warning is null ? 0 : 1, info.Json["warnings"].AsArray().Count);
        Assert.Equal(string.Concat(info.Json["warnings"].AsArray().Select(each => $"wbflash: {each}\n")), info.Error);
        Assert.Contains(warning ?? "", Run("info").Succeeds().Error);
    }

    [Theory]
    [InlineData("W25X40CL")]
    [InlineData("W25Q20CL")]
    [InlineData("GD25Q64C")]
    [InlineData("XM25QH64C")]
    [InlineData("MX25L12835F")]
    [InlineData("IS25LP128F")]
    [InlineData("SST26VF064B")]
    public void A_chip_that_arrives_locked_is_refused_for_its_protection_and_written_once_that_is_cleared(string part)
    {
        var chip = new SimulatedChip(part);
        chip.GetDie().PresetStatusRegisters(0x1C, 0, 0);
        using Served served = Serve(chip);
        int top = chip.Memory.Capacity - 4096;
        string[] write = ["write", Put("a.bin", RandomBytes(4096)), "--offset", $"{top}"];
        Run("info").Succeeds();
        Run(write).Fails(1, "protect clear");
        Run("erase", "--offset", $"{top}", "--length", "4K").Fails(1, "protect clear");
        Run("protect", "status").Fails(1, "'wbflash protect clear'");
        Assert.Contains("Lifted", Run("protect", "clear").Succeeds().Output);
        Run(write).Succeeds();
        AssertSame(RandomBytes(4096), Contents(chip).AsSpan(top));

        // These two may have their range at either end, so each refusal follows a trial program of one FFh.
        Assert.Equal(part is "MX25L12835F" or "IS25LP128F" ? 2 : 0, chip.Violations.Length);
        Assert.All(chip.Violations, violation => Assert.Contains("protected bytes", violation));
    }

    [Fact]
    public void A_job_that_reaches_a_protected_block_of_unknown_place_leaves_the_chip_as_it_was()
    {
        byte[] before = RandomBytes(2 << 20);
        var chip = new SimulatedChip("GD25Q16C");
        chip.Memory.Poke(0, before, 0, before.Length);
        chip.GetDie().PresetStatusRegisters(0x04, 0, 0);
        using Served served = Serve(chip);
        Run("write", Put("a.bin", RandomBytes(2 << 20, seed: 2))).Fails(1, "protect clear");
        Run("write", Put("a.txt", "@0\n00\n@1F0000\n00\nq"), "--format", "ti-txt").Fails(1, "protect clear");
        Run("erase", "--all").Fails(1, "protect clear");
        AssertSame(before, Contents(chip));
        long operations = chip.Memory.Programs + chip.Memory.Erases;
        Run("write", At("a.bin"), "--dry-run").Fails(1, "protect clear");
        Assert.Equal(operations, chip.Memory.Programs + chip.Memory.Erases);
        Run("write", Put("a.bin", [1, 2, 3])).Succeeds();
        AssertSame([1, 2, 3, .. before[3..]], Contents(chip));
    }

    [Fact]
    public void Both_halves_of_a_chip_without_an_extended_address_register_are_written()
    {
        var chip = new SimulatedChip("MX25L25635E");
        using Served served = Serve(chip);
        Run("write", Put("a.txt", "@10\n11\n@1000010\n22\nq")).Succeeds();
        byte[] contents = Contents(chip);
        Assert.Equal((0x11, 0x22), (contents[0x10], contents[0x1000010]));
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void Without_4_KiB_erases_a_file_is_written_whole_or_not_at_all()
    {
        var chip = new SimulatedChip("S25FL127S");
        chip.Memory.Poke(0x200000, [0], 0, 1);
        using Served served = Serve(chip);
        Run("write", Put("a.txt", "@100000\n11\n@200000\n22\nq"), "--format", "ti-txt").Fails(1, "64 KiB");
        Run("selftest", "--offset", "1M", "--length", "4K").Fails(1, "64 KiB");
        Assert.Equal(0, chip.Memory.Programs + chip.Memory.Erases);
        Run("write", Put("a.txt", "@100000\n11\n@300000\n22\nq")).Succeeds();
        Run("verify", At("a.txt")).Succeeds();
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void A_chip_without_SFDP_is_read_and_never_changed()
    {
        var chip = new SimulatedChip("M25P16");
        chip.Memory.Poke(chip.Memory.Capacity - 2, [1, 2], 0, 2);
        using Served served = Serve(chip);
        Run("info").Succeeds();
        Assert.Equal([1, 2], Run("read", "-", "--offset", $"{chip.Memory.Capacity - 2}").Succeeds().Bytes);
        string[] changes =
            ["write FILE", "erase --all", "selftest --offset 0 --length 4K", "settings set a b", "volume format"];
        Put("a.bin", [0]);
        Assert.All(
            changes, line => Run([.. line.Split(' ').Select(word => word == "FILE" ? At("a.bin") : word)]).Fails(1));
        Assert.Equal(0, chip.Memory.Programs + chip.Memory.Erases);
    }

    [Fact]
    public void A_NAND_chip_is_named_and_no_part_is_proposed_for_it()
    {
        using Served served = Serve(new("W25N01GV"));
        Assert.DoesNotContain("--part", Run("info").Fails(1, "NAND").Error);
        Run("info", "--part", "W25Q128JV").Fails(1, "NAND");
    }

    public static TheoryData<string> PartNames => [.. SpiFlashParts.Names];

    [Theory]
    [MemberData(nameof(PartNames))]
    public void Each_part_of_the_driver_is_a_simulated_device_and_a_part_name(string part)
    {
        DeviceVariable = $"sim:{part}";
        int capacity = new SimulatedChip(part).Memory.Capacity;
        Outcome info = Run("info", "--json", "--part", part).Succeeds();
        Assert.Equal((part, capacity, ""), ((string)info.Json["part"], (int)info.Json["capacity"], info.Error));
        Run("write", Put("a.bin", RandomBytes(300)), "--offset", $"{capacity - 300}").Succeeds();
        Run("info", "--part", "other").Fails(2, "Unknown part", part);
        Assert.Contains(part, Run("info", "--help").Output);
    }

    private Served Serve(SimulatedChip chip)
    {
        chip.SkipWaits = true;
        var served = new Served(chip.CreateBus());
        DeviceVariable = served.Device;
        return served;
    }
}

using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Simulation.Tests.Host;

namespace WinbondFlash.Simulation.Tests;

public class StatusTests
{
    [Theory]
    [InlineData(CL, "0000FF", "FC7FFF")]
    [InlineData(JV, "000260", "7C7B64")]
    [InlineData(BV, "0000FF", "FC03FF")]
    [InlineData(FV, "000060", "FC7BE6")]
    [InlineData(M512, "000060", "7C7966")]
    public void Only_the_listed_bits_can_be_written(string part, string factory, string allSet)
    {
        using var host = new Host(part);
        Assert.Equal(factory, Registers(host));
        host.Write("11 FF");
        host.Write("01 FF FF");
        Assert.Equal(allSet, Registers(host));
    }

    [Theory]
    [InlineData(CL, "08")]
    [InlineData(BV, "00")]
    [InlineData(JV, "4A")]
    [InlineData(FV, "4A")]
    [InlineData(M512, "48")]
    public void A_one_byte_write_clears_CMP_and_QE_only_on_the_older_parts(string part, string register2)
    {
        using var host = new Host(part);
        host.Write("01 00 4A");
        host.Write("01 04");
        Assert.Equal("0404" + register2, host.Read("05", 2) + host.Read("35"));
    }

    [Fact]
    public void A_volatile_write_is_immediate_and_lasts_until_a_reset()
    {
        using var host = new Host(FV);
        host.Write("01 04");
        host.Send("50, 01 08, 50, 31 02, 50, 11 06");
        Assert.Equal("080204", Registers(host));
        host.Send("01 00");
        host.Violated("WEL is 0");
        host.Send("50, 04, 01 00");
        host.Violated("WEL is 0");
        host.Send("66, 99");
        host.Sleep(30);
        Assert.Equal("040060", Registers(host));
    }

    [Fact]
    public void Lock_bits_never_clear()
    {
        using var host = new Host(JV);
        host.Write("31 08");
        host.Write("31 10");
        host.Send("50, 31 00");
        Assert.Equal("18", host.Read("35"));
        host.Chip.PowerCycle();
        Assert.Equal("18", host.Read("35"));
    }

    [Fact]
    public void ADP_sets_the_address_mode_at_the_next_power_up()
    {
        using var host = new Host(M512);
        host.Write("11 62");
        Assert.False(host.Die.IsFourByteMode);
        host.Chip.PowerCycle();
        Assert.Equal([0x63, 0x60], new int[] { host.Die.StatusRegister3, host.Chip.GetDie(1).StatusRegister3 });
    }

    [Theory]
    [InlineData(CL, "80 00", true)]
    [InlineData(BV, "80 00", true)]
    [InlineData(FV, "80 00", true)]
    [InlineData(FV, "00 00", false)]
    [InlineData(FV, "80 02", false)]
    [InlineData(JV, "80 00", false)]
    public void WP_blocks_a_status_write_only_with_SRP0_and_without_QE(string part, string status, bool blocked)
    {
        using var host = new Host(part);
        host.Write("01 " + status);
        host.Chip.IsWriteProtectLow = true;
        host.Write("01 04 00");
        Assert.Equal(blocked ? "82" : "04", host.Read("05"));
        Assert.Equal(blocked, host.Chip.Ignored.Any(line => line.Contains("/WP")));
    }

    [Theory]
    [InlineData(CL, "00", "04")]
    [InlineData(BV, "00", "04")]
    [InlineData(JV, "80", "04")]
    [InlineData(FV, "00", "04")]
    [InlineData(M512, "00", "04")]
    [InlineData(BV, "80", "82")]
    [InlineData(FV, "80", "82")]
    public void A_lock_outlives_a_reset_and_with_SRP0_the_supply_too(string part, string register1, string afterPowerCycle)
    {
        using var host = new Host(part);
        host.Write($"01 {register1} 01");
        host.Send("66, 99");
        host.Finish();
        host.Write("01 04 00");
        host.Ignored("locks the status registers");
        host.Chip.PowerCycle();
        host.Finish();
        host.Write("01 04 00");
        Assert.Equal(afterPowerCycle, host.Read("05"));
    }

    [Theory]
    [InlineData(CL, 0x04, 0, 0x70000, 0x10000)]
    [InlineData(CL, 0x78, 0, 0, 0x8000)]
    [InlineData(CL, 0x44, 1, 0, 0x7F000)]
    [InlineData(JV, 0x30, 1, 0x80000, 0x80000)]
    [InlineData(JV, 0x00, 1, 0, 0x100000)]
    [InlineData(JV, 0x1C, 1, 0, 0)]
    [InlineData(BV, 0x24, 0, 0, 0x20000)]
    [InlineData(BV, 0x58, 0, 0, 0x800000)] // The datasheet has no such row.
    [InlineData(FV, 0x24, 0, 0x1000000, 0x1000000)]
    [InlineData(M512, 0x44, 1, 0x10000, 0x1FF0000)]
    public void A_setting_protects_the_range_of_its_row(string part, int register1, int cmp, int start, int length)
    {
        var host = new Host(part);
        host.Write($"01 {register1:X2} {cmp << 6:X2}");
        host.Send("B7");
        int size = host.Chip.Memory.Capacity / host.Chip.DieCount;
        foreach (int address in new[] { 0, start - 1, start, start + length - 1, start + length, size - 1 }.Where(a => a >= 0 && a < size))
        {
            bool covered = address >= start && address < start + length;
            host.Chip.ClearRecords();
            host.Write($"02 {address.ToString(size > 1 << 24 ? "X8" : "X6")} 00");
            Assert.Equal(covered ? "FF" : "00", host.Peek(address));
            Assert.Equal(covered ? 1 : 0, host.Chip.Violations.Length);
            Assert.Equal(covered, host.Die.IsProtected(address));
        }
    }

    [SkippableFact]
    public void Every_setting_of_the_reference_list_protects_its_range()
    {
        string[][] rows = [.. File.ReadLines(Needs.SharedData("protection-ranges.csv")).Skip(1).Select(line => line.Split(','))];
        Assert.Equal(288, rows.Length);
        foreach (string[] row in rows)
        {
            bool defined = row[3] != "undefined";
            int Number(int column) => Convert.ToInt32(row[column], 16);
            A_setting_protects_the_range_of_its_row(row[0], Number(1), Number(2), defined ? Number(3) : 0, defined ? Number(4) : int.MaxValue);
        }
    }

    [Theory]
    [InlineData("D8 0F0000")]
    [InlineData("52 0F8000")]
    [InlineData("C7")]
    [InlineData("60")]
    public void An_erase_that_touches_one_protected_sector_changes_nothing(string frame)
    {
        using var host = new Host(JV);
        host.Poke(0xF8000, "00");
        host.Write("01 44");
        host.Write(frame);
        host.Violated("protected");
        Assert.Equal("00", host.Peek(0xF8000));
    }

    [Theory]
    [InlineData(0x001234, 0x001000, 0x1000)]
    [InlineData(0x00F000, 0x00F000, 0x1000)]
    [InlineData(0x012345, 0x010000, 0x10000)]
    [InlineData(0x0EFFFF, 0x0E0000, 0x10000)]
    [InlineData(0x0F0000, 0x0F0000, 0x1000)]
    [InlineData(0x0FE000, 0x0FE000, 0x1000)]
    public void A_lock_covers_a_sector_in_the_outer_blocks_and_a_block_between(int address, int start, int length)
    {
        using var host = new Host(JV);
        host.Write("11 04");
        host.Write("01 1C");
        host.Write($"39 {address:X6}");
        int[] edges = [start - 1, start, start + length - 1, start + length];
        Assert.Equal(["01", "00", "00", "01"], edges.Select(edge => host.Read($"3D {edge:X6}")));
        Assert.Equal([true, false, false, true], edges.Select(host.Die.IsProtected));
        host.Write($"36 {address:X6}");
        host.Write($"20 {address:X6}");
        host.Violated("protected");
    }

    [Fact]
    public void Global_locks_change_every_block_and_a_reset_locks_them_again()
    {
        using var host = new Host(FV);
        Assert.False(host.Die.IsProtected(0));
        host.Write("11 04");
        host.Write("98");
        host.Write("C7");
        host.Write("7E");
        Assert.True(host.Die.IsProtected(0x1FFFFFF));
        host.Write("98");
        host.Send("66, 99");
        Assert.True(host.Die.IsProtected(0));
    }

    [Fact]
    public void Saved_state_holds_what_is_non_volatile_on_each_die()
    {
        using Host host = new(M512), next = new(M512);
        host.Send("C2 01");
        host.Write("42 003005 5A");
        host.Write("01 44 49");
        host.Send("C2 00, 50, 01 1C");
        byte[] state = host.Chip.SaveState();
        Assert.Equal((1546, "01EF7119000060"), (state.Length, Convert.ToHexString(state, 0, 7)));
        next.Chip.RestoreState(state);
        Assert.Equal("000060", Registers(next));
        next.Send("C2 01");
        Assert.Equal("444860", Registers(next));
        Assert.Equal("5A", next.Read("48 003005", dummy: 1));
    }

    [Fact]
    public void State_of_another_part_version_or_length_is_refused()
    {
        var chip = new SimulatedChip(JV);
        byte[] state = chip.SaveState();
        byte[][] wrong = [[], state[..^1], [2, .. state[1..]], new SimulatedChip(CL).SaveState()];
        Assert.All(wrong, bytes => Assert.Throws<ArgumentException>(() => chip.RestoreState(bytes)));
        Assert.Equal(state, chip.SaveState());
    }

    private static string Registers(Host host) => host.Read("05") + host.Read("35") + host.Read("15");
}

using System.Device.Gpio;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class ProtectionTests
{
    [SkippableTheory]
    [InlineData("W25Q40CL")]
    [InlineData("W25Q80JV")]
    [InlineData("W25Q64BV")]
    [InlineData("W25Q256FV")]
    [InlineData("W25M512JV")]
    public void Every_setting_of_the_reference_table_is_read_and_listed(string part)
    {
        string[][] rows = [.. File.ReadLines(Needs.SharedData("protection-ranges.csv")).Select(line => line.Split(',')).Where(row => row[0] == part)];
        using var rig = new Rig(part);
        int size = rig.Flash.Capacity / rig.Flash.DieCount;
        int die = rig.Flash.DieCount - 1;
        var defined = new HashSet<(int, int)>();
        foreach (string[] row in rows)
        {
            rig.Chip.GetDie(die).PresetStatusRegisters((byte)Convert.ToInt32(row[1], 16), row[2] == "1" ? (byte)0x40 : (byte)0, 0x60);
            (int start, int length) = row[3] == "undefined" ? (0, size) : (Convert.ToInt32(row[3], 16), Convert.ToInt32(row[4], 16));
            (int, int)[] expected = length == 0 ? [] : [((die * size) + start, length)];
            Assert.Equal(expected, Pairs(rig.Flash.Protection.ReadRanges()));
            defined.UnionWith(expected);
        }

        Assert.True(rows.Length >= 32);
        Assert.Equal(defined.Order(), Pairs(rig.Flash.Protection.ListRanges()).Where(range => range.Item1 >= die * size).Order());
    }

    // The counts are the distinct rows of each datasheet's tables.
    [Theory]
    [InlineData("W25Q40CL", 27)]
    [InlineData("W25Q80JV", 31)]
    [InlineData("W25Q64BV", 21)]
    [InlineData("W25Q256FV", 35)]
    [InlineData("W25M512JV", 70)]
    public void Every_listed_range_can_be_set_and_protects_exactly_itself(string part, int count)
    {
        using var rig = new Rig(part);
        FlashProtection protection = rig.Flash.Protection;
        int size = rig.Flash.Capacity / rig.Flash.DieCount;
        Assert.Equal(count, protection.ListRanges().Length);
        foreach (FlashRange range in protection.ListRanges())
        {
            protection.Protect(range.Address, range.Length);
            Assert.Equal(Pairs([range]), Pairs(protection.ReadRanges()));
            SimulatedDie die = rig.Chip.GetDie(range.Address / size);
            int start = range.Address % size;
            int end = start + range.Length;
            Assert.True(die.IsProtected(start) && die.IsProtected(end - 1));
            Assert.False((start > 0 && die.IsProtected(start - 1)) || (end < size && die.IsProtected(end)));

            // With CMP set, clearing BP alone would protect everything.
            protection.Clear();
            Assert.False(die.IsProtected(start));
        }
    }

    [Fact]
    public void A_range_may_span_both_dies_and_one_die_can_be_cleared()
    {
        using var rig = new Rig("W25M512JV");
        rig.Flash.Protection.Protect(31 * MiB, 3 * MiB);
        Assert.Equal([(31 * MiB, 3 * MiB)], Pairs(rig.Flash.Protection.ReadRanges()));
        rig.Flash.Protection.Clear(die: 0);
        Assert.Equal([(32 * MiB, 2 * MiB)], Pairs(rig.Flash.Protection.ReadRanges()));
        Assert.Throws<ArgumentException>(() => rig.Flash.Protection.Protect(31 * MiB, 4 * MiB));
        Assert.Equal(0, rig.Die.StatusRegister1);
    }

    [Fact]
    public void A_range_that_the_chip_cannot_express_is_refused_with_the_nearest_named()
    {
        using var rig = new Rig("W25Q64BV");
        string message = Assert.Throws<ArgumentException>(() => rig.Flash.Protection.Protect(0, 192 * KiB)).Message;
        Assert.Contains("0x000000-0x03FFFF", message);
        Assert.Contains("0x000000-0x01FFFF", message);
        Assert.Equal(0, rig.Count(0x06));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void A_change_that_touches_protected_bytes_changes_nothing(string part)
    {
        using Rig rig = Named(part);
        SpiFlash flash = rig.Flash;
        int length = Math.Max(128 * KiB, flash.Capacity / 32 / flash.DieCount);
        int line = flash.Capacity - length;
        flash.Protection.Protect(line, length);
        Action[] changes =
        [
            () => flash.Program(line - 1, new byte[2], 0, 2),
            () => flash.Program(line - 8000, new byte[8001], 0, 8001),
            () => flash.BeginProgram(line, new byte[1], 0, 1),
            () => flash.Write(line - 5000, new byte[5001], 0, 5001),
            () => flash.Erase(0, line + 4096),
            () => flash.BeginErase(line, 4096),
            flash.EraseChip,
        ];
        foreach (Action change in changes)
        {
            var e = Assert.Throws<FlashProtectedException>(change);
            Assert.Equal((line, length), (e.Range.Address, e.Range.Length));
            Assert.Contains("Protection.Clear", e.Message);
        }

        Assert.Equal((0, 0), (rig.Chip.Memory.Programs, rig.Chip.Memory.Erases));
        flash.Program(line - 1, new byte[1], 0, 1);
    }

    [Fact]
    public void Protection_that_comes_back_with_a_power_cycle_is_noticed()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Flash.Protection.Protect(0, MiB);
        rig.Flash.Protection.Clear(Persistence.Volatile);
        rig.Flash.Program(0, [1], 0, 1);
        rig.Chip.PowerCycle();
        Assert.Throws<FlashProtectedException>(() => rig.Flash.Program(1, [1], 0, 1));
    }

    [Fact]
    public void An_undefined_setting_protects_the_whole_chip_until_it_is_cleared()
    {
        using var rig = new Rig("W25Q64BV");
        rig.Die.PresetStatusRegisters(0x58, 0, 0);
        Assert.Equal(8 * MiB, Assert.Throws<FlashProtectedException>(() => rig.Flash.Erase(4 * MiB, 4096)).Range.Length);
        rig.Flash.Protection.Clear();
        Assert.Equal(0, rig.Die.StatusRegister1);
    }

    [Theory]
    [InlineData("W25Q80JV")]
    [InlineData("W25Q256FV")]
    [InlineData("W25M512JV")]
    public void With_WPS_every_block_starts_locked_and_BP_means_nothing(string part)
    {
        using var rig = new Rig(part);
        SpiFlash flash = rig.Flash;
        FlashProtection protection = flash.Protection;
        int top = flash.Capacity - (128 * KiB);
        Assert.Throws<InvalidOperationException>(() => protection.LockBlocks(0, 4096));
        protection.Protect(0, flash.Capacity);
        for (int die = 0; die < flash.DieCount; die++)
        {
            flash.WriteStatusRegister3(flash.ReadStatusRegister3(die).WithBlockLocks(true), die: die);
        }

        Assert.Equal([(0, flash.Capacity)], Pairs(protection.ReadRanges()));
        Assert.Throws<InvalidOperationException>(() => protection.Protect(0, 64 * KiB));
        Assert.Throws<ArgumentException>(() => protection.UnlockBlocks(top, 4096));

        protection.UnlockBlocks(top, 68 * KiB);
        Assert.Equal([(0, top), (top + (68 * KiB), 60 * KiB)], Pairs(protection.ReadRanges()));
        flash.Erase(top, 68 * KiB);
        Assert.Contains("UnlockBlocks", Assert.Throws<FlashProtectedException>(() => flash.Program(top + (68 * KiB) - 1, [0, 0], 0, 2)).Message);

        protection.Clear();
        protection.LockBlocks(4096, 4096);
        Assert.Equal([(4096, 4096)], Pairs(protection.ReadRanges()));
        Assert.Equal((false, true, false), (rig.Die.IsProtected(4095), rig.Die.IsProtected(4096), rig.Die.IsProtected(8192)));

        protection.LockBlocks(0, flash.Capacity);
        Assert.Equal(flash.DieCount, rig.Count(0x7E));
    }

    [Theory]
    [InlineData("W25Q40CL")]
    [InlineData("W25Q64BV")]
    [InlineData("W25Q256FV")]
    public void A_status_write_that_WP_blocks_says_so(string part)
    {
        using var rig = new Rig(part);
        using var pins = new GpioController(rig.Chip.CreateGpioDriver());
        rig.Options.Controller = pins;
        rig.Options.WriteProtectPin = SimulatedGpioDriver.Io2;
        SpiFlash flash = rig.Flash;
        flash.Protection.Protect(0, 128 * KiB);
        flash.WriteStatusRegister1(flash.ReadStatusRegister1().WithHardwareProtection(true));
        Assert.Contains("/WP", Assert.Throws<FlashProtectedException>(() => flash.Protection.Clear()).Message);
        Assert.True(rig.Die.IsProtected(0));

        flash.Protection.SetWriteProtectPin(low: false);
        flash.Protection.Clear();
        Assert.Equal(0x80, rig.Die.StatusRegister1);
        flash.Dispose();
        Assert.False(pins.IsPinOpen(SimulatedGpioDriver.Io2));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void Lock_down_holds_until_the_power_is_cycled(string part)
    {
        using Rig rig = Named(part);
        rig.Die.PresetStatusRegisters(0xFC, 0, 0x60);
        rig.Flash.Protection.LockDownPossiblyPermanently();
        Assert.True(rig.Flash.ReadStatusRegister2().IsLockedDown);
        Assert.Contains("power cycle", Assert.Throws<FlashProtectedException>(() => rig.Flash.Protection.Clear()).Message);
        rig.Chip.PowerCycle();
        rig.Flash.Protection.Clear();
        Assert.False(rig.Die.IsProtected(0));
    }

    [Theory]
    [InlineData("W25Q40CL")]
    [InlineData("W25Q64BV")]
    [InlineData("W25Q256FV")]
    public void A_permanent_lock_down_outlasts_the_power(string part)
    {
        using var rig = new Rig(part);
        rig.Flash.Protection.Protect(0, 128 * KiB);
        rig.Flash.Protection.LockDownPermanently();
        rig.Chip.PowerCycle();
        Assert.Throws<FlashProtectedException>(() => rig.Flash.Protection.Clear());
    }

    [Theory]
    [InlineData("W25Q40CL", 0)]
    [InlineData("W25Q80JV", 0)]
    [InlineData("W25Q256FV", 0)]
    [InlineData("W25M512JV", 1)]
    public void Security_registers_program_erase_and_lock_one_by_one(string part, int die)
    {
        using var rig = new Rig(part);
        SecurityRegisters registers = rig.Flash.SecurityRegisters;
        byte[] data = RandomBytes(100);
        var back = new byte[256];
        registers.Program(2, 156, data, 0, 100, die);
        registers.Program(3, 0, data, 0, 100, die);
        Assert.Throws<FlashVerifyException>(() => registers.Program(3, 1, data, 0, 100, die));
        Assert.Throws<ArgumentOutOfRangeException>(() => registers.Program(2, 157, data, 0, 100, die));
        Assert.Throws<ArgumentOutOfRangeException>(() => registers.Erase(0, die));

        registers.LockPermanently(2, die);
        rig.Chip.PowerCycle();
        Assert.Equal((0x10, true, false), (rig.Chip.GetDie(die).StatusRegister2 & 0x3C, registers.IsLocked(2, die), registers.IsLocked(3, die)));
        Assert.Throws<FlashProtectedException>(() => registers.Erase(2, die));
        Assert.Throws<FlashProtectedException>(() => registers.Program(2, 0, data, 0, 1, die));
        registers.Erase(3, die);
        registers.Read(2, 0, back, 0, 256, die);
        AssertSame([.. Filled(156, 0xFF), .. data], back);
        Assert.Equal(0, rig.Chip.Memory.Programs);
    }

    [Theory]
    [InlineData("W25Q40CL")]
    [InlineData("W25Q80JV")]
    public void A_volatile_change_is_never_stored_by_a_write_that_is_about_something_else(string part)
    {
        using var rig = new Rig(part);
        rig.Flash.Protection.Protect(0, rig.Flash.Capacity - (64 * KiB));
        rig.Flash.Protection.Clear(Persistence.Volatile);
        Assert.Throws<InvalidOperationException>(() => rig.Flash.SecurityRegisters.LockPermanently(1));
        rig.Chip.PowerCycle();
        Assert.True(rig.Die.IsProtected(0));
    }

    [Fact]
    public void Lock_down_clears_a_stored_SRP0_that_an_earlier_program_has_hidden()
    {
        using var rig = new Rig("W25Q256FV");
        rig.Die.PresetStatusRegisters(0x80, 0, 0x60);
        rig.Raw("50");
        rig.Raw("01 00");
        rig.Flash.Protection.LockDownPossiblyPermanently();
        rig.Chip.PowerCycle();
        Assert.Equal((0, 0), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }

    [Fact]
    public void A_locked_second_die_stops_a_range_before_the_first_is_changed()
    {
        using var rig = new Rig("W25M512JV");
        rig.Flash.Protection.LockDownPossiblyPermanently(die: 1);
        Assert.Throws<FlashProtectedException>(() => rig.Flash.Protection.Protect(31 * MiB, 2 * MiB));
        Assert.Equal(0, rig.Die.StatusRegister1);
    }

    private static (int, int)[] Pairs(FlashRange[] ranges) => [.. ranges.Select(range => (range.Address, range.Length))];
}

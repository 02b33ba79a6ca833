using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class StatusRegisterTests
{
    [Theory]
    [InlineData("W25Q40CL", "C4h SRP0=1 SEC=1 TB=0 BP=1 WEL=0 BUSY=0", "4Ah SUS=0 CMP=1 LB3=0 LB2=0 LB1=1 LB0=0 QE=1 SRP1=0", null)]
    [InlineData("W25Q64BV", "C4h SRP0=1 SEC=1 TB=0 BP=1 WEL=0 BUSY=0", "02h QE=1 SRP1=0", null)]
    [InlineData("W25Q80JV", "44h SEC=1 TB=0 BP=1 WEL=0 BUSY=0", "4Ah SUS=0 CMP=1 LB3=0 LB2=0 LB1=1 QE=1 SRL=0", "20h DRV=1 WPS=0")]
    [InlineData("W25Q256FV", "C4h SRP0=1 TB=1 BP=1 WEL=0 BUSY=0", "4Ah SUS=0 CMP=1 LB3=0 LB2=0 LB1=1 QE=1 SRP1=0", "A3h HOLD/RST=1 DRV=1 WPS=0 ADP=1 ADS=1")]
    [InlineData("W25M512JV", "44h TB=1 BP=1 WEL=0 BUSY=0", "48h SUS=0 CMP=1 LB3=0 LB2=0 LB1=1 SRL=0", "23h DRV=1 WPS=0 ADP=1 ADS=1")]
    public void Each_part_shows_its_own_fields(string part, string first, string second, string? third)
    {
        using var rig = new Rig(part);
        rig.Die.PresetStatusRegisters(0xC4, 0x4A, 0xA2);
        Assert.Equal(first, rig.Flash.ReadStatusRegister1().ToString());
        Assert.Equal(second, rig.Flash.ReadStatusRegister2().ToString());
        if (third == null)
        {
            Assert.Contains(part, Assert.Throws<NotSupportedException>(() => rig.Flash.ReadStatusRegister3()).Message);
        }
        else
        {
            Assert.Equal(third, rig.Flash.ReadStatusRegister3().ToString());
        }
    }

    [Theory]
    [InlineData("W25Q80JV", 0x2C)]
    [InlineData("W25Q256FV", 0x4C)]
    public void TB_is_bit_5_on_small_parts_and_bit_6_on_large_ones(string part, int expected)
    {
        using var rig = new Rig(part);
        rig.Flash.WriteStatusRegister1(rig.Flash.ReadStatusRegister1().WithProtectBottom(true).WithBlockProtect(3));
        Assert.Equal(expected, rig.Die.StatusRegister1);
        StatusRegister1 back = rig.Flash.ReadStatusRegister1();
        Assert.Equal((true, false, 3), (back.ProtectBottom, back.ProtectSectors, back.BlockProtect));
    }

    [Fact]
    public void A_field_that_the_part_lacks_cannot_be_set()
    {
        using var large = new Rig("W25M512JV");
        using var old = new Rig("W25Q64BV");
        Assert.Throws<NotSupportedException>(() => large.Flash.ReadStatusRegister1().WithProtectSectors(true));
        Assert.Throws<NotSupportedException>(() => large.Flash.ReadStatusRegister1().WithHardwareProtection(true));
        Assert.Throws<NotSupportedException>(() => large.Flash.ReadStatusRegister2().WithQuadEnable(true));
        Assert.Throws<NotSupportedException>(() => large.Flash.ReadStatusRegister3().WithHoldPinResets(true));
        Assert.Throws<NotSupportedException>(() => old.Flash.ReadStatusRegister2().WithComplement(true));
        Assert.Throws<ArgumentOutOfRangeException>(() => old.Flash.ReadStatusRegister1().WithBlockProtect(8));
        Assert.Throws<NotSupportedException>(() => old.Flash.WriteStatusRegister1(old.Flash.ReadStatusRegister1().WithBlockProtect(1), Persistence.Volatile));
        Assert.Throws<ArgumentException>(() => old.Flash.WriteStatusRegister1(large.Flash.ReadStatusRegister1()));
        Assert.Throws<ArgumentException>(() => old.Flash.WriteStatusRegister1(default));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void Writing_register_1_keeps_register_2_and_a_second_time_is_skipped(string part)
    {
        using Rig rig = Named(part);
        rig.Die.PresetStatusRegisters(0, 0x42, 0x60);
        byte second = rig.Die.StatusRegister2;
        StatusRegister1 value = rig.Flash.ReadStatusRegister1().WithBlockProtect(2);
        rig.Flash.WriteStatusRegister1(value);
        int writes = rig.Count(0x01);
        rig.Flash.WriteStatusRegister1(value);
        rig.Chip.PowerCycle();
        Assert.Equal((8, second, writes), (rig.Die.StatusRegister1, rig.Die.StatusRegister2, rig.Count(0x01)));
        Assert.Empty(rig.Chip.Ignored);
    }

    [Theory]
    [InlineData("W25Q40CL")]
    [InlineData("W25Q80JV")]
    [InlineData("W25Q256FV")]
    [InlineData("W25M512JV")]
    public void A_volatile_write_is_lost_at_power_off_unless_it_is_then_stored(string part)
    {
        using var rig = new Rig(part);
        StatusRegister2 value = rig.Flash.ReadStatusRegister2().WithComplement(true);
        Assert.InRange(rig.Time(flash => flash.WriteStatusRegister2(value, Persistence.Volatile)), 0, 100);
        Assert.True(rig.Flash.ReadStatusRegister2().Complement);
        rig.Chip.PowerCycle();
        Assert.False(rig.Flash.ReadStatusRegister2().Complement);

        rig.Flash.WriteStatusRegister2(value, Persistence.Volatile);
        rig.Flash.WriteStatusRegister2(value);
        rig.Chip.PowerCycle();
        Assert.True(rig.Flash.ReadStatusRegister2().Complement);
    }

    [Fact]
    public void Register_3_sets_drive_strength_pin_function_scheme_and_power_up_mode()
    {
        using var rig = new Rig("W25Q256FV");
        StatusRegister3 value = rig.Flash.ReadStatusRegister3();
        Assert.Equal(DriveStrength.Percent25, value.DriveStrength);
        value = value.WithDriveStrength(DriveStrength.Percent50).WithHoldPinResets(true).WithBlockLocks(true).WithFourByteAtPowerUp(true);
        Assert.Contains("ADP", Assert.Throws<ArgumentException>(() => rig.Flash.WriteStatusRegister3(value, Persistence.Volatile)).Message);
        rig.Flash.WriteStatusRegister3(value);
        Assert.Equal(0xC6, rig.Die.StatusRegister3);
        rig.Flash.Dispose();
        Assert.True(rig.Die.IsFourByteMode);
    }

    [Theory]
    [InlineData(0x00, 0x60, 0b0000, false, false)]
    [InlineData(0x08, 0xE0, 0b0010, false, true)]
    [InlineData(0x30, 0x62, 0b1100, true, false)]
    public void Locks_and_pin_settings_read_from_their_own_bits(byte second, byte third, int locks, bool adp, bool holdResets)
    {
        using var rig = new Rig("W25Q256FV");
        rig.Die.PresetStatusRegisters(0, second, third);
        StatusRegister3 status = rig.Flash.ReadStatusRegister3();
        Assert.Equal((locks, adp, holdResets), (rig.Flash.ReadStatusRegister2().SecurityLocks, status.FourByteAtPowerUp, status.HoldPinResets));
    }

    [Fact]
    public void WEL_shows_as_write_enabled()
    {
        using var rig = new Rig("W25Q80JV");
        Assert.False(rig.Flash.ReadStatusRegister1().IsWriteEnabled);
        rig.Raw("06");
        Assert.True(rig.Flash.ReadStatusRegister1().IsWriteEnabled);
        rig.Raw("04");
    }

    [Fact]
    public void Each_die_has_its_own_registers()
    {
        using var rig = new Rig("W25M512JV");
        rig.Flash.WriteStatusRegister1(rig.Flash.ReadStatusRegister1(1).WithBlockProtect(9), die: 1);
        Assert.Equal((0, 0x24), (rig.Die.StatusRegister1, rig.Chip.GetDie(1).StatusRegister1));
    }

    [Fact]
    public void A_value_from_a_locked_chip_cannot_lock_another()
    {
        using var locked = new Rig("W25Q80JV");
        using var rig = new Rig("W25Q80JV");
        locked.Flash.SecurityRegisters.LockPermanently(2);
        Assert.Contains("permanent", Assert.Throws<ArgumentException>(() => rig.Flash.WriteStatusRegister2(locked.Flash.ReadStatusRegister2())).Message);
        Assert.Equal(0, rig.Count(0x06));
    }

    [Fact]
    public void An_undefined_protection_setting_is_never_written()
    {
        using var rig = new Rig("W25Q80JV");
        Assert.Throws<ArgumentException>(() => rig.Flash.WriteStatusRegister1(rig.Flash.ReadStatusRegister1().WithBlockProtect(5)));
        Assert.Equal(0, rig.Die.StatusRegister1);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(4, true)]
    public void QE_is_set_only_on_a_bus_with_four_lanes(int lanes, bool expected)
    {
        using var rig = new Rig("W25Q64BV", lanes);
        Assert.Equal((expected, expected), (rig.Flash.ReadStatusRegister2().QuadEnable, rig.Flash.Supports(FlashFeatures.Quad)));
        Exception refusal = Record.Exception(() => rig.Flash.WriteStatusRegister2(rig.Flash.ReadStatusRegister2().WithQuadEnable(true)));
        Assert.Equal(expected ? null : typeof(NotSupportedException), refusal?.GetType());
        Assert.Equal(expected ? 2 : 0, rig.Die.StatusRegister2);
    }

    [Fact]
    public void QE_is_left_alone_where_it_would_turn_off_the_WP_pin()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4);
        rig.Die.PresetStatusRegisters(0x84, 0, 0x60);
        AssertSame(rig.Poke(0, RandomBytes(9)), rig.Read(0, 9));
        Assert.Equal((0, 1), (rig.Die.StatusRegister2, rig.Count(0xBB)));
    }

    [Fact]
    public void Clearing_QE_makes_reads_fall_back_to_two_lanes_but_is_refused_in_QPI()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4);
        StatusRegister2 off = rig.Flash.ReadStatusRegister2().WithQuadEnable(false);
        rig.Flash.Modes.ReadMode = ReadMode.QuadOutput;
        rig.Flash.Modes.EnterQpi();
        Assert.Throws<ArgumentException>(() => rig.Flash.WriteStatusRegister2(off));
        rig.Flash.Modes.ExitQpi();
        rig.Flash.WriteStatusRegister2(off);
        AssertSame(rig.Poke(0, RandomBytes(9)), rig.Read(0, 9));
        Assert.Equal(1, rig.Count(0xBB));
    }

    [Fact]
    public void A_status_write_that_does_not_take_is_reported()
    {
        using var rig = new Rig("W25Q80JV");
        SpiFlash flash = rig.Flash;
        rig.Filter = frame => frame.Header[0] != 0x11;
        Assert.Throws<FlashException>(() => flash.WriteStatusRegister3(flash.ReadStatusRegister3().WithBlockLocks(true)));
    }
}

using System.Device.Gpio;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class ModeTests
{
    [Theory]
    [InlineData("W25Q40CL", 2, 20, 0, 0xBB, 0x02)]
    [InlineData("W25Q40CL", 4, 20, 1, 0xEB, 0x32)]
    [InlineData("W25Q80JV", 4, 133, 3, 0xEB, 0x32)]
    [InlineData("W25Q64BV", 4, 50, 16, 0xEB, 0x32)]
    [InlineData("W25Q64BV", 4, 80, 16, 0xEB, 0x32)]
    [InlineData("W25Q256FV", 4, 104, 5, 0xE7, 0x32)]
    [InlineData("W25Q256FV", 4, 20, 16 * MiB, 0xEC, 0x32)]
    [InlineData("W25Q256FV", 1, 20, 16 * MiB, 0x13, 0x02)]
    [InlineData("W25M512JV", 4, 20, 48 * MiB, 0xEC, 0x34)]
    [InlineData("W25M512JV", 1, 104, 48 * MiB, 0x0C, 0x12)]
    public void Read_and_Program_use_the_fastest_form_that_is_allowed(string part, int lanes, int megahertz, int address, byte read, byte program)
    {
        using var rig = new Rig(part, lanes, megahertz * 1_000_000);
        byte[] data = RandomBytes(100);
        rig.Flash.Program(address, data, 0, 100);
        AssertSame(data, rig.Read(address, 100));
        Assert.Equal((1, 1), (rig.Count(read), rig.Count(program)));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void Every_read_form_reads_from_any_address(string part)
    {
        using Rig rig = Named(part, lanes: 4);
        int origin = rig.Flash.Capacity - 64;
        byte[] data = rig.Poke(origin, RandomBytes(64));
        foreach (ReadMode mode in Enum.GetValues<ReadMode>())
        {
            if (!rig.Flash.Supports(mode switch { ReadMode.WordQuadIo => FlashFeatures.WordRead, ReadMode.OctalWordQuadIo => FlashFeatures.OctalWordRead, _ => 0 }))
            {
                Assert.Contains(part, Assert.Throws<NotSupportedException>(() => rig.Flash.Modes.ReadMode = mode).Message);
                continue;
            }

            rig.Flash.Modes.ReadMode = mode;
            for (int at = 0; at < 18; at++)
            {
                AssertSame(data.AsSpan(at, 1), rig.Read(origin + at, 1));
                AssertSame(data.AsSpan(at), rig.Read(origin + at, 64 - at));
            }
        }
    }

    [Fact]
    public void A_feature_that_the_bus_lacks_is_refused_naming_part_and_bus()
    {
        using var rig = new Rig("W25Q256FV");
        Assert.False(rig.Flash.Supports(FlashFeatures.Qpi));
        Assert.Matches("W25Q256FV.*QPI.*1 lane", Assert.Throws<NotSupportedException>(() => rig.Flash.Modes.EnterQpi()).Message);
        Assert.Throws<NotSupportedException>(() => rig.Flash.Modes.ReadMode = ReadMode.DualIo);
        Assert.Throws<NotSupportedException>(() => rig.Flash.Modes.ContinuousRead = true);
        Assert.Throws<NotSupportedException>(rig.Flash.ResetByPin);
        Assert.Throws<NotSupportedException>(() => rig.Flash.Protection.SetWriteProtectPin(true));
    }

    [Fact]
    public void The_W25Q64BV_gets_A3h_before_each_wide_read()
    {
        using var rig = new Rig("W25Q64BV", lanes: 4, clock: 80_000_000);
        rig.Poke(0, RandomBytes(8));
        rig.Read(0, 8);
        rig.Read(0, 8);
        rig.Flash.Program(100, [1], 0, 1);
        rig.Read(0, 8);
        Assert.Equal(3, rig.Count(0xA3));
        rig.Flash.Wake();
        Assert.False(rig.Die.IsHighPerformance);
    }

    [Theory]
    [InlineData("W25Q40CL", 2)]
    [InlineData("W25Q64BV", 4)]
    [InlineData("W25Q256FV", 4)]
    public void A_continuous_read_leaves_out_the_opcode(string part, int lanes)
    {
        using var rig = new Rig(part, lanes);
        byte[] data = rig.Poke(0, RandomBytes(32));
        rig.Flash.Modes.ContinuousRead = true;
        rig.Read(0, 16);
        Assert.True(rig.Die.IsContinuousRead);
        long before = rig.Chip.BusBytes;
        AssertSame(data.AsSpan(16), rig.Read(16, 16));
        Assert.Equal(3 + 1 + (lanes - 2) + 16, rig.Chip.BusBytes - before);
    }

    [Theory]
    [InlineData("W25Q40CL", 8, false)]
    [InlineData("W25Q80JV", 16, false)]
    [InlineData("W25Q256FV", 32, false)]
    [InlineData("W25Q256FV", 16, true)]
    [InlineData("W25M512JV", 64, false)]
    public void A_wrapped_read_goes_around_its_section_and_plain_reads_do_not(string part, int length, bool qpi)
    {
        using var rig = new Rig(part, lanes: 4);
        rig.Chip.TransferLimit = 64;
        int origin = rig.Flash.Capacity - 256;
        byte[] data = rig.Poke(origin, RandomBytes(256));
        if (qpi)
        {
            rig.Flash.Modes.EnterQpi();
        }

        var back = new byte[150];
        rig.Flash.Modes.ReadWrapped(origin + 64 + 5, length, back, 0, back.Length);
        Assert.Equal(Enumerable.Range(5, 150).Select(i => data[64 + (i % length)]), back);
        AssertSame(data, rig.Read(origin, 256));
    }

    [Theory]
    [InlineData(33, 0)]
    [InlineData(33, 8)]
    [InlineData(80, 0)]
    [InlineData(104, 0)]
    public void Everything_works_in_QPI_and_what_QPI_lacks_steps_out_and_back(int megahertz, int dummyClocks)
    {
        using var rig = new Rig("W25Q256FV", lanes: 4, clock: megahertz * 1_000_000);
        SpiFlash flash = rig.Flash;
        flash.Modes.EnterQpi(dummyClocks);
        byte[] data = RandomBytes(5000);
        rig.Poke((16 * MiB) - 4096, new byte[8192]);
        flash.Write((16 * MiB) - 2501, data, 0, data.Length);
        AssertSame(data, rig.Peek((16 * MiB) - 2501, data.Length));
        Assert.Equal(0xEF6019, flash.ReadJedecId());
        Assert.Equal((ulong)rig.Die.UniqueId, flash.ReadUniqueId());
        flash.SecurityRegisters.Program(1, 0, data, 0, 9);
        flash.Protection.Protect(0, MiB);
        Assert.Equal((0x18, 0xEF18, 0xEF18), (flash.ReadDeviceId(), flash.ReadManufacturerDeviceId(), flash.ReadManufacturerDeviceId(4)));
        Assert.True(rig.Die.IsQpi);
        Assert.Empty(rig.Chip.Ignored);
    }

    [Fact]
    public void Too_few_dummy_clocks_for_the_frequency_are_refused()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4, clock: 34_000_000);
        Assert.Throws<ArgumentOutOfRangeException>(() => rig.Flash.Modes.EnterQpi(2));
    }

    [Theory]
    [InlineData("W25Q40CL", 0xEF4013, 0x12)]
    [InlineData("W25Q80JV", 0xEF4014, 0x13)]
    [InlineData("W25Q64BV", 0xEF4017, 0x16)]
    [InlineData("W25Q256FV", 0xEF4019, 0x18)]
    [InlineData("W25M512JV", 0xEF7119, 0x18)]
    public void Every_ID_instruction_answers_as_the_datasheet_says(string part, int jedecId, int deviceId)
    {
        using var rig = new Rig(part, lanes: 4);
        SpiFlash flash = rig.Flash;
        Assert.Equal((jedecId, jedecId, deviceId), (flash.JedecId, flash.ReadJedecId(), flash.ReadDeviceId()));
        int[] widths = part == "W25Q64BV" ? [1] : [1, 2, 4];
        Assert.All(widths, lanes => Assert.Equal(0xEF00 + deviceId, flash.ReadManufacturerDeviceId(lanes)));
        Assert.Equal((ulong)rig.Chip.GetDie(flash.DieCount - 1).UniqueId, flash.ReadUniqueId(flash.DieCount - 1));
    }

    [Theory]
    [InlineData("W25Q256FV")]
    [InlineData("W25M512JV")]
    public void Four_byte_mode_lengthens_some_instructions_and_not_others(string part)
    {
        using var rig = new Rig(part, lanes: 4);
        SpiFlash flash = rig.Flash;
        flash.Modes.SetFourByteMode(true);
        Assert.True(flash.ReadStatusRegister3().IsFourByteMode);
        Assert.Equal((ulong)rig.Die.UniqueId, flash.ReadUniqueId());
        Assert.Equal(32 * MiB, flash.ReadSfdp().Capacity);
        Assert.Equal((0xEF18, 0xEF18), (flash.ReadManufacturerDeviceId(), flash.ReadManufacturerDeviceId(2)));
        flash.SecurityRegisters.Program(3, 9, [1, 2], 0, 2);
        var back = new byte[8];
        rig.Poke(20 * MiB, [0, 1, 2, 3, 4, 5, 6, 7]);
        flash.Modes.ReadWrapped((20 * MiB) + 4, 8, back, 0, 8);
        Assert.Equal([4, 5, 6, 7, 0, 1, 2, 3], back);
    }

    [Fact]
    public void The_extended_address_stays_as_the_caller_set_it()
    {
        using var rig = new Rig("W25M512JV");
        rig.Flash.Modes.WriteExtendedAddress(1, die: 1);
        AssertSame(rig.Poke(32 * MiB, RandomBytes(9)), rig.Read(32 * MiB, 9));
        Assert.Equal((0, 1, 1), (rig.Flash.Modes.ReadExtendedAddress(), rig.Flash.Modes.ReadExtendedAddress(1), rig.Chip.GetDie(1).ExtendedAddress));
    }

    [Theory]
    [InlineData("W25Q40CL")]
    [InlineData("W25Q80JV")]
    [InlineData("W25Q64BV")]
    [InlineData("W25Q256FV")]
    public void A_sleeping_chip_wakes_for_the_next_call_but_not_for_Dispose(string part)
    {
        using var rig = new Rig(part, lanes: 4);
        rig.Flash.BeginErase(0, 4096);
        rig.Flash.PowerDown();
        Assert.True(rig.Die.IsAsleep);
        AssertSame(rig.Poke(0, RandomBytes(9)), rig.Read(0, 9));
        rig.Flash.PowerDown();
        rig.Flash.Dispose();
        Assert.True(rig.Die.IsAsleep);
    }

    [Theory]
    [InlineData("W25Q80JV", false)]
    [InlineData("W25Q80JV", true)]
    [InlineData("W25Q256FV", false)]
    [InlineData("W25Q256FV", true)]
    [InlineData("W25M512JV", false)]
    [InlineData("W25M512JV", true)]
    public void Reset_lets_an_erase_finish_and_drops_volatile_state(string part, bool byPin)
    {
        using var rig = new Rig(part);
        using var pins = new GpioController(rig.Chip.CreateGpioDriver());
        rig.Options.Controller = pins;
        rig.Options.ResetPin = SimulatedGpioDriver.Reset;
        SpiFlash flash = rig.Flash;
        rig.Poke(0, new byte[4096]);
        flash.Protection.Protect(flash.Capacity - (64 * KiB), 64 * KiB, Persistence.Volatile);
        flash.BeginErase(0, 4096);
        (byPin ? flash.ResetByPin : (Action)flash.Reset)();
        Assert.Empty(flash.Protection.ReadRanges());
        AssertSame(Filled(4096, 0xFF), rig.Read(0, 4096));
        flash.Dispose();
    }

    [Fact]
    public void Reset_ends_QPI_and_a_reset_that_misses_is_reported()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4);
        rig.Flash.Modes.EnterQpi();
        rig.Flash.Reset();
        Assert.False(rig.Flash.Modes.IsQpi || rig.Die.IsQpi);
        rig.Filter = frame => frame.Header[0] != 0x99;
        Assert.Contains("did not reset", Assert.Throws<FlashException>(rig.Flash.Reset).Message);
    }
}

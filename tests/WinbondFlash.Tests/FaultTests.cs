using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>The chip never reports an error, so the driver must notice.</summary>
public class FaultTests
{
    private static readonly Dictionary<string, Action<SpiFlash>> Calls = new()
    {
        ["read"] = flash => flash.Read(0, new byte[100], 0, 100),
        ["program"] = flash => flash.Program(0, new byte[600], 0, 600),
        ["erase"] = flash => flash.Erase(0, 8192),
        ["write zeros"] = flash => flash.Write(0, new byte[100], 0, 100),
        ["write ones"] = flash => flash.Write(0, Filled(100, 0xFF), 0, 100),
        ["status"] = flash => flash.ReadStatusRegister1(),
        ["id"] = flash => flash.ReadUniqueId(),
        ["protection"] = flash => flash.Protection.Clear(),
        ["security"] = flash => flash.SecurityRegisters.Erase(1),
    };

    public static TheoryData<string, SimulatedWiring> UnpluggedCalls
    {
        get
        {
            var data = new TheoryData<string, SimulatedWiring>();
            foreach (string call in Calls.Keys)
            {
                data.Add(call, SimulatedWiring.UnpluggedReadsOnes);
                data.Add(call, SimulatedWiring.UnpluggedReadsZeros);
            }

            return data;
        }
    }

    [Fact]
    public void Running_out_of_memory_anywhere_in_a_background_erase_leaves_the_chip_usable()
    {
        int failures = 0;
        for (int call = 1; call <= 60; call++)
        {
            using var rig = new Rig("W25Q80JV");
            var clock = new StarvingClock(rig.Chip.Clock);
            rig.Options.Clock = clock;
            rig.Chip.Memory.Poke(64 * KiB, new byte[1], 0, 1);
            rig.Flash.BeginErase(0, 8 * KiB);

            clock.CallsLeft = call;
            failures += Record.Exception(() =>
            {
                rig.Flash.Read(128 * KiB, new byte[16], 0, 16);
                rig.Flash.Program(128 * KiB, new byte[16], 0, 16);
                rig.Flash.WaitUntilIdle();
            }) is null ? 0 : 1;
            clock.CallsLeft = 0;

            // This reports a background job that has failed.
            Record.Exception(rig.Flash.WaitUntilIdle);
            rig.Flash.Erase(64 * KiB, 4 * KiB);
            rig.Flash.Verify(64 * KiB, [0xFF], 0, 1);
        }

        Assert.InRange(failures, 30, 60);
    }

    [Theory]
    [MemberData(nameof(UnpluggedCalls))]
    public void An_unplugged_chip_is_noticed_at_once_and_works_again_when_it_is_back(string call, SimulatedWiring wiring)
    {
        using var rig = new Rig("W25Q80JV");
        double time = rig.Time(flash =>
        {
            rig.Chip.Wiring = wiring;
            Assert.Contains("wiring", Assert.Throws<FlashNotFoundException>(() => Calls[call](flash)).Message);
        });
        Assert.InRange(time, 0, 20_000);
        rig.Chip.Wiring = SimulatedWiring.Connected;
        Calls[call](rig.Flash);
    }

    [Theory]
    [InlineData("program", 0x02, SimulatedWiring.UnpluggedReadsOnes)]
    [InlineData("program", 0x02, SimulatedWiring.UnpluggedReadsZeros)]
    [InlineData("erase", 0x20, SimulatedWiring.UnpluggedReadsOnes)]
    [InlineData("erase", 0x20, SimulatedWiring.UnpluggedReadsZeros)]
    public void A_chip_that_is_unplugged_in_mid_job_is_noticed(string call, byte opcode, SimulatedWiring wiring)
    {
        using var rig = new Rig("W25Q80JV");
        SpiFlash flash = rig.Flash;
        int polls = 0;
        rig.Filter = _ =>
        {
            rig.Chip.Wiring = rig.Count(opcode) == 2 && ++polls > 3 ? wiring : rig.Chip.Wiring;
            return true;
        };
        Assert.Throws<FlashNotFoundException>(() => Calls[call](flash));
    }

    [Theory]
    [InlineData("program", 0x02, 256)]
    [InlineData("erase", 0x20, 4096)]
    public void A_dropped_instruction_is_never_reported_as_done(string call, byte opcode, int address)
    {
        using var rig = new Rig("W25Q80JV") { ExpectViolations = true };
        rig.Poke(0, Filled(8192, 0x0F));
        SpiFlash flash = rig.Flash;
        int seen = 0;
        rig.Filter = frame => frame.Header[0] != opcode || ++seen < 2;
        Assert.Equal(address, Assert.Throws<FlashVerifyException>(() => Calls[call](flash)).Address);
    }

    [Theory]
    [InlineData("program", 0x06, 600, 0x00)]
    [InlineData("program", 0x02, 600, 0x00)]
    [InlineData("erase", 0x06, 8192, 0xFF)]
    [InlineData("erase", 0x20, 8192, 0xFF)]
    public void An_instruction_that_is_dropped_once_is_sent_again(string call, byte opcode, int length, byte expected)
    {
        using var rig = new Rig("W25Q80JV");
        rig.Poke(0, Filled(8192, 0x0F));
        SpiFlash flash = rig.Flash;

        // The first erase has write enables of its own, for its reset detector.
        flash.Erase(8192, 4096);
        int seen = 0;
        rig.Filter = frame => frame.Header[0] != opcode || ++seen != 2;
        Calls[call](flash);
        AssertSame(Filled(length, expected), rig.Peek(0, length));
    }

    [Fact]
    public void A_dropped_extended_address_stops_the_write_before_it_lands_in_the_wrong_half()
    {
        using var rig = new Rig("W25Q256FV");
        SpiFlash flash = rig.Flash;
        rig.Filter = frame => frame.Header[0] != 0xC5;
        Assert.Throws<FlashException>(() => flash.Program(16 * MiB, new byte[4], 0, 4));
        Assert.Equal(0, rig.Chip.Memory.Programs);
    }

    [Fact]
    public void A_chip_that_finishes_before_the_first_poll_is_read_back_and_believed()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Chip.TimeScale = 0;
        rig.Flash.Program(0, Filled(300, 0x0F), 0, 300);
        rig.Flash.Program(0, Filled(300, 0x3C), 0, 300);
        AssertSame(Filled(300, 0x0C), rig.Peek(0, 300));
        Assert.Equal(4, rig.Count(0x03));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void A_chip_that_takes_its_maximum_times_does_not_time_out(string part)
    {
        using Rig rig = Named(part);
        rig.Chip.UseMaximumTimes = true;
        rig.Flash.Protection.Protect(0, rig.Flash.Capacity);
        rig.Flash.Protection.Clear();
        rig.Flash.Erase(28 * KiB, 100 * KiB);
        rig.Flash.EraseChip();
        rig.Flash.Program(0, [1], 0, 1);
        Assert.Equal([1], rig.Peek(0, 1));
    }

    [Theory]
    [InlineData("W25Q40CL", "erase", 300)]
    [InlineData("W25Q80JV", "erase", 400)]
    [InlineData("W25Q80JV", "program", 3)]
    public void A_stuck_chip_times_out_by_its_own_maximum(string part, string call, int maximum)
    {
        using var rig = new Rig(part);
        rig.Chip.NeverFinishes = true;
        double time = rig.Time(flash => Assert.Contains("0x000000", Assert.Throws<TimeoutException>(() => Calls[call](flash)).Message));
        Assert.InRange(time / 1000, maximum, (maximum * 1.6) + 11);
        Assert.Throws<TimeoutException>(() => rig.Read(0, 1));
    }

    [Fact]
    public void Reset_frees_a_stuck_chip()
    {
        using var rig = new Rig("W25Q80JV") { ExpectViolations = true };
        rig.Chip.NeverFinishes = true;
        Assert.Throws<TimeoutException>(() => rig.Flash.Erase(0, 4096));
        rig.Flash.Reset();
        Assert.False(rig.Die.IsBusy);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(7.7)]
    public void An_erase_sleeps_and_yet_returns_within_three_percent_of_its_end(double scale)
    {
        using var rig = new Rig("W25Q80JV");
        rig.Chip.TimeScale = scale;
        Assert.InRange(rig.Time(flash => flash.Erase(0, 4096)) / (45_000 * scale), 1, 1.03);
        Assert.InRange(rig.Count(0x05), 2, 400);
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void A_write_right_after_power_up_waits_for_tPUW(string part)
    {
        using Rig rig = Named(part);
        rig.Chip.PowerCycle();
        rig.Flash.Program(0, [7], 0, 1);
        rig.Chip.PowerCycle();
        rig.Flash.Program(1, [8], 0, 1);
        Assert.Equal([7, 8], rig.Peek(0, 2));
    }

    [Fact]
    public void The_driver_carries_on_in_its_modes_after_a_power_cut()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4);
        rig.Flash.Modes.EnterQpi();
        rig.Flash.Modes.SetFourByteMode(true);
        rig.Chip.Memory.Faults.CutPowerAt(2);
        byte[] data = RandomBytes(1000);
        Assert.Throws<PowerLossException>(() => rig.Flash.Program(20 * MiB, data, 0, data.Length));
        rig.Chip.PowerCycle();
        rig.Flash.Write(21 * MiB, data, 0, data.Length);
        AssertSame(data, rig.Peek(21 * MiB, data.Length));
        Assert.True(rig.Die.IsQpi && rig.Die.IsFourByteMode);
    }

    [Theory]
    [InlineData("extended address")]
    [InlineData("4-byte mode")]
    [InlineData("continuous read")]
    [InlineData("background erase")]
    public void A_supply_dip_between_calls_never_sends_an_access_to_another_address(string mode)
    {
        using var rig = new Rig("W25Q256FV", lanes: 4) { ExpectViolations = true };
        SpiFlash flash = rig.Flash;
        byte[] low = rig.Poke(0, RandomBytes(256 * KiB));
        Action set = mode switch
        {
            "extended address" => () => flash.Modes.WriteExtendedAddress(1),
            "4-byte mode" => () => flash.Modes.SetFourByteMode(true),
            "continuous read" => () => flash.Modes.ContinuousRead = true,
            _ => () => flash.BeginErase(16 * MiB, 256 * KiB),
        };
        set();
        rig.Read(0, 16);
        rig.Chip.PowerCycle();
        AssertSame(low.AsSpan(0x1100, 16), rig.Read(0x1100, 16));
        rig.Chip.PowerCycle();
        flash.WaitUntilIdle();
        flash.Program((16 * MiB) + 0x23400, [1, 2], 0, 2);
        AssertSame([1, 2], rig.Peek((16 * MiB) + 0x23400, 2));
        AssertSame(low, rig.Peek(0, low.Length));
    }

    [Fact]
    public void Reset_frees_a_chip_that_is_stuck_in_QPI()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4) { ExpectViolations = true };
        rig.Flash.Modes.EnterQpi();
        rig.Chip.NeverFinishes = true;
        Assert.Throws<TimeoutException>(() => rig.Flash.Erase(0, 4096));
        Assert.Throws<TimeoutException>(() => rig.Read(0, 1));
        rig.Flash.Reset();
        Assert.False(rig.Die.IsBusy || rig.Die.IsQpi);
    }

    /// <summary>On nanoFramework any call needs heap, so this stands for them all.</summary>
    private sealed class StarvingClock(IFlashClock clock) : IFlashClock
    {
        public int CallsLeft { get; set; }

#pragma warning disable CA2201 // Only the runtime should throw this, and the test plays the runtime.
        public long Microseconds => --CallsLeft == 0 ? throw new OutOfMemoryException() : clock.Microseconds;
#pragma warning restore CA2201

        public void Sleep(int microseconds) => clock.Sleep(microseconds);
    }
}

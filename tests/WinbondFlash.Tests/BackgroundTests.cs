using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class BackgroundTests
{
    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void A_stream_of_reads_is_hardly_delayed_and_does_not_starve_the_erase(string part)
    {
        using Rig rig = Named(part);
        rig.Poke(0, new byte[8192]);
        byte[] data = rig.Poke(256 * KiB, RandomBytes(64));
        double undisturbed = rig.Time(_ => rig.Read(256 * KiB, 64));
        Assert.InRange(rig.Time(flash => flash.BeginErase(0, 8192)), 0, 100);
        int reads = 0;
        while (rig.Chip.Memory.Erases < 2)
        {
            Assert.InRange(rig.Time(_ => AssertSame(data, rig.Read(256 * KiB, 64))) - undisturbed, 0, 100);
            Assert.True(++reads < 3000);
        }

        Assert.True(rig.Count(0x75) > 100);
        rig.Flash.WaitUntilIdle();
        AssertSame(Filled(8192, 0xFF), rig.Peek(0, 8192));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void A_program_elsewhere_runs_inside_the_erase(string part)
    {
        using Rig rig = Named(part);
        int far = (rig.Flash.Capacity / rig.Flash.DieCount) - 1000;
        byte[] data = RandomBytes(600);
        rig.Flash.BeginErase(0, 64 * KiB);
        Assert.InRange(rig.Time(flash => flash.Program(far, data, 0, data.Length)), 0, 4000);
        Assert.True(rig.Flash.ReadStatusRegister1().IsBusy);
        AssertSame(data, rig.Peek(far, data.Length));
    }

    [Fact]
    public void An_overdue_erase_gets_longer_runs_between_reads()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Chip.TimeScale = 8;
        rig.Flash.BeginErase(0, 4096);
        rig.Chip.Clock.Sleep(210_000);
        rig.Read(8192, 4);
        Assert.InRange(rig.Time(_ => rig.Read(8192, 4)), 512, 560);
    }

    [Fact]
    public void A_read_inside_the_range_waits_for_the_erase()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Poke(0, new byte[128 * KiB]);
        rig.Flash.BeginErase(0, 128 * KiB);
        AssertSame(Filled(2, 0xFF), rig.Read((128 * KiB) - 2, 2));
        Assert.False(rig.Flash.Poll());
    }

    [Fact]
    public void A_background_erase_of_everything_uses_blocks_which_can_be_suspended()
    {
        using var rig = new Rig("W25Q40CL");
        rig.Flash.BeginErase(0, 512 * KiB);
        rig.Flash.WaitUntilIdle();
        Assert.Equal((8, 0), (rig.Count(0xD8), rig.Count(0xC7)));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void An_explicit_suspend_holds_until_Resume_however_long(string part)
    {
        using Rig rig = Named(part);
        SpiFlash flash = rig.Flash;
        Assert.False(flash.Suspend());
        rig.Poke(0, new byte[4096]);
        flash.BeginErase(0, 4096);
        Assert.True(flash.Suspend());
        rig.Chip.Clock.Sleep(60_000_000);
        flash.Program(4096, [1], 0, 1);
        Assert.True(flash.Poll() && rig.Die.IsSuspended);
        Assert.Throws<InvalidOperationException>(flash.WaitUntilIdle);
        Assert.Throws<InvalidOperationException>(() => rig.Read(0, 1));
        Assert.Throws<InvalidOperationException>(() => flash.Erase(8192, 4096));
        flash.Resume();
        Assert.True(rig.Die.IsBusy);
        flash.WaitUntilIdle();
        AssertSame(Filled(4096, 0xFF), rig.Peek(0, 4096));
    }

    [Theory]
    [InlineData("W25Q80JV", 1)]
    [InlineData("W25Q64BV", 0)]
    public void A_background_program_is_suspended_where_the_part_can(string part, int suspends)
    {
        using var rig = new Rig(part);
        byte[] data = RandomBytes(1000);
        rig.Flash.BeginProgram(0, data, 0, data.Length);
        AssertSame(rig.Poke(8192, RandomBytes(8)), rig.Read(8192, 8));
        Assert.Equal(suspends, rig.Count(0x75));
        rig.Flash.Dispose();
        AssertSame(data, rig.Peek(0, data.Length));
    }

    [Fact]
    public void An_erase_that_a_power_cycle_cancels_while_suspended_is_done_again()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Poke(0, new byte[4096]);
        rig.Flash.BeginErase(0, 4096);
        rig.Flash.Suspend();
        rig.Chip.PowerCycle();
        rig.Flash.Resume();
        rig.Flash.WaitUntilIdle();
        Assert.Equal(2, rig.Count(0x20));
        AssertSame(Filled(4096, 0xFF), rig.Read(0, 4096));
    }

    [Fact]
    public void A_job_that_breaks_off_during_another_call_is_reported_to_the_next_wait()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Flash.BeginErase(4096, 8192);
        rig.Chip.Wiring = SimulatedWiring.UnpluggedReadsOnes;
        Assert.Throws<FlashNotFoundException>(() => rig.Read(65536, 1));
        rig.Chip.Wiring = SimulatedWiring.Connected;
        Assert.Contains("0x001000", Assert.Throws<FlashException>(rig.Flash.WaitUntilIdle).Message);
        Assert.False(rig.Flash.Poll());
    }

    [Fact]
    public void One_die_is_read_while_the_other_works_without_a_suspend()
    {
        using var rig = new Rig("W25M512JV");
        rig.Flash.BeginErase(48 * MiB, 64 * KiB);
        AssertSame(rig.Poke(0, RandomBytes(5000)), rig.Read(0, 5000));
        Assert.Equal((true, 0, 0), (rig.Chip.GetDie(1).IsBusy, rig.Count(0x75), rig.Chip.ActiveDie));
    }

    [Theory]
    [InlineData(0x02)]
    [InlineData(0xD8)]
    public void A_job_across_both_dies_keeps_both_busy(byte opcode)
    {
        using var rig = new Rig("W25M512JV");
        int length = opcode == 0x02 ? 16 * KiB : 256 * KiB;
        double Run(int address) => rig.Time(flash =>
        {
            if (opcode == 0x02)
            {
                flash.Program(address, new byte[length], 0, length);
            }
            else
            {
                flash.Erase(address, length);
            }
        });
        Assert.InRange(Run(0) / Run((32 * MiB) - (length / 2)), 1.9, 2.05);
    }

    [Theory]
    [InlineData("program")]
    [InlineData("power down")]
    [InlineData("dispose")]
    public void A_failed_job_is_reported_to_what_depends_on_it_and_not_to_a_read_elsewhere(string call)
    {
        using var rig = new Rig("W25Q256FV", lanes: 4);
        SpiFlash flash = rig.Flash;
        flash.Modes.EnterQpi();
        rig.Poke(4096, [0]);
        flash.BeginErase(0, 8192);
        rig.Filter = frame => frame.Header[0] != 0x20;
        rig.Chip.Clock.Sleep(50_000);
        rig.Read(20 * MiB, 4);
        Action next = call switch { "program" => () => flash.Program(4096, [1], 0, 1), "power down" => flash.PowerDown, _ => flash.Dispose };
        Assert.Contains("0x001000", Assert.Throws<FlashException>(next).Message);
    }
}

using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Simulation.Tests.Host;

namespace WinbondFlash.Simulation.Tests;

public class PowerTests
{
    private static readonly string s_zeros = new('0', 512);

    [Theory]
    [InlineData(CL)]
    [InlineData(JV)]
    [InlineData(BV)]
    [InlineData(FV)]
    public void A_sleeping_chip_takes_only_ABh_and_needs_tDP_and_tRES(string part)
    {
        using Host host = Quad(part);
        host.Send("B9, AB");
        host.Ignored("tDP");
        host.Sleep(3);
        Assert.Equal("FFFF", host.Read("05") + host.Read("9F"));
        host.Ignored("powered down");
        host.Send("06");
        host.Violated("powered down");
        Assert.True(host.Die.IsAsleep);
        host.Send("AB");
        host.Sleep(2);
        Assert.Equal("FF", host.Read("03 000001"));
        host.Violated("tRES");
        Assert.Equal("01", host.Read("03 000001"));
    }

    [Fact]
    public void Waking_with_the_ID_takes_only_tRES2()
    {
        using Host host = Quad(CL);
        host.Send("B9");
        host.Sleep(3);
        Assert.Equal("12", host.Read("AB", dummy: 3));
        host.Sleep(2);
        Assert.Equal("01", host.Read("03 000001"));
    }

    [Fact]
    public void A_chip_that_fell_asleep_in_QPI_wakes_only_on_four_lanes()
    {
        using Host host = Quad(FV);
        host.Send("38");
        host.Send("B9", 444);
        host.Sleep(3);
        host.Send("FF, AB");
        Assert.True(host.Die.IsAsleep);
        host.Send("AB", 444);
        Assert.Equal((false, true), (host.Die.IsAsleep, host.Die.IsQpi));
    }

    [Theory]
    [InlineData(JV, 5_000)]
    [InlineData(BV, 10_000)]
    public void Writes_wait_for_tPUW_and_reads_do_not(string part, int tPUW)
    {
        using Host host = Quad(part);
        host.Chip.PowerCycle();
        Assert.Equal("01", host.Read("03 000001"));
        host.Send("20 000000");
        host.Violated("tPUW");
        host.Sleep(tPUW - 5);
        host.Send("06");
        host.Ignored("tPUW");
        host.Sleep(1);
        host.Send("06");
        Assert.Equal("02", host.Read("05"));
    }

    [Theory]
    [InlineData("software")]
    [InlineData("pin")]
    [InlineData("supply")]
    public void A_restart_ends_every_mode(string cause)
    {
        using Host host = Quad(FV);
        host.Send("77 000000 00", 144);
        host.Send("06, C5 01, B7, 38");
        Restart(host, cause, 444);
        host.Sleep(30);
        Assert.Equal("00026000", host.Read("05") + host.Read("35") + host.Read("15") + host.Read("C8"));
        Assert.Equal(0, host.Die.WrapLength);
    }

    [Fact]
    public void Reset_needs_its_enable_just_before_and_tRST_after()
    {
        using var host = new Host(M512);
        host.Send("06, C2 01, 66, 05, 99");
        host.Violated("Enable Reset");
        host.Send("66, 99");
        host.Sleep(29);
        host.Read("03 000000");
        host.Violated("tRST");
        Assert.Equal((0, "00"), (host.Chip.ActiveDie, host.Read("05")));
    }

    [Fact]
    public void The_reset_pin_blocks_frames_and_needs_a_microsecond()
    {
        using Host host = new(JV), without = new(BV);
        host.Chip.IsResetLow = without.Chip.IsResetLow = true;
        Assert.Equal("EF", without.Read("9F"));
        Assert.Equal("FF", host.Read("9F"));
        host.Violated("/RESET is low");
        host.Chip.IsResetLow = false;
        host.Violated("tRESET");
    }

    [Theory]
    [InlineData("software", "20 000000")]
    [InlineData("pin", "20 000000, 75")]
    [InlineData("supply", "20 000000, 75")]
    [InlineData("supply", "02 000100")]
    public void A_restart_tears_what_is_running_or_suspended(string cause, string frames)
    {
        var outcomes = new HashSet<string>();
        for (int seed = 0; seed < 20; seed++)
        {
            var host = new Host(JV);
            host.Chip.Memory.Faults.Seed = seed;
            host.Poke(0, s_zeros);
            host.Send("06, " + frames + (frames.StartsWith("02", StringComparison.Ordinal) ? s_zeros : ""));
            host.Sleep(20);
            Restart(host, cause, 111);
            host.Finish();
            outcomes.Add(host.Peek(0, 512));
            Assert.Equal(cause == "supply" ? 0 : 1, host.Chip.Violations.Count(line => line.Contains("ruined")));
            Assert.Equal("0002", host.Read("05") + host.Read("35"));
        }

        Assert.True(outcomes.Count > 2, "Only the old and the new contents were seen.");
    }

    [Fact]
    public void A_restart_leaves_the_old_status_and_half_a_security_register()
    {
        using var host = new Host(JV);
        host.Send("06, 01 1C");
        host.Chip.PowerCycle();
        host.Finish();
        host.Send("06, 42 001000 11 22");
        host.Chip.PowerCycle();
        Assert.Equal("0011FF", host.Read("05") + host.Read("48 001000", 2, dummy: 1));
    }

    [Fact]
    public void After_a_scheduled_cut_the_bus_throws_until_the_power_is_cycled()
    {
        using var host = new Host(M512);
        host.Chip.Memory.Faults.CutPowerAt(2);
        host.Write("02 000000 12");
        host.Send("C2 01, 06, 20 000000, C2 00");
        host.Write("02 000100 34");
        Assert.Contains("programming", Assert.Throws<PowerLossException>(() => host.Read("05")).Message);
        Assert.Throws<PowerLossException>(() => host.Send("06"));
        Assert.False(host.Chip.GetDie(1).IsBusy);
        host.Chip.PowerCycle();
        Assert.Equal("12", host.Read("03 000000"));
    }

    [Fact]
    public void A_cut_strikes_within_the_status_read_that_outlasts_the_operation()
    {
        using var host = new Host(CL);
        host.Chip.Memory.Faults.CutPowerAt(1);
        host.Send("06, 02 000000 00");
        Assert.Throws<PowerLossException>(() => host.Read("05", 2000));
    }

    private static void Restart(Host host, string cause, int lanes)
    {
        if (cause == "software")
        {
            host.Send("66, 99", lanes);
        }
        else if (cause == "pin")
        {
            host.Chip.IsResetLow = true;
            host.Sleep(1);
            host.Chip.IsResetLow = false;
        }
        else
        {
            host.Chip.PowerCycle();
        }
    }
}

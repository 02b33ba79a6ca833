using static WinbondFlash.Simulation.Tests.Host;

namespace WinbondFlash.Simulation.Tests;

public class TimingTests
{
    [Theory]
    [InlineData(CL, false, 400, 30, 120, 150, 1, 10)]
    [InlineData(CL, true, 800, 300, 800, 1000, 4, 15)]
    [InlineData(JV, false, 400, 45, 120, 150, 2, 10)]
    [InlineData(JV, true, 3000, 400, 1600, 2000, 10, 15)]
    [InlineData(BV, false, 700, 30, 120, 150, 15, 10)]
    [InlineData(BV, true, 3000, 400, 800, 1000, 30, 15)]
    [InlineData(FV, false, 700, 45, 120, 150, 80, 10)]
    [InlineData(FV, true, 3000, 400, 1600, 2000, 400, 15)]
    [InlineData(M512, false, 700, 50, 120, 150, 80, 10)]
    [InlineData(M512, true, 3000, 400, 1600, 2000, 400, 15)]
    public void Operations_take_the_times_of_the_AC_table(string part, bool maximum, int tPP, int tSE, int tBE1, int tBE2, int tCE, int tW)
    {
        using var host = new Host(part);
        host.Chip.UseMaximumTimes = maximum;
        string[] frames = ["02 000000 00", "20 000000", "52 000000", "D8 000000", "C7", "01 00 00", "42 001000 00", "44 001000"];
        int[] times = [tPP, tSE * 1000, tBE1 * 1000, tBE2 * 1000, tCE * 1_000_000, tW * 1000, tPP, tSE * 1000];
        foreach ((string frame, int time) in frames.Zip(times).Take(part == BV ? 6 : 8))
        {
            host.Send("06," + frame);
            EndsAfter(host, time);
        }
    }

    [Fact]
    public void Bus_clocks_advance_time_without_drift()
    {
        using Host host = Quad(JV, 133_000_000);
        for (int i = 0; i < 133; i++)
        {
            host.Read("EB 000000 FF", 40, 144, 2); // 8 + 8 + 4 + 80 clocks
        }

        Assert.Equal((100_000, 100, 133 * 47), (host.Chip.Nanoseconds, host.Chip.Clock.Microseconds, host.Chip.BusBytes));
    }

    [Fact]
    public void One_long_status_read_sees_BUSY_fall()
    {
        using var host = new Host(CL, 8_000_000);
        host.Send("06, 02 000000 00");
        Assert.EndsWith("03030000", host.Read("05", 401));
    }

    [Fact]
    public void A_busy_chip_drops_all_but_status_reads()
    {
        using Host host = Quad(JV);
        host.Send("06, 20 001000");
        Assert.Equal("FF", host.Read("03 000000"));
        host.Violated("busy");
        host.Send("AB, 04");
        Assert.Equal("FF030260", host.Read("9F") + host.Read("05") + host.Read("35") + host.Read("15"));
        host.Ignored("busy");
    }

    [Fact]
    public void Times_can_be_scaled_or_never_end()
    {
        using var host = new Host(CL);
        host.Chip.TimeScale = 2.5;
        host.Send("06, 02 000000 00");
        EndsAfter(host, 1000);
        host.Chip.NeverFinishes = host.Chip.SkipWaits = true;
        host.Write("20 000000");
        Assert.Equal("03", host.Read("05"));
        host.Chip.NeverFinishes = false;
        Assert.Equal("00FF", host.Read("05") + host.Peek(0));
        Assert.Throws<ArgumentOutOfRangeException>(() => host.Chip.TimeScale = double.NaN);
    }

    [Fact]
    public void Skipping_waits_scores_them_as_ideal()
    {
        using var host = new Host(JV, 8_000_000, virtualClock: false);
        host.Chip.SkipWaits = true;
        host.Chip.PowerCycle();
        host.Send("06, 20 000000");
        Assert.Equal("00", host.Read("05"));
        Assert.Equal((5_000 + 4 + 45_000 + 1) * 1000, host.Chip.Nanoseconds);
        host.Send("B9, AB, 66, 99");
        Assert.Equal("EF", host.Read("9F"));
    }

    [Fact]
    public void For_a_host_on_the_real_clock_a_long_wait_ends_after_a_few_polls()
    {
        using var host = new Host(FV, virtualClock: false);
        host.Send("06, C7");
        Assert.Equal(["03", "03", "03", "00"], Enumerable.Range(0, 4).Select(_ => host.Read("05")));
    }

    [Fact]
    public void For_a_host_on_the_real_clock_a_real_sleep_counts()
    {
        using var host = new Host(CL, virtualClock: false);
        host.Send("06, 02 000000 12");
        Thread.Sleep(20);
        Assert.Equal("12", host.Read("03 000000"));
    }

    [Fact]
    public void An_erase_makes_progress_only_while_it_runs()
    {
        using Host host = Quad(JV, 8_000_000);
        host.Send("06, 20 001000");
        host.Sleep(9_999);
        host.Send("75");
        Assert.Equal("8201", host.Read("35") + host.Read("05"));
        EndsAfter(host, 16);
        host.Finish();
        host.Write("02 002000 77");
        Assert.Equal("0577", host.Read("03 000005") + host.Read("03 002000"));
        host.Send("7A");
        Assert.Equal(0x02, host.Die.StatusRegister2);
        EndsAfter(host, 35_000);
    }

    [Theory]
    [InlineData("20 001000", "06, 20 002000", "not allowed")]
    [InlineData("20 001000", "06, 44 001000", "not allowed")]
    [InlineData("20 001000", "06, 01 00", "not allowed")]
    [InlineData("20 001000", "50, 31 00", "not allowed")]
    [InlineData("20 001000", "06, 02 001F00 00", "region")]
    [InlineData("20 001000", "03 000FFF 00 00", "region")]
    [InlineData("20 001000", "06, 02 002000 00, 7A", "busy")]
    [InlineData("20 001000", "B9, 7A", "tDP")]
    [InlineData("20 001000", "7A, 75", "within tSUS")]
    [InlineData("02 001080 00", "06, 02 002000 00", "not allowed")]
    [InlineData("02 001080 00", "06, 42 001000 00", "not allowed")]
    [InlineData("02 001080 00", "06, D8 000000", "region")]
    [InlineData("02 001080 00", "03 001000 00", "region")]
    public void Suspension_forbids(string operation, string frames, string reason)
    {
        using var host = new Host(FV);
        host.Send($"06, {operation}, 75");
        host.Sleep(20);
        host.Read("03 000FFF");
        host.Send(frames);
        host.Violated(reason);
        Assert.True(host.Die.IsSuspended);
    }

    [Fact]
    public void An_erase_elsewhere_may_run_while_a_program_is_suspended()
    {
        using Host host = Quad(CL);
        host.Send("06, 02 001000 5A, 75");
        host.Sleep(20);
        host.Write("20 000000");
        host.Send("7A");
        host.Finish();
        Assert.Equal("FF5A", host.Peek(0) + host.Peek(0x1000));
    }

    [Theory]
    [InlineData(FV, "06, C7, 75")]
    [InlineData(FV, "06, 01 00, 75")]
    [InlineData(FV, "06, 44 001000, 75")]
    [InlineData(BV, "06, 02 000000 00, 75")]
    [InlineData(CL, "75")]
    [InlineData(CL, "7A")]
    public void Suspend_and_resume_with_nothing_to_act_on_are_harmless(string part, string frames)
    {
        using var host = new Host(part);
        host.Send(frames);
        host.Ignored("found nothing");
        Assert.False(host.Die.IsSuspended);
    }

    [Fact]
    public void The_W25Q64BV_suspends_without_a_SUS_bit()
    {
        using var host = new Host(BV);
        host.Send("06, D8 000000, 75");
        host.Sleep(20);
        Assert.Equal(("00", true), (host.Read("35"), host.Die.IsSuspended));
    }

    private static void EndsAfter(Host host, int microseconds)
    {
        host.Sleep(microseconds - 1);
        Assert.True(host.Die.IsBusy);
        host.Sleep(1);
        Assert.False(host.Die.IsBusy);
    }
}

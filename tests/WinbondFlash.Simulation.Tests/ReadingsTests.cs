using System.Reflection;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Simulation.Tests.Host;
using R = Iot.Device.WinbondFlash.Simulation.DatasheetReadings;

namespace WinbondFlash.Simulation.Tests;

public class ReadingsTests
{
    private static readonly PropertyInfo[] s_switches = typeof(R).GetProperties();

    // The chip has QE set, and its first 256 bytes hold their own address.
    [Theory]
    [InlineData(nameof(R.DroppedWriteClearsWel), JV, "06, 20 000000 00; ?05 1", "02", "00")]
    [InlineData(nameof(R.DroppedWriteClearsWel), JV, "50, 01 1C, 06, 20 000000; ?05 1", "1E", "1C")]
    [InlineData(nameof(R.FinishedWriteKeepsWel), JV, "06, 02 001000 00; wait 400; ?05 1", "00", "02")]
    [InlineData(nameof(R.ExtendedAddressWriteClearsWel), FV, "06, C5 01; ?05 1; ?C8 1", "0201", "0001")]
    [InlineData(nameof(R.LockKeepsWel), JV, "06, 39 000000; ?05 1; 06, 7E; ?05 1", "0000", "0202")]
    [InlineData(nameof(R.SuspendKeepsWel), JV, "06, 20 000000, 75; wait 20; ?05 1", "00", "02")]
    [InlineData(nameof(R.WriteDisableKeepsVolatileEnable), JV, "50, 04, 01 1C; ?05 1", "00", "1C")]
    [InlineData(nameof(R.WriteEnableKeepsVolatileEnable), JV, "50, 06, 01 1C; wait 10000; cycle; ?05 1", "1C", "00")]
    [InlineData(nameof(R.VolatileEnableLastsOneFrame), JV, "50, 01 04, 50; ?05 1; 01 1C; ?05 1", "041C", "0404")]
    [InlineData(nameof(R.StatusWriteDropsSecondByte), JV, "50, 01 1C 40; ?05 1; ?35 1", "1C40", "1C02")]
    [InlineData(nameof(R.ReservedBitsReadOne), FV, "?05 1; ?35 1; ?15 1", "000260", "000678")]
    [InlineData(nameof(R.ReservedBitsReadOne), BV, "?05 1; ?35 1", "0002", "00FE")]
    [InlineData(nameof(R.QuadEnableStaysSet), JV, "50, 31 40; ?35 1", "40", "42")]
    [InlineData(nameof(R.ResetEndsLockDown), JV, "06, 31 03; wait 10000; 66, 99; wait 30; ?35 1", "03", "02")]
    [InlineData(nameof(R.UnlistedSettingProtectsNothing), JV, "50, 01 14, 06, 02 000001 00; wait 400; ?03000001 1", "01", "00")]
    [InlineData(nameof(R.ExitFourByteModeSetsExtendedAddress), FV, "B7; ?C8 1; E9; ?C8 1; ?03000001 1", "000001", "0001FF")]
    [InlineData(nameof(R.FourByteAddressKeepsExtendedAddress), FV, "?1301000001 1; ?03000001 1", "FFFF", "FF01")]
    [InlineData(nameof(R.SecurityRegistersUseExtendedAddress), FV, "06, C5 01, 06, 42 001000 5A; wait 700; 06, C5 00; ?4800100000 1", "5A", "FF")]
    [InlineData(nameof(R.ResumeFollowsExtendedAddress), FV, "06, C5 01, 06, 20 000000, 75; wait 20; ?1300001000 1; 7A; wait 45000; ?1300000001 1", "FF01", "FFFF")]
    [InlineData(nameof(R.ReleaseInSuspendDropsResume), JV, "06, 20 000000, 75; wait 20; AB, 7A; ?35 1; 7A; ?35 1", "0202", "8202")]
    [InlineData(nameof(R.ReleaseWithinTdpWakes), JV, "B9, AB; wait 10; ?9F 1", "FF", "EF")]
    [InlineData(nameof(R.UnknownDieDeselectsAll), M512, "C2 02; ?9F 1; C2 00; ?9F 1", "EFEF", "FFEF")]
    [InlineData(nameof(R.ShortProgramsAreQuicker), JV, "06, 02 001000 0000; wait 30; ?05 1; wait 5; ?05 1", "0303", "0300")]
    [InlineData(nameof(R.WritesWorkAtPowerUp), JV, "cycle; 06; ?05 1", "00", "02")]
    [InlineData(nameof(R.StrayClocksAreIgnored), JV, "06 00; ?05 1; 06, 20 000000 00; ?05 1", "0002", "0202")]
    [InlineData(nameof(R.ReadsCross16MiB), FV, "?03FFFFFF 3", "FF0001", "FFFFFF")]
    [InlineData(nameof(R.ReadsEndInOnes), JV, "?030FFFFF 3; ?03000001 1", "FF000101", "FFFFFF01")]
    [InlineData(nameof(R.IdsRepeat), JV, "?9F 5; ?4B00000000 9", "EF4014FFFFEF40140000000001FF", "EF4014EF40EF40140000000001EF")]
    [InlineData(nameof(R.BrokenReadRulesGiveWrongData), JV, "06, 20 000000, 75; wait 20; ?03000FFF 2", "FFFF", "00FF")]
    [InlineData(nameof(R.DataOutIsPulledDown), JV, "?9F 1; B9; wait 3; ?05 2", "EFFFFF", "EF0000")]
    [InlineData(nameof(R.DataOutIsPulledDown), FV, "38, FF; ?9F 1", "EF", "00")]
    [InlineData(nameof(R.SuspendDropsPrograms), JV, "06, 20 001000, 75; wait 20; 06, 02 000001 00; wait 400; ?03000001 1", "00", "01")]
    [InlineData(nameof(R.SuspendDropsWriteEnable), JV, "06, 20 001000, 75; wait 20; 06; ?05 1", "02", "00")]
    [InlineData(nameof(R.SuspendedProgramShowsInBit2), JV, "06, 02 001000 00, 75; wait 20; ?35 1", "82", "06")]
    [InlineData(nameof(R.SuspendedProgramShowsInBit2), JV, "06, 20 001000, 75; wait 20; ?35 1", "82", "82")]
    [InlineData(nameof(R.WelClearsBeforeBusy), JV, "06, 02 001000 00; wait 390; ?05 1; wait 7; ?05 1; wait 3; ?05 1", "030300", "030100")]
    public void A_switch_changes_what_the_chip_answers(string name, string part, string steps, string off, string on)
    {
        Assert.Equal(off, Quad(part).Run(steps));
        Host host = Quad(part);
        typeof(R).GetProperty(name).SetValue(host.Chip.Readings, true);
        Assert.Equal((on, name), (host.Run(steps), host.Chip.Readings.ToString()));
    }

    [Theory]
    [InlineData(JV, 20, "6B 000001", 114, 1, "FE")]
    [InlineData(JV, 20, "6B 000004", 114, 1, "04")]
    [InlineData(JV, 60, "03 000001", 111, 0, "FE")]
    [InlineData(BV, 20, "BB 000001 FF", 122, 0, "FE")]
    public void Only_a_broken_read_rule_inverts_the_data(string part, int megahertz, string header, int lanes, int dummy, string data)
    {
        Host host = Quad(part, megahertz * 1_000_000);
        host.Chip.Readings.BrokenReadRulesGiveWrongData = true;
        Assert.Equal(data, host.Read(header, 1, lanes, dummy));
    }

    [Fact]
    public void A_pulled_down_DO_makes_ones_on_one_lane_DDh_in_QPI_mode()
    {
        using Host host = Quad(FV);
        host.Chip.Readings.DataOutIsPulledDown = true;
        host.Send("38, FF");
        host.Ignored("DDh is no instruction");
        Assert.Equal("DD", host.Read("00", 1, 444));
        host.Send("FF", 444);
        Assert.False(host.Die.IsQpi);
    }

    [Fact]
    public void Driven_mode_bits_collide_only_with_data_that_follows_at_once()
    {
        using Host host = Quad(FV);
        Assert.Equal("1011", host.Read("E3 000010 FF", 2, 144));
        host.Chip.Readings.ModeBitsNeedTurnaround = true;
        Assert.Equal("F011", host.Read("E3 000010 FF", 2, 144));
        host.Violated("contention");
        Assert.Equal("1011", host.Read("EB 000010 FF", 2, 144, dummy: 2));
        host.Send("38");
        Assert.Equal("F011", host.Read("EB 000010 FF", 2, 444));
        host.Violated("contention");
        Assert.Equal("1011", host.Read("0B 000010", 2, 444, dummy: 1));
    }

    [Theory]
    [InlineData(true, 0x80, "05", true)]
    [InlineData(true, 0x80, "AB", false)]
    [InlineData(true, 0x00, "05", false)]
    [InlineData(false, 0x80, "05", false)]
    public void A_zero_on_IO3_within_a_frame_can_reset(bool on, byte register3, string frame, bool resets)
    {
        using var host = new Host(FV);
        host.Chip.Readings.Io3ResetsWithinFrames = on;
        host.Die.PresetStatusRegisters(0, 0, register3);
        host.Send("B7");
        host.Send(frame, 444);
        Assert.Equal(resets, !host.Die.IsFourByteMode);
    }

    [Theory]
    [InlineData("06, 01 0C; cycle; ?05 1", "00 04 08 0C")]
    [InlineData("06, 42 001000 FC; cycle; ?4800100000 1", "FC FD FE FF")]
    public void An_interrupted_register_write_can_leave_any_subset_of_its_bits(string steps, string outcomes)
    {
        string Outcome(int seed)
        {
            var host = new Host(JV);
            host.Chip.Readings.RegisterWritesTearAnyBits = true;
            host.Chip.Memory.Faults.Seed = seed;
            return host.Run(steps);
        }

        Assert.Equal(outcomes.Split(' '), Enumerable.Range(0, 40).Select(Outcome).Distinct().Order());
    }

    [Fact]
    public void An_erase_whose_address_bypassed_the_extended_address_stays_in_place()
    {
        using Host host = Quad(M512);
        host.Chip.Readings.ResumeFollowsExtendedAddress = host.Chip.Readings.FourByteAddressKeepsExtendedAddress = true;
        Assert.Equal("01", host.Run("06, 21 01000000, 75; wait 20; 7A; wait 50000; ?03000001 1"));
    }

    [Fact]
    public void Mixes_follow_the_seed_and_reach_just_the_switches_that_suit_the_part()
    {
        string[] Reached(string part) => [.. Enumerable.Range(0, 30).SelectMany(seed => Mix(part, seed).Split(", ")).Distinct()];
        Assert.Equal("none", new SimulatedChip(FV).Readings.ToString());
        Assert.Equal(Mix(FV, 5), Mix(FV, 5));
        Assert.Equal(30, Enumerable.Range(0, 30).Select(seed => Mix(FV, seed)).Distinct().Count());
        Assert.Equal(s_switches.Select(s => s.Name).Order(), Reached(FV).Union(Reached(JV)).Union(Reached(M512)).Order());
        Assert.Empty(Reached(CL).Intersect([nameof(R.StatusWriteDropsSecondByte), nameof(R.WriteDisableKeepsVolatileEnable)]));
        Assert.DoesNotContain(Reached(JV), name => name.Contains("ExtendedAddress"));
        Assert.DoesNotContain(nameof(R.QuadEnableStaysSet), Reached(FV));
    }

    private static string Mix(string part, int seed)
    {
        R readings = new SimulatedChip(part).Readings;
        Array.ForEach(s_switches, property => property.SetValue(readings, true));
        readings.Mix(seed);
        return readings.ToString();
    }
}

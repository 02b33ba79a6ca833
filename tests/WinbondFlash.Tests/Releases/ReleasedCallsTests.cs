using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Tests.Releases;

/// <summary>A call that worked on some chip in a release goes on working there.</summary>
public class ReleasedCallsTests
{
    private static readonly Call[] Calls = [.. CallsOfRelease10.All, .. CallsOfRelease11.All];

    /// <summary>
    /// A mark for each call, from running these calls against the released libraries. It succeeded in both (B), in 1.0.0
    /// alone (0), in 1.1.0 alone (1), in neither but does now (+), or never (-). The only change allowed is from - to +.
    /// </summary>
    public static TheoryData<string, string> Outcomes => new()
    {
        { "BBBBBBBB BBBBBB-- -BBB-BB0 111", "W25Q40CL" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q80JV" },
        { "BBBBBBBB BBBBB--- --BB-BB0 111", "W25Q64BV" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q256FV" },
        { "BBBBBBBB BBBBBBBB BBB-BBB0 1-1", "W25M512JV" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q16JV" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q32JV" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q64JV" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q128JV" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q256JV" },
        { "B0000000 000+++0- -BBBB000 +1+", "W25Q80DV, QE set" },
        { "BBBBBBBB BBB+++B- -BBBBBB0 111", "W25Q80DV, QE set, DataOutIsPulledDown" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q80JV, SR3 is 0" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q80JV, SR3 is 0, DataOutIsPulledDown" },
        { "BBBBBBBB +BBBBBBB BBBBB000 111", "W25Q128JV, SuspendDropsPrograms" },
        { "BBBBBBBB 1BBBBBBB BBBBB000 111", "W25Q128JV, SuspendDropsWriteEnable" },
        { "BBBBBBBB 1BBBBBBB BBBBB000 111", "W25Q256JV, SuspendDropsWriteEnable" },
        { "BBBBBBBB B+BBBBBB BBBBBBB0 111", "W25Q128JV, SuspendedProgramShowsInBit2" },
        { "BBBBBBBB BBBBBBBB BBBBBBB0 111", "W25Q128JV, StatusWriteDropsSecondByte" },
        { "BBBBBBBB BBB+++-- --BB-BB0 111", "GD25Q64C, QE set, as EF4017" },
        { "BBBBBBBB BBBBBBBB --BBBBB0 111", "GD25Q64C, QE set, as EF4017, with a JV's table" },
        { "BBBBBBBB BB--1--- ---B-BB- 1-1", "W25X40CL" },
        { "BBBBBBBB BBB-1--- --BB-BB0 1-1", "W25Q20CL" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "GD25Q16C" },
        { "11111111 11--1--- -----11- 1-1", "GD25Q64B" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "GD25Q64C" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "BY25Q64AS" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "XM25QH64C" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "ZB25VQ64" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "P25Q16H" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "MX25L12835F" },
        { "BBBBB1B1 BB--1--- -----BB- 1-1", "MX25L25635E" },
        { "BBBBBBBB BB--1--- -----BB- 1-1", "IS25LP128F" },
        { "B------- ----1--- -------- ---", "SST26VF064B" },
        { "BB0-BB0- BB------ -----0-- +--", "S25FL127S" },
        { "1------- -------- -------- ---", "M25P16" },
        { "-------- -------- -------- ---", "W25N01GV" },
    };

    [Theory]
    [MemberData(nameof(Outcomes))]
    public void The_same_calls_succeed_on_each_chip(string marks, string model)
    {
        marks = marks.Replace(" ", "");
        Assert.Equal(Calls.Length, marks.Length);
        Assert.Equal(
            Calls.Where((_, i) => marks[i] == '-').Select(call => call.Method.Name),
            Calls.Where(call => !CallsOfRelease10.Succeeds(call, model)).Select(call => call.Method.Name));
    }

    [Fact]
    public void A_part_without_a_row_takes_the_calls_that_all_other_Winbond_parts_take()
    {
        ILookup<string, string> marks = Outcomes.Cast<object[]>()
            .ToLookup(row => ((string)row[1]).Split(", ")[0], row => ((string)row[0]).Replace(" ", ""));
        string[] known = [.. SimulatedChip.PartNames.SelectMany(part => marks[part])];
        Call[] common = [.. Calls.Where((_, i) => known.All(row => row[i] != '-'))];

        Assert.NotEmpty(common);
        Assert.Empty(
            from part in SimulatedChip.PartNames
            where !marks.Contains(part)
            from call in common
            where !CallsOfRelease10.Succeeds(call, part)
            select $"{part}: {call.Method.Name}");
    }
}

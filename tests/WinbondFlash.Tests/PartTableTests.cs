using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Each row of the driver's table has its class, and agrees with the simulator's row of that name.</summary>
public class PartTableTests
{
    private static readonly Type[] Classes =
        [.. typeof(SpiFlash).Assembly.GetExportedTypes().Where(type => type.BaseType == typeof(SpiFlash))];

    [Fact]
    public void The_rows_and_the_classes_have_the_same_names_and_each_part_is_simulated()
    {
        Assert.Contains("W25Q128JV", SpiFlashParts.Names);
        Assert.Equal(Classes.Select(type => type.Name).Order(), SpiFlashParts.Names.Order());
        Assert.Empty(SpiFlashParts.Names.Except(SimulatedChip.PartNames));
        Assert.Distinct(SimulatedChip.PartNames);
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void The_class_opens_its_own_row_at_the_highest_clock_of_the_chip(string part)
    {
        using Rig rig = Named(part);
        IFlashBus bus = rig.Chip.CreateBus(lanes: 4, rig.Flash.MaxClockFrequency);
        using var flash = (SpiFlash)Activator.CreateInstance(Classes.Single(type => type.Name == part), bus, rig.Options);
        byte[] data = RandomBytes(5000);

        flash.Write(flash.Capacity - data.Length, data, 0, data.Length);

        Assert.Equal((part, rig.Chip.JedecId, rig.Chip.Memory.Capacity), (flash.Name, flash.JedecId, flash.Capacity));
        AssertSame(data, rig.Peek(flash.Capacity - data.Length, data.Length));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void Detect_gives_the_parts_class_or_else_a_name_without_the_generation(string part)
    {
        using var rig = new Rig(part);
        bool isGuess = rig.Flash.GetType() == typeof(SpiFlash);
        Assert.Equal(isGuess ? (nameof(SpiFlash), part[..^2]) : (part, part), (rig.Flash.GetType().Name, rig.Flash.Name));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void Each_range_on_offer_protects_exactly_its_bytes(string part)
    {
        using Rig rig = Named(part);
        rig.Chip.TimeScale = 0;
        int size = rig.Flash.Capacity / rig.Flash.DieCount;
        FlashRange[] ranges = [.. rig.Flash.Protection.ListRanges().Where(range => range.Address < size)];
        Assert.NotEmpty(ranges);
        foreach (FlashRange range in ranges)
        {
            rig.Flash.Protection.Protect(range.Address, range.Length);
            int end = range.Address + range.Length;
            Assert.True(rig.Die.IsProtected(range.Address) && rig.Die.IsProtected(end - 1), $"{range}");
            Assert.False(range.Address > 0 && rig.Die.IsProtected(range.Address - 1), $"{range}");
            Assert.False(end < size && rig.Die.IsProtected(end), $"{range}");
        }
    }

    [Fact]
    public void A_name_is_taken_in_any_case_and_an_unknown_one_is_refused_before_anything_is_sent()
    {
        var chip = new SimulatedChip("W25Q40CL");
        Exception e = Assert.Throws<ArgumentException>(() => SpiFlashParts.Open("W25Q40", chip.CreateBus()));
        Assert.Contains("Choose from W25Q40CL, W25Q80JV", e.Message);
        Assert.Equal(0, chip.Frames);

        using SpiFlash flash = SpiFlashParts.Open("w25q40cl", chip.CreateBus());
        Assert.Equal("W25Q40CL", flash.Name);
    }
}

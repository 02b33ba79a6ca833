using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>The W25Q16JV to W25Q256JV, opened by name.</summary>
public class JvSeriesTests
{
    public static TheoryData<string> Names => ["W25Q16JV", "W25Q32JV", "W25Q64JV", "W25Q128JV", "W25Q256JV"];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_row_takes_both_variants_and_Detect_keeps_the_plain_name(string part)
    {
        using var rig = new Rig(part);
        Assert.Equal((typeof(SpiFlash), part[..^2]), (rig.Flash.GetType(), rig.Flash.Name));
        rig.Chip.JedecId += 0x3000;
        using SpiFlash flash = Open(rig, lanes: 4, clock: 133_000_000);
        byte[] data = RandomBytes(5000);

        flash.Write(flash.Capacity - 5000, data, 0, 5000);

        Assert.Equal((part, rig.Chip.JedecId, rig.Chip.Memory.Capacity), (flash.Name, flash.JedecId, flash.Capacity));
        AssertSame(data, rig.Peek(flash.Capacity - 5000, 5000));
        rig.Chip.JedecId = 0xEF6018;
        Assert.Throws<FlashIdException>(() => Open(rig));
        rig.Chip.JedecId = rig.Flash.JedecId;
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_ranges_of_the_datasheets_tables_are_on_offer(string part)
    {
        using Rig rig = Named(part);
        Assert.InRange(rig.Flash.Protection.ListRanges().Length, 35, 39);
    }

    [Fact]
    public void On_the_W25Q16JV_BP_6_protects_everything_also_with_SEC()
    {
        using var rig = new Rig("W25Q16JV");
        rig.Die.PresetStatusRegisters(0x58, 0x02, 0x60);
        using SpiFlash flash = Open(rig);
        Assert.Equal(2 * MiB, Assert.Single(flash.Protection.ReadRanges()).Length);
    }

    [Fact]
    public void The_lock_bits_are_SRP_and_SRL_and_no_call_makes_them_permanent()
    {
        using var rig = new Rig("W25Q128JV");
        using SpiFlash flash = Open(rig);
        flash.WriteStatusField("SRP", 1);
        Assert.Throws<NotSupportedException>(() => flash.Protection.LockDownPermanently());

        flash.Protection.LockDownPossiblyPermanently();

        Assert.EndsWith("SRL=1", flash.ReadStatusRegister2().ToString());
        rig.Chip.PowerCycle();
        Assert.Equal((0x80, 0x02), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }

    private static SpiFlash Open(Rig rig, int lanes = 1, int clock = 20_000_000) =>
        SpiFlashParts.Open(rig.Chip.PartName, rig.Chip.CreateBus(lanes, clock), rig.Options);
}

using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>What a program can learn without parsing a message.</summary>
public class StructuredFormTests
{
    [Fact]
    public void A_register_lists_its_fields_with_what_can_be_done_to_them()
    {
        using var rig = new Rig("W25Q256FV");
        rig.Die.PresetStatusRegisters(0x2C, 0x08, 0x40);

        StatusField[] fields =
        [
            .. rig.Flash.ReadStatusRegister1().GetFields(),
            .. rig.Flash.ReadStatusRegister2().GetFields(),
            .. rig.Flash.ReadStatusRegister3().GetFields(),
        ];

        string Names(Func<StatusField, bool> test) => string.Join(' ', fields.Where(test).Select(field => field.Name));
        Assert.Equal("SRP0 TB BP CMP QE HOLD/RST DRV WPS ADP", Names(field => field.IsWritable));
        Assert.Equal("LB3 LB2 LB1 SRP1", Names(field => field.MayBePermanent));
        Assert.Equal(
            [("BP", 11, 15), ("LB1", 1, 1), ("DRV", 2, 3)],
            fields.Where(field => field.Value != 0).Select(field => (field.Name, field.Value, field.MaxValue)));
    }

    [Theory]
    [InlineData("W25Q40CL", "QE", 1, 0x0C, 0x02)]
    [InlineData("W25Q64BV", "QE", 1, 0x0C, 0x02)]
    [InlineData("W25Q256FV", "QE", 1, 0x0C, 0x02)]
    [InlineData("W25Q256FV", "BP", 9, 0x24, 0x00)]
    public void A_named_field_is_stored_on_one_lane_and_the_others_stay(
        string part, string name, int value, int first, int second)
    {
        using var rig = new Rig(part);
        rig.Die.PresetStatusRegisters(0x0C, 0, 0x60);

        rig.Flash.WriteStatusField(name, value);

        rig.Chip.PowerCycle();
        Assert.Equal((first, second), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }

    [Theory]
    [InlineData("LB1", 1, "permanent")]
    [InlineData("SRL", 1, "permanent")]
    [InlineData("BUSY", 1, "only be read")]
    [InlineData("ADP", 1, "It has: DRV WPS")]
    [InlineData("BP", 8, "from 0 to 7")]
    [InlineData("BP", 5, "undefined")]
    public void A_field_that_must_not_be_written_so_is_refused(string name, int value, string reason)
    {
        using var rig = new Rig("W25Q80JV");
        Assert.Contains(reason, Assert.ThrowsAny<ArgumentException>(() => rig.Flash.WriteStatusField(name, value)).Message);
        Assert.Equal(0, rig.Count(0x01, 0x31, 0x11));
    }

    [Fact]
    public void A_refused_number_comes_with_its_name_and_range()
    {
        using var rig = new Rig("W25M512JV");

        ArgumentRange range = ArgumentRange.Of(Record.Exception(() => rig.Flash.ReadUniqueId(die: 5)));

        Assert.Equal(("die", 5, 0, 1), (range.Name, range.Value, range.Least, range.Most));
        Assert.Null(ArgumentRange.Of(new ArgumentOutOfRangeException("other")));
    }

    [Fact]
    public void A_write_reports_what_was_equal_and_what_it_did()
    {
        using var rig = new Rig("W25Q80JV");
        byte[] data = rig.Poke(4000, RandomBytes(10_000));
        data[200] ^= 0xFF;

        WritePlan planned = rig.Flash.PlanWrite(4000, data, 0, data.Length);
        WritePlan done = rig.Flash.WriteAndReport(4000, data, 0, data.Length);

        Assert.All([planned, done], plan => Assert.Equal((10_000 - 4096, 1, 16), (plan.EqualBytes, plan.SectorErases, plan.PagePrograms)));
        AssertSame(data, rig.Peek(4000, data.Length));
    }

    [Fact]
    public void CheckWritable_refuses_a_protected_range_and_passes_the_one_beside_it()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Flash.Protection.Protect(0, 64 * KiB);

        rig.Flash.CheckWritable(64 * KiB, 5);

        Assert.Throws<FlashProtectedException>(() => rig.Flash.CheckWritable((64 * KiB) - 1, 5));
    }
}

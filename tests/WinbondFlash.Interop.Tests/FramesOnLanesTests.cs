namespace WinbondFlash.Interop.Tests;

/// <summary>The buses without the driver: frames from the W25Q256FV's datasheet, edge by edge against the simulator.</summary>
public abstract class FramesOnLanesTests(BusKind kind)
{
    private const int Address = 0x123450;

    [SkippableTheory]
    [InlineData("1-1-1", "03 123450", 0)]
    [InlineData("1-1-1", "0B 123450", 1)]
    [InlineData("1-1-2", "3B 123450", 1)]
    [InlineData("1-1-4", "6B 123450", 1)]
    [InlineData("1-2-2", "BB 123450 F0", 0)]
    [InlineData("1-4-4", "EB 123450 F0", 2)]
    [InlineData("1-4-4", "E7 123450 F0", 1)]
    [InlineData("1-4-4", "E3 123450 F0", 0)]
    [InlineData("1-4-4", "EC 00123450 F0", 2)]
    public void Each_read_form_gives_the_chips_bytes(string lanes, string header, int dummyBytes)
    {
        using WiredChip wired = Wire(out byte[] data);
        using IFlashBus bus = wired.Connect();
        Assert.Equal(data, bus.Read(lanes, header, data.Length, dummyBytes));
        Assert.Equal([0xEF, 0x40, 0x19], bus.Read("1-1-1", "9F", 3));
    }

    [SkippableTheory]
    [InlineData("1-2-2", "BB 123450 20", "2-2-2", 0)]
    [InlineData("1-4-4", "EB 123450 20", "4-4-4", 2)]
    [InlineData("1-4-4", "E3 123450 20", "4-4-4", 0)]
    public void A_continuous_read_needs_no_opcode_and_four_bytes_of_ones_end_it(string lanes, string header, string nextLanes, int dummyBytes)
    {
        using WiredChip wired = Wire(out byte[] data);
        using IFlashBus bus = wired.Connect();
        Assert.Equal(data[..16], bus.Read(lanes, header, 16, dummyBytes));
        Assert.Equal(data[16..32], bus.Read(nextLanes, "123460 20", 16, dummyBytes));
        Assert.True(wired.Chip.GetDie().IsContinuousRead);
        bus.Send(nextLanes, "FF FF FF FF");
        Assert.False(wired.Chip.GetDie().IsContinuousRead);
    }

    [SkippableFact]
    public void In_QPI_the_lines_turn_round_with_no_dummy_clock()
    {
        using WiredChip wired = Wire(out byte[] data);
        using IFlashBus bus = wired.Connect();
        bus.Send("1-1-1", "38");
        Assert.Equal([0xEF, 0x60, 0x19], bus.Read("4-4-4", "9F", 3));
        bus.Send("4-4-4", "06");
        Assert.Equal([0x02], bus.Read("4-4-4", "05", 1));
        Assert.Equal(data, bus.Read("4-4-4", "0B 123450", data.Length, dummyBytes: 1));
        bus.Send("4-4-4", "FF");
        Assert.False(wired.Chip.GetDie().IsQpi);
    }

    [SkippableFact]
    public void Quad_page_program_puts_each_bit_in_its_place()
    {
        using WiredChip wired = Wire(out _);
        using IFlashBus bus = wired.Connect();
        byte[] page = [.. Enumerable.Range(0, 256).Select(value => (byte)value)];
        bus.Send("1-1-1", "06");
        bus.Send("1-1-4", "32 000100", page);
        wired.Chip.Clock.Sleep(3000);
        Assert.Equal(page, wired.Peek(0x100, 256));
    }

    [SkippableFact]
    public void A_frame_that_drives_while_the_chip_sends_is_caught()
    {
        using WiredChip wired = Wire(out _);
        using IFlashBus bus = wired.Connect();
        bus.Send("1-4-4", "EB 123450 F0", new byte[4], dummyBytes: 2);
        Assert.NotEmpty(wired.Chip.Violations);
        wired.Chip.ClearRecords();
    }

    private WiredChip Wire(out byte[] data)
    {
        var wired = new WiredChip(kind, "W25Q256FV");
        wired.PresetQuadEnable();
        data = wired.Load(Address, 600);
        return wired;
    }

    public class OnGpio() : FramesOnLanesTests(BusKind.Gpio);

    [Collection(StandInKernel.Collection)]
    public class OnSpidev() : FramesOnLanesTests(BusKind.Spidev);
}

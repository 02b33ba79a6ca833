using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Portability.Tests.Esp32;

/// <summary>The real driver, on the nanoFramework side of the bus, on a device with the ESP32's limits.</summary>
public class Esp32BusTests
{
    private readonly SimulatedChip _chip = new("W25Q256FV") { TimeScale = 0.05 };

    [Theory]
    [InlineData(0, 1032)]
    [InlineData(17, 17)]
    [InlineData(16_384, 16_384)]
    public void Data_from_far_into_a_large_array_arrives_intact_in_calls_and_buffers_of_the_limit(int asked, int limit)
    {
        const int Address = 0xFF_FF01;
        const int Offset = 65_537;
        int count = Math.Min(40 * limit, 40_000);
        byte[] data = RandomBytes(Offset + count);
        byte[] back = new byte[data.Length];
        var device = new SpiDevice(_chip.CreateSpiDevice());
        using SpiFlash flash = Open(device, asked);

        flash.Write(Address, data, Offset, count);
        flash.Read(Address, back, Offset, count);

        Assert.Equal(data[Offset..], Cells(Address, count));
        Assert.Equal([.. new byte[Offset], .. data[Offset..]], back);
        Assert.Equal(limit, device.LongestCall);
        Assert.InRange(device.LargestArray, limit, Math.Max(limit, 22));
        Assert.Empty(_chip.Violations);
    }

    [Theory]
    [InlineData(WordOrder.LowByteFirst)]
    [InlineData(WordOrder.HighByteFirst)]
    [InlineData(WordOrder.Refused)]
    public void Short_frames_of_every_length_are_right_whatever_the_firmware_does_with_words(WordOrder words)
    {
        using SpiFlash flash = Open(new SpiDevice(_chip.CreateSpiDevice()) { Words = words });
        for (int count = 1; count < 30; count++)
        {
            byte[] data = RandomBytes(count);
            byte[] back = new byte[count];

            flash.Program(count * 100, data, 0, count);
            flash.Read(count * 100, back, 0, count);

            Assert.Equal([.. data, 0xFF], Cells(count * 100, count + 1));
            Assert.Equal(data, back);
        }

        Assert.Empty(_chip.Violations);
    }

    // The library does not know this copy of the bus for its own, so the test calls the bus's quick methods itself.
    [Theory]
    [InlineData(WordOrder.LowByteFirst, false)]
    [InlineData(WordOrder.HighByteFirst, true)]
    [InlineData(WordOrder.Refused, true)]
    public void Status_polls_go_as_words_only_where_the_firmware_sends_those_rightly(WordOrder words, bool needsSpans)
    {
        var device = new SpiDevice(_chip.CreateSpiDevice()) { Words = words };
        var bus = new SpiDeviceBus(device);
        using SpiFlash flash = SpiFlash.Detect(bus, new SpiFlashOptions { Clock = _chip.Clock });
        byte[] data = RandomBytes(256);
        byte[] back = new byte[256];
        bus.Send(0x06);
        bus.Write(0x02, 0x12300, data, 0, 256);
        int before = device.CallsWithSpans;

        int[] polls = [.. Enumerable.Range(0, 100).Select(_ => bus.ReadRegister(0x05))];

        Assert.Equal((0x03, 0x00, needsSpans), (polls[0], polls[^1], device.CallsWithSpans > before));
        bus.Read(0x0B, 0x12300, dummyBytes: 1, back, 0, 256);
        Assert.Equal(data, back);
    }

    [Fact]
    public void A_limit_above_the_largest_transfer_is_refused() =>
        Assert.Throws<ArgumentOutOfRangeException>("transferLimit", () => new SpiDeviceBus(new SpiDevice(_chip.CreateSpiDevice()), 16_385));

    [Theory]
    [InlineData("ChipSelectLine", -1)]
    [InlineData("Configuration", SpiBusConfiguration.HalfDuplex)]
    public void A_setting_that_cannot_work_on_a_board_is_refused_by_name(string setting, object value)
    {
        var device = new SpiDevice(_chip.CreateSpiDevice());
        typeof(SpiConnectionSettings).GetProperty(setting).SetValue(device.ConnectionSettings, value);

        Assert.Contains($"set {setting} ", Assert.Throws<ArgumentException>(() => new SpiDeviceBus(device)).Message);
    }

    [Fact]
    public void An_active_high_chip_select_works_through_an_inverter_and_is_noted_for_the_error()
    {
        var device = new SpiDevice(_chip.CreateSpiDevice());
        device.ConnectionSettings.ChipSelectLineActiveState = System.Device.Gpio.PinValue.High;

        Assert.Equal(0xEF4019, Open(device, 0).JedecId);
        Assert.True(new SpiDeviceBus(device).IsSelectActiveHigh);
    }

    private static byte[] RandomBytes(int count)
    {
        byte[] bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        return bytes;
    }

    private SpiFlash Open(SpiDevice device, int limit = 0) => SpiFlash.Detect(new SpiDeviceBus(device, limit), new SpiFlashOptions { Clock = _chip.Clock });

    private byte[] Cells(int address, int count)
    {
        byte[] cells = new byte[count];
        _chip.Memory.Peek(address, cells, 0, count);
        return cells;
    }
}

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

    [Fact]
    public void Of_a_page_program_and_all_its_polls_only_the_page_goes_as_a_span()
    {
        var device = new SpiDevice(_chip.CreateSpiDevice());
        using SpiFlash flash = Open(device);
        int before = device.CallsWithSpans;

        flash.Program(0, RandomBytes(256), 0, 256);

        Assert.Equal(before + 1, device.CallsWithSpans);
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

using System.Device.Gpio;
using System.Device.Spi;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Tests;

public sealed class SpiDeviceBusTests : IDisposable
{
    private readonly RecordingSpiDevice _device = new();

    public void Dispose() => _device.Dispose();

    [Fact]
    public void A_write_is_one_call_of_the_header_and_the_data()
    {
        new SpiDeviceBus(_device).Transfer(new FlashFrame { Header = [2, 0, 1, 0, 99], HeaderLength = 4, Data = [9, 8, 7, 6], Offset = 1, Count = 2 });

        Assert.Equal(1, _device.Calls);
        Assert.Equal([2, 0, 1, 0, 8, 7], _device.Sent);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 4091)]
    [InlineData(70_000, 69_995)]
    public void A_read_is_one_call_that_keeps_what_follows_the_dummy_bytes(int limit, int count)
    {
        FlashFrame frame = Read(count);

        new SpiDeviceBus(_device, limit).Transfer(frame);

        Assert.Equal(1, _device.Calls);
        Assert.Equal(5 + count, _device.Sent.Length);
        Assert.Equal([0, .. RecordingSpiDevice.Answer(5, count), 0], frame.Data);
    }

    [Theory]
    [InlineData(4092)]
    [InlineData(int.MaxValue)]
    public void A_frame_over_the_limit_is_refused_before_anything_is_sent(int count)
    {
        FlashFrame frame = Read(1);
        frame.Count = count;

        Assert.Throws<ArgumentOutOfRangeException>(() => new SpiDeviceBus(_device).Transfer(frame));
        Assert.Equal(0, _device.Calls);
    }

    [Fact]
    public void A_frame_on_several_lanes_is_refused() =>
        Assert.Throws<NotSupportedException>(() => new SpiDeviceBus(_device).Transfer(new FlashFrame { HeaderLength = 1, DataLanes = 2 }));

    [Fact]
    public void A_warm_bus_allocates_nothing()
    {
        var bus = new SpiDeviceBus(_device);
        FlashFrame frame = Read(4000);
        bus.Transfer(frame);

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (frame.Count = 1; frame.Count <= 4000; frame.Count += 333)
        {
            frame.IsRead = !frame.IsRead;
            bus.Transfer(frame);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [InlineData("Mode", SpiMode.Mode1)]
    [InlineData("Mode", SpiMode.Mode2)]
    [InlineData("DataFlow", DataFlow.LsbFirst)]
    [InlineData("DataBitLength", 16)]
    [InlineData("ClockFrequency", 0)]
    public void A_setting_that_no_chip_works_with_is_refused_by_name(string setting, object value)
    {
        typeof(SpiConnectionSettings).GetProperty(setting).SetValue(_device.ConnectionSettings, value);

        Assert.Contains($"set {setting} ", Assert.Throws<ArgumentException>(() => new SpiDeviceBus(_device)).Message);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void If_no_chip_answers_an_active_high_chip_select_is_named_as_the_cause(bool isActiveHigh)
    {
        var chip = new SimulatedChip("W25Q80JV") { Wiring = SimulatedWiring.UnpluggedReadsOnes };
        SpiDevice device = chip.CreateSpiDevice();
        device.ConnectionSettings.ChipSelectLineActiveState = isActiveHigh ? PinValue.High : PinValue.Low;

        var refusal = Assert.Throws<FlashNotFoundException>(() => SpiFlash.Detect(device, new() { Clock = chip.Clock }));

        Assert.Equal(isActiveHigh, refusal.Message.Contains("set ChipSelectLineActiveState to Low"));
    }

    [SkippableFact]
    public void A_spidev_device_without_chip_select_is_refused()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "spidev is part of Linux.");

        // The device opens its node only at the first transfer.
        using SpiDevice spidev = SpiDevice.Create(new SpiConnectionSettings(0));

        Assert.Contains("ChipSelectLine", Assert.Throws<ArgumentException>(() => new SpiDeviceBus(spidev)).Message);
    }

    [Fact]
    public void Another_kind_of_device_may_select_the_chip_in_its_own_way()
    {
        var bus = new SpiDeviceBus(new RecordingSpiDevice(new SpiConnectionSettings(0, -1) { Mode = SpiMode.Mode3, ClockFrequency = 8_000_000 }));

        Assert.Equal((1, 8_000_000, 4096, 4096), (bus.Lanes, bus.ClockFrequency, bus.ReadLimit, bus.WriteLimit));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(15)]
    public void A_limit_too_small_for_a_header_is_refused(int limit) =>
        Assert.Throws<ArgumentOutOfRangeException>("transferLimit", () => new SpiDeviceBus(_device, limit));

    [Theory]
    [InlineData("65536\n", 65536)]
    [InlineData("65535\n", 65408)]
    [InlineData("64\n", 64)]
    [InlineData("", 4096)]
    [InlineData(null, 4096)]
    public void The_limit_of_spidev_is_its_bufsiz_or_else_the_kernels_default(string? bufsiz, int expected)
    {
        string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        if (bufsiz != null)
        {
            File.WriteAllText(path, bufsiz);
        }

        int limit = SpiDeviceBus.ReadSpidevLimit(path);
        File.Delete(path);

        Assert.Equal(expected, limit);
    }

    [Fact]
    public void Disposing_the_bus_disposes_the_device()
    {
        new SpiDeviceBus(_device).Dispose();

        Assert.True(_device.IsDisposed);
    }

    private static FlashFrame Read(int count) => new() { HeaderLength = 4, DummyBytes = 1, IsRead = true, Data = new byte[count + 2], Offset = 1, Count = count };
}

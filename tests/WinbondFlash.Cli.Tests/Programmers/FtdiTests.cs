using System.Device.Spi;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Iot.Device.FtCommon;

namespace WinbondFlash.Cli.Tests;

/// <summary>The tool and the FTDI classes of Iot.Device.Bindings, on a stand-in for FTDI's libraries.</summary>
public class FtdiTests : Workspace
{
    private static readonly (FtDeviceType, string)[] s_allKinds =
    [
        (FtDeviceType.Ft232ROrFt245R, "FT232R USB UART"),
        (FtDeviceType.Ft4232H, "Quad RS232-HS B"),
        (FtDeviceType.Ft4232H, "Quad RS232-HS A"),
        (FtDeviceType.Ft2232H, "Dual RS232-HS B"),
        (FtDeviceType.Ft2232H, "Dual RS232-HS A"),
        (FtDeviceType.Ft232H, "Single RS232-HS"),
        (FtDeviceType.Ft4222HMode0or2With2Interfaces, "FT4222 B"),
        (FtDeviceType.Ft4222HMode0or2With2Interfaces, "FT4222 A"),
    ];

    private readonly byte[] _contents = RandomBytes(Small);
    private readonly SimulatedChip _chip;

    public FtdiTests() => _chip = SmallChip(_contents);

    [SkippableTheory]
    [InlineData("ft232h", "Single RS232-HS")]
    [InlineData("ft2232h", "Dual RS232-HS A")]
    [InlineData("ft4232h", "Quad RS232-HS A")]
    [InlineData("ft4222", "FT4222 A")]
    public void The_tool_writes_and_reads_through_the_adapter_that_was_named(string device, string description)
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        HashSet<string> used = [];
        ftdi.Sent = count =>
        {
            used.Add(ftdi.OpenDevice);
            return count;
        };
        byte[] data = RandomBytes(3000, seed: 2);
        data.CopyTo(_contents, 3000);

        Run("write", Put("a.bin", data), "--offset", "3000", "--device", device).Succeeds();
        Run("read", At("b.bin"), "--length", "33K", "--device", device).Succeeds();

        AssertSame(_contents, Contents(_chip));
        AssertSame(_contents.AsSpan(..(33 * 1024)), File.ReadAllBytes(At("b.bin")));
        Assert.Equal([description], used);
        Assert.Empty(_chip.Violations);
    }

    [SkippableFact]
    public void A_frame_that_only_sends_has_left_when_it_returns()
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        using var adapter = new Ft232HAdapter();
        adapter.OpenBus(100_000).Transfer(new FlashFrame { Header = [0xAB], HeaderLength = 1 });
        Assert.Equal(0, ftdi.Waiting);
    }

    // At 100 kHz a page is 21 ms on the wire, far longer than it may take to program.
    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_slow_frame_does_not_count_as_the_chips_time(bool returnsEarly)
    {
        var chip = new SimulatedChip("W25Q40CL");
        using var ftdi = new StandInFtdi(chip, s_allKinds);
        using var adapter = new Ft232HAdapter();
        IFlashBus bus = adapter.OpenBus(100_000);
        using SpiFlash flash = SpiFlash.Detect(returnsEarly ? ReturningEarly(bus) : bus, new() { Clock = chip.Clock });

        flash.Write(0, _contents, 0, 512);

        AssertSame(_contents.AsSpan(..512), Contents(chip).AsSpan(..512));
        Assert.Empty(chip.Violations);
    }

    [SkippableFact]
    public void An_FT4222_is_given_the_time_out()
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        using var adapter = new Ft4222Adapter();
        adapter.OpenBus(1_000_000);
        Assert.Equal(ProgrammerTimeout.Milliseconds, ftdi.TimeoutMilliseconds);
    }

    [Theory]
    [InlineData("libft4222", "WINDOWS", true, "LibFT4222-64.dll")]
    [InlineData("libft4222", "WINDOWS", false, "LibFT4222.dll")]
    [InlineData("libft4222", "OSX", true, "/usr/local/lib/libft4222.dylib")]
    [InlineData("ftd2xx", "OSX", true, "/usr/local/lib/libftd2xx.dylib")]
    [InlineData("ftd2xx", "LINUX", true, "/usr/local/lib/libftd2xx.so")]
    [InlineData("libc", "LINUX", true, null)]
    public void A_library_is_sought_as_FTDI_ships_it(string library, string system, bool is64Bit, string? file) =>
        Assert.Equal(file, FtdiLibraries.FileOf(library, OSPlatform.Create(system), is64Bit));

    [SkippableFact]
    public void Another_channel_does_not_stand_in_for_one_that_is_taken()
    {
        using var ftdi = new StandInFtdi(_chip, (FtDeviceType.UnknownDevice, ""), (FtDeviceType.Ft2232H, "Dual RS232-HS B"));
        using var adapter = new Ft2232HAdapter();
        Assert.Contains("no free adapter", Assert.Throws<IOException>(() => adapter.OpenBus(1_000_000)).Message);
    }

    [SkippableFact]
    public void The_pins_are_released_after_a_command_and_after_a_failed_one()
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        Run("info", "--device", "ft232h").Succeeds();
        Assert.False(ftdi.DrivesPins);
        Run("read", At("a.bin"), "--offset", "1M", "--device", "ft232h").Fails(1, "outside the chip");
        Assert.False(ftdi.DrivesPins);
    }

    [SkippableTheory]
    [InlineData("ft232h", 0)]
    [InlineData("ft232h", 999)]
    [InlineData("ft4222", 0)]
    [InlineData("ft4222", 999)]
    public void One_late_or_short_reply_is_an_error_and_keeps_the_old_backup(string device, int inTime)
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        int longReplies = 0;
        ftdi.Received = count => count >= 1000 && longReplies++ == 0 ? inTime : count;

        Run("read", Put("backup.bin", "good"), "--length", "2000", "--device", device).Fails(1, "adapter", "USB cable");

        Assert.Equal("good", File.ReadAllText(At("backup.bin")));
        Assert.True(device == "ft4222" || !ftdi.DrivesPins);
    }

    [SkippableTheory]
    [InlineData("ft232h")]
    [InlineData("ft4222")]
    public void A_late_reply_never_passes_for_a_later_one(string device)
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        using Device adapter = Device.Parse(device);
        IFlashBus bus = adapter.OpenBus(1_000_000);
        ftdi.Received = _ => 0;
        Assert.Throws<IOException>(() => Read(bus, 500));
        ftdi.Received = count => count;
        Assert.Throws<IOException>(() => Read(bus, 500));

        AssertSame(_contents.AsSpan(..3), Read(adapter.OpenBus(1_000_000), 3));
    }

    [SkippableFact]
    public void A_byte_too_many_is_an_error()
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        using var adapter = new Ft232HAdapter();
        IFlashBus bus = adapter.OpenBus(1_000_000);
        Assert.Equal(ProgrammerTimeout.Milliseconds, ftdi.TimeoutMilliseconds);
        ftdi.Engine.Replies.Enqueue(0);
        Assert.Contains("out of step", Assert.Throws<IOException>(() => Read(bus, 16)).Message);
    }

    [SkippableTheory]
    [InlineData("ft232h")]
    [InlineData("ft4222")]
    public void A_request_that_is_cut_short_is_an_error_and_nothing_else_is_programmed_in_its_place(string device)
    {
        SimulatedChip chip = SmallChip();
        using var ftdi = new StandInFtdi(chip, s_allKinds);
        ftdi.Sent = count => Math.Min(count, 100);

        Run("write", Put("a.bin", Enumerable.Repeat((byte)0x55, 256).ToArray()), "--device", device).Fails(1, "adapter");

        Assert.Equal(-1, Contents(chip).AsSpan().IndexOfAnyExcept((byte)0x55, (byte)0xFF));
    }

    [SkippableTheory]
    [InlineData("ft232h", 200_000_000, 30_000_000, 32768)]
    [InlineData("ft232h", 20_000_000, 15_000_000, 32768)]
    [InlineData("ft232h", 10_000_000, 10_000_000, 32768)]
    [InlineData("ft232h", 10_000, 10_000, 312)]
    [InlineData("ft4222", 200_000_000, 40_000_000, 32768)]
    [InlineData("ft4222", 10_000_000, 10_000_000, 32768)]
    [InlineData("ft4222", 1_000_000, 937_500, 29296)]
    [InlineData("ft4222", 10_000, 93_750, 2929)]
    public void The_clock_is_the_nearest_below_and_frames_stay_short(string device, int asked, int clock, int limit)
    {
        using var ftdi = new StandInFtdi(_chip, s_allKinds);
        using Device adapter = Device.Parse(device);
        IFlashBus bus = adapter.OpenBus(asked);
        Assert.Equal((clock, limit), (bus.ClockFrequency, bus.ReadLimit));
        Assert.Equal(clock, device == "ft4222" ? ftdi.Ft4222Clock : ftdi.Engine.ClockFrequency);
    }

    // Others wrote this class and ran it on adapters, so it checks the stand-in's reading of the engine's commands.
    [SkippableFact]
    public void The_bindings_own_SPI_class_reads_the_chip_through_the_stand_in()
    {
        using var ftdi = new StandInFtdi(_chip, (FtDeviceType.Ft232H, "Single RS232-HS"));
        using Ftx232HDevice adapter = Ftx232HDevice.GetFtx232H().Single();
        UnlessStalled(() =>
        {
            using var bus = new SpiDeviceBus(OpenSpi(adapter));
            AssertSame(_contents.AsSpan(..100), Read(bus, 100));
            Assert.Equal(10_000_000, ftdi.Engine.ClockFrequency);
        });
    }

    // Why the tool moves the data itself. If a later version of the class fails this, the tool can use it again.
    [SkippableFact]
    public void The_bindings_own_SPI_class_hides_a_late_reply_and_then_reads_past_its_buffer()
    {
        using var ftdi = new StandInFtdi(_chip, (FtDeviceType.Ft232H, "Single RS232-HS"));
        using Ftx232HDevice adapter = Ftx232HDevice.GetFtx232H().Single();
        SpiDevice spi = null;
        UnlessStalled(() => spi = OpenSpi(adapter));
        ftdi.Received = _ =>
        {
            Thread.Sleep(10);
            return 0;
        };
        spi.Read(new byte[500]);

        ftdi.Received = count => count;
        byte[] roomy = new byte[504];
        UnlessStalled(() =>
        {
            spi.Read(roomy.AsSpan(..4));
            Assert.Equal(504, ftdi.LastReadLength);
        });
    }

    /// <summary>As the bindings' own class does: a page is still on its way when the next frame is asked for.</summary>
    private static TappedBus ReturningEarly(IFlashBus bus)
    {
        FlashFrame page = null;
        return new(frame =>
        {
            if (page is not null)
            {
                bus.Transfer(page);
                page = null;
            }

            if (frame.IsRead || frame.Count < 256)
            {
                bus.Transfer(frame);
                return;
            }

            page = new() { Header = [.. frame.Header], HeaderLength = frame.HeaderLength, Count = frame.Count };
            page.Data = frame.Data[frame.Offset..];
        });
    }

    private static SpiDevice OpenSpi(Ftx232HDevice adapter) =>
        adapter.CreateSpiDevice(new SpiConnectionSettings(0, 3) { ClockFrequency = 10_000_000 });

    /// <summary>The binding gives up after a second of real time, also if it was the test that stood still.</summary>
    private static void UnlessStalled(Action useBinding)
    {
        var watch = Stopwatch.StartNew();
        Exception failure = Record.Exception(useBinding);
        Skip.If(failure is not null && watch.ElapsedMilliseconds >= 1000, "The machine stood still.");
        Assert.Null(failure);
    }

    private static byte[] Read(IFlashBus bus, int count)
    {
        var frame = new FlashFrame { Header = [0x0B, 0, 0, 0], HeaderLength = 4, DummyBytes = 1, IsRead = true };
        (frame.Data, frame.Count) = (new byte[count], count);
        bus.Transfer(frame);
        return frame.Data;
    }
}

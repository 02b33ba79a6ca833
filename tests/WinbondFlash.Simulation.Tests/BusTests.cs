using System.Device.Spi;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Simulation.Tests.Host;

namespace WinbondFlash.Simulation.Tests;

public class BusTests
{
    [Fact]
    public void The_SpiDevice_is_full_duplex_and_the_chip_outlives_it()
    {
        using var host = new Host(BV);
        SpiDevice device = host.Chip.CreateSpiDevice();
        device.WriteByte(0x06);
        device.Write(Hex("02 001000 12 34"));
        device.Dispose();
        Assert.Throws<ObjectDisposedException>(() => device.ReadByte());
        host.Finish();

        using SpiDevice next = host.Chip.CreateSpiDevice();
        byte[] frame = [.. Hex("03 000000"), .. new byte[0x1003]];
        next.TransferFullDuplex(frame, frame);
        Assert.Equal(Hex("FF 12 34 FF"), frame[^4..]);
        Assert.Throws<ArgumentException>(() => next.TransferFullDuplex(frame, new byte[1]));
        next.ConnectionSettings.ClockFrequency = 40_000_000;
        next.Write(Hex("03 000000 00"));
        host.Violated("33 MHz");
    }

    [Fact]
    public void A_frame_past_the_transfer_limit_throws_and_never_reaches_the_chip()
    {
        using var host = new Host(CL);
        using SpiDevice device = host.Chip.CreateSpiDevice();
        using IFlashBus bus = host.Chip.CreateBus();
        Assert.Equal(int.MaxValue, bus.ReadLimit);
        host.Chip.TransferLimit = 16;
        Assert.Equal((16, 16), (bus.ReadLimit, bus.WriteLimit));
        host.Read("0B 000000", 11, dummy: 1);
        Assert.Throws<IOException>(() => host.Read("0B 000000", 12, dummy: 1));
        Assert.Throws<IOException>(() => device.Write(new byte[17]));
        Assert.Equal(16, host.Chip.BusBytes);
    }

    [Fact]
    public void Wrong_arguments_are_refused()
    {
        var chip = new SimulatedChip(CL);
        Action[] outOfRange =
        [
            () => chip.CreateBus(3), () => chip.CreateBus(1, 0), () => chip.CreateSpiDevice(-1), () => chip.CreateGpioDriver(0),
            () => chip.GetDie(1), () => chip.GetDie().IsProtected(1 << 19), () => chip.TransferLimit = -1, () => chip.JedecId = 1 << 24,
        ];
        Assert.All(outOfRange, action => Assert.Throws<ArgumentOutOfRangeException>(action));
        Assert.Throws<NotSupportedException>(() => chip.CreateBus(2).Transfer(Frame("6B 000000", [0], true, 114)));
        Assert.Throws<ArgumentException>(() => chip.CreateBus().Transfer(new FlashFrame { Count = 1 }));
    }

    [Fact]
    public void The_records_are_readable_and_bounded()
    {
        using var host = new Host(M512);
        for (int i = 0; i < 150; i++)
        {
            host.Send("03 000000 00, 06, 20 012345 00, 83");
        }

        Assert.Equal("At 4 us: Sector Erase (20h) at 012345h on die 0 was dropped: stray clocks followed it before /CS rose.", host.Chip.Violations[0]);
        Assert.Equal((101, "And 50 more."), (host.Chip.Ignored.Length, host.Chip.Violations[^1]));
        host.Chip.ClearRecords();
        Assert.Empty(host.Chip.Ignored);
    }

    [Fact]
    public void Frames_allocate_nothing_once_warm()
    {
        using Host host = Quad(FV);
        using IFlashBus bus = host.Chip.CreateBus(4);
        using SpiDevice device = host.Chip.CreateSpiDevice();
        var data = new byte[256];
        byte[] status = Hex("05 00");
        FlashFrame[] frames =
        [
            Frame("06", [], false), Frame("02 000000", data, false), Frame("05", data, true), Frame("06", [], false), Frame("20 000000", [], false),
            Frame("EB 000000 FF", data, true, 144, 2),
        ];
        long Round()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (FlashFrame frame in frames)
            {
                bus.Transfer(frame);
                device.Write(status);
                host.Finish();
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Round();
        Assert.Equal(0, Round());
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Host))]
    public void After_any_frames_at_all_a_power_cycle_brings_the_chip_back(string part)
    {
        var random = new Random(1);
        Host host = Quad(part);
        string id = host.Read("9F", 3);
        using IFlashBus bus = host.Chip.CreateBus(4);
        int[] lanes = [111, 111, 111, 112, 114, 122, 144, 444, 421];
        for (int i = 0; i < 20_000; i++)
        {
            byte[] header = new byte[random.Next(7)], data = new byte[random.Next(2) * random.Next(300)];
            random.NextBytes(header);
            random.NextBytes(data);
            bus.Transfer(Frame(i % 3 == 0 ? "06" : Convert.ToHexString(header), i % 3 == 0 ? [] : data, i % 2 == 0, lanes[random.Next(lanes.Length)], i % 5 / 4));
            host.Sleep(random.Next(5_000));
            if (i % 500 == 499)
            {
                host.Chip.PowerCycle();
                Assert.Equal(id, host.Read("9F", 3));
            }
        }
    }
}

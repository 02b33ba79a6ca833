using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace WinbondFlash.Cli.Tests;

public class DeviceTests : Workspace
{
    [Fact]
    public void A_missing_spidev_node_says_how_to_enable_SPI_or_names_those_that_exist()
    {
        Assert.Contains("Enable SPI", Assert.Throws<IOException>(() => SpidevDevice.CheckNode(At("spidev0.0"))).Message);
        SpidevDevice.CheckNode(Put("spidev1.2", ""));
        Assert.Contains("Use spi:1.2", Assert.Throws<IOException>(() => SpidevDevice.CheckNode(At("spidev0.0"))).Message);
    }

    [Fact]
    public void A_forbidden_spidev_node_names_the_group_to_join()
    {
        // Not even root may open a folder for writing, and .NET reports that as it does a lack of permission.
        Assert.Contains("usermod -aG spi", Assert.Throws<IOException>(() => SpidevDevice.CheckNode(Folder)).Message);
    }

    [SkippableTheory]
    [InlineData("ft232h", "D2XX")]
    [InlineData("ft4222", "LibFT4222")]
    public void A_missing_FTDI_library_is_named(string device, string library)
    {
        Skip.If(NativeLibrary.TryLoad("ftd2xx", typeof(Tool).Assembly, null, out _), "FTDI's library is installed, and an adapter may be in use.");
        Run("info", "--device", device).Fails(1, library, "Install it");
    }

    [Theory]
    [InlineData(200_000_000, 30_000_000, 32768)]
    [InlineData(20_000_000, 15_000_000, 32768)]
    [InlineData(10_000_000, 10_000_000, 32768)]
    [InlineData(100_000, 100_000, 3125)]
    public void An_FT232H_is_never_faster_than_asked_and_its_frames_stay_short(int asked, int clock, int limit) =>
        Assert.Equal((clock, limit), (Ft232HAdapter.ClockAtMost(asked), FtdiAdapter.TransferLimit(clock)));

    [Fact]
    public void A_refusing_and_a_silent_programmer_get_one_line_each()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        DeviceVariable = $"serprog:{socket.LocalEndPoint}";
        Run("info").Fails(1, "Cannot connect", "programmer is running");
        socket.Listen();
        Run("info").Fails(1, "no serprog answer");
    }

    [Fact]
    public void A_port_that_is_taken_is_refused()
    {
        using var served = new Served(SmallChip().CreateBus());
        Run("serve", "--port", $"{served.Port}", "--device", "sim:W25Q40CL").Fails(1, "Cannot listen", "--port");
    }

    [Fact]
    public void A_programmers_limits_are_kept_and_its_fixed_clock_is_reported()
    {
        var chip = new SimulatedChip("W25Q40CL") { SkipWaits = true, TransferLimit = 64 };
        using var served = new Served(chip.CreateBus());
        byte[] data = RandomBytes(3000);
        Assert.Contains("cannot be set to 1 MHz", Run("write", Put("a.bin", data), "--device", served.Device, "--clock", "1M").Succeeds().Error);
        AssertSame(data, Contents(chip).AsSpan(..3000));
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void An_absent_chip_points_to_the_wiring()
    {
        using var served = new Served(new TappedBus(frame => frame.Data.AsSpan(frame.Offset, frame.IsRead ? frame.Count : 0).Fill(0xFF)));
        Run("info", "--device", served.Device).Fails(1, "wiring");
    }

    [SkippableTheory]
    [InlineData(int.MaxValue)]
    [InlineData(30)]
    public async Task A_serial_programmer_works_until_it_is_unplugged(int requests)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        SimulatedChip chip = SmallChip();
        (FileStream master, string port) = OpenPseudoTerminal();
        Task programmer = Task.Factory.StartNew(
            () =>
            {
                using (master)
                {
                    var session = new SerprogSession(chip.CreateBus(), master);
                    for (int i = 0; i < requests && session.Answer(); i++)
                    {
                    }
                }
            },
            TaskCreationOptions.LongRunning);

        // Every byte value, so that a line discipline that is not raw would show.
        byte[] data = [.. Enumerable.Range(0, 6000).Select(value => (byte)value)];
        Outcome outcome = Run("write", Put("a.bin", data), "--device", $"serprog:{port}");
        await programmer.WaitAsync(TimeSpan.FromSeconds(60));
        if (requests == int.MaxValue)
        {
            outcome.Succeeds();
            AssertSame(data, Contents(chip).AsSpan(..6000));
            Assert.Empty(chip.Violations);
        }
        else
        {
            outcome.Fails(1, "programmer");
        }
    }

    [SkippableFact]
    public void A_serial_port_that_is_missing_or_is_none_gets_one_line()
    {
        Skip.If(OperatingSystem.IsWindows());
        Run("info", "--device", "serprog:" + At("ttyACM0")).Fails(1, "no such port");
        Run("info", "--device", "serprog:" + Put("plain", "")).Fails(1, "Cannot open");
    }

    private static (FileStream Master, string Port) OpenPseudoTerminal()
    {
        const int ReadWrite = 0x2, NotControlling = 0x100, CloseOnExec = 0x80000;
        int master = posix_openpt(ReadWrite | NotControlling | CloseOnExec);
        Assert.True(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0);
        return (new FileStream(new SafeFileHandle(master, ownsHandle: true), FileAccess.ReadWrite, bufferSize: 0), Marshal.PtrToStringAnsi(ptsname(master)));
    }

    [DllImport("libc")]
    private static extern int posix_openpt(int flags);

    [DllImport("libc")]
    private static extern int grantpt(int master);

    [DllImport("libc")]
    private static extern int unlockpt(int master);

    [DllImport("libc")]
    private static extern IntPtr ptsname(int master);
}

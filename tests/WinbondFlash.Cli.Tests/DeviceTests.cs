using System.Diagnostics;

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

    [SkippableFact]
    public void A_chip_whose_node_another_process_has_open_is_changed_only_by_force()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var device = new SpidevDevice(0, 0) { Node = Put("spidev0.0", "") };
        using FileStream own = File.OpenRead(device.Node);
        Assert.Equal("", Check(changes: true));

        // The shell has the node open from before its first line until its input ends.
        using Process holder = Process.Start(
            new ProcessStartInfo("sh", ["-c", "exec 3<\"$0\"; echo; read line", device.Node])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            });
        try
        {
            holder.StandardOutput.ReadLine();
            string named = $"{device.Node} is open in sh (process {holder.Id})";
            Assert.StartsWith(named, Assert.Throws<IOException>(() => Check(changes: true, "--force")).Message);
            Assert.Contains(named, Check(changes: true, "--force-in-use"));
            Assert.Contains(named, Check(changes: false));
        }
        finally
        {
            holder.StandardInput.Close();
            holder.WaitForExit();
        }

        Assert.Equal("", Check(changes: true));

        string Check(bool changes, params string[] options)
        {
            var error = new StringWriter();
            var terminal = new Terminal(Stream.Null, Stream.Null, error);
            new Invocation(CommandTree.Build(terminal).Parse(["volume", "format", .. options]), terminal)
                .CheckOtherUsers(device, changes);
            return error.ToString();
        }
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
        Assert.Contains(
            "cannot be set to 1 MHz",
            Run("write", Put("a.bin", data), "--device", served.Device, "--clock", "1M").Succeeds().Error);
        AssertSame(data, Contents(chip).AsSpan(..3000));
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void An_absent_chip_points_to_the_wiring()
    {
        using var served =
            new Served(new TappedBus(frame => frame.Data.AsSpan(frame.Offset, frame.IsRead ? frame.Count : 0).Fill(0xFF)));
        Run("info", "--device", served.Device).Fails(1, "wiring");
    }
}

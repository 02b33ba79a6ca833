using System.Device.Spi;

namespace WinbondFlash.Cli;

/// <summary>A chip on a Linux SPI controller, as on a Raspberry Pi.</summary>
internal sealed class SpidevDevice(int bus, int chipSelect) : Device
{
    public string Node { get; init; } = $"/dev/spidev{bus}.{chipSelect}";

    /// <summary>
    /// Says what is wrong with a node. SpiDevice opens it only on the first transfer, and then gives a bare error
    /// number.
    /// </summary>
    public static void CheckNode(string node)
    {
        try
        {
            File.OpenHandle(node, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
        }
        catch (FileNotFoundException e)
        {
            string[] others =
            [
                .. Directory.GetFiles(Path.GetDirectoryName(node)!, "spidev*")
                    .Select(path => "spi:" + Path.GetFileName(path)["spidev".Length..]).Order(),
            ];
            string advice = others.Length > 0 ? $"Use {string.Join(" or ", others)}, or enable that bus" : "Enable SPI";
            throw new IOException(
                $"{node} does not exist. {advice} (on a Raspberry Pi: 'sudo raspi-config nonint do_spi 0', then reboot).",
                e);
        }
        catch (UnauthorizedAccessException e)
        {
            throw new IOException(
                $"No permission to open {node}. Join its group ('sudo usermod -aG spi $USER') and log in again.", e);
        }
    }

    // spidev lets any number of processes open a node, and mixes their frames.
    public override string? FindOtherUsers() =>
        OperatingSystem.IsLinux() && File.Exists(Node) && OpenFiles.OtherUsersOf(Node) is [_, ..] users
            ? $"{Node} is open in {string.Join(" and ", users)}"
            : null;

    public override IFlashBus OpenBus(int clockFrequency)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new NotSupportedException(
                "spi: devices exist only on Linux. Use an FTDI adapter or a serprog programmer.");
        }

        CheckNode(Node);
        return new SpiDeviceBus(
            SpiDevice.Create(
                new SpiConnectionSettings(bus, chipSelect) { ClockFrequency = clockFrequency, Mode = SpiMode.Mode0 }));
    }

    public override string ToString() => $"spi:{bus}.{chipSelect}";
}

using System.Globalization;
using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Cli;

/// <summary>The way to a chip, as --device names it. Making one touches nothing.</summary>
internal abstract partial class Device : IDisposable
{
    public const string Forms =
        "spi:0.0, ft232h, ft2232h, ft4232h, ft4222, serprog:HOST:PORT, serprog:/dev/ttyACM0, serprog:COM3, "
            + "sim:PART or sim:PART:FILE";

    /// <summary>The clock without --clock: slow enough for a breadboard and jumper wires.</summary>
    public virtual int DefaultClock => 10_000_000;

    /// <summary>Where the driver gets its time, or null for the real clock.</summary>
    public virtual IFlashClock? Time => null;

    /// <summary>The file that holds the chip's contents, if one does.</summary>
    public virtual string? BackingFile => null;

    /// <summary>Whether there are wires, on which a reading can go wrong.</summary>
    public virtual bool CanMisread => true;

    public static Device Parse(string text)
    {
        string[] fields = text.Split(':', 2);
        string rest = fields.ElementAtOrDefault(1) ?? "";
        string[] kinds = ["spi", "ft232h", "ft2232h", "ft4232h", "ft4222", "serprog", "sim"];
        Device? device = Spelling.Choose(fields[0].Trim(), kinds, "kind of device") switch
        {
            "spi" when Spidev().Match(rest) is { Success: true } node =>
                new SpidevDevice(Number(node, "bus"), Number(node, "select")),
            "ft232h" when fields.Length == 1 => new Ft232HAdapter(),
            "ft2232h" when fields.Length == 1 => new Ft2232HAdapter(),
            "ft4232h" when fields.Length == 1 => new Ft4232HAdapter(),
            "ft4222" when fields.Length == 1 => new Ft4222Adapter(),
            "serprog" when SerialPort().Match(rest) is { Success: true } port =>
                new SerialProgrammer(
                    port.Groups["name"].Value,
                    port.Groups["baud"].Success ? Number(port, "baud") : SerialProgrammer.DefaultBaudRate),
            "serprog" when HostAndPort().Match(rest) is { Success: true } peer
                && Number(peer, "port") <= ushort.MaxValue =>
                new TcpProgrammer(peer.Groups["host"].Value, Number(peer, "port")),
            "sim" when rest.Split(':', 2) is ([not ""] or [not "", not ""]) and var parts =>
                new SimulatedDevice(
                    Spelling.Choose(parts[0], SimulatedChip.PartNames, "part"), parts.ElementAtOrDefault(1)),
            _ => null,
        };
        return device ?? throw new UsageException($"'{text}' is not a device. Write it like {Forms}.");
    }

    /// <summary>
    /// Called once, before the first bus is opened. <paramref name="changes"/> says whether the command may change the
    /// chip.
    /// </summary>
    public virtual void Attach(bool changes)
    {
    }

    /// <summary>Says which other processes could reach the chip meanwhile, or returns null if none is seen.</summary>
    public virtual string? FindOtherUsers() => null;

    /// <summary>Opens the bus at the given clock, or the nearest that it has. One bus is open at a time.</summary>
    public abstract IFlashBus OpenBus(int clockFrequency);

    /// <summary>
    /// Ends a command or a client's visit: makes the chip's contents last, where they do not by themselves.
    /// </summary>
    public virtual void Save(Terminal terminal)
    {
    }

    public void Dispose() => Release();

    /// <summary>Lets go of what the device holds besides its bus.</summary>
    protected virtual void Release()
    {
    }

    private static int Number(Match match, string group) =>
        int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(/dev/spidev)?(?<bus>[0-9]{1,5})\.(?<select>[0-9]{1,3})$")]
    private static partial Regex Spidev();

    [GeneratedRegex(@"^(?<name>\.{0,2}/.+?|COM[0-9]+)(:(?<baud>[1-9][0-9]{2,7}))?$", RegexOptions.IgnoreCase)]
    private static partial Regex SerialPort();

    [GeneratedRegex(@"^(\[(?<host>[^\]]+)\]|(?<host>[^:/=\s]+)):(?<port>[1-9][0-9]{0,4})$")]
    private static partial Regex HostAndPort();
}

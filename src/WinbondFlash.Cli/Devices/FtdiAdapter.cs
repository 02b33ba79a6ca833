using Iot.Device.FtCommon;

namespace WinbondFlash.Cli;

/// <summary>
/// A chip on the first FTDI USB adapter of a kind. Iot.Device.Bindings finds the adapter, and we move the data: its SPI
/// classes ignore how many bytes came, so that a late or short reply gives wrong data, and can overrun their buffer.
/// </summary>
internal abstract class FtdiAdapter(string name, string software, params string[] libraries) : Device
{
    private IFlashBus? _bus;

    /// <summary>
    /// Lengths have 16 bits, and a frame lasts about a quarter of a second at most, far less than the time-out.
    /// </summary>
    public static int TransferLimit(int clockFrequency) => Math.Clamp(clockFrequency / 8 / 4, 16, 32 * Numbers.KiB);

    public override IFlashBus OpenBus(int clockFrequency)
    {
        Release();
        FtdiLibraries.Register();
        try
        {
            FtDevice adapter = FtCommon.GetDevices().Find(Matches) ?? throw new IOException("no free adapter was found");
            _bus = Open(adapter.LocId, clockFrequency);
            return _bus;
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            const string Advice = "Install it from ftdichip.com, for this processor.";
            string files = string.Join(" and ", libraries.Select(FtdiLibraries.FileOf));
            throw new IOException(
                $"The {name} needs FTDI's {software}, which could not be loaded ({files}). {Advice}", e);
        }
        catch (IOException e)
        {
            const string Advice = "Plug it in; on Linux also run 'sudo rmmod ftdi_sio' and check your rights to the USB device.";
            throw new IOException($"Cannot open the {name}: {e.Message.TrimEnd('.')}. {Advice}", e);
        }
    }

    public override string ToString() => name.ToLowerInvariant();

    protected override void Release() => _bus?.Dispose();

    protected abstract bool Matches(FtDevice device);

    protected abstract IFlashBus Open(uint location, int clockFrequency);
}

/// <summary>An adapter with FTDI's serial engine, the MPSSE, and /CS on pin D3.</summary>
internal abstract class MpsseAdapter(string name, params FtDeviceType[] types)
    : FtdiAdapter(name, "D2XX library", FtdiLibraries.D2xx)
{
    /// <summary>Each channel is listed as a device. If A is in use, B comes first, and its pins lead elsewhere.</summary>
    protected static bool IsChannelA(FtDevice device) =>
        device.Description.EndsWith(" A", StringComparison.Ordinal) || device.SerialNumber.EndsWith('A');

    protected override bool Matches(FtDevice device) => types.Contains(device.Type);

    protected override IFlashBus Open(uint location, int clockFrequency) =>
        new FtdiMpsseBus(new FtdiChannel(location, ProgrammerTimeout.Milliseconds), clockFrequency);
}

internal sealed class Ft232HAdapter() : MpsseAdapter("FT232H", FtDeviceType.Ft232H, FtDeviceType.Ft232HP, FtDeviceType.Ft233HP);

internal sealed class Ft2232HAdapter()
    : MpsseAdapter("FT2232H", FtDeviceType.Ft2232H, FtDeviceType.Ft2232HA, FtDeviceType.Ft2232HP, FtDeviceType.Ft2233HP)
{
    protected override bool Matches(FtDevice device) => base.Matches(device) && IsChannelA(device);
}

internal sealed class Ft4232HAdapter()
    : MpsseAdapter("FT4232H", FtDeviceType.Ft4232H, FtDeviceType.Ft4232HA, FtDeviceType.Ft4232HP, FtDeviceType.Ft4233HP)
{
    protected override bool Matches(FtDevice device) => base.Matches(device) && IsChannelA(device);
}

/// <summary>An FT4222H, with /CS on pin SS0O.</summary>
internal sealed class Ft4222Adapter()
    : FtdiAdapter("FT4222", "LibFT4222 and D2XX libraries", FtdiLibraries.Ft4222, FtdiLibraries.D2xx)
{
    protected override bool Matches(FtDevice device) => device.Description is "FT4222" or "FT4222 A";

    protected override IFlashBus Open(uint location, int clockFrequency)
    {
        var device = new Ftdi4222Spi(location, clockFrequency, ProgrammerTimeout.Milliseconds);
        return new SpiDeviceBus(device, TransferLimit(device.ConnectionSettings.ClockFrequency));
    }
}

using System.Device.Spi;
using Iot.Device.Ft232H;
using Iot.Device.Ft4222;
using Iot.Device.FtCommon;

namespace WinbondFlash.Cli;

/// <summary>A chip on the first FTDI USB adapter of a kind, through FTDI's own native library.</summary>
internal abstract class FtdiAdapter(string name, string library) : Device
{
    /// <summary>
    /// Both bindings cut lengths to 16 bits, the FT232H's after adding three command bytes, and that one stops waiting for
    /// a reply after a second. So a frame is kept well under 64 KiB, and to a quarter of a second.
    /// </summary>
    public static int TransferLimit(int clockFrequency) => Math.Min(32 * Numbers.KiB, clockFrequency / 8 / 4);

    public override IFlashBus OpenBus(int clockFrequency)
    {
        try
        {
            SpiDevice device = OpenSpi(clockFrequency) ?? throw new IOException("no adapter was found");
            return new SpiDeviceBus(device, TransferLimit(device.ConnectionSettings.ClockFrequency));
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            throw new IOException($"The {name} needs FTDI's {library}, which could not be loaded. Install it from ftdichip.com, for this processor.", e);
        }
        catch (IOException e)
        {
            throw new IOException($"Cannot open the {name}: {e.Message.TrimEnd('.')}. Plug it in; on Linux also run 'sudo rmmod ftdi_sio' and check your rights to the USB device.", e);
        }
    }

    public override string ToString() => name.ToLowerInvariant();

    /// <summary>Null if no such adapter is plugged in.</summary>
    protected abstract SpiDevice? OpenSpi(int clockFrequency);
}

/// <summary>An FT232H, with /CS on pin D3.</summary>
internal sealed class Ft232HAdapter() : FtdiAdapter("FT232H", "D2XX library (ftd2xx)")
{
    private const int ChipSelectPin = 3;
    private const int FastestClock = 30_000_000;

    private Ft232HDevice? _adapter;

    /// <summary>The adapter divides 30 MHz by a whole number. The binding rounds that down, and would run at 30 MHz when asked for 20.</summary>
    public static int ClockAtMost(int frequency) => FastestClock / ((FastestClock + frequency - 1) / frequency);

    protected override void Release() => _adapter?.Dispose();

    protected override SpiDevice? OpenSpi(int clockFrequency)
    {
        _adapter?.Dispose();
        _adapter = Ft232HDevice.GetFt232H().FirstOrDefault();
        return _adapter?.CreateSpiDevice(new SpiConnectionSettings(0, ChipSelectPin) { ClockFrequency = ClockAtMost(clockFrequency), Mode = SpiMode.Mode0 });
    }
}

/// <summary>An FT4222H, with /CS on pin SS0O.</summary>
internal sealed class Ft4222Adapter() : FtdiAdapter("FT4222", "LibFT4222 and D2XX libraries")
{
    // The binding passes the chip select on as a bit mask.
    private const int FirstSelectLine = 1;
    private const int SlowestClock = 93_750;
    private const int FastestClock = 40_000_000;

    protected override SpiDevice? OpenSpi(int clockFrequency) => FtCommon.GetDevices().Count == 0
        ? null
        : new Ft4222Spi(new SpiConnectionSettings(0, FirstSelectLine) { ClockFrequency = Math.Clamp(clockFrequency, SlowestClock, FastestClock), Mode = SpiMode.Mode0 });
}

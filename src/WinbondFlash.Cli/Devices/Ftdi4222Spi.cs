using System.Device.Spi;
using System.Runtime.InteropServices;

namespace WinbondFlash.Cli;

/// <summary>SPI mode 0 on an FT4222H, through LibFT4222. Bytes move in full, or this and every later call throws.</summary>
internal sealed class Ftdi4222Spi : SpiDevice
{
    private const string Library = FtdiLibraries.Ft4222;
    private const int OneLane = 1;
    private const int IdleLow = 0;
    private const int LeadingEdge = 0;
    private const byte FirstSelectLine = 1;
    private const int LargestShift = 8;

    // The system clocks, with the library's number for each. The SPI clock is one of them, halved 1 to 8 times.
    private static readonly (int Hertz, int Number)[] s_systemClocks =
        [(80_000_000, 3), (60_000_000, 0), (48_000_000, 2), (24_000_000, 1)];

    private nint _handle;
    private string? _failure;

    public Ftdi4222Spi(uint location, int clockFrequency, int timeoutMilliseconds)
    {
        (int hertz, int systemClock, int shift) = ChooseClock(clockFrequency);
        ConnectionSettings = new SpiConnectionSettings(0, 0) { ClockFrequency = hertz, Mode = SpiMode.Mode0 };

        // Outside Windows the library has its own copy of D2XX, and knows only that copy's handles.
        FtdiChannel.Require(
            OperatingSystem.IsWindows()
                ? OpenOnWindows(location, FtdiChannel.OpenByLocation, out _handle)
                : FT_OpenEx(location, FtdiChannel.OpenByLocation, out _handle),
            "open");
        try
        {
            FtdiChannel.Require(FT4222_SetClock(_handle, systemClock), "set its clock");
            uint status = FT4222_SPIMaster_Init(_handle, OneLane, shift, IdleLow, LeadingEdge, FirstSelectLine);
            FtdiChannel.Require(status, "start SPI");

            // The library sets none for SPI, and would wait for ever on a stalled adapter.
            uint timeout = (uint)timeoutMilliseconds;
            FtdiChannel.Require(
                OperatingSystem.IsWindows()
                    ? SetTimeoutsOnWindows(_handle, timeout, timeout)
                    : FT_SetTimeouts(_handle, timeout, timeout),
                "take its time-out");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override SpiConnectionSettings ConnectionSettings { get; }

    public override void Read(Span<byte> buffer) => TransferFullDuplex(new byte[buffer.Length], buffer);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        ThrowIfUnusable();
        ushort length = checked((ushort)buffer.Length);
        uint status = FT4222_SPIMaster_SingleWrite(_handle, in buffer[0], length, out ushort count, endsFrame: true);
        RequireAll(status, count, length);
    }

    public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        ThrowIfUnusable();
        ArgumentOutOfRangeException.ThrowIfNotEqual(readBuffer.Length, writeBuffer.Length);
        ushort length = checked((ushort)writeBuffer.Length);
        uint status = FT4222_SPIMaster_SingleReadWrite(
            _handle, ref readBuffer[0], in writeBuffer[0], length, out ushort count, endsFrame: true);
        RequireAll(status, count, length);
    }

    protected override void Dispose(bool disposing)
    {
        if (_handle != 0)
        {
            _ = FT4222_UnInitialize(_handle);
            _ = OperatingSystem.IsWindows() ? CloseOnWindows(_handle) : FT_Close(_handle);
            _handle = 0;
        }

        base.Dispose(disposing);
    }

    /// <summary>The fastest clock that is no faster than asked, or else the slowest.</summary>
    private static (int Hertz, int SystemClock, int Shift) ChooseClock(int frequency)
    {
        var clocks =
            from system in s_systemClocks
            from shift in Enumerable.Range(1, LargestShift)
            orderby system.Hertz >> shift descending
            select (Hertz: system.Hertz >> shift, system.Number, shift);
        return clocks.FirstOrDefault(clock => clock.Hertz <= frequency, clocks.Last());
    }

    [DllImport(FtdiLibraries.D2xx, EntryPoint = "FT_OpenEx")]
    private static extern uint OpenOnWindows(nuint location, uint kind, out nint handle);

    [DllImport(FtdiLibraries.D2xx, EntryPoint = "FT_Close")]
    private static extern uint CloseOnWindows(nint handle);

    [DllImport(FtdiLibraries.D2xx, EntryPoint = "FT_SetTimeouts")]
    private static extern uint SetTimeoutsOnWindows(nint handle, uint read, uint write);

    [DllImport(Library)]
    private static extern uint FT_SetTimeouts(nint handle, uint read, uint write);

    [DllImport(Library)]
    private static extern uint FT_OpenEx(nuint location, uint kind, out nint handle);

    [DllImport(Library)]
    private static extern uint FT_Close(nint handle);

    [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
    private static extern uint FT4222_SetClock(nint handle, int systemClock);

    [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
    private static extern uint FT4222_SPIMaster_Init(
        nint handle, int lanes, int shift, int polarity, int phase, byte selectLines);

    [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
    private static extern uint FT4222_SPIMaster_SingleWrite(
        nint handle, in byte sent, ushort length, out ushort count, bool endsFrame);

    [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
    private static extern uint FT4222_SPIMaster_SingleReadWrite(
        nint handle, ref byte received, in byte sent, ushort length, out ushort count, bool endsFrame);

    [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
    private static extern uint FT4222_UnInitialize(nint handle);

    private void ThrowIfUnusable()
    {
        ObjectDisposedException.ThrowIf(_handle == 0, this);
        if (_failure is not null)
        {
            throw new IOException(_failure);
        }
    }

    private void RequireAll(uint status, ushort count, ushort length)
    {
        if (status != 0 || count != length)
        {
            _failure = $"The adapter moved {count} of {length} bytes, with FTDI's status {status}. "
                + "Check its USB cable, and try again.";
            throw new IOException(_failure);
        }
    }
}

using System.Runtime.InteropServices;

namespace WinbondFlash.Cli;

/// <summary>One channel of an FTDI adapter, through the D2XX library. Bytes move in full, or the call throws.</summary>
internal sealed class FtdiChannel : IDisposable
{
    public const uint OpenByLocation = 4;

    private const string Library = FtdiLibraries.D2xx;
    private const byte ResetMode = 0;
    private const byte MpsseMode = 2;
    private const uint BothQueues = 3;
    private const ushort RtsCtsFlowControl = 0x100;
    private const uint UsbRequestSize = 64 * Numbers.KiB;
    private const byte LeastLatencyMilliseconds = 2;
    private const int SettleMilliseconds = 50;

    private readonly nint _handle;
    private readonly int _timeout;

    public FtdiChannel(uint location, int timeoutMilliseconds)
    {
        _timeout = timeoutMilliseconds;
        Require(FT_OpenEx(location, OpenByLocation, out _handle), "open");
    }

    /// <summary>Throws unless a status of one of FTDI's libraries means success.</summary>
    public static void Require(uint status, string action)
    {
        if (status != 0)
        {
            throw new IOException($"The adapter failed to {action}, with FTDI's status {status}. Reconnect it and try again.");
        }
    }

    /// <summary>Starts the serial engine afresh, with empty queues and every pin an input.</summary>
    public void StartMpsse()
    {
        const string SetUp = "take its settings";
        Require(FT_SetUSBParameters(_handle, UsbRequestSize, UsbRequestSize), SetUp);
        Require(FT_SetChars(_handle, eventCharacter: 0, useEvent: 0, errorCharacter: 0, useError: 0), SetUp);
        Require(FT_SetTimeouts(_handle, (uint)_timeout, (uint)_timeout), SetUp);
        Require(FT_SetLatencyTimer(_handle, LeastLatencyMilliseconds), SetUp);
        Require(FT_SetFlowControl(_handle, RtsCtsFlowControl, on: 0, off: 0), SetUp);
        Require(FT_SetBitMode(_handle, outputs: 0, ResetMode), SetUp);
        Require(FT_Purge(_handle, BothQueues), SetUp);
        Require(FT_SetBitMode(_handle, outputs: 0, MpsseMode), SetUp);

        // What an earlier run left on its way arrives meanwhile.
        Thread.Sleep(SettleMilliseconds);
        Require(FT_Purge(_handle, BothQueues), SetUp);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        Require(FT_Write(_handle, in bytes[0], (uint)bytes.Length, out uint count), "send");
        RequireAll(count, bytes.Length, "took");
    }

    public void Read(Span<byte> bytes)
    {
        Require(FT_Read(_handle, ref bytes[0], (uint)bytes.Length, out uint count), "receive");
        RequireAll(count, bytes.Length, "sent");
    }

    public void Dispose() => _ = FT_Close(_handle);

    [DllImport(Library)]
    private static extern uint FT_OpenEx(nuint location, uint kind, out nint handle);

    [DllImport(Library)]
    private static extern uint FT_Close(nint handle);

    [DllImport(Library)]
    private static extern uint FT_SetUSBParameters(nint handle, uint inSize, uint outSize);

    [DllImport(Library)]
    private static extern uint FT_SetChars(nint handle, byte eventCharacter, byte useEvent, byte errorCharacter, byte useError);

    [DllImport(Library)]
    private static extern uint FT_SetTimeouts(nint handle, uint read, uint write);

    [DllImport(Library)]
    private static extern uint FT_SetLatencyTimer(nint handle, byte milliseconds);

    [DllImport(Library)]
    private static extern uint FT_SetFlowControl(nint handle, ushort kind, byte on, byte off);

    [DllImport(Library)]
    private static extern uint FT_SetBitMode(nint handle, byte outputs, byte mode);

    [DllImport(Library)]
    private static extern uint FT_Purge(nint handle, uint queues);

    [DllImport(Library)]
    private static extern uint FT_Write(nint handle, in byte bytes, uint length, out uint count);

    [DllImport(Library)]
    private static extern uint FT_Read(nint handle, ref byte bytes, uint length, out uint count);

    private void RequireAll(uint count, int length, string verb)
    {
        if (count != length)
        {
            throw new IOException(
                $"The adapter {verb} only {count} of {length} bytes within {_timeout} ms. Check its USB cable, and try again.");
        }
    }
}

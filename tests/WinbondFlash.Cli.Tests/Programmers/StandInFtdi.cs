using System.Device.Spi;
using System.Runtime.InteropServices;
using System.Text;
using Iot.Device.FtCommon;

namespace WinbondFlash.Cli.Tests;

/// <summary>
/// Puts stand_in_ftdi.c in the place of FTDI's libraries, for the tool and for Iot.Device.Bindings, with a simulated
/// chip on the adapter. There is one library for the process, so only one test class may use it.
/// </summary>
internal sealed class StandInFtdi : IDisposable
{
    private const int MpsseMode = 2;

    private static readonly int[] s_ft4222Megahertz = [60, 24, 48, 80];
    private static readonly Lazy<nint> s_library = new(Install);

    private readonly (FtDeviceType Type, string Description)[] _devices;
    private readonly SpiDevice _ft4222;
    private readonly Callback _callback;
    private readonly List<Exception> _faults = [];
    private readonly List<byte> _waiting = [];
    private int _mode;

    public StandInFtdi(SimulatedChip chip, params (FtDeviceType Type, string Description)[] devices)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The stand-in is built for Linux.");
        _devices = devices;
        _ft4222 = chip.CreateSpiDevice();
        _callback = Call;
        Engine = new MpsseEngine(chip);
        Marshal.WriteIntPtr(NativeLibrary.GetExport(s_library.Value, "adapter"), Marshal.GetFunctionPointerForDelegate(_callback));
    }

    private delegate int Callback(nint function, int number, nint sent, nint received);

    public MpsseEngine Engine { get; }

    /// <summary>The description of the device that is open.</summary>
    public string OpenDevice { get; private set; }

    /// <summary>Outside MPSSE mode a channel is a serial port, which drives D0 and D2.</summary>
    public bool DrivesPins => _mode != MpsseMode || Engine.Outputs != 0;

    /// <summary>How many bytes FT_Write has taken that the engine has not yet played.</summary>
    public int Waiting => _waiting.Count;

    public int Ft4222Clock { get; private set; }

    public int TimeoutMilliseconds { get; private set; }

    /// <summary>The length that the last FT_Read was told that it may fill.</summary>
    public int LastReadLength { get; private set; }

    /// <summary>How many of so many bytes reach the host in time. The rest stay on their way.</summary>
    public Func<int, int> Received { get; set; } = count => count;

    /// <summary>How many of so many bytes reach the adapter.</summary>
    public Func<int, int> Sent { get; set; } = count => count;

    public void Dispose()
    {
        Engine.Dispose();
        _ft4222.Dispose();
        GC.KeepAlive(_callback);
        Assert.Empty(_faults);
        Assert.Null(OpenDevice);
    }

    private static nint Install()
    {
        nint library = NativeLibrary.Load(StandInLibrary.Build("stand_in_ftdi"));
        foreach (Type type in new[] { typeof(Tool), typeof(FtDevice) })
        {
            NativeLibrary.SetDllImportResolver(type.Assembly, (name, _, _) => name is "ftd2xx" or "libft4222" ? library : 0);
        }

        return library;
    }

    private static byte[] BytesAt(nint address, int count)
    {
        byte[] bytes = new byte[count];
        Marshal.Copy(address, bytes, 0, count);
        return bytes;
    }

    private int Call(nint function, int number, nint sent, nint received)
    {
        try
        {
            return Answer(Marshal.PtrToStringAnsi(function), number, sent, received);
        }
        catch (Exception e)
        {
            // An exception cannot pass through C.
            _faults.Add(e);
            return 0;
        }
    }

    private int Answer(string function, int number, nint sent, nint received)
    {
        // FT_Write returns at once. The engine is as late as it can be, and catches up when another call needs it to.
        if (function != "FT_Write" && Waiting > 0)
        {
            Engine.Take([.. _waiting]);
            _waiting.Clear();
        }

        switch (function)
        {
            case "FT_CreateDeviceInfoList":
                return _devices.Length;
            case "FT_GetDeviceInfoDetail":
                byte[] description = Encoding.ASCII.GetBytes(_devices[number].Description + '\0');
                Marshal.Copy(description, 0, received, description.Length);
                return (int)_devices[number].Type;
            case "FT_GetQueueStatus":
                return Received(Engine.Replies.Count);
            case "FT_Read":
                return Read(received, number);
            case "FT_Write":
                Assert.Equal(MpsseMode, _mode);
                byte[] taken = BytesAt(sent, Sent(number));
                _waiting.AddRange(taken);
                return taken.Length;
            case "FT4222_SPIMaster_SingleWrite" or "FT4222_SPIMaster_SingleReadWrite":
                return ExchangeOnFt4222(BytesAt(sent, Sent(number)), received);
            default:
                Set(function, number);
                return 0;
        }
    }

    private void Set(string function, int number)
    {
        switch (function)
        {
            case "FT_OpenEx":
                OpenDevice = _devices[number].Description;
                break;
            case "FT_Close":
                OpenDevice = null;
                break;
            case "FT_SetTimeouts":
                TimeoutMilliseconds = number;
                break;
            case "FT_SetBitMode":
                _mode = number;
                Engine.Reset();
                break;
            case "FT_Purge":
                Engine.Replies.Clear();
                break;
            case "FT4222_SetClock":
                Ft4222Clock = s_ft4222Megahertz[number] * 1_000_000;
                break;
            case "FT4222_SPIMaster_Init":
                Ft4222Clock >>= number;
                break;
            default:
                throw new NotSupportedException(function);
        }
    }

    private int Read(nint buffer, int length)
    {
        LastReadLength = length;
        int count = Received(Math.Min(length, Engine.Replies.Count));
        for (int i = 0; i < count; i++)
        {
            Marshal.WriteByte(buffer, i, Engine.Replies.Dequeue());
        }

        return count;
    }

    private int ExchangeOnFt4222(byte[] sent, nint received)
    {
        byte[] heard = new byte[sent.Length];
        _ft4222.TransferFullDuplex(sent, heard);
        if (received == 0)
        {
            return sent.Length;
        }

        int count = Received(heard.Length);
        Marshal.Copy(heard, 0, received, count);
        return count;
    }
}

using System.Device.Spi;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace WinbondFlash.Interop.Tests;

/// <summary>
/// Puts stand_in_kernel.c in libc's place for System.Device.Gpio and for our library. There is one for the process,
/// so the test classes that use it share a collection.
/// </summary>
internal static unsafe class StandInKernel
{
    public const string Collection = "Stand-in kernel";
    public const uint DualWidths = 0x500;
    public const uint AllWidths = 0xF00;

    private const int InputOutputError = 5;
    private const string BufferSizeFile = "/sys/module/spidev/parameters/bufsiz";

    private static Settings* s_settings;
    private static Wires s_wires;

    /// <summary>Clocks one message that the kernel has accepted, with /CS low from its first transfer to its last.</summary>
    public delegate void Wires(ReadOnlySpan<Transfer> message);

    public static ref Settings State => ref *s_settings;

    /// <summary>Whether the device was opened and is not closed yet.</summary>
    public static bool IsOpen => new FileInfo($"/proc/self/fd/{State.Descriptor}").LinkTarget?.Contains("stand-in-spidev") ?? false;

    /// <summary>Starts a 64-bit ARM kernel with the default bufsiz, whose controller has the given width bits.</summary>
    public static void Boot(Wires wires, uint controllerWidths = 0)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "spidev exists only on Linux.");
        Skip.If(File.Exists(BufferSizeFile) && File.ReadAllText(BufferSizeFile).Trim() != "4096", "This machine's own spidev has another bufsiz.");
        if (s_settings == null)
        {
            s_settings = (Settings*)NativeLibrary.GetExport(Install(), "settings");
        }

        s_wires = wires;
        State = new Settings { ClockOut = &ClockOut, BufferSize = 4096, Alignment = 128, ControllerWidths = controllerWidths, Descriptor = -1 };
    }

    private static nint Install()
    {
        string source = Path.Combine(AppContext.BaseDirectory, "Kernel", "stand_in_kernel.c");
        string library = Path.ChangeExtension(source, ".so");
        string[] arguments = ["-shared", "-fPIC", "-Wall", "-Werror", "-o", library, source];
        using Process compiler = Process.Start(new ProcessStartInfo(Needs.Program("gcc"), arguments) { RedirectStandardError = true });
        string errors = compiler.StandardError.ReadToEnd();
        compiler.WaitForExit();
        Assert.True(compiler.ExitCode == 0, errors);

        nint handle = NativeLibrary.Load(library);
        foreach (Type type in new[] { typeof(SpiDevice), typeof(SpidevFlashBus) })
        {
            NativeLibrary.SetDllImportResolver(type.Assembly, (name, _, _) => name == "libc" ? handle : 0);
        }

        return handle;
    }

    [UnmanagedCallersOnly]
    private static int ClockOut(Transfer* transfers, int count)
    {
        try
        {
            s_wires(new ReadOnlySpan<Transfer>(transfers, count));
            return 0;
        }
        catch (Exception e)
        {
            // An exception cannot pass through C. The caller sees what it would see of a failing controller.
            Console.Error.WriteLine(e);
            return InputOutputError;
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Settings
    {
        public delegate* unmanaged<Transfer*, int, int> ClockOut;
        public uint BufferSize;
        public uint Alignment;
        public uint ControllerWidths;
        public int OpenError;
        public uint Mode;
        public int Descriptor;
    }

    /// <summary>struct spi_ioc_transfer, by the offsets of the kernel's header.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 32)]
    public readonly struct Transfer
    {
        [FieldOffset(0)]
        private readonly ulong _txBuffer;
        [FieldOffset(8)]
        private readonly ulong _rxBuffer;
        [FieldOffset(16)]
        private readonly int _length;
        [FieldOffset(20)]
        private readonly int _speed;
        [FieldOffset(28)]
        private readonly byte _txBits;
        [FieldOffset(29)]
        private readonly byte _rxBits;

        public ReadOnlySpan<byte> Sent => _txBuffer == 0 ? [] : new((void*)_txBuffer, _length);

        public Span<byte> Received => _rxBuffer == 0 ? [] : new((void*)_rxBuffer, _length);

        public int Lanes => Math.Max(1, (int)(_txBuffer == 0 ? _rxBits : _txBits));

        public int ClockFrequency => _speed;

        public override string ToString() => Sent.IsEmpty ? $"in x{Lanes} {_length}" : $"out x{Lanes} {Convert.ToHexString(Sent)}";
    }
}

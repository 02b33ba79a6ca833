using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace WinbondFlash.Cli;

/// <summary>Finds FTDI's libraries where .NET does not, for the tool and for Iot.Device.Bindings.</summary>
internal static class FtdiLibraries
{
    public const string D2xx = "ftd2xx";
    public const string Ft4222 = "libft4222";

    // FTDI's instructions install here. .NET on macOS never looks here, and Linux does only after ldconfig.
    private const string UnixFolder = "/usr/local/lib/";

    private static OSPlatform Platform =>
        OperatingSystem.IsWindows() ? OSPlatform.Windows
        : OperatingSystem.IsMacOS() ? OSPlatform.OSX
        : OSPlatform.Linux;

    /// <summary>Call before the first use of either library.</summary>
    public static void Register()
    {
        AssemblyLoadContext.Default.ResolvingUnmanagedDll -= Resolve;
        AssemblyLoadContext.Default.ResolvingUnmanagedDll += Resolve;
    }

    /// <summary>The file that FTDI ships for a library on this system, or null if it is not FTDI's.</summary>
    public static string? FileOf(string library) => FileOf(library, Platform, Environment.Is64BitProcess);

    public static string? FileOf(string library, OSPlatform platform, bool is64Bit) => library switch
    {
        D2xx when platform == OSPlatform.Windows => "ftd2xx.dll",
        Ft4222 when platform == OSPlatform.Windows => is64Bit ? "LibFT4222-64.dll" : "LibFT4222.dll",
        D2xx => UnixFolder + (platform == OSPlatform.OSX ? "libftd2xx.dylib" : "libftd2xx.so"),
        Ft4222 => UnixFolder + (platform == OSPlatform.OSX ? "libft4222.dylib" : "libft4222.so"),
        _ => null,
    };

    // A bare name is sought beside the tool, and then wherever Windows looks.
    private static nint Resolve(Assembly assembly, string library) =>
        FileOf(library) is { } file && NativeLibrary.TryLoad(file, assembly, searchPath: null, out nint handle)
            ? handle
            : 0;
}

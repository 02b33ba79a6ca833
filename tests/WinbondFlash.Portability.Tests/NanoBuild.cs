using Mono.Cecil;

namespace WinbondFlash.Portability.Tests;

/// <summary>What this build compiled for nanoFramework, by assembly name.</summary>
internal static class NanoBuild
{
    private static readonly string s_folder = Path.Combine(AppContext.BaseDirectory, "nano");

    /// <summary>Each assembly that runs on a board, with the folder of its .nfproj.</summary>
    public static Dictionary<string, string> Projects { get; } = new()
    {
        ["WinbondFlash"] = "src/WinbondFlash.Nano/Projects/WinbondFlash",
        ["WinbondFlash.Storage"] = "src/WinbondFlash.Nano/Projects/WinbondFlash.Storage",
        ["WinbondFlash.Named"] = "src/WinbondFlash.Nano/Projects/WinbondFlash.Named",
        ["WinbondFlash.Simulation"] = "src/WinbondFlash.Nano/Projects/WinbondFlash.Simulation",
        ["NFUnitTest"] = "tests/WinbondFlash.Nano.Tests",
        ["WinbondFlash.Nano.Runner"] = "tests/WinbondFlash.Nano.Runner",
        ["Esp32DataLogger"] = "samples/Esp32DataLogger",
    };

    /// <summary>The core library as its makers processed it for a board.</summary>
    public static byte[] CoreLibraryPe => File.ReadAllBytes(Path.Combine(s_folder, "mscorlib.pe"));

    /// <summary>The optimised assembly, as a Release build makes it.</summary>
    public static ModuleDefinition Read(string assembly) => ReadFile(PathOf(assembly));

    public static ModuleDefinition ReadDebug(string assembly) => ReadFile(Path.ChangeExtension(PathOf(assembly), ".debug"));

    public static string[] Sources(string assembly) => File.ReadAllLines(PathOf(assembly) + ".sources");

    /// <summary>The versions of the packages that the assembly's project names, by ID.</summary>
    public static Dictionary<string, string> Packages(string assembly) =>
        File.ReadAllLines(PathOf(assembly) + ".packages").Select(line => line.Split(' ')).ToDictionary(words => words[0], words => words[1]);

    private static string PathOf(string assembly) => Path.Combine(s_folder, assembly + ".dll");

    private static ModuleDefinition ReadFile(string path) =>
        ModuleDefinition.ReadModule(path, new ReaderParameters { AssemblyResolver = new Resolver(), InMemory = true });

    // Cecil's own resolver would find the desktop's mscorlib.
    private sealed class Resolver : BaseAssemblyResolver
    {
        private readonly Dictionary<string, AssemblyDefinition> _loaded = [];

        public override AssemblyDefinition Resolve(AssemblyNameReference name, ReaderParameters parameters) =>
            _loaded.TryGetValue(name.Name, out AssemblyDefinition found) ? found : _loaded[name.Name] = Read(name.Name).Assembly;
    }
}

namespace WinbondFlash.Testing;

/// <summary>Finds what a test needs from outside, and skips the test ([SkippableFact]) where that is missing.</summary>
internal static class Needs
{
    /// <summary>The folder that holds WinbondFlash.sln.</summary>
    public static string RepoRoot { get; } = FindRepoRoot();

    /// <summary>The path of an installed program. With WBFLASH_REQUIRE_TOOLS set, as in CI, a missing one fails the test.</summary>
    public static string Program(string name)
    {
        string path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        bool required = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("WBFLASH_REQUIRE_TOOLS"));
        Assert.False(path is null && required, $"{name} is not installed, and WBFLASH_REQUIRE_TOOLS forbids skipping.");
        Skip.If(path is null, $"{name} is not installed.");
        return path;
    }

    /// <summary>The path of a file or folder of the outside reference data, which is not part of the repository.</summary>
    public static string SharedData(string name)
    {
        string path = Path.GetFullPath(Path.Combine(RepoRoot, "..", "shared", "data", name));
        Skip.IfNot(Path.Exists(path), $"The reference data '{name}' is absent.");
        return path;
    }

    private static string FindRepoRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "WinbondFlash.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("WinbondFlash.sln is not above the test binaries.");
        }

        return folder.FullName;
    }
}

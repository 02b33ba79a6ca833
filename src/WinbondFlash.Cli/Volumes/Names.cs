using System.Text;

namespace WinbondFlash.Cli;

/// <summary>Checks the names of partitions, settings and files, before the first of several is stored.</summary>
internal static class Names
{
    public static bool Fits(string name, int mostBytes) =>
        name.Length > 0 && Encoding.UTF8.GetByteCount(name) <= mostBytes;

    /// <summary>Why a name cannot be stored, or null.</summary>
    public static string? Fault(string name, int mostBytes, string what) =>
        name.Contains('\0') ? $"The name of a {what} cannot hold NUL, and '{name}' does."
            : Fits(name, mostBytes) ? null
            : $"The name of a {what} has 1 to {mostBytes} bytes of UTF-8, "
                + $"and '{name}' has {Encoding.UTF8.GetByteCount(name)}.";

    public static void Require(string name, int mostBytes, string what)
    {
        if (Fault(name, mostBytes, what) is { } fault)
        {
            throw new ArgumentException($"{fault} Nothing was changed.");
        }
    }
}

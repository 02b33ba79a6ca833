using System.Globalization;

namespace WinbondFlash.Cli;

/// <summary>Finds who has a file open, through Linux's /proc. Only root sees the processes of other users.</summary>
internal static class OpenFiles
{
    /// <summary>Each other process that has the file open, as in "logger (process 812)".</summary>
    public static string[] OtherUsersOf(string path)
    {
        string target = Paths.Resolve(path);
        return
        [
            .. from folder in OrElse(() => Directory.GetDirectories("/proc"), fallback: [])
               let id = ProcessId(folder)
               where id != 0 && id != Environment.ProcessId && HasOpen(folder, target)
               orderby id
               select $"{NameOf(folder)} (process {id})",
        ];
    }

    private static int ProcessId(string folder) =>
        int.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out int id) ? id : 0;

    private static bool HasOpen(string process, string target) =>
        OrElse(() => Directory.GetFileSystemEntries(Path.Combine(process, "fd")), fallback: [])
            .Any(link => OrElse(() => new FileInfo(link).LinkTarget, fallback: null) == target);

    // "dotnet" alone would not say which program it is. Other arguments may hold secrets, and are left out.
    private static string NameOf(string process)
    {
        string name =
            OrElse(() => File.ReadAllText(Path.Combine(process, "comm")).TrimEnd('\n'), fallback: "a program");
        string[] words = OrElse(() => File.ReadAllText(Path.Combine(process, "cmdline")).Split('\0'), fallback: []);
        return words is [_, string script, ..] && Path.GetExtension(script) is ".dll" or ".py"
            ? $"{name} {Path.GetFileName(script)}"
            : name;
    }

    // A process may end at any moment, or be another user's.
    private static T OrElse<T>(Func<T> read, T fallback)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return fallback;
        }
    }
}

using System;
using System.IO;

namespace Iot.Device.WinbondFlash;

/// <summary>Tells which file a name stands for, however it is spelled.</summary>
internal static class Paths
{
    private const int MostLinks = 40;

    /// <summary>A new name for what is written in a folder before it takes its place there.</summary>
    public static string DraftIn(string folder) => Path.Join(folder, $".wbflash-{Path.GetRandomFileName()}");

    /// <summary>The file that a path names, through symbolic links to it and to its folders.</summary>
    public static string Resolve(string path)
    {
        int links = 0;
        return Follow(Path.GetFullPath(path));

        // Folders first: a link's ".." starts from where the link really is, which ResolveLinkTarget overlooks.
        string Follow(string spelled)
        {
            if (Path.GetDirectoryName(spelled) is not { } folder)
            {
                return spelled;
            }

            string full = Path.GetFullPath(Path.Join(Follow(folder), Path.GetFileName(spelled)));
            return new FileInfo(full).LinkTarget is not { } target ? full
                : ++links <= MostLinks ? Follow(Path.Combine(Path.GetDirectoryName(full)!, target))
                : throw new IOException($"The symbolic links of {path} go in a circle. Name another file.");
        }
    }

    public static bool AreSame(string one, string other) => string.Equals(
        Resolve(one),
        Resolve(other),
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);
}

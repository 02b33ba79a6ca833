using System.Text.RegularExpressions;

namespace WinbondFlash.Cli;

/// <summary>
/// Turns the name of a stored file, which may be any text, into a path that stays below the folder that it is joined
/// to.
/// </summary>
internal static partial class LocalNames
{
    private const char Stand = '_';

    /// <summary>The folders and the file name. Slashes part them, and extra slashes are dropped.</summary>
    public static string[] Split(string name, bool forWindows)
    {
        string[] segments = name.Split('/', StringSplitOptions.RemoveEmptyEntries);
        return segments.Length == 0 ? [$"{Stand}"] : [.. segments.Select(segment => Tame(segment, forWindows))];
    }

    /// <summary>The name itself, then "name~2.ext", "name~3.ext" and so on.</summary>
    public static IEnumerable<string> Alternatives(string segment) => Enumerable.Range(2, int.MaxValue - 2)
        .Select(number => $"{Path.GetFileNameWithoutExtension(segment)}~{number}{Path.GetExtension(segment)}")
        .Prepend(segment);

    private static string Tame(string segment, bool forWindows)
    {
        // A backslash parts folders on Windows, to which the result may well be copied.
        string tame = string.Concat(segment.Select(letter => char.IsControl(letter) || letter == '\\' ? Stand : letter));
        if (tame is "." or "..")
        {
            return new(Stand, tame.Length);
        }

        return forWindows ? WindowsDevice().Replace(UnfitForWindows().Replace(tame, $"{Stand}"), Stand + "$0") : tame;
    }

    // Windows drops a final dot or space, and a colon names a drive or a hidden stream.
    [GeneratedRegex("""[<>:"|?*]|[. ]\z""")]
    private static partial Regex UnfitForWindows();

    [GeneratedRegex(
        @"^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9\u00B9\u00B2\u00B3]) *(\.|\z)", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsDevice();
}

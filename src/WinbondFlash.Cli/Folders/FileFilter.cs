using Microsoft.Extensions.FileSystemGlobbing;

namespace WinbondFlash.Cli;

/// <summary>Tells which files of a folder are left out.</summary>
internal sealed class FileFilter
{
    // The matcher wants a folder for the paths to be relative to. It never looks there.
    private static readonly string s_root = Path.GetFullPath("/folder");

    private readonly Matcher _excluded = new(StringComparison.Ordinal);
    private readonly bool _hasPatterns;
    private readonly bool _takesHidden;

    /// <summary>As in .gitignore, a pattern holds at any depth unless it has a slash before its end.</summary>
    public FileFilter(string[] patterns, bool takesHidden)
    {
        _hasPatterns = patterns.Length > 0;
        _takesHidden = takesHidden;
        foreach (string typed in patterns)
        {
            string pattern = Composition.Compose(typed).Replace('\\', '/').TrimEnd('/');
            if (pattern == "" || pattern.Split('/').Contains(".."))
            {
                throw new UsageException(
                    $"--exclude: '{typed}' names nothing in the folder. Write it like *.map or img/raw.");
            }

            _excluded.AddInclude(pattern.Contains('/') ? StoredNames.Normal(pattern).TrimStart('/') : "**/" + pattern);
        }
    }

    /// <summary>
    /// What version control and the desktop keep in a folder. It is no part of a site, and may hold secrets.
    /// </summary>
    public bool IsSkipped(string name) => !_takesHidden
        && (name is ".git" or ".hg" or ".svn" or ".DS_Store" || name.StartsWith("._", StringComparison.Ordinal));

    /// <summary>Whether a pattern matches a path within the folder, or a folder that it lies in.</summary>
    public bool IsExcluded(string path)
    {
        if (!_hasPatterns)
        {
            return false;
        }

        string[] segments = LocalNames.Split(Composition.Compose(path), forWindows: false);
        return _excluded.Match(s_root, segments.Select((_, last) => string.Join('/', segments[..(last + 1)])))
            .HasMatches;
    }
}

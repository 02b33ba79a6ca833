namespace WinbondFlash.Cli;

/// <summary>
/// Saves stored files into a folder of the PC, and nowhere else. They are gathered in a new folder within it first.
/// There the PC's file system itself shows which names collide, by its own rules of case and accents, and no link can
/// lead astray.
/// </summary>
internal sealed class FolderWriter : IDisposable
{
    private readonly string _folder;
    private readonly string _draft;
    private readonly List<string> _paths = [];

    public FolderWriter(string folder)
    {
        try
        {
            _folder = Directory.CreateDirectory(Paths.Resolve(folder)).FullName;
            _draft = Directory.CreateDirectory(Paths.DraftIn(_folder)).FullName;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"Cannot use {folder} as a folder: {e.Message}", e);
        }
    }

    /// <summary>
    /// Whether a name needs no change, unless it collides. Add such files first, so that they keep their names.
    /// </summary>
    public static bool IsFit(string name) => string.Join('/', LocalNames.Split(name, OperatingSystem.IsWindows())) == name;

    /// <summary>
    /// Returns the path that the file gets within the folder, with slashes. If <paramref name="write"/> fails, there is
    /// no file.
    /// </summary>
    public string Add(string name, Action<Stream> write)
    {
        string[] segments = LocalNames.Split(name, OperatingSystem.IsWindows());
        string path = "";
        foreach (string segment in segments[..^1])
        {
            path += LocalNames.Alternatives(segment).First(each => !File.Exists(Path.Join(_draft, path, each))) + '/';
            Directory.CreateDirectory(Path.Join(_draft, path));
        }

        path += LocalNames.Alternatives(segments[^1]).First(each => !Path.Exists(Path.Join(_draft, path, each)));
        using (var stream = new FileStream(Path.Join(_draft, path), FileMode.CreateNew, FileAccess.Write))
        {
            write(stream);
            stream.Flush(flushToDisk: true);
        }

        _paths.Add(path);
        return path;
    }

    /// <summary>
    /// Moves all files to their places, where they replace plain files. If any place is unfit, none is moved.
    /// </summary>
    /// <param name="require">Throws for a full path that must not be written.</param>
    public void Commit(Action<string> require)
    {
        foreach (string path in _paths)
        {
            RequireFreeWay(path);
            require(Path.Join(_folder, path));
        }

        foreach (string path in _paths)
        {
            (string source, string target) = (Path.Join(_draft, path), Path.Join(_folder, path));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(
                    source, File.GetUnixFileMode(target) & ~(UnixFileMode.SetUser | UnixFileMode.SetGroup));
            }

            File.Move(source, target, overwrite: true);
        }
    }

    public void Dispose() => Directory.Delete(_draft, recursive: true);

    private void RequireFreeWay(string path)
    {
        string[] segments = path.Split('/');
        string place = _folder;
        for (int i = 0; i < segments.Length; i++)
        {
            place = Path.Join(place, segments[i]);
            bool isLast = i == segments.Length - 1;
            string? obstacle = new FileInfo(place).LinkTarget is not null
                ? "a symbolic link, which could lead out of the folder"
                : isLast && Directory.Exists(place) ? "a folder"
                : !isLast && File.Exists(place) ? "a file"
                : null;
            if (obstacle is not null)
            {
                throw new IOException(
                    $"Cannot save {path}: {place} is {obstacle}. No file was saved. "
                    + "Move it away, or name another folder.");
            }
        }
    }
}

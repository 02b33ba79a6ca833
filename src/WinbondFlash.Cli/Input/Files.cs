namespace WinbondFlash.Cli;

/// <summary>Opens the files that users name. "-" is standard input or output.</summary>
internal static class Files
{
    public const string Standard = "-";

    public static bool IsStandardOutput(string path) => path is Standard or "/dev/stdout";

    public static Stream Open(Terminal terminal, string path) => path == Standard ? terminal.OpenInput() : Open(path);

    public static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Cannot("read", path, e);
        }
    }

    /// <summary>Reads a whole file, which must not be longer than <paramref name="limit"/>. <paramref name="room"/> says what has that limit.</summary>
    public static byte[] ReadAll(Terminal terminal, string path, int limit, string room)
    {
        using Stream stream = Open(terminal, path);
        byte[] bytes = new byte[limit + 1];
        int count = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return count <= limit ? bytes[..count] : throw new InvalidDataException($"{path} is longer than the {Numbers.Count(limit, "byte")} of {room}. Nothing was changed.");
    }

    public static void Write(Terminal terminal, string path, Action<Stream> write)
    {
        if (IsStandardOutput(path))
        {
            terminal.WriteBytes(write);
        }
        else
        {
            Replace(path, write);
        }
    }

    /// <summary>
    /// Writes a file beside <paramref name="path"/> and renames it, so that a failure at any point leaves the old file whole.
    /// A place that cannot be written is refused before <paramref name="write"/> runs.
    /// </summary>
    public static void Replace(string path, Action<Stream> write)
    {
        string? draft = null;
        try
        {
            string target;
            using (FileStream stream = Create(path, out target, out draft))
            {
                write(stream);
                stream.Flush(flushToDisk: draft is not null);
            }

            if (draft is not null)
            {
                File.Move(draft, target, overwrite: true);
            }
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>The file that a path names, through any symbolic links.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    public static IOException Cannot(string verb, string path, Exception cause)
    {
        string reason = cause switch
        {
            _ when Directory.Exists(path) => "it is a folder. Name a file.",
            FileNotFoundException => "there is no such file. Check the name.",
            DirectoryNotFoundException => "its folder does not exist. Check the name.",
            UnauthorizedAccessException => "permission denied. Check the rights to it and to its folder.",
            _ => cause.Message,
        };
        return new IOException($"Cannot {verb} {path}: {reason}", cause);
    }

    private static FileStream Create(string path, out string target, out string? draft)
    {
        draft = null;
        try
        {
            target = Resolve(path);
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (Path.Exists(target) || IsDevice(path))
            {
                // Opening shows whether the file may be written. A pipe or a device is written in place, never replaced.
                var existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
                if (!existing.CanSeek || IsDevice(path) || IsDevice(target))
                {
                    return existing;
                }

                existing.Dispose();
                if (!OperatingSystem.IsWindows())
                {
                    options.UnixCreateMode = File.GetUnixFileMode(target);
                }
            }

            draft = Path.Combine(Path.GetDirectoryName(target)!, $".wbflash-{Path.GetRandomFileName()}");
            var stream = new FileStream(draft, options);
            if (!OperatingSystem.IsWindows() && options.UnixCreateMode is { } mode && File.GetUnixFileMode(stream.SafeFileHandle) != mode)
            {
                // The umask took bits away.
                File.SetUnixFileMode(stream.SafeFileHandle, mode);
            }

            return stream;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Cannot("write", path, e);
        }
    }

    private static bool IsDevice(string path) => path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);
}

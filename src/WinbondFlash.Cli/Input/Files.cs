namespace WinbondFlash.Cli;

/// <summary>Opens the files that users name. "-" is standard input or output.</summary>
internal static class Files
{
    public const string Standard = "-";

    public static bool IsStandardOutput(string path) =>
        path == Standard || (!OperatingSystem.IsWindows() && Paths.AreSame(path, "/dev/stdout"));

    public static Stream Open(Terminal terminal, string path)
    {
        if (path == Standard)
        {
            return terminal.OpenInput();
        }

        FileStream stream = LocalFile.Await(() => LocalFile.Open(path), terminal.Interrupt);
        return stream.CanSeek ? stream : new InterruptibleInput(stream, terminal.Interrupt);
    }

    /// <summary>
    /// Reads a whole file, which must not be longer than <paramref name="limit"/>. <paramref name="room"/> says what
    /// has that limit.
    /// </summary>
    public static byte[] ReadAll(Terminal terminal, string path, int limit, string room)
    {
        byte[] bytes = ReadStart(terminal, path, limit + 1);
        return bytes.Length <= limit
            ? bytes
            : throw new InvalidDataException(
                $"{path} is longer than the {Numbers.Count(limit, "byte")} of {room}. Nothing was changed.");
    }

    /// <summary>The first <paramref name="most"/> bytes of a file, or all of a shorter one.</summary>
    public static byte[] ReadStart(Terminal terminal, string path, int most)
    {
        using Stream stream = Open(terminal, path);
        return ReadStart(stream, most);
    }

    public static byte[] ReadStart(Stream stream, long most)
    {
        var bytes = new MemoryStream();
        byte[] chunk = new byte[Math.Min(most, 16 * Numbers.KiB)];
        int count;
        do
        {
            count = stream.Read(chunk, 0, (int)Math.Min(chunk.Length, most - bytes.Length));
            bytes.Write(chunk, 0, count);
        }
        while (count > 0 && bytes.Length < most);
        return bytes.ToArray();
    }

    public static void Write(Terminal terminal, string path, Action<Stream> write)
    {
        if (IsStandardOutput(path))
        {
            terminal.WriteBytes(write);
        }
        else
        {
            LocalFile.Replace(path, write, terminal.Interrupt);
        }
    }
}

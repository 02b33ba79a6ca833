using System.Globalization;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A file of the PC, under the name that it is to be stored as.</summary>
internal sealed record SourceFile(string Name, byte[] Bytes, DateTime LastWriteTimeUtc);

/// <summary>
/// Reads all that is to be stored before the chip is opened, so that a fault on the PC changes nothing.
/// </summary>
internal sealed class SourceFiles(Terminal terminal, FileFilter filter)
{
    // No file store is larger, or has room for more files.
    public const int MostBytes = 64 * Numbers.MiB;
    private const int MostFiles = 65_536;

    private const int MostNamed = 5;

    private readonly DateTime _latest = ParseEpoch(terminal.SourceDateEpoch);
    private readonly OrderedDictionary<string, SourceFile> _files = [];
    private readonly List<string> _skipped = [];
    private readonly List<string> _excluded = [];
    private readonly List<string> _hidden = [];
    private long _total;

    public IReadOnlyList<SourceFile> All => _files.Values;

    public void AddFolder(string path, string prefix) => AddFolder(new(path), prefix, within: "");

    /// <summary>Says what was left out, and which hidden files were not.</summary>
    public void TellOfSelection()
    {
        TellOf(_skipped, "Skipped", "--hidden includes such files.");
        TellOf(_excluded, "Excluded", "");
        TellOf(_hidden, "Hidden, but not skipped:", "--exclude leaves out what must not be on the chip.");
    }

    public void AddFile(string path, string name)
    {
        Names.Require(name, FileStore.MaxNameLength, "file");
        using Stream stream = Files.Open(terminal, path);
        long room = MostBytes - _total;
        byte[]? bytes = stream.CanSeek && stream.Length > room ? null : Files.ReadStart(stream, room + 1);
        if (bytes is null || bytes.Length > room || _files.Count == MostFiles)
        {
            throw new InvalidDataException($"With {path} this is more than any file store holds. Nothing was changed.");
        }

        DateTime time = stream is FileStream file ? File.GetLastWriteTimeUtc(file.SafeFileHandle) : DateTime.UtcNow;
        if (!_files.TryAdd(name, new(name, bytes, time < _latest ? time : _latest)))
        {
            throw new InvalidDataException($"{path} and another file would both be '{name}'. Nothing was changed.");
        }

        _total += bytes.Length;
    }

    // reproducible-builds.org defines the variable: no time in the result may be later.
    private static DateTime ParseEpoch(string? text) =>
        string.IsNullOrEmpty(text) ? DateTime.MaxValue
            : uint.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out uint seconds)
                ? DateTime.UnixEpoch.AddSeconds(seconds)
            : throw new UsageException(
                $"SOURCE_DATE_EPOCH is '{text}'. Set it to the seconds since 1970, or unset it.");

    private void AddFolder(DirectoryInfo folder, string prefix, string within)
    {
        FileSystemInfo[] entries = folder.GetFileSystemInfos();
        HashSet<string> spellings = [.. entries.Select(entry => entry.Name)];

        // On Linux a folder can hold both spellings of a name, and then each keeps its own.
        string NameOf(FileSystemInfo entry) =>
            Composition.Compose(entry.Name) is var composed && spellings.Contains(composed) ? entry.Name : composed;

        foreach (FileSystemInfo entry in entries.OrderBy(NameOf, StringComparer.Ordinal))
        {
            terminal.Interrupt.ThrowIfCancellationRequested();
            string path = within + NameOf(entry);
            if (filter.IsExcluded(path))
            {
                _excluded.Add(path);
            }
            else if (filter.IsSkipped(entry.Name))
            {
                _skipped.Add(path);
            }
            else
            {
                AddEntry(entry, prefix, path);
            }
        }
    }

    private void AddEntry(FileSystemInfo entry, string prefix, string path)
    {
        if (entry.Name.StartsWith('.'))
        {
            _hidden.Add(path);
        }

        if (entry is not DirectoryInfo inner)
        {
            AddFile(entry.FullName, prefix + path);
        }
        else if (inner.LinkTarget is null)
        {
            AddFolder(inner, prefix, path + '/');
        }
        else
        {
            throw new IOException(
                $"{inner.FullName} is a link to a folder, which is not followed. "
                + "Copy the folder there, put it by itself, or leave it out with --exclude.");
        }
    }

    private void TellOf(List<string> paths, string lead, string advice)
    {
        if (paths.Count > 0)
        {
            string more = paths.Count > MostNamed ? $" and {paths.Count - MostNamed} more" : "";
            terminal.Tell($"{lead} {string.Join(", ", paths.Take(MostNamed))}{more}. {advice}".TrimEnd());
        }
    }
}

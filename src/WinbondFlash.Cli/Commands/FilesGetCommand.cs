using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'files get'.</summary>
internal sealed class FilesGetCommand(Invocation call, FileStore store)
{
    private const string Everything = ".";

    private static readonly Parameter s_name =
        new("NAME", null, "A file, a folder such as www/, or . for all files.", Required: true);
    private static readonly Parameter s_target =
        new("TARGET", null, "The file or folder that gets them. Default for one file: standard output.");

    private readonly List<(string Name, string? Path, long? Length)> _saved = [];

    public static Verb Get { get; } = new("get", "Copy a file, or a whole folder, to the PC.")
    {
        Takes = [s_name, s_target, Parameter.Json, .. RegionArguments.All],
        Examples = ["files get events.csv events.csv --device spi:0.0", "files get . backup --image backup.bin"],
        Run = call => FilesCommands.Look(
            call,
            store => new FilesGetCommand(call, store).Run(call.Text(s_name)!, call.Text(s_target) ?? Files.Standard)),
    };

    // A pipe or a device keeps its own time.
    private static void Write(Stream stream, byte[] bytes, FileEntry file)
    {
        stream.Write(bytes);
        if (stream is FileStream local && !LocalFile.IsDevice(local.Name) && local.CanSeek
            && FilesCommands.TimeOf(file) is { } time)
        {
            local.Flush();
            File.SetLastWriteTimeUtc(local.SafeFileHandle, time);
        }
    }

    private int Run(string name, string target)
    {
        FileEntry? file = name != Everything && !name.EndsWith('/') && StoredNames.Find(store, name) is { } stored
            ? store.GetInfo(stored)
            : null;
        (FileEntry File, string Below)[] files =
            file is null ? FilesIn(name) : [(file, file.Name[(file.Name.LastIndexOf('/') + 1)..])];
        if (Files.IsStandardOutput(target))
        {
            if (file is null || call.Flag(Parameter.Json))
            {
                throw new UsageException("Name a TARGET. Standard output takes only the bytes of one file.");
            }

            SaveFile(file, target);
            return Tool.Done;
        }

        if (file is not null && !Directory.Exists(target) && !Path.EndsInDirectorySeparator(target))
        {
            SaveFile(file, target);
        }
        else
        {
            SaveFolder(files, target);
        }

        call.Report(new(
            $"Saved {Numbers.Count(_saved.Count(each => each.Path is not null), "file")}, "
            + $"{Numbers.Count(_saved.Sum(each => each.Length ?? 0), "byte")}, to {target}.",
            Json.Array(
                _saved,
                each => new JsonObject
                {
                    ["name"] = each.Name,
                    ["path"] = each.Path,
                    ["length"] = each.Length,
                    ["damaged"] = each.Path is null,
                })));
        return _saved.Any(each => each.Path is null) ? Tool.Failed : Tool.Done;
    }

    private (FileEntry File, string Below)[] FilesIn(string folder) =>
        StoredNames.From(store, folder == Everything ? "" : folder.EndsWith('/') ? folder : folder + '/') switch
        {
            { Length: > 0 } files => files,
            _ when folder is Everything or Everything + "/" => StoredNames.From(store, ""),
            _ => throw FilesCommands.Missing(store, folder),
        };

    private void SaveFile(FileEntry file, string path)
    {
        byte[] bytes = [];
        ProgressBar.Show(call.Terminal, "Reading", file.Length, report => bytes = Read(file.Name, report));
        call.WriteFile(path, stream => Write(stream, bytes, file));
        _saved.Add((file.Name, path, bytes.Length));
    }

    private void SaveFolder((FileEntry File, string Below)[] files, string folder)
    {
        using var writer = new FolderWriter(folder);
        List<string> notes = [];
        ProgressBar.Show(call.Terminal, "Reading", files.Sum(each => each.File.Length), report =>
        {
            long before = 0;
            foreach ((FileEntry file, string below) in files.OrderBy(each => FolderWriter.IsFit(each.Below) ? 0 : 1))
            {
                string name = file.Name;
                byte[]? bytes = Damage.Try(() => Read(name, done => report(before + done)));
                string? path = bytes is null ? null : writer.Add(below, stream => Write(stream, bytes, file));
                if (path != below)
                {
                    notes.Add(path is null ? $"'{name}' is damaged, and was left out." : $"'{name}' was saved as {path}.");
                }

                _saved.Add((name, path is null ? null : Path.Join(folder, path), bytes?.Length));
                before += bytes?.Length ?? 0;
            }
        });
        writer.Commit(call.RequireOtherThanChip);
        notes.ForEach(call.Terminal.Tell);
    }

    // Read whole, so that a pipe gets no part of a damaged file. A file is smaller than its chip.
    private byte[] Read(string name, ProgressBar.Report report)
    {
        const int ChunkSize = 16 * Numbers.KiB;
        using Stream stream = store.OpenRead(name);
        byte[] bytes = new byte[stream.Length];
        for (int done = 0; done < bytes.Length; done += ChunkSize)
        {
            report(done);
            call.Terminal.Interrupt.ThrowIfCancellationRequested();
            stream.ReadExactly(bytes, done, Math.Min(ChunkSize, bytes.Length - done));
        }

        return bytes;
    }
}

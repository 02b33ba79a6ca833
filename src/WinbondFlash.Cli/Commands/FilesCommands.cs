using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'files', with 'list' and 'remove'.</summary>
internal static class FilesCommands
{
    private static readonly Parameter s_prefix = new("PREFIX", null, "Only the names that start with this.");
    private static readonly Parameter s_names =
        new("NAME", null, "One or more files, or folders such as www/.", Required: true) { Repeats = true };

    private static readonly Parameter s_times = new("--times", null, "Also show when each file last changed, in UTC.");

    public static Verb Files { get; } = new("files", "List, fetch and store files by name, on a chip or in an image.")
    {
        Children =
        [
            new("list", "List the files, with their lengths.")
            {
                Takes = [s_prefix, s_times, Parameter.Json, .. RegionArguments.All],
                Examples = ["files list --device spi:0.0", "files list www/ --json --image backup.bin"],
                Run = call => Look(call, store => List(call, store)),
            },
            FilesGetCommand.Get,
            FilesPutCommand.Put,
            new("remove", "Delete files, or all files of a folder.")
            {
                Takes = [s_names, Parameter.Json, .. RegionArguments.All],
                Examples = ["files remove www/old.html --device spi:0.0", "files remove www/ --image volume.bin"],
                Run = call =>
                    new RegionArguments(call, PartitionKind.Files).Change(region => Remove(call, FileStore.Mount(region))),
            },
            StorePurge.Of(PartitionKind.Files, region => FileStore.Mount(region).Purge()),
        ],
    };

    public static int Look(Invocation call, Func<FileStore, int> look) =>
        new RegionArguments(call, PartitionKind.Files).Look(region => look(FileStore.Mount(region, readOnly: true)));

    public static FlashException Missing(FileStore store, string name) => new(
        $"There is no {(name.EndsWith('/') ? "folder" : "file")} '{name}'."
        + (StoredNames.From(store, name + '/').Length > 0
            ? $" The folder is '{name}/'."
            : $"{Spelling.Suggest(name, store.GetNames())} 'wbflash files list' shows them all."));

    /// <summary>Null if it is not known.</summary>
    public static DateTime? TimeOf(FileEntry file) =>
        file.LastWriteTimeUtc == FileEntry.UnknownTime ? null : file.LastWriteTimeUtc;

    private static int List(Invocation call, FileStore store)
    {
        FileEntry[] files = [.. StoredNames.From(store, call.Text(s_prefix) ?? "").Select(each => each.File)];
        if (call.Flag(Parameter.Json))
        {
            call.Terminal.Print(new JsonObject
            {
                ["usedBytes"] = store.UsedBytes,
                ["freeBytes"] = store.FreeBytes,
                ["files"] = Json.Array(
                    files,
                    each => new JsonObject
                    {
                        ["name"] = each.Name,
                        ["length"] = each.IsDamaged ? null : each.Length,
                        ["damaged"] = each.IsDamaged,
                        ["lastWriteTimeUtc"] = TimeOf(each),
                    }),
            });
        }
        else
        {
            foreach (FileEntry file in files)
            {
                string time = call.Flag(s_times) ? $"{TimeOf(file),19:yyyy-MM-dd HH:mm:ss}  " : "";
                call.Terminal.Print($"{(file.IsDamaged ? "damaged" : file.Length),9}  {time}{file.Name}");
            }

            call.Terminal.Say(
                $"{Numbers.Count(files.Length, "file")}. In all, {store.UsedBytes} bytes are used and "
                + $"{store.FreeBytes} free.");
        }

        return files.Any(each => each.IsDamaged) ? Tool.Failed : Tool.Done;
    }

    private static Result Remove(Invocation call, FileStore store)
    {
        // A file's own name may end in a slash.
        string[] folders = [.. call.Texts(s_names).Where(name => name.EndsWith('/') && !store.Exists(name))];
        string[] Find(string typed) =>
            folders.Contains(typed) ? [.. StoredNames.From(store, typed).Select(each => each.File.Name)]
                : StoredNames.Find(store, typed) is { } name ? [name]
                : [];

        string[] names =
        [
            .. call.Texts(s_names)
                .SelectMany(typed => Find(typed) is { Length: > 0 } found ? found : throw Missing(store, typed))
                .Distinct(),
        ];

        // A folder goes in one step. What is left of the names then is single files, and those of another spelling.
        foreach (string prefix in folders.Union(folders.Select(StoredNames.Normal)).Where(prefix => prefix != ""))
        {
            store.DeleteAll(prefix);
        }

        Array.ForEach(names, name => store.Delete(name));
        return new($"Removed {Numbers.Count(names.Length, "file")}.", Json.Array(names, name => name));
    }
}

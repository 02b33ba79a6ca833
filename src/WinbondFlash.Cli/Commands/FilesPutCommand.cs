using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'files put'.</summary>
internal sealed class FilesPutCommand(Invocation call)
{
    private static readonly Parameter s_source =
        new("SOURCE", null, "A file or a folder of the PC, or - for standard input.", Required: true);

    private static readonly Parameter s_name = new(
        "NAME",
        null,
        "The name to store it under, or a folder such as www/. Default: "
        + "a file's own name, and no prefix for a folder.");

    private static readonly Parameter s_size =
        new("--size", "N", "The size of the partition, if it has to be made: the one that your program opens it with.");

    private static readonly Parameter s_sync =
        new("--sync", null, "Also remove the stored files below NAME that the folder lacks.");

    private static readonly Parameter s_exclude = new(
        "--exclude", "PATTERN", "Neither store nor remove what matches, such as '*.map'. It may be repeated.")
    {
        Repeats = true,
    };

    private static readonly Parameter s_hidden =
        new("--hidden", null, "Also store .git, .hg, .svn, .DS_Store and ._*.");
    private static readonly Parameter s_dryRun = new("--dry-run", null, "Say what would change, and change nothing.");

    private readonly FileFilter _filter = new(call.Texts(s_exclude), call.Flag(s_hidden));

    public static Verb Put { get; } = new(
        "put",
        "Store a file, or all files of a folder, and skip those that are equal. "
        + "The partition, and on a blank chip the volume, is made if there is none.")
    {
        Takes =
            [s_source, s_name, s_size, s_sync, s_exclude, s_hidden, s_dryRun, Parameter.Json, .. RegionArguments.All],
        Examples =
        [
            "files put index.html www/ --device spi:0.0",
            "files put site www --size 1M --image volume.bin",
            "files put site www --sync --exclude drafts --dry-run --device spi:0.0",
        ],
        Run = call => new FilesPutCommand(call).Run(call.Text(s_source)!, Target(call.Text(s_name) ?? "")),
    };

    private bool IsDryRun => call.Flag(s_dryRun);

    // A shell on Windows completes a folder as .\www\.
    private static string Target(string typed)
    {
        string name = typed.Replace(Path.DirectorySeparatorChar, '/');
        return StoredNames.Normal(name is "." or [.., '/', '.'] ? name + '/' : name);
    }

    private static string SizeAsTyped(int size) =>
        size % Numbers.MiB == 0 ? $"{size / Numbers.MiB}M" : $"{size / Numbers.KiB}K";

    private int Run(string source, string name)
    {
        int? size = call.Number(s_size);
        string prefix = name is "" or [.., '/'] ? name : name + '/';
        SourceFiles files = Gather(source, name, prefix);
        PutPlan Plan(FileStore store) => new(call.Terminal, store, files.All, stored => IsInStep(stored, prefix));
        string option = RangeArguments.HasAddresses(call) ? Parameter.Length.Name : s_size.Name;
        var where = new RegionArguments(call, PartitionKind.Files)
        {
            NewSize = size,
            IsDryRun = IsDryRun,
            Create = (volume, partition) => volume.OpenFiles(partition, size ?? throw new ArgumentException(
                $"There is no partition '{partition}' yet. Give --size to make it, "
                + "with the size that your program opens it with.")),
            Rehearse = region => Plan(FileStore.Open(region))
                .Order(region.Capacity, least => $"It fits with {option} {SizeAsTyped(least)}."),
        };
        return where.Change(region =>
        {
            string Advice(int least) => where.PartitionName is { } partition
                ? $"It fits after 'wbflash volume resize {partition} --size {SizeAsTyped(least)}'."
                : $"It fits in a region of {SizeAsTyped(least)}.";

            // Even a mount writes, so the chip is mounted only once the files are known to fit.
            PutPlan plan = Plan(FileStore.Open(new ScratchMemory(region)));
            FileChange[] steps = plan.Order(region.Capacity, Advice);
            FileStore store = FileStore.Open(region);
            if (!plan.IsFor(store))
            {
                plan = Plan(store);
                steps = plan.Order(region.Capacity, Advice);
            }

            if (!IsDryRun)
            {
                Apply(store, [.. steps.Where(step => step.Status != FileStatus.Equal || step.StoredName != step.Name)]);
            }

            files.TellOfSelection();
            return Describe(plan.Changes, store);
        });
    }

    private SourceFiles Gather(string source, string name, string prefix)
    {
        var files = new SourceFiles(call.Terminal, _filter);
        if (source != Files.Standard && Directory.Exists(source))
        {
            files.AddFolder(source, prefix);
        }
        else if (call.Flag(s_sync) || call.IsGiven(s_exclude))
        {
            throw new UsageException($"--sync and --exclude go with a folder, and {source} is none. Check the name.");
        }
        else
        {
            files.AddFile(source, name != prefix ? name
                : source != Files.Standard ? prefix + Composition.Compose(Path.GetFileName(source))
                : throw new UsageException("Give a NAME for what comes from standard input."));
        }

        return files.All.Count > 0
            ? files
            : throw new InvalidDataException(
                $"{source} holds no files, or only those that are left out. Check that it is the right folder.");
    }

    private bool IsInStep(string stored, string prefix) =>
        call.Flag(s_sync) && StoredNames.Normal(stored) is var name && name.StartsWith(prefix, StringComparison.Ordinal)
            && !_filter.IsExcluded(name[prefix.Length..]);

    private void Apply(FileStore store, FileChange[] steps)
    {
        int finished = 0;
        long before = 0;
        long total = steps.Where(step => step.Writes).Sum(step => step.Length);
        try
        {
            ProgressBar.Show(call.Terminal, "Storing", total, report =>
            {
                foreach (FileChange step in steps)
                {
                    step.Apply(store, done =>
                    {
                        report(before + done);
                        call.Terminal.Interrupt.ThrowIfCancellationRequested();
                    });
                    before += step.Writes ? step.Length : 0;
                    finished++;
                }
            });
        }
        catch (Exception e) when (e is IOException or OperationCanceledException)
        {
            // An image is saved only when all went well.
            string state = finished == 0 || call.Text(RegionArguments.Image) is not null
                ? "No file was changed."
                : $"The {Numbers.Count(finished, "change")} before it went in. The same command makes the others.";
            throw new IOException(
                $"'{steps[finished].Name}' was not {(steps[finished].Local is null ? "removed" : "stored")}. "
                + $"{(e is IOException ? e.Message : "Interrupted.")} {state}",
                e);
        }
    }

    private Result Describe(FileChange[] changes, FileStore store)
    {
        foreach (FileChange change in changes.Where(change => change.StoredName != change.Name))
        {
            call.Terminal.Tell(
                $"'{change.StoredName}' {(IsDryRun ? "would be" : "was")} respelled as '{change.Name}'.");
        }

        FileChange[] written = [.. changes.Where(change => change.Writes)];
        long bytes = written.Sum(change => change.Length);
        string amount = $"{Numbers.Count(written.Length, "file")}, {Numbers.Count(bytes, "byte")}";
        int Count(FileStatus status) => changes.Count(change => change.Status == status);
        string counts = $"{Count(FileStatus.Added)} added, {Count(FileStatus.Changed)} changed, "
            + $"{Count(FileStatus.Equal)} equal, {Count(FileStatus.Removed)} removed";
        return new(
            IsDryRun
                ? $"Would store {amount}: {counts}. Nothing was changed."
                : $"Stored {amount}{(bytes > 0 ? call.Took(bytes) : "")}: {counts}. {store.FreeBytes} bytes are free.",
            Json.Array(changes, change => change.ToJson()))
        {
            Details = [.. changes.Where(each => each.Status != FileStatus.Equal).Select(each => each.ToLine())],
        };
    }
}

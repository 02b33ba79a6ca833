using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>Works out what 'files put' changes, and an order in which that fits. It never writes.</summary>
internal sealed class PutPlan
{
    private const int SizeStep = 64 * Numbers.KiB;

    private readonly FileStore _store;
    private readonly FileEntry[] _stored;

    /// <param name="terminal">Shows the progress of comparing.</param>
    /// <param name="store">What is stored now.</param>
    /// <param name="files">What is to be stored.</param>
    /// <param name="isInStep">Whether a stored file of this name is removed if the PC lacks it.</param>
    public PutPlan(Terminal terminal, FileStore store, IReadOnlyList<SourceFile> files, Func<string, bool> isInStep)
    {
        _store = store;
        _stored = [.. store.List().OrderBy(file => file.Name, StringComparer.Ordinal)];
        List<FileChange> changes = [];
        Dictionary<string, FileEntry> counterparts = Match(files, _stored);
        ProgressBar.Show(terminal, "Comparing", files.Sum(file => (long)file.Bytes.Length), report =>
        {
            long before = 0;
            foreach (SourceFile file in files)
            {
                changes.Add(FileChange.Compare(store, file, counterparts.GetValueOrDefault(file.Name), done =>
                {
                    report(before + done);
                    terminal.Interrupt.ThrowIfCancellationRequested();
                }));
                before += file.Bytes.Length;
            }
        });
        Changes =
        [
            .. changes,
            .. _stored.Except(counterparts.Values).Where(file => isInStep(file.Name))
                .Select(file => new FileChange(FileStatus.Removed, null, file)),
        ];
    }

    /// <summary>The PC's files in their order, and then those to remove.</summary>
    public FileChange[] Changes { get; }

    /// <summary>
    /// A file needs its room until the one that replaces it is stored. So those that shrink go first, the smallest
    /// leading, and then those that grow, by the room that they give back.
    /// </summary>
    private IEnumerable<FileChange> Kept => Changes
        .Where(change => change.Status != FileStatus.Removed)
        .OrderBy(change =>
            change.Length <= change.Stored?.Length ? (0, change.Length) : (1, -(change.Stored?.Length ?? 0)));

    private IEnumerable<FileChange> Removals => Changes.Where(change => change.Status == FileStatus.Removed);

    /// <summary>
    /// The changes in an order that fits. Removals come last if there is room, so that a cut leaves no page without
    /// what it links to. <paramref name="advice"/> says how to get a partition of the size that it is given.
    /// </summary>
    public FileChange[] Order(int capacity, Func<int, string> advice)
    {
        FileChange[] roomy = [.. Kept, .. Removals];
        FileChange[] tight = [.. Removals, .. Kept];
        if (Run(_store.Plan(), roomy).Fits)
        {
            return roomy;
        }

        if (Run(_store.Plan(), tight) is not { Fits: false } plan)
        {
            return tight;
        }

        string replaced = Changes.Any(change => change.Status == FileStatus.Changed)
            ? " A changed file needs room beside its old version."
            : "";
        throw new FlashException(
            $"This needs {Numbers.Count(plan.MissingBytes, "byte")} more room than {Numbers.Bytes(capacity)} give, "
            + $"so nothing was changed.{replaced} "
            + (LeastSize(capacity) is int size ? advice(size) : "No file store is large enough."));
    }

    /// <summary>False if a second mount has judged an interrupted change otherwise than the first.</summary>
    public bool IsFor(FileStore store) =>
        store.List().Select(Stamp).ToHashSet().SetEquals(_stored.Select(Stamp));

    private static (string, long, DateTime) Stamp(FileEntry file) => (file.Name, file.Length, file.LastWriteTimeUtc);

    // A file that is stored under another spelling of its name is the same file, unless the PC has that one too.
    private static Dictionary<string, FileEntry> Match(IReadOnlyList<SourceFile> files, FileEntry[] stored)
    {
        HashSet<string> names = [.. files.Select(file => file.Name)];
        Dictionary<string, FileEntry> counterparts = [];
        foreach (FileEntry file in stored.OrderBy(file => names.Contains(file.Name) ? 0 : 1))
        {
            string name = names.Contains(file.Name) ? file.Name : StoredNames.Normal(file.Name);
            if (names.Contains(name))
            {
                counterparts.TryAdd(name, file);
            }
        }

        return counterparts;
    }

    private static FileStorePlan Run(FileStorePlan plan, FileChange[] changes)
    {
        Array.ForEach(changes, change => change.AddTo(plan));
        return plan;
    }

    private static long MissingIn(int size, (string Name, long Length)[] files)
    {
        var plan = new FileStorePlan(size);
        Array.ForEach(files, file => plan.Write(file.Name, file.Length));
        return plan.MissingBytes;
    }

    // A plan for a new store only adds up. So each changed file counts with its longer version, and the longest of
    // their shorter versions counts once more, for the time in which both are there.
    private int? LeastSize(int capacity)
    {
        HashSet<string> touched = [.. Changes.Select(change => change.StoredName)];
        (string Name, long Length)[] now = [.. _stored.Select(file => (file.Name, file.Length))];
        (string Name, long Length)[] peak =
        [
            .. now.Where(file => !touched.Contains(file.Name)),
            .. Kept.Select(change => (change.StoredName, Math.Max(change.Length, change.Stored?.Length ?? 0))),
            .. Kept.Where(change => change.Status == FileStatus.Changed)
                .Select(change => (change.StoredName, Length: Math.Min(change.Length, change.Stored!.Length)))
                .OrderByDescending(file => file.Length)
                .Take(1),
        ];
        for (long size = ((capacity / SizeStep) + 1) * SizeStep; size <= SourceFiles.MostBytes;)
        {
            long missing = Math.Max(MissingIn((int)size, now), MissingIn((int)size, peak));
            if (missing == 0)
            {
                return (int)size;
            }

            size += Math.Max(1, missing / SizeStep) * SizeStep;
        }

        return null;
    }
}

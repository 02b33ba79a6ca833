namespace WinbondFlash.Named.Tests.Support;

/// <summary>Seeded changes to files or settings, and a model that knows every version that they have made.</summary>
internal sealed class RandomChanges(bool isFiles, int seed, int names = 10, int mostLength = 1500)
{
    private readonly Random _random = new(seed);
    private readonly HashSet<string> _versions = [];

    public enum Kind
    {
        Write,
        Remove,

        /// <summary>An append to a file; for settings, a write.</summary>
        Append,

        /// <summary>A move of a file to the other name; for settings, a batch that sets both.</summary>
        TwoNames,
    }

    public Dictionary<string, byte[]> Entries { get; private set; } = [];

    public static string Describe(Dictionary<string, byte[]> entries) =>
        string.Join(' ', entries.Select(entry => $"{entry.Key}={Digest(entry.Value)}").Order(StringComparer.Ordinal));

    public static Dictionary<string, byte[]> ReadAll(object store) => store is FileStore files
        ? files.GetNames().ToDictionary(name => name, files.ReadAllBytes)
        : ((SettingsStore)store).GetNames().ToDictionary(name => name, ((SettingsStore)store).GetBytes);

    public static void Apply(object store, Change change)
    {
        switch (store, change.Kind)
        {
            case (FileStore files, Kind.Write):
                files.WriteAllBytes(change.Name, change.Data);
                break;
            case (FileStore files, Kind.Remove):
                files.Delete(change.Name);
                break;
            case (FileStore files, Kind.Append):
                files.Append(change.Name, change.Data, 0, change.Data.Length);
                break;
            case (FileStore files, _):
                files.Move(change.Name, change.Other, overwrite: true);
                break;
            case (SettingsStore settings, Kind.Remove):
                settings.Remove(change.Name);
                break;
            case (SettingsStore settings, Kind.TwoNames):
                SettingsBatch batch = settings.BeginBatch();
                batch.Set(change.Name, change.Data);
                batch.Set(change.Other, change.Data);
                batch.Commit();
                break;
            default:
                ((SettingsStore)store).Set(change.Name, change.Data);
                break;
        }
    }

    public object Open(IFlashMemory memory) => isFiles ? FileStore.Open(memory) : SettingsStore.Open(memory);

    public CheckReport Repair(IFlashMemory memory) => isFiles ? FileStore.Repair(memory) : SettingsStore.Repair(memory);

    public Change Next()
    {
        string name = $"entry{_random.Next(names)}";
        var kind = (Kind)Math.Max(_random.Next(-3, 4), 0);
        bool mayExtend = Entries.TryGetValue(name, out byte[] old) && old.Length < mostLength;
        kind = mayExtend || kind == Kind.Remove ? kind : Kind.Write;
        byte[] data = new byte[_random.Next(1, _random.Next(2) == 0 || kind == Kind.Append ? 80 : mostLength)];
        _random.NextBytes(data);
        return new Change(kind, name, $"entry{_random.Next(names)}", data);
    }

    /// <summary>The entries as a change would leave them.</summary>
    public Dictionary<string, byte[]> After(Change change)
    {
        var after = new Dictionary<string, byte[]>(Entries);
        after.Remove(change.Name, out byte[] old);
        if (isFiles && change.Kind == Kind.TwoNames)
        {
            after[change.Other] = old;
        }
        else if (change.Kind != Kind.Remove)
        {
            after[change.Name] = isFiles && change.Kind == Kind.Append ? [.. old, .. change.Data] : change.Data;
            after[change.Kind == Kind.TwoNames ? change.Other : change.Name] = after[change.Name];
        }

        return after;
    }

    public void Accept(Dictionary<string, byte[]> entries)
    {
        _versions.UnionWith(entries.Where(entry => !ReferenceEquals(entry.Value, Entries.GetValueOrDefault(entry.Key)))
            .Select(entry => entry.Key + Digest(entry.Value)));
        Entries = entries;
    }

    public void Run(object store, int count)
    {
        for (int step = 0; step < count; step++)
        {
            Change change = Next();
            Apply(store, change);
            Accept(After(change));
        }
    }

    public bool WasCommitted(string name, byte[] data) => _versions.Contains(name + Digest(data));

    public sealed record Change(Kind Kind, string Name, string Other, byte[] Data);
}

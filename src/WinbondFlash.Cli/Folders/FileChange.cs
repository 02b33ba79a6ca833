using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

internal enum FileStatus
{
    Added,
    Changed,
    Equal,
    Removed,
}

/// <summary>What 'files put' does to one file.</summary>
/// <param name="Status">How the two compare.</param>
/// <param name="Local">Null for a file that is removed.</param>
/// <param name="Stored">Null for a file that is added.</param>
internal sealed record FileChange(FileStatus Status, SourceFile? Local, FileEntry? Stored)
{
    private const int ChunkSize = 16 * Numbers.KiB;

    public string Name => Local?.Name ?? Stored!.Name;

    /// <summary>It differs from <see cref="Name"/> if the stored file has another spelling.</summary>
    public string StoredName => Stored?.Name ?? Local!.Name;

    public long Length => Local?.Bytes.Length ?? Stored!.Length;

    public bool Writes => Status is FileStatus.Added or FileStatus.Changed;

    private string StatusName => Status switch
    {
        FileStatus.Added => "added",
        FileStatus.Changed => "changed",
        FileStatus.Equal => "equal",
        _ => "removed",
    };

    /// <summary>Reads the stored file unless its length differs. One that is damaged counts as changed.</summary>
    public static FileChange Compare(FileStore store, SourceFile local, FileEntry? stored, Action<long> report)
    {
        bool isEqual = stored is { IsDamaged: false } && stored.Length == local.Bytes.Length
            && Damage.Try(() => Holds(store, stored.Name, local.Bytes, report));
        return new(stored is null ? FileStatus.Added : isEqual ? FileStatus.Equal : FileStatus.Changed, local, stored);
    }

    public string ToLine() => $"{StatusName,-8} {Name}";

    public JsonObject ToJson() => new() { ["name"] = Name, ["length"] = Length, ["status"] = StatusName };

    public void AddTo(FileStorePlan plan)
    {
        if (Writes)
        {
            plan.Write(StoredName, Length);
        }
        else if (Status == FileStatus.Removed)
        {
            plan.Delete(StoredName);
        }
    }

    /// <summary><paramref name="report"/> gets the bytes written so far, and may throw to stop.</summary>
    public void Apply(FileStore store, Action<long> report)
    {
        report(0);
        if (Writes)
        {
            using FileWriter writer = store.Create(StoredName);
            for (int done = 0; done < Length; done += ChunkSize)
            {
                report(done);
                writer.Write(Local!.Bytes, done, (int)Math.Min(ChunkSize, Length - done));
            }

            writer.SetLastWriteTimeUtc(Local!.LastWriteTimeUtc);
            writer.Commit();
        }

        if (Status == FileStatus.Removed)
        {
            store.Delete(StoredName);
        }
        else if (StoredName != Name)
        {
            store.Move(StoredName, Name);
        }
    }

    private static bool Holds(FileStore store, string name, byte[] bytes, Action<long> report)
    {
        using Stream stream = store.OpenRead(name);
        byte[] chunk = new byte[Math.Min(ChunkSize, bytes.Length)];
        for (int done = 0; done < bytes.Length; done += ChunkSize)
        {
            report(done);
            int count = Math.Min(ChunkSize, bytes.Length - done);
            stream.ReadExactly(chunk, 0, count);
            if (!chunk.AsSpan(0, count).SequenceEqual(bytes.AsSpan(done, count)))
            {
                return false;
            }
        }

        return true;
    }
}

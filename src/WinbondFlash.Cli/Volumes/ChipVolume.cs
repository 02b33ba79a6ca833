using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A partition, at its chip addresses.</summary>
internal sealed record Partition(string Name, PartitionKind Kind, Extent Range)
{
    public string KindName => NameOf(Kind);

    public static string NameOf(PartitionKind kind) => kind switch
    {
        PartitionKind.Settings => "settings",
        PartitionKind.Files => "files",
        PartitionKind.Log => "log",
        _ => "raw",
    };
}

/// <summary>The layout of a volume that was found on a chip or in an image. Looking for one never writes.</summary>
internal sealed class ChipVolume
{
    /// <summary>A volume is found by itself if it starts at a multiple of this.</summary>
    public const int SearchStep = 64 * Numbers.KiB;

    // From docs/format.md: the size of a table's segments, and where a segment's header has its magic.
    private const int SegmentSize = 8 * Numbers.KiB;
    private const int MagicAt = 1;

    private ChipVolume(FlashVolume volume, int start)
    {
        Range = new(start, volume.Capacity);
        LargestFree = volume.LargestFree;
        Partitions =
            [.. volume.Partitions.Select(each => new Partition(each.Name, each.Kind, new(start + each.Start, each.Size)))];
    }

    public Extent Range { get; }

    public Extent Table => new(Range.Start, FlashVolume.TableSize);

    public int LargestFree { get; }

    public Partition[] Partitions { get; }

    private static ReadOnlySpan<byte> Magic => "WBFS"u8;

    /// <summary>The volume at <paramref name="start"/>, or without one the first on the chip.</summary>
    /// <exception cref="StorageException">
    /// The table at <paramref name="start"/>, or at 0, is damaged or too new.
    /// </exception>
    public static ChipVolume? Find(IFlashMemory memory, int? start) =>
        At(memory, start ?? 0) ?? (start is null ? Search(memory, SearchStep, memory.Capacity).FirstOrDefault() : null);

    public static ChipVolume Require(IFlashMemory memory, int? start) => Find(memory, start) ?? throw Missing(start);

    public static FlashException Missing(int? start) => new(start is null
        ? "No volume was found. 'wbflash volume format' makes one; "
            + "--volume names one that does not start at a multiple of 64 KiB, or whose table is damaged."
        : $"There is no volume at {Numbers.Address(start.Value)}. Check --volume.");

    /// <summary>
    /// Those that start before <paramref name="end"/> or at <paramref name="start"/>. A damaged one is passed over.
    /// </summary>
    public static ChipVolume[] FindAll(IFlashMemory memory, int? start, int end) =>
    [
        .. Search(memory, 0, end)
            .Append(start is null ? null : Readable(memory, start.Value))
            .OfType<ChipVolume>()
            .DistinctBy(volume => volume.Range.Start),
    ];

    /// <summary>All from <paramref name="start"/> on, in which a volume is mounted or made.</summary>
    public static FlashPartition RoomFrom(IFlashMemory memory, int start) =>
        start < memory.Capacity
            ? new(memory, start, memory.Capacity - start)
            : throw new ArgumentException(
                $"--volume lies outside the chip, which ends at {Numbers.Address(memory.Capacity - 1)}.");

    public Partition Named(string name)
    {
        string[] names = [.. Partitions.Select(each => each.Name)];
        string choices = names.Length > 0 ? $" It has {string.Join(", ", names)}." : "";
        return Partitions.FirstOrDefault(each => each.Name == name)
            ?? throw new FlashException($"The volume has no partition '{name}'.{Spelling.Suggest(name, names)}{choices}");
    }

    private static ChipVolume? At(IFlashMemory memory, int start)
    {
        FlashPartition room = RoomFrom(memory, start);
        return FlashVolume.Exists(room) ? new(FlashVolume.Mount(room, readOnly: true), start) : null;
    }

    private static ChipVolume? Readable(IFlashMemory memory, int start)
    {
        try
        {
            return At(memory, start);
        }
        catch (StorageException)
        {
            return null;
        }
    }

    private static IEnumerable<ChipVolume> Search(IFlashMemory memory, int first, int end)
    {
        int covered = 0;
        for (int start = first; start < end && start + FlashVolume.TableSize <= memory.Capacity; start += SearchStep)
        {
            // Asking the library takes up to 32 KiB of reading. Of a table's segments only one is ever erased.
            bool mayBeTable = start >= covered && (HasMagic(memory, start) || HasMagic(memory, start + SegmentSize));
            if (mayBeTable && Readable(memory, start) is { } volume)
            {
                covered = volume.Range.End;
                yield return volume;
            }
        }
    }

    private static bool HasMagic(IFlashMemory memory, int segment)
    {
        byte[] bytes = new byte[Magic.Length];
        memory.Read(segment + MagicAt, bytes, 0, bytes.Length);
        return Magic.SequenceEqual(bytes);
    }
}

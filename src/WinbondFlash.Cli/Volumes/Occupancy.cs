using System.Diagnostics;
using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>What a chip holds in place of a volume, or before its first one, in the words of the library's refusals.</summary>
/// <param name="Contents">Null if all that was read is blank.</param>
/// <param name="BlankLength">How many bytes from the start were read as blank.</param>
/// <param name="IsComplete">The search was not ended for its time.</param>
/// <param name="Fault">Why a volume at the start cannot be opened.</param>
internal sealed record Occupancy(FlashContents? Contents, int BlankLength, bool IsComplete, string? Fault = null)
{
    private const int Step = 64 * Numbers.KiB;

    // Reading all of a blank chip takes a slow programmer many minutes.
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(3);

    public static Occupancy Before(IFlashMemory memory, int end)
    {
        var watch = Stopwatch.StartNew();
        int start = 0;
        for (; start < end && watch.Elapsed < s_patience; start += Step)
        {
            if (FlashContents.Find(new FlashPartition(memory, start, Math.Min(Step, end - start))) is { } near)
            {
                FlashContents contents = near.Kind is null
                    ? FlashContents.Find(new FlashPartition(memory, start, end - start)) ?? near
                    : near;
                return new(contents, contents.Start, true, contents.Start < FlashVolume.TableSize ? FaultOf(memory) : null);
            }
        }

        return new(null, Math.Min(start, end), start >= end);
    }

    public JsonObject ToJson() => new()
    {
        ["description"] = ToString(),
        ["blankLength"] = BlankLength,
        ["dataOffset"] = Contents?.Start,
        ["kind"] = Contents?.Kind,
        ["kindOffset"] = Contents?.Kind is null ? null : Contents.KindStart,
        ["fault"] = Fault,
    };

    public override string ToString() => Contents?.ToString()
        ?? $"nothing: blank up to {Numbers.Address(BlankLength - 1)}{(IsComplete ? "" : ", and not read further")}";

    private static string? FaultOf(IFlashMemory memory)
    {
        try
        {
            FlashVolume.Mount(new FlashPartition(memory, 0, FlashVolume.TableSize), readOnly: true);
            return null;
        }
        catch (FlashException e)
        {
            return e is StorageException { Error: StorageError.Damaged or StorageError.NewerVersion }
                ? e.Message
                : null;
        }
    }
}

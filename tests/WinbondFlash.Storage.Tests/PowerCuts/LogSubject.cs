using System.Collections.Immutable;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <param name="regionSize">Below 128 KiB, for segments of 8 KiB.</param>
/// <param name="shortest">The fewest bytes in a record.</param>
/// <param name="longest">The most.</param>
internal sealed class LogSubject(int regionSize, int shortest, int longest) : Subject(regionSize)
{
    // Null stands for a record that damage has cost, or a number that it made the log skip.
    private ImmutableList<byte[]> _records = [];

    // What the records are if the operation in progress takes effect.
    private ImmutableList<byte[]> _next;
    private long _first;
    private bool _mayBeClear;

    /// <summary>One operation in this many is a format; 0 for none.</summary>
    public int FormatEvery { get; init; }

    public int ClearEvery { get; init; }

    public RecordLog Log { get; private set; }

    public override bool IsUndecided => _next is not null;

    public override bool BearsStrayPrograms => FormatEvery == 0;

    public override WearReport GetWear() => Log.GetWear();

    public override CheckReport Check() => Log.Check();

    public override void Open(IFlashMemory memory)
    {
        Log = RecordLog.Open(memory);
        IsOpen = true;
    }

    public override void Step(IFlashMemory memory, Random random)
    {
        _next = _records;
        if (OneIn(FormatEvery, random))
        {
            _next = [];
            (_first, _mayBeClear) = (0, ClearEvery > 0);
            IsOpen = false;
            Log = RecordLog.Format(memory);
            IsOpen = true;
            Formats++;
        }
        else if (OneIn(ClearEvery, random))
        {
            (_first, _mayBeClear) = (Log.FirstSequence, true);
            Log.Clear();
            (_first, _mayBeClear) = (_records.Count, false);
        }
        else if (random.Next(12) == 0)
        {
            Log.Maintain();
        }
        else
        {
            byte[] data = NewData(random, random.Next(shortest, longest + 1));
            _next = _records.Add(data);
            long sequence = Log.Append(data, 0, data.Length);
            Require(sequence == _records.Count || (HasBeenRepaired && sequence > _records.Count), "An append got the wrong number.");
            _next = SkipTo(_records, sequence).Add(data);
        }

        (_records, _next) = (_next, null);
    }

    public override void Verify()
    {
        (_records, _next) = (Match(Log), null);
        Require(Log.FirstSequence >= _first, "Dropped records came back.");
        (_first, _mayBeClear) = (Log.FirstSequence, false);
    }

    public override void VerifyReadOnly(IFlashMemory memory)
    {
        try
        {
            Match(RecordLog.Mount(memory, readOnly: true), isReadOnly: true);
        }
        catch (StorageException e) when (e.Error == StorageError.Blank && Log is null)
        {
            // The first format was cut.
        }
    }

    public override void Repair(IFlashMemory memory, int overwritten)
    {
        const int Header = 8;
        HasBeenRepaired = true;
        try
        {
            RecordLog.Repair(memory);
        }
        catch (StorageException e) when (e.Error != StorageError.WornOut)
        {
            // No record is left, which the comparison has to bear out.
            RecordLog.Format(memory);
        }

        Open(memory);
        int[] mayBeLast = [_records.Count - 1, _records.Count];
        (_records, _next) = (Match(Log, mostLosses: overwritten == 1 ? 1 : 2 + (overwritten / (shortest + Header))), null);

        // A torn last record stays unstable if the program that was to settle it went wrong, or if damage lies before it.
        _records = mayBeLast.Where(last => last >= 0 && last < _records.Count).Aggregate(_records, (records, last) => records.SetItem(last, null));
        (_first, _mayBeClear) = (Log.FirstSequence, false);
    }

    public override Subject Fork() => (Subject)MemberwiseClone();

    public override string ToString() => $"log of {shortest} to {longest} B records in {RegionSize / 1024} KiB";

    private static ImmutableList<byte[]> SkipTo(ImmutableList<byte[]> records, long end) => records.AddRange(new byte[end - records.Count][]);

    private ImmutableList<byte[]> Match(RecordLog log, int mostLosses = 0, bool isReadOnly = false)
    {
        long end = log.NextSequence;

        // Records may go only when every segment has been used, but for the spare and a reserve of one in six.
        if (log.FirstSequence > _first && !_mayBeClear)
        {
            WearReport wear = log.GetWear();
            bool wasFull = wear.EraseCounts.Count(count => count == 0) <= Math.Clamp(wear.EraseCounts.Length / 6, 1, 3);
            Require(wasFull || wear.RetiredCount > 0 || HasBeenRepaired, "Records were dropped before the log was full.");
        }

        // GetWear mounts again if a torn flag looks like another instance's, and a read-only mount settles nothing.
        end = isReadOnly ? log.NextSequence : end;
        bool isNew = end != _records.Count && _next is not null && (end < _records.Count) == (_next.Count < _records.Count);
        ImmutableList<byte[]> records = isNew ? _next : _records;
        int acknowledged = Math.Min(_records.Count, records.Count);
        int losses = (int)Math.Max(records.Count - end, 0);
        Require(end == records.Count || (HasBeenRepaired && losses <= mostLosses), $"The log ends at {end}, and {_records.Count} records were appended.");
        records = losses > 0 ? records.GetRange(0, (int)end) : SkipTo(records, end);

        byte[] buffer = new byte[longest];
        LogCursor cursor = log.ReadFrom(log.FirstSequence);
        while (cursor.Sequence < end)
        {
            int sequence = (int)cursor.Sequence;
            try
            {
                Require(cursor.TryRead(buffer, 0, out int count) && cursor.Dropped == 0, "The cursor did not read every record.");

                // With its table entry ruined, a number that no append has returned may show any that was cut.
                bool isOpen = records[sequence] is null || (mostLosses > 0 && sequence >= acknowledged);
                Require(isOpen || buffer.AsSpan(0, count).SequenceEqual(records[sequence]), $"Record {sequence} has changed.");
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged && HasBeenRepaired && cursor.Sequence > sequence)
            {
                for (int lost = sequence; lost < cursor.Sequence && lost <= acknowledged; lost++)
                {
                    losses += lost < acknowledged && records[lost] is not null ? 1 : 0;
                    Require(losses <= mostLosses, $"Record {lost} of {end} is lost.");
                    records = records.SetItem(lost, null);
                }
            }
        }

        Require(!cursor.TryRead(buffer, 0, out _), "The cursor read past the end.");
        return records;
    }
}

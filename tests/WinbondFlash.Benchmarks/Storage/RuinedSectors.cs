using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Benchmarks.Storage;

/// <summary>Ruins each sector of an aged store and of a wrapped log in turn, on a copy, and counts what a repair leaves.</summary>
internal static class RuinedSectors
{
    private const int MiB = 1024 * 1024;
    private const int Sector = 4096;
    private const int Blocks = 1024;
    private const int BlockSize = 512;
    private const int RecordLength = 32;
    private const int Records = 40_000;

    public static void Run(Figures figures)
    {
        var storeMemory = new SimulatedMemory(MiB);
        BlockStore store = BlockStore.Open(storeMemory, BlockSize, Blocks);
        int[] lastWrites = new int[Blocks];
        var random = new Random(1);
        for (int write = 0; write < 6 * Blocks; write++)
        {
            int block = write < Blocks ? write : random.Next(Blocks);
            store.Write(block, Value(lastWrites[block] = write, BlockSize), 0, BlockSize);
        }

        // The log is opened anew for each 100 records, so that its segments have tables.
        var logMemory = new SimulatedMemory(MiB);
        RecordLog log = null;
        for (int sequence = 0; sequence < Records; sequence++)
        {
            log = sequence % 100 == 0 ? RecordLog.Open(logMemory) : log;
            log.Append(Value(sequence, RecordLength), 0, RecordLength);
        }

        foreach (bool erase in new[] { true, false })
        {
            string how = erase ? "One sector erased" : "One sector overwritten";
            Report(figures, $"{how}, {Blocks} x {BlockSize} B: blocks", Each(storeMemory, erase, copy => RepairStore(copy, lastWrites)));
            Report(figures, $"{how}, log of {RecordLength} B: records", Each(logMemory, erase, copy => RepairLog(copy, log.FirstSequence)));
        }
    }

    private static void Report(Figures figures, string what, (int Lost, int Wrong)[] results)
    {
        figures.Report($"{what} lost, mean", results.Average(result => result.Lost));
        figures.Report($"{what} lost, worst", results.Max(result => result.Lost));
        figures.Report($"{what} never written so", results.Sum(result => result.Wrong), most: 0);
    }

    private static (int Lost, int Wrong)[] Each(SimulatedMemory memory, bool erase, Func<SimulatedMemory, (int, int)> repair) =>
        [.. Enumerable.Range(0, MiB / Sector).Select(sector =>
        {
            SimulatedMemory copy = memory.Clone();
            byte[] junk = new byte[Sector];
            new Random(sector).NextBytes(junk);
            if (erase)
            {
                copy.Erase(sector * Sector, Sector);
            }
            else
            {
                copy.Program(sector * Sector, junk, 0, Sector);
            }

            return repair(copy);
        })];

    /// <summary>A block is lost unless it reads as its last value. It throws unless the store then takes writes.</summary>
    private static (int Lost, int Wrong) RepairStore(SimulatedMemory memory, int[] lastWrites)
    {
        BlockStore.Repair(memory);
        BlockStore store = BlockStore.Open(memory, BlockSize, Blocks);
        byte[] buffer = new byte[BlockSize];
        (int lost, int wrong) = (0, 0);
        for (int block = 0; block < Blocks; block++)
        {
            int write = store.TryRead(block, buffer, 0, out _) ? BitConverter.ToInt32(buffer) : -1;
            lost += write == lastWrites[block] ? 0 : 1;
            wrong += write == -1 || buffer.AsSpan().SequenceEqual(Value(write, BlockSize)) ? 0 : 1;
        }

        for (int block = 0; block < 100; block++)
        {
            store.Write(block, buffer, 0, BlockSize);
        }

        return (lost, wrong);
    }

    /// <summary>The oldest records, which a log drops if it has to change its head, count as lost too.</summary>
    private static (int Lost, int Wrong) RepairLog(SimulatedMemory memory, long first)
    {
        RecordLog log = RecordLog.Open(memory);
        byte[] buffer = new byte[RecordLength];
        (int lost, int wrong) = ((int)(Records - first), 0);
        for (LogCursor cursor = log.ReadFrom(first); cursor.Sequence < log.NextSequence;)
        {
            try
            {
                cursor.TryRead(buffer, 0, out _);
                lost--;
                wrong += buffer.AsSpan().SequenceEqual(Value((int)cursor.Sequence - 1, RecordLength)) ? 0 : 1;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                // The cursor has moved past the damage.
            }
        }

        log.Append(buffer, 0, RecordLength);
        return (lost, wrong);
    }

    private static byte[] Value(int number, int length)
    {
        byte[] value = new byte[length];
        Array.Fill(value, (byte)(number * 7));
        BitConverter.TryWriteBytes(value, number);
        return value;
    }
}

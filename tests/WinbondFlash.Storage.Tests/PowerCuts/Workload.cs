using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <summary>A store that is filled, or a log that has wrapped, and an endless run of writes to it.</summary>
internal sealed class Workload
{
    private const int MiB = 1024 * 1024;
    private const int WarmUpWrites = 20_000;

    private readonly byte[] _data;
    private readonly int _blockCount;
    private readonly int _hotBlocks;
    private uint _random = 1;
    private BlockStore _store;
    private RecordLog _log;

    /// <summary>A <paramref name="blockCount"/> of 0 means a log of records of <paramref name="size"/> bytes.</summary>
    public Workload(int size, int blockCount, int hotBlocks, int regionSize = MiB, int warmUpWrites = WarmUpWrites)
    {
        Memory = new TimedMemory(regionSize);
        _data = new byte[size];
        new Random(1).NextBytes(_data);
        _blockCount = blockCount;
        _hotBlocks = hotBlocks;
        Mount();
        for (int block = 0; block < blockCount; block++)
        {
            _store.Write(block, _data, 0, size);
        }

        while (_log?.FirstSequence == 0)
        {
            Write();
        }

        Write(warmUpWrites);
    }

    public TimedMemory Memory { get; }

    /// <summary>W1 to W5 of docs/storage.md.</summary>
    public static Workload Named(int number) => number switch
    {
        1 => new(512, 1024, 1024),
        2 => new(512, 1536, 1536),
        3 => new(512, 1536, 8),
        4 => new(32, 256, 256),
        _ => new(32, 0, 0),
    };

    public void Mount()
    {
        _store = _blockCount > 0 ? BlockStore.Open(Memory, _data.Length, _blockCount) : null;
        _log = _blockCount > 0 ? null : RecordLog.Open(Memory);
    }

    public bool Maintain() => _store?.Maintain() ?? _log.Maintain();

    public void Write(int count = 1)
    {
        for (int i = 0; i < count; i++)
        {
            _random ^= _random << 13;
            _random ^= _random >> 17;
            _random ^= _random << 5;
            BitConverter.TryWriteBytes(_data, _random);
            _store?.Write((int)(_random % (uint)_hotBlocks), _data, 0, _data.Length);
            _log?.Append(_data, 0, _data.Length);
        }
    }

    /// <summary>The mean and worst time of so many writes, and the millions of writes until the fastest-wearing sector has 100,000 erases.</summary>
    public (double Mean, double Worst, double Life) Measure(int writes, bool maintain = false)
    {
        int[] before = Memory.EraseCounts();
        double sum = 0;
        double worst = 0;
        for (int i = 0; i < writes; i++)
        {
            while (maintain && Maintain())
            {
            }

            double start = Memory.Milliseconds;
            Write();
            sum += Memory.Milliseconds - start;
            worst = Math.Max(worst, Memory.Milliseconds - start);
        }

        return (sum / writes, worst, writes * 0.1 / Memory.EraseCounts().Zip(before, (after, earlier) => after - earlier).Max());
    }

    /// <summary>The slowest of so many mounts, which find the head at all stages of filling.</summary>
    public double SlowestMount(int mounts) => Enumerable.Range(0, mounts).Max(i =>
    {
        Write(2 + (i % 7));
        return Memory.Time(Mount);
    });

    /// <summary>The erases that so many writes cause, with or without a mount before each.</summary>
    public long CountErases(int writes, bool remount)
    {
        long before = Memory.Cells.Erases;
        for (int i = 0; i < writes; i++)
        {
            if (remount)
            {
                Mount();
            }

            Write();
        }

        return Memory.Cells.Erases - before;
    }
}

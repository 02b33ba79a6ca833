using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <summary>A store that is filled, or a log that has wrapped, and an endless run of writes to it.</summary>
internal sealed class Workload
{
    private const int MiB = 1024 * 1024;
    private const int WarmUpWrites = 20_000;

    private readonly byte[] _data;
    private readonly byte[] _readBuffer;
    private readonly int _blockCount;
    private readonly int _hotBlocks;
    private uint _random = 1;
    private IFlashMemory _region;
    private SimulatedChip _chip;
    private BlockStore _store;
    private RecordLog _log;

    /// <summary>A <paramref name="blockCount"/> of 0 means a log of records of <paramref name="size"/> bytes.</summary>
    public Workload(int size, int blockCount, int hotBlocks, int regionSize = MiB, int warmUpWrites = WarmUpWrites)
    {
        Memory = new TimedMemory(regionSize);
        _region = Memory;
        _data = new byte[size];
        _readBuffer = new byte[size];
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

    /// <summary>After <see cref="MoveToChip"/>: the driver, on whose chip the region is the first part.</summary>
    public SpiFlash Flash { get; private set; }

    public SimulatedMemory Cells => _chip?.Memory ?? Memory.Cells;

    public double Milliseconds => _chip is null ? Memory.Milliseconds : _chip.Nanoseconds / 1e6;

    /// <summary>W1 to W5 of docs/performance.md.</summary>
    public static Workload Named(int number) => number switch
    {
        1 => new(512, 1024, 1024),
        2 => new(512, 1536, 1536),
        3 => new(512, 1536, 8),
        4 => new(32, 256, 256),
        _ => new(32, 0, 0),
    };

    /// <summary>Goes on through the driver, with the same bytes on a simulated chip on one lane at 20 MHz.</summary>
    public Workload MoveToChip(string part = "W25Q80JV")
    {
        _chip = new SimulatedChip(part);
        byte[] piece = new byte[Memory.SectorSize];
        for (int address = 0; address < Memory.Capacity; address += piece.Length)
        {
            Memory.Cells.Peek(address, piece, 0, piece.Length);
            _chip.Memory.Poke(address, piece, 0, piece.Length);
        }

        Reboot();
        return this;
    }

    /// <summary>
    /// Cuts the chip's power while nothing but an erase in the background can be running, and mounts.
    /// </summary>
    public void Reboot()
    {
        if (_chip is not null)
        {
            _chip.PowerCycle();
            Flash = SpiFlash.Detect(_chip.CreateBus(), new SpiFlashOptions { Clock = _chip.Clock });
            _region = new FlashPartition(Flash, 0, Memory.Capacity);
        }

        Mount();
    }

    public void Mount()
    {
        _store = _blockCount > 0 ? BlockStore.Open(_region, _data.Length, _blockCount) : null;
        _log = _blockCount > 0 ? null : RecordLog.Open(_region);
    }

    public void Idle(double milliseconds) => _chip?.Clock.Sleep((int)(Math.Max(milliseconds, 0) * 1000));

    public bool Maintain() => _store?.Maintain() ?? _log.Maintain();

    public void Write(int count = 1)
    {
        for (int i = 0; i < count; i++)
        {
            WriteTo(NextBlock());
        }
    }

    /// <summary>
    /// The mean and worst time of so many writes, and the millions of writes until a sector has 100,000 erases.
    /// </summary>
    /// <param name="writes">How many.</param>
    /// <param name="maintain">Whether <c>Maintain</c> does all it can before each.</param>
    /// <param name="period">On a chip: the milliseconds from the start of one write to the start of the next.</param>
    public (double Mean, double Worst, double Life) Measure(int writes, bool maintain = false, double period = 0)
    {
        int[] before = EraseCounts();
        double sum = 0;
        double worst = 0;
        for (int i = 0; i < writes; i++)
        {
            while (maintain && Maintain())
            {
            }

            double start = Milliseconds;
            Write();
            double time = Milliseconds - start;
            sum += time;
            worst = Math.Max(worst, time);
            Idle(period - time);
        }

        return (sum / writes, worst, writes * 0.1 / EraseCounts().Zip(before, (after, earlier) => after - earlier).Max());
    }

    /// <summary>Writes steadily until so many more segments have been erased, and returns the worst write.</summary>
    public double MeasureUntilRolled(int segments, double period)
    {
        int sectors = (_store?.GetWear() ?? _log.GetWear()).SegmentSize / Memory.SectorSize;
        double worst = 0;
        for (int goal = EraseCounts().Sum() + (segments * sectors); EraseCounts().Sum() < goal;)
        {
            worst = Math.Max(worst, Measure(200, period: period).Worst);
        }

        return worst;
    }

    /// <summary>The heap that an instance holds once it has rolled, and so has loaded all that it ever will.</summary>
    public long MeasureHeap()
    {
        for (long erases = Cells.Erases; Cells.Erases < erases + 16;)
        {
            Write();
        }

        return HeapSize.Of((object)_store ?? _log);
    }

    /// <summary>
    /// The times of so many mounts after a few writes each, which find the head at all stages of filling. Quickest
    /// first.
    /// </summary>
    public double[] TimeMounts(int mounts, int writesBetween = 1) => [.. Enumerable.Range(0, mounts).Select(i =>
    {
        Write(writesBetween * (2 + (i % 7)));
        return Memory.Time(Mount);
    }).Order()];

    /// <summary>
    /// Opens the region, reads and writes one block or appends a record, and drops the instance, so many times.
    /// </summary>
    public WakeUps WakeUp(int times)
    {
        var mountReads = new List<long>();
        var mountTimes = new List<double>();
        (long firstRead, double firstTime) = (Cells.Reads, Milliseconds);
        for (int i = 0; i < times; i++)
        {
            (long reads, double start) = (Cells.Reads, Milliseconds);
            Mount();
            mountReads.Add(Cells.Reads - reads);
            mountTimes.Add(Milliseconds - start);
            int block = NextBlock();
            if (_store?.TryRead(block, _readBuffer, 0, out _) == false)
            {
                throw new InvalidDataException($"Block {block} is gone.");
            }

            WriteTo(block);
        }

        return new WakeUps(
            mountReads.Order().ElementAt(times / 2),
            mountTimes.Order().ElementAt(times / 2),
            (Cells.Reads - firstRead) / (double)times,
            (Milliseconds - firstTime) / times);
    }

    /// <summary>
    /// The erases that so many writes cause, with a reboot after every <paramref name="writesPerBoot"/>.
    /// </summary>
    public long CountErases(int writes, int writesPerBoot = int.MaxValue)
    {
        long before = Cells.Erases;
        for (int i = 1; i <= writes; i++)
        {
            Write();
            if (i % writesPerBoot == 0)
            {
                Reboot();
            }
        }

        return Cells.Erases - before;
    }

    public static uint Xorshift(ref uint state)
    {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        return state;
    }

    private int[] EraseCounts() => [.. Enumerable.Range(0, Memory.Capacity / Memory.SectorSize).Select(Cells.GetEraseCount)];

    private int NextBlock()
    {
        Xorshift(ref _random);
        return _hotBlocks == 0 ? 0 : (int)(_random % (uint)_hotBlocks);
    }

    private void WriteTo(int block)
    {
        BitConverter.TryWriteBytes(_data, _random);
        _store?.Write(block, _data, 0, _data.Length);
        _log?.Append(_data, 0, _data.Length);
    }
}

/// <summary>
/// The median reads and time of a mount, and the mean reads and time of a whole wake-up, with its share of the rolls.
/// </summary>
internal sealed record WakeUps(long MountReads, double MountMilliseconds, double MeanReads, double MeanMilliseconds);

/// <summary>A row of the table of wake-ups in docs/performance.md, with its targets.</summary>
internal sealed record WakeUpCase(string Name, int Kibibytes, int Size, int Blocks, int MountReads, double MountMilliseconds, int MeanReads)
{
    public static WakeUpCase[] All { get; } =
    [
        new("64 KiB, 16 x 32 B", 64, 32, 16, 30, 3.5, 45),
        new("1 MiB, 1,024 x 512 B", 1024, 512, 1024, 40, 3.5, 60),
        new("16 MiB, 16,384 x 512 B", 16384, 512, 16384, 60, 6.6, 90),
        new("448 KiB log", 448, 12, 0, 40, 3.5, 60),
        new("8 MiB log", 8192, 12, 0, 60, 6.6, 90),
    ];

    /// <summary>Ages the region until every segment has been used several times, and wakes up 1,500 times.</summary>
    public WakeUps Run() => new Workload(Size, Blocks, Blocks, Kibibytes * 1024, Math.Max(20_000, 6 * Blocks)).WakeUp(1500);
}

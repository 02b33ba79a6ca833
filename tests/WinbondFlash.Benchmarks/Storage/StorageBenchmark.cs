using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Benchmarks.Storage;

/// <summary>The figures of blocks and logs in docs/performance.md, in simulated chip time, each beside its target.</summary>
internal static class StorageBenchmark
{
    private const int MiB = 1024 * 1024;
    private const int Writes = 100_000;
    private const int WakeCycles = 10_000;

    // The period is that of a steady writer, and the worst write is the longest that it may wait.
    private static readonly (double Milliseconds, double Life, double Period, double Worst)[] Targets =
    [
        (5.2, 140, 20, 8),
        (10.6, 70, 20, double.NaN),
        (4.8, 150, 20, double.NaN),
        (0.70, 2000, 5, 8),
        (0.70, 2500, 5, 8),
    ];

    public static int WorkloadCount => Targets.Length;

    public static bool Run()
    {
        var figures = new Figures();
        for (int number = 1; number <= Targets.Length; number++)
        {
            RunWorkload(figures, number);
            RunSteadyWriter(figures, number);
        }

        RunWakeUps(figures);
        RunDeletion(figures);
        RuinedSectors.Run(figures);
        RunSizes(figures);
        return figures.AllMet;
    }

    /// <summary>The milliseconds for a write of W1 to W5.</summary>
    public static double MeasureMean(int number) => Workload.Named(number).Measure(CountedWrites(number)).Mean;

    private static int CountedWrites(int number) => number == 3 ? 10 * Writes : Writes;

    private static void RunWorkload(Figures figures, int number)
    {
        string name = $"W{number}";
        var workload = Workload.Named(number);
        (double mean, double worst, double life) = workload.Measure(CountedWrites(number));
        figures.Report($"{name}: ms per write", mean, most: Targets[number - 1].Milliseconds);
        figures.Report($"{name}: life, millions of writes", life, least: Targets[number - 1].Life);
        figures.Report($"{name}: worst write, ms", worst);
        figures.Report($"{name}: worst write with Maintain, ms", workload.Measure(Writes / 10, maintain: true).Worst, most: 5);
        figures.Report($"{name}: bytes allocated in 10,000 writes", Allocated(() => workload.Write(10_000)), most: 0);
        double[] mounts = workload.TimeMounts(1000);
        figures.Report($"{name}: median of 1,000 mounts, ms", mounts[500]);
        figures.Report($"{name}: slowest of them, ms", mounts[^1], most: 50);
        figures.Report($"{name}: RAM after use, KB", workload.MeasureHeap() / 1000.0, most: number == 2 ? 8 : double.NaN);

        double plain = Workload.Named(number).CountErases(WakeCycles);
        double waking = Workload.Named(number).CountErases(WakeCycles, writesPerBoot: 1);
        figures.Report($"{name}: erases of wake cycles over plain writes", waking / plain, most: 4);
    }

    /// <summary>Through the driver, once the instance has rolled twice.</summary>
    private static void RunSteadyWriter(Figures figures, int number)
    {
        const int SteadyWrites = 20_000;
        (_, _, double period, double mostWorst) = Targets[number - 1];
        string name = $"W{number} on a chip, every {period} ms";
        Workload workload = Workload.Named(number).MoveToChip();
        workload.Measure(2000, period: period);
        (double mean, double worst, double life) = workload.Measure(number == 1 ? Writes : SteadyWrites, period: period);
        figures.Report($"{name}: ms per write", mean);
        figures.Report($"{name}: worst write, ms", worst, most: mostWorst);
        if (number == 1)
        {
            // Only W1 collects ahead of the roll, which costs erases.
            figures.Report($"{name}: life, millions of writes", life, least: Targets[0].Life);
        }

        if (!double.IsNaN(mostWorst))
        {
            double shortest = period;
            double step = period / 10;
            while (shortest > step && workload.Measure(2500, period: shortest - step).Worst <= mostWorst)
            {
                shortest -= step;
            }

            figures.Report($"W{number} on a chip: shortest period without a stall, ms", shortest);
        }
    }

    private static void RunWakeUps(Figures figures)
    {
        foreach (WakeUpCase row in WakeUpCase.All)
        {
            WakeUps result = row.Run();
            figures.Report($"Wake-up, {row.Name}: reads in a mount", result.MountReads, most: row.MountReads);
            figures.Report($"Wake-up, {row.Name}: mount, ms", result.MountMilliseconds, most: row.MountMilliseconds);
            figures.Report($"Wake-up, {row.Name}: mean reads", result.MeanReads, most: row.MeanReads);
            figures.Report($"Wake-up, {row.Name}: mean ms", result.MeanMilliseconds);
        }
    }

    private static void RunDeletion(Figures figures)
    {
        const int Blocks = 1921;
        var memory = new TimedMemory(MiB);
        BlockStore store = BlockStore.Open(memory, 512, Blocks);
        byte[] data = new byte[512];
        Repeat(Blocks, block => store.Write(block, data, 0, data.Length));
        Repeat(Blocks - 1, store.Delete);
        double time = memory.Time(() => Repeat(5000, _ => store.Write(Blocks - 1, data, 0, data.Length)));
        figures.Report("A full store with all blocks but one deleted: ms per write", time / 5000, most: 4);
    }

    /// <summary>How the costs grow with the region: half full of large blocks, and nearly empty with small ones.</summary>
    private static void RunSizes(Figures figures)
    {
        foreach (int mebibytes in new[] { 1, 4, 16, 64 })
        {
            // Warmed up in proportion, so that collection is in its steady state.
            int size = mebibytes < 64 ? 512 : 1024;
            int blocks = mebibytes * MiB / 2 / size;
            RunSize(figures, $"{mebibytes} MiB, {blocks} x {size} B", new Workload(size, blocks, blocks, mebibytes * MiB, 6 * blocks), 10);
        }

        foreach (int mebibytes in new[] { 1, 4, 16, 64 })
        {
            RunSize(figures, $"{mebibytes} MiB, 256 x 16 B", new Workload(16, 256, 256, mebibytes * MiB, mebibytes * 40_000), 100);
        }

        RunSize(figures, "64 MiB, 65534 x 16 B", new Workload(16, 65534, 65534, 64 * MiB, 2_300_000), 100);
        RunSize(figures, "64 MiB log, 32 B", new Workload(32, 0, 0, 64 * MiB), 100);
    }

    private static void RunSize(Figures figures, string name, Workload workload, int writesBetween)
    {
        (double mean, double worst, _) = workload.Measure(20_000);
        figures.Report($"{name}: ms per write", mean);
        figures.Report($"{name}: worst write, ms", worst);
        double[] mounts = workload.TimeMounts(40, writesBetween);
        figures.Report($"{name}: median mount after steady writing, ms", mounts[mounts.Length / 2]);
        WakeUps wakeUps = workload.WakeUp(200);
        figures.Report($"{name}: median mount after one write, ms", wakeUps.MountMilliseconds);
        figures.Report($"{name}: mean wake-up, ms", wakeUps.MeanMilliseconds);
        figures.Report($"{name}: RAM after use, KB", workload.MeasureHeap() / 1000.0);
        workload.MoveToChip("W25M512JV").MeasureUntilRolled(2, period: 20);
        figures.Report($"{name}: worst write on a chip, every 20 ms", workload.MeasureUntilRolled(3, period: 20));
    }

    private static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static void Repeat(int times, Action<int> action)
    {
        for (int i = 0; i < times; i++)
        {
            action(i);
        }
    }
}

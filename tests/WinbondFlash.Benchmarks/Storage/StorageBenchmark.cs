using System.Diagnostics;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Benchmarks.Storage;

/// <summary>The figures of docs/storage.md, in simulated chip time, each beside its target.</summary>
internal static class StorageBenchmark
{
    private const int MiB = 1024 * 1024;
    private const int Writes = 100_000;
    private const int WakeCycles = 10_000;

    private static readonly (double Milliseconds, double Life)[] Targets = [(5.2, 140), (10.6, 70), (4.8, 150), (0.70, 2000), (0.70, 2500)];
    private static bool s_allMet = true;

    public static bool Run()
    {
        for (int number = 1; number <= Targets.Length; number++)
        {
            RunWorkload(number);
        }

        foreach (int mebibytes in new[] { 1, 2, 4, 8, 16 })
        {
            // Half full, and warmed up in proportion, so that collection is in its steady state.
            var workload = new Workload(512, mebibytes * 1024, mebibytes * 1024, mebibytes * MiB, mebibytes * 20_000);
            var watch = Stopwatch.StartNew();
            Report($"{mebibytes} MiB half full: ms per write", workload.Measure(Writes).Mean, most: Targets[0].Milliseconds);
            Report($"{mebibytes} MiB half full: host us per write, simulator included", watch.Elapsed.TotalMicroseconds / Writes);
            Report($"{mebibytes} MiB half full: slowest of 100 mounts, ms", workload.SlowestMount(100), most: 150);
        }

        TimedMemory memory = Workload.Named(2).Memory;
        Report("W2: RAM, all that a mount allocates, KB", Allocated(() => BlockStore.Mount(memory)) / 1000.0, most: 8);
        memory = Workload.Named(5).Memory;
        Report("W5: RAM, all that a mount allocates, KB", Allocated(() => RecordLog.Mount(memory)) / 1000.0);
        return s_allMet;
    }

    private static void RunWorkload(int number)
    {
        string name = $"W{number}";
        var workload = Workload.Named(number);
        (double mean, double worst, double life) = workload.Measure(number == 3 ? 10 * Writes : Writes);
        Report($"{name}: ms per write", mean, most: Targets[number - 1].Milliseconds);
        Report($"{name}: life, millions of writes", life, least: Targets[number - 1].Life);
        Report($"{name}: worst write, ms", worst);
        Report($"{name}: worst write with Maintain, ms", workload.Measure(Writes, maintain: true).Worst, most: 5);
        Report($"{name}: bytes allocated in 10,000 writes", Allocated(() => workload.Write(10_000)), most: 0);
        Report($"{name}: slowest of 1,000 mounts, ms", workload.SlowestMount(1000), most: 50);
        double erases = Workload.Named(number).CountErases(WakeCycles, remount: true);
        Report($"{name}: erases of wake cycles over plain writes", erases / Workload.Named(number).CountErases(WakeCycles, remount: false), most: 4);
    }

    private static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static void Report(string what, double value, double least = double.NaN, double most = double.NaN)
    {
        bool missed = value < least || value > most;
        s_allMet &= !missed;
        string target = !double.IsNaN(least) ? $"at least {least}" : !double.IsNaN(most) ? $"at most {most}" : "";
        Console.WriteLine($"{what,-58}{value,10:F3}  {target}{(missed ? "  MISSED" : "")}");
    }
}

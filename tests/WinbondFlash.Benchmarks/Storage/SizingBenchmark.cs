using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Benchmarks.Storage;

/// <summary>The tables of docs/storage.md that help to choose a size: what a log holds, and how long flash lasts.</summary>
internal static class SizingBenchmark
{
    private const int KiB = 1024;
    private const int RatedErases = 100_000;
    private const double SecondsInAYear = 365.25 * 24 * 60 * 60;

    public static bool Run()
    {
        foreach (int kibibytes in new[] { 64, 256, 1024 })
        {
            foreach (int length in new[] { 12, 100 })
            {
                MeasureLog(kibibytes, length, wakes: false);
                MeasureLog(kibibytes, length, wakes: true);
            }
        }

        var memory = new TimedMemory(64 * KiB);
        SettingsStore settings = SettingsStore.Open(memory);
        Console.WriteLine($"One of 50 settings in 64 KiB: {Life(memory, 20_000, n => settings.Set($"name{n % 50}", n))}");

        memory = new TimedMemory(1024 * KiB);
        FileStore files = FileStore.Open(memory);
        byte[] data = new byte[4000];
        Console.WriteLine(
            $"One of 50 files of 4,000 B in 1 MiB: {Life(memory, 5000, n => files.WriteAllBytes($"name{n % 50}", data))}");
        return true;
    }

    /// <summary>Reports the fewest records that the log holds once it has wrapped, which is just after it drops some.</summary>
    private static void MeasureLog(int kibibytes, int length, bool wakes)
    {
        var memory = new TimedMemory(kibibytes * KiB);
        RecordLog log = RecordLog.Open(memory);
        byte[] record = new byte[length];
        long fewest = long.MaxValue;
        string life = Life(memory, 4 * kibibytes * KiB / length, _ =>
        {
            log = wakes ? RecordLog.Open(memory) : log;
            log.Append(record, 0, length);
            fewest = log.FirstSequence > 0 ? Math.Min(fewest, log.NextSequence - log.FirstSequence) : fewest;
        });
        Console.WriteLine($"Log of {kibibytes} KiB, {length} B, {(wakes ? "waking" : "steady")}: {fewest} records, {life}");
    }

    /// <summary>The time until the most worn sector has its rated erases, if the changes go on as they began.</summary>
    private static string Life(TimedMemory memory, int changes, Action<int> change)
    {
        for (int n = 0; n < changes; n++)
        {
            change(n);
        }

        double life = (double)changes * RatedErases / memory.EraseCounts().Max();
        return $"{life / SecondsInAYear:G3} years at one change a second";
    }
}

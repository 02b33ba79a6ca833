using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Benchmarks.Named;

/// <summary>The figures of files and settings, in simulated chip time, beside their targets and littlefs.</summary>
internal sealed class NamedBenchmark
{
    private const int KiB = 1024;
    private const int FilesRegion = 4096 * KiB;
    private const int PieceSize = 1460;

    private readonly Dictionary<string, double> _measured = [];
    private readonly byte[] _piece = Driver.Bench.RandomBytes(PieceSize, seed: 1);
    private uint _random;
    private bool _allMet = true;

    public static bool Run()
    {
        var benchmark = new NamedBenchmark();
        benchmark.RunComparedWorkloads();
        benchmark.Replace("Two blocks", count: 500, size: 1100, warmUp: 5000, counted: 5000);
        benchmark.FillAndEmpty("40 KiB among 5", count: 5, size: 40 * KiB, counted: 300);
        benchmark.FillAndEmpty("1,100 B among 50", count: 50, size: 1100, counted: 3000);
        benchmark.FillAndEmpty("1,000 B among 500", count: 500, size: 1000, counted: 10_000);
        benchmark.Find(count: 200);
        benchmark.Find(count: 2000);
        return benchmark._allMet;
    }

    /// <summary>The milliseconds of the workloads that <see cref="Peers"/> has too, by their names.</summary>
    public static Dictionary<string, double> MeasureComparedWorkloads()
    {
        var benchmark = new NamedBenchmark();
        benchmark.RunComparedWorkloads();
        return benchmark._measured;
    }

    private static string NameOf(int index) => $"file{index:D3}.bin";

    private void RunComparedWorkloads()
    {
        Replace("F1", count: 3, size: 600 * KiB, warmUp: 30, counted: 60, target: 4600, readTarget: 265);
        Replace("F2", count: 50, size: 40 * KiB, warmUp: 300, counted: 600, target: 400);
        Replace("F3", count: 500, size: 1000, warmUp: 5000, counted: 5000, target: 21, readTarget: 3);
        Append();
        Set();
        Edit();
    }

    private void Replace(
        string label, int count, int size, int warmUp, int counted, double? target = null, double? readTarget = null)
    {
        var memory = new TimedMemory(FilesRegion);
        FileStore files = FileStore.Open(memory);
        void Write(int index) => WriteFile(files, NameOf(index), size);

        Report(
            $"{label}: replace one of {count} files of {size} B",
            Measure(memory, count, warmUp, counted, Write),
            target);
        Report($"Read {label}: open and read a file", Mean(memory, count, index =>
        {
            using Stream stream = files.OpenRead(NameOf(index));
            stream.CopyTo(Stream.Null, PieceSize);
        }), readTarget);
    }

    private void WriteFile(FileStore files, string name, int size)
    {
        using FileWriter writer = files.Create(name);
        for (int done = 0; done < size; done += PieceSize)
        {
            writer.Write(_piece, 0, Math.Min(PieceSize, size - done));
        }

        writer.Commit();
    }

    private void Edit()
    {
        const int Size = 600 * KiB;
        const int Changed = 16;
        var memory = new TimedMemory(FilesRegion);
        FileStore files = FileStore.Open(memory);
        WriteFile(files, NameOf(0), Size);
        void Change(int index)
        {
            using FileWriter writer = files.OpenWrite(NameOf(0));
            writer.Position = Pick(Size - Changed);
            writer.Write(_piece, index % (PieceSize - Changed), Changed);
            writer.Commit();
        }

        _random = 1;
        Mean(memory, 20, Change);
        Report("E1: change 16 B anywhere in a file of 600 KiB", Mean(memory, 200, Change), 50);
        Mean(memory, 1000, Change);
        Report("The same, once the region has wrapped", Mean(memory, 2000, Change));
    }

    /// <summary>Replaces files in a new store, and in one that was full of others until they were deleted.</summary>
    private void FillAndEmpty(string what, int count, int size, int counted)
    {
        (double Time, double Erases) Run(bool wasFull)
        {
            var memory = new TimedMemory(FilesRegion);
            FileStore files = FileStore.Open(memory);
            for (int index = 0; wasFull && files.FreeBytes >= 40 * KiB; index++)
            {
                WriteFile(files, $"old{index}", 40 * KiB);
            }

            Array.ForEach(files.GetNames(), name => files.Delete(name));
            files = FileStore.Open(memory);
            int erases = memory.EraseCounts().Sum();
            double time = Measure(memory, count, warmUp: 0, counted, index => WriteFile(files, NameOf(index), size));
            return (time, memory.EraseCounts().Sum() - erases);
        }

        (double Time, double Erases) fresh = Run(wasFull: false);
        (double Time, double Erases) used = Run(wasFull: true);
        Report($"Filled, then emptied: replace {what}", used.Time);
        Report("    time, beside a new store", used.Time / fresh.Time, 1.5, unit: "x");
        Report("    erases, beside a new store", used.Erases / fresh.Erases, 1.5, unit: "x");
    }

    private void Append()
    {
        var memory = new TimedMemory(FilesRegion);
        FileStore files = FileStore.Open(memory);
        Report("F4: append 64 B", Mean(memory, 4096, _ => files.Append(NameOf(0), _piece, 0, 64)), 13);
    }

    private void Set()
    {
        var memory = new TimedMemory(64 * KiB);
        SettingsStore settings = SettingsStore.Open(memory);
        byte[] value = _piece[..16];
        int serial = 0;
        Report("S1: set one of 50 settings of 16 B", Measure(memory, 50, 5000, 20_000, index =>
        {
            // Every value is new, as an equal one would cost nothing.
            BitConverter.TryWriteBytes(value, ++serial);
            settings.Set(NameOf(index), value);
        }), 3.4);
        Report("Commit a batch of two settings", Mean(memory, 2000, index =>
        {
            SettingsBatch batch = settings.BeginBatch();
            batch.Set("ssid", index);
            batch.Set("password", index);
            batch.Commit();
        }));
    }

    private void Find(int count)
    {
        var memory = new TimedMemory(FilesRegion);
        FileStore files = FileStore.Open(memory);
        Report(
            $"Among {count} files: create one of 100 B",
            Mean(memory, count, index => files.WriteAllBytes(NameOf(index), _piece[..100])));
        Report($"Among {count} files: find a name", Mean(memory, count, index => files.GetLength(NameOf(index))));
        Report($"Among {count} files: miss a name", Mean(memory, count, index => files.Exists(NameOf(count + index))));
    }

    /// <summary>Writes each of so many names, warms up, and gives the mean time of the counted writes.</summary>
    private double Measure(TimedMemory memory, int count, int warmUp, int counted, Action<int> write)
    {
        _random = 1;
        Mean(memory, count, write);
        Mean(memory, warmUp, _ => write(Pick(count)));
        return Mean(memory, counted, _ => write(Pick(count)));
    }

    private static double Mean(TimedMemory memory, int times, Action<int> action) =>
        Enumerable.Range(0, times).Sum(index => memory.Time(() => action(index))) / times;

    private int Pick(int count) => (int)(Workload.Xorshift(ref _random) % (uint)count);

    private void Report(string what, double value, double? target = null, string unit = "ms")
    {
        bool missed = value > target;
        _allMet &= !missed;
        string goal = target == null ? "" : $"at most {target}";
        string workload = what.Split(':')[0];
        _measured[workload] = value;
        string peers = string.Join(", ", Peers.TimesOf(workload).Select(time => $"{time.Peer}: {time.Milliseconds}"));
        Console.WriteLine($"{what,-62}{value,10:F2} {unit,-2}  {goal,-14}{peers}{(missed ? "  MISSED" : "")}".TrimEnd());
    }
}

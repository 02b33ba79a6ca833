using System.Diagnostics;
using Iot.Device.WinbondFlash.Simulation;
using WinbondFlash.Cli;
using static WinbondFlash.Benchmarks.Driver.Bench;

namespace WinbondFlash.Benchmarks.Driver;

/// <summary>Updates the whole of a W25Q80JV with Write, and with the installed flashrom on an identical chip.</summary>
internal static class UpdateBenchmark
{
    private const int Sectors = 256;
    private const double SectorRead = 4096 * SecondsPerByte;
    private const double SectorWrite = (16 * ((260 * SecondsPerByte) + 400e-6)) + SectorRead;

    public static bool Run()
    {
        var random = new Random(1);
        return Measure("onto a blank chip", blank: true, _ => true)
            & Measure("every sector differs", blank: false, _ => true)
            & Measure("one sector differs", blank: false, sector => sector == 100)
            & Measure("45% of sectors differ", blank: false, _ => random.NextDouble() < 0.45);
    }

    private static bool Measure(string job, bool blank, Func<int, bool> isChanged)
    {
        bool[] changed = [.. Enumerable.Range(0, Sectors).Select(isChanged)];
        byte[] old = blank ? [.. Enumerable.Repeat(byte.MaxValue, MiB)] : RandomBytes(MiB, 2);
        byte[] image = RandomBytes(MiB, 3);
        foreach (int sector in Enumerable.Range(0, Sectors).Where(sector => !changed[sector]))
        {
            Array.Copy(old, sector * 4096, image, sector * 4096, 4096);
        }

        var bench = new Bench("W25Q80JV");
        bench.Chip.Memory.Poke(0, old, 0, MiB);
        double ours = bench.Time(flash => flash.Write(0, image, 0, MiB));
        Require(bench.Chip, 0, image);

        double limit = blank ? Sectors * (SectorRead + SectorWrite) : Math.Min(2 + (Sectors * SectorWrite), changed.Chunk(16).Sum(Cheapest));
        double theirs = Flashrom(old, image);
        return Report($"Update, {job}", $"{ours:F4} s, {ours / limit - 1:P1} over {limit:F3} s", $"10%, flashrom's {theirs:F4} s", ours <= 1.1 * limit && ours <= theirs);
    }

    /// <summary>The limit for a run of sectors: its cheapest erases, one read of what is kept, and one read-back of what is written.</summary>
    private static double Cheapest(bool[] changed) => changed.Length switch
    {
        1 => changed[0] ? 0.045 + SectorWrite : SectorRead,
        8 => Math.Min(0.120 + (8 * SectorWrite), changed.Chunk(1).Sum(Cheapest)),
        _ => Math.Min(0.150 + (16 * SectorWrite), changed.Chunk(8).Sum(Cheapest)),
    };

    /// <summary>The same chip and transfer limit as ours, with its waiting scored as ideal.</summary>
    private static double Flashrom(byte[] old, byte[] image)
    {
        var chip = new SimulatedChip("W25Q80JV") { SkipWaits = true, TransferLimit = 4096 };
        chip.Memory.Poke(0, old, 0, MiB);
        string file = Path.GetTempFileName();
        try
        {
            File.WriteAllBytes(file, image);
            using var server = new SerprogServer(chip.CreateBus());
            using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
            var start = new ProcessStartInfo(
                File.Exists("/usr/sbin/flashrom") ? "/usr/sbin/flashrom" : "flashrom",
                ["-p", $"serprog:ip=127.0.0.1:{server.EndPoint.Port}", "-c", "W25Q80.V", "-w", file])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            using Process flashrom = Process.Start(start);
            Task<string> output = flashrom.StandardOutput.ReadToEndAsync();
            server.ServeNext(patience.Token);
            if (!flashrom.WaitForExit(TimeSpan.FromSeconds(10)) || flashrom.ExitCode != 0)
            {
                flashrom.Kill();
                throw new InvalidOperationException($"flashrom failed: {output.Result}");
            }
        }
        finally
        {
            File.Delete(file);
        }

        Require(chip, 0, image);
        return chip.Nanoseconds / 1e9;
    }
}

using static WinbondFlash.Benchmarks.Driver.Bench;

namespace WinbondFlash.Benchmarks.Driver;

/// <summary>How close the driver comes to what the wire and the datasheet allow.</summary>
internal static class DriverBenchmark
{
    private const int Length = 512 * KiB;

    // Typical tPP, tSE, tBE1 and tBE2 in milliseconds, and tCE in seconds.
    private static readonly (string Name, double Page, double Sector, double Half, double Block, double Chip)[] Parts =
    [
        ("W25Q40CL", 0.4, 30, 120, 150, 1),
        ("W25Q80JV", 0.4, 45, 120, 150, 2),
        ("W25Q64BV", 0.7, 30, 120, 150, 15),
        ("W25Q256FV", 0.7, 45, 120, 150, 80),
        ("W25M512JV", 0.7, 50, 120, 150, 80),
    ];

    public static bool Run()
    {
        bool met = true;
        foreach (var part in Parts)
        {
            // The top of the chip, where large parts need their extended address and second die.
            var bench = new Bench(part.Name);
            int top = bench.Flash.Capacity - Length;
            byte[] data = RandomBytes(Length, 1);
            var back = new byte[Length];

            double program = Length / 256 * ((260 * SecondsPerByte) + (part.Page / 1e3)) / bench.Time(flash => flash.Program(top, data, 0, Length));
            double oneLane = bench.Time(flash => flash.Read(top, back, 0, Length));
            Require(bench.Chip, top, data);
            Require(bench.Chip, top, back);
            met &= Report($"{part.Name} read, share of the wire rate", $"{Length * SecondsPerByte / oneLane:P2}", "at least 99%", Length * SecondsPerByte / oneLane >= 0.99);
            met &= Report($"{part.Name} program, share of bus time plus tPP", $"{program:P2}", "at least 97%", program >= 0.97);

            double late = new[]
            {
                bench.Time(flash => flash.Erase(top, 4 * KiB)) / (part.Sector / 1e3),
                bench.Time(flash => flash.Erase(top, 32 * KiB)) / (part.Half / 1e3),
                bench.Time(flash => flash.Erase(top, 64 * KiB)) / (part.Block / 1e3),
                bench.Time(flash => flash.EraseChip()) / part.Chip,
            }.Max() - 1;
            met &= Report($"{part.Name} erase, latest return of the four sizes", $"{late:P2} after the chip", "at most 3%", late <= 0.03);

            var quad = new Bench(part.Name, lanes: 4);
            quad.Chip.Memory.Poke(top, data, 0, Length);
            double gain = oneLane / quad.Time(flash => flash.Read(top, back, 0, Length));
            Require(quad.Chip, top, back);
            met &= Report($"{part.Name} quad read against one lane", $"{gain:F3} times", "at least 3.9", gain >= 3.9);

            double delay = WorstDelay(new Bench(part.Name)) * 1e6;
            met &= Report($"{part.Name} read in a background erase, worst delay", $"{delay:F1} us", "at most 100 us", delay <= 100);
        }

        return met & BothDies();
    }

    /// <summary>Reads back to back for the whole erase, which is the worst case: each must wait out the erase's least run.</summary>
    private static double WorstDelay(Bench bench)
    {
        int dieEnd = bench.Flash.Capacity / bench.Flash.DieCount;
        var buffer = new byte[256];
        double worst = 0;
        foreach ((int erased, int read) in new[] { (0, dieEnd - 256), (dieEnd - (128 * KiB), 0) })
        {
            double alone = bench.Time(flash => flash.Read(read, buffer, 0, buffer.Length));
            long erases = bench.Chip.Memory.Erases;
            bench.Flash.BeginErase(erased, 128 * KiB);
            while (bench.Chip.Memory.Erases < erases + 2)
            {
                worst = Math.Max(worst, bench.Time(flash => flash.Read(read, buffer, 0, buffer.Length)) - alone);
            }

            bench.Flash.WaitUntilIdle();
        }

        Require(bench.Chip, 0, []);
        return worst;
    }

    private static bool BothDies()
    {
        byte[] data = RandomBytes(2 * MiB, 2);
        (double Erase, double Program, double Write) Measure(int address)
        {
            var bench = new Bench("W25M512JV");
            double erase = bench.Time(flash => flash.Erase(address, data.Length));
            double program = bench.Time(flash => flash.Program(address, data, 0, data.Length));
            Require(bench.Chip, address, data);
            byte[] other = RandomBytes(data.Length, 3);
            double write = bench.Time(flash => flash.Write(address, other, 0, other.Length));
            Require(bench.Chip, address, other);
            return (erase, program, write);
        }

        var one = Measure(0);
        var both = Measure(31 * MiB);
        bool Gain(string job, double times) => Report($"W25M512JV {job} on both dies against one", $"{times:F3} times", "at least 1.9", times >= 1.9);
        bool met = Gain("erase", one.Erase / both.Erase) & Gain("program", one.Program / both.Program);
        Console.WriteLine($"A Write, whose reads cannot overlap, gains {one.Write / both.Write:F3} times.");
        return met;
    }
}

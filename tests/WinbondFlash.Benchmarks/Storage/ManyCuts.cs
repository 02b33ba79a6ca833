using System.Diagnostics;
using Iot.Device.WinbondFlash.Simulation;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Benchmarks.Storage;

/// <summary>The random test of the whole fault model that CI runs, at length: <c>cuts [COUNT [FIRST_SEED]]</c>.</summary>
internal static class ManyCuts
{
    private const int CutsPerLife = 1000;
    private const int LivesPerReport = 25;

    // A chip costs more to simulate than its cells alone. The number shares no factor with that of the geometries.
    private const int LivesPerChip = 19;

    private static readonly string[] Parts = ["W25Q80JV", "W25Q64BV", "W25Q256FV", "W25M512JV", "W25Q40CL"];

    public static bool Run(string[] args)
    {
        int total = 1_000_000;
        int seed = 1;
        if ((args.Length > 0 && !int.TryParse(args[0], out total)) || (args.Length > 1 && !int.TryParse(args[1], out seed)))
        {
            Console.Error.WriteLine("Usage: cuts [COUNT [FIRST_SEED]], both whole numbers.");
            return false;
        }

        var watch = Stopwatch.StartNew();
        (long programs, long erases, long bursts, long dips, long noisy, long flips, long onChips, int failures) = (0, 0, 0, 0, 0, 0, 0, 0);
        for (int done = 0; done < total; done += CutsPerLife, seed++)
        {
            int cuts = Math.Min(CutsPerLife, total - done);
            (Subject subject, Board board) = Choose(seed & int.MaxValue);
            // Half the lives have no flipped programs, so that nothing in them is ever repaired or excused.
            var life = new HardLife(subject, board, seed)
            {
                HasBadReads = true,
                HasDips = board.Chip is not null,
                HasNoise = true,
                HasFlippedPrograms = seed / (CutRunner.Geometries().Length + 1) % 2 == 1,
            };
            try
            {
                life.Live(cuts);
                subject.RequireHealth();
            }
            catch (InvalidDataException e)
            {
                failures++;
                Console.WriteLine($"{board.Chip?.PartName ?? "Cells"}, seed {seed}: {e.Message}");
            }

            programs += board.Cells.Programs;
            erases += board.Cells.Erases;
            bursts += life.Bursts;
            dips += life.Dips;
            noisy += life.NoisyBoots;
            flips += life.Flips;
            onChips += board.Chip is null ? 0 : cuts;
            if ((done + cuts) % (LivesPerReport * CutsPerLife) == 0)
            {
                Console.WriteLine($"{done + cuts:N0} of {total:N0} cuts: {failures} failures, {watch.Elapsed.TotalSeconds:F0} s");
            }
        }

        Console.WriteLine($"{total:N0} cuts ({onChips:N0} through the driver), {bursts:N0} bursts of bad reads, {dips:N0} dips,");
        Console.WriteLine($"{noisy:N0} boots with steady noise and {flips:N0} bits flipped on the way to the chip,");
        Console.WriteLine($"among {programs:N0} page programs and {erases:N0} erases: {failures} failures, {watch.Elapsed.TotalSeconds:F0} s");
        return failures == 0;
    }

    private static (Subject Subject, Board Board) Choose(int seed)
    {
        Subject[] subjects = [.. CutRunner.Geometries(), CutRunner.LargeStore()];
        Subject subject = subjects[seed % subjects.Length];
        bool isLarge = subject == subjects[^1];
        Board board = seed % LivesPerChip != 0
            ? new Board(new SimulatedMemory(subject.RegionSize))
            : new Board(isLarge ? "W25Q64BV" : Parts[seed % Parts.Length], 0x8000, subject.RegionSize);
        if (isLarge)
        {
            CutRunner.Work(subject, board.Boot(), 4000, new Random(seed));
        }

        return (subject, board);
    }
}

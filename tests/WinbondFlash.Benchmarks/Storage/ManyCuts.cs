using System.Diagnostics;
using Iot.Device.WinbondFlash.Simulation;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Benchmarks.Storage;

/// <summary>The random power-cut test of CI, at length: <c>cuts [COUNT [FIRST_SEED]]</c>.</summary>
internal static class ManyCuts
{
    private const int CutsPerLife = 2000;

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
        long programs = 0;
        long erases = 0;
        int failures = 0;
        for (int done = 0; done < total; done += CutsPerLife, seed++)
        {
            Subject[] subjects = CutRunner.Geometries();
            Subject subject = subjects[(seed & int.MaxValue) % subjects.Length];
            var memory = new SimulatedMemory(subject.RegionSize);
            try
            {
                CutRunner.AtRandom(subject, memory, Math.Min(CutsPerLife, total - done), seed);
            }
            catch (InvalidDataException e)
            {
                failures++;
                Console.WriteLine(e.Message);
            }

            programs += memory.Programs;
            erases += memory.Erases;
        }

        Console.WriteLine($"{total:N0} cuts among {programs:N0} page programs and {erases:N0} erases: {failures} failures, {watch.Elapsed.TotalSeconds:F0} s");
        return failures == 0;
    }
}

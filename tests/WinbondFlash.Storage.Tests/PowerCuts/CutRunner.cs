using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <summary>Cuts the power under a <see cref="Subject"/>. Each method returns how many cuts it made, or throws.</summary>
internal static class CutRunner
{
    /// <summary>Stores and logs in which rolls are frequent: tiny and large blocks, nearly empty and as full as allowed.</summary>
    public static Subject[] Geometries() =>
    [
        new StoreSubject(32 * 1024, 16, 12) { FormatEvery = 2000 },
        new StoreSubject(32 * 1024, 200, 40) { FormatEvery = 300 },
        new StoreSubject(32 * 1024, 512, 44),
        new StoreSubject(40 * 1024, 1000, 14) { HotBlocks = 2 },
        new StoreSubject(32 * 1024, 2500, 5) { FormatEvery = 40 },
        new StoreSubject(48 * 1024, 4096, 4),
        new StoreSubject(128 * 1024, 1024, 60),
        new LogSubject(32 * 1024, 0, 40) { FormatEvery = 2000 },
        new LogSubject(32 * 1024, 32, 32),
        new LogSubject(40 * 1024, 0, 700) { FormatEvery = 200 },
        new LogSubject(32 * 1024, 1000, 4096),
    ];

    /// <summary>
    /// Runs a workload once for each of its programs and erases and cuts that one. From each such state, it cuts each program and erase
    /// of the recovery in turn, then mounts, compares, works on, mounts and compares again.
    /// </summary>
    public static int EveryOperation(Subject start, SimulatedMemory image, int steps, int seed)
    {
        int cuts = 0;
        for (int first = 1; ; first++)
        {
            Subject subject = start.Fork();
            SimulatedMemory memory = image.Clone();
            memory.Faults.Seed = (seed * 100_000) + first;
            if (!IsCut(memory, first, () => Work(subject, memory, steps, new Random(seed))))
            {
                return cuts;
            }

            bool cutAgain = true;
            for (int second = 1; cutAgain; second++, cuts++)
            {
                Subject twin = subject.Fork();
                SimulatedMemory copy = memory.Clone();
                copy.Faults.Seed = (memory.Faults.Seed * 100) + second;
                copy.PowerOn();
                Explain($"{start}, seed {seed}, cut at {first} and then at {second}", () =>
                {
                    cutAgain = IsCut(copy, second, () => twin.Open(copy));
                    for (int boot = 0; boot < 3; boot++)
                    {
                        copy.PowerOn();
                        Work(twin, copy, boot == 1 ? 3 : 0, new Random(second));
                    }
                });
            }
        }
    }

    /// <summary>Lives through random operations and cuts, most of them in bursts that strike one recovery after another.</summary>
    /// <param name="subject">What to test.</param>
    /// <param name="memory">The cells.</param>
    /// <param name="cuts">When to stop.</param>
    /// <param name="seed">Decides everything.</param>
    /// <param name="boot">Restores the power, and returns the way to the cells; null for the cells themselves.</param>
    public static int AtRandom(Subject subject, SimulatedMemory memory, int cuts, int seed, Func<IFlashMemory> boot = null)
    {
        var random = new Random(seed);
        memory.Faults.Seed = seed;
        for (int cut = 0; cut < cuts; cut++)
        {
            Explain($"{subject}, seed {seed}, cut number {cut}", () =>
            {
                IFlashMemory region = Boot();
                if (random.Next(8) == 0)
                {
                    subject.VerifyReadOnly(region);
                }

                // A mount that writes nothing more must be as final as one that goes on.
                int operation = 1 + random.Next(random.Next(4) == 0 ? 120 : 12);
                while (!IsCut(memory, operation, () => Work(subject, region, random.Next(3) == 0 ? 0 : int.MaxValue, random)))
                {
                    region = Boot();
                }
            });
        }

        Explain($"{subject}, seed {seed}, at the end", () => Work(subject, Boot(), 0, random));
        return cuts;

        IFlashMemory Boot()
        {
            memory.PowerOn();
            return boot?.Invoke() ?? memory;
        }
    }

    public static void Work(Subject subject, IFlashMemory memory, int steps, Random random)
    {
        subject.Open(memory);
        subject.Verify();
        for (int step = 0; step < steps; step++)
        {
            subject.Step(memory, random);
        }
    }

    public static bool IsCut(SimulatedMemory memory, int operation, Action action)
    {
        memory.Faults.CutPowerAt(operation);
        try
        {
            action();
            memory.Faults.CancelCut();
            return false;
        }
        catch (PowerLossException)
        {
            return true;
        }
    }

    private static void Explain(string where, Action action)
    {
        try
        {
            action();
        }
        catch (Exception e)
        {
            throw new InvalidDataException($"{where}: {e.Message}", e);
        }
    }
}

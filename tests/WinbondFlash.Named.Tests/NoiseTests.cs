namespace WinbondFlash.Named.Tests;

/// <summary>A wire that flips bits under a workload. Calls may throw, and nothing acknowledged is lost.</summary>
public class NoiseTests
{
    private static readonly Dictionary<string, Action<FlashFaults, Random>> s_faults = new()
    {
        ["1 read bit in 1,000"] = (wire, _) => wire.ReadNoise = 0.001,
        ["1 read bit in 10,000"] = (wire, _) => wire.ReadNoise = 0.0001,
        ["a read's address"] = (wire, random) => wire.FlipReadAddress(random.Next(1, 30), random.Next(16)),
        ["a program's data"] = (wire, random) => wire.FlipProgramData(random.Next(1, 80)),
    };

    public static TheoryData<string> Faults => [.. s_faults.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public void Flipped_bits_lose_nothing(string fault)
    {
        for (int seed = 1; seed <= Effort.Seeds; seed++)
        {
            var memory = new SimulatedMemory(64 * KiB);
            memory.Faults.Seed = seed;
            var random = new Random(seed);
            var changes = new RandomChanges(isFiles: seed % 2 == 0, seed);
            object store = changes.Open(memory);
            for (int step = 1; step <= 150; step++)
            {
                RandomChanges.Change change = changes.Next();
                s_faults[fault](memory.Faults, random);
                Exception thrown = Record.Exception(() => RandomChanges.Apply(store, change));
                memory.Faults.ReadNoise = 0;
                memory.Faults.CancelFlips();

                Assert.True(thrown is null or FlashException, $"Step {step}: {thrown}");
                if (thrown == null || Shown(store) != RandomChanges.Describe(changes.Entries))
                {
                    changes.Accept(changes.After(change));
                }

                if (step % 10 == 0)
                {
                    store = changes.Open(memory);
                    Assert.Equal(RandomChanges.Describe(changes.Entries), Shown(store));
                }
            }
        }
    }

    [Fact]
    public void A_program_that_lands_elsewhere_costs_at_most_the_entry_that_it_hits()
    {
        var start = new SimulatedMemory(64 * KiB);
        var changes = new RandomChanges(isFiles: true, seed: 1);
        changes.Run(changes.Open(start), 100);
        for (int bit = 0; bit < 16; bit++)
        {
            SimulatedMemory memory = start.Clone();
            FileStore files = FileStore.Mount(memory);
            memory.Faults.FlipProgramAddress(1, bit);
            Assert.True(Record.Exception(() => files.WriteAllBytes("new", Noise(600))) is null or FlashException);

            FileStore.Repair(memory);
            Dictionary<string, byte[]> found = RandomChanges.ReadAll(FileStore.Mount(memory));
            int kept = changes.Entries.Count(
                entry => found.TryGetValue(entry.Key, out byte[] data) && data.SequenceEqual(entry.Value));
            Assert.InRange(changes.Entries.Count - kept, 0, 1);
        }
    }

    private static string Shown(object store) => RandomChanges.Describe(RandomChanges.ReadAll(store));
}

using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>The frozen images were written over many mounts and power cuts, and each ends in a torn write. Never make them anew.</summary>
public class FormatTests
{
    [Fact]
    public void The_frozen_store_of_version_1_reads_and_takes_writes()
    {
        byte[] image = Frozen("store-v1.bin");
        byte[][] expected = [.. Enumerable.Range(0, 100).Select(block => block % 10 >= 8 ? null : Ramp(3 * block, 7 * block % 101))];
        AssertSame(expected, new SpecificationReader(image).ReadStore());

        BlockStore store = BlockStore.Open(Load(image), 100, 100);
        AssertSame(expected, store.ReadAll());
        store.Churn(expected, 300, new Random(1));
        AssertSame(expected, store.ReadAll());
        Assert.Equal(0, store.Check().DamageCount);
    }

    [Fact]
    public void The_frozen_log_of_version_1_reads_and_takes_appends()
    {
        byte[] image = Frozen("log-v1.bin");
        (int first, List<byte[]> records) = new SpecificationReader(image).ReadLog();
        byte[][] expected = [.. Enumerable.Range(first, 1500 - first).Select(sequence => Ramp(sequence, sequence % 50))];
        Assert.Equal(934, first);
        AssertSame(expected, [.. records]);

        RecordLog log = RecordLog.Open(Load(image));
        LogCursor cursor = log.ReadFrom(0);
        AssertSame(expected, [.. expected.Select(_ => cursor.Read())]);
        Assert.Equal((first, 1500), (cursor.Dropped, log.Append([1])));
    }

    [Theory]
    [InlineData(32, true)]
    [InlineData(128, true)]
    [InlineData(512, true)]
    [InlineData(32, false)]
    public void The_specification_and_the_library_read_the_same_from_whatever_a_cut_leaves(int kibibytes, bool isStore)
    {
        Subject subject = isStore ? new StoreSubject(kibibytes * KiB, 900, kibibytes / 2) : new LogSubject(kibibytes * KiB, 0, 600);
        var memory = new SimulatedMemory(subject.RegionSize);
        var random = new Random(1);
        subject.Open(memory);
        for (int cut = 0; cut < 16_000 / kibibytes; cut++)
        {
            CutRunner.IsCut(memory, 1 + random.Next(80), () => CutRunner.Work(subject, memory, int.MaxValue, random));
            memory.PowerOn();
            byte[] image = memory.Image();
            if (isStore)
            {
                AssertSame(BlockStore.Mount(Load(image), readOnly: true).ReadAll(), new SpecificationReader(image).ReadStore());
                continue;
            }

            (int first, List<byte[]> records) = new SpecificationReader(image).ReadLog();
            RecordLog log = RecordLog.Mount(Load(image), readOnly: true);
            LogCursor cursor = log.ReadFrom(first);
            Assert.Equal((first, first + records.Count), (log.FirstSequence, log.NextSequence));
            AssertSame([.. records], [.. records.Select(_ => cursor.Read())]);
        }
    }

    private static byte[] Frozen(string name) => File.ReadAllBytes(Path.Combine(Needs.RepoRoot, "tests", "WinbondFlash.Storage.Tests", "Images", name));

    private static byte[] Ramp(int start, int length) => [.. Enumerable.Range(start, length).Select(value => (byte)value)];
}

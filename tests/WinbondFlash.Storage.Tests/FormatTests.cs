using System.IO.Compression;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>The frozen images were written over many mounts, each by the release of its version. Never make them anew.</summary>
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
    [InlineData("store-v1-cut-in-copying.bin")]
    [InlineData("store-v1-cut-in-header.bin")]
    [InlineData("store-v1-cut-in-summary.bin")]
    [InlineData("store-v1-cut-in-commit.bin")]
    [InlineData("store-v2.bin")]
    [InlineData("store-v2-cut-in-record.bin")]
    [InlineData("store-v2-cut-in-header.bin")]
    [InlineData("store-v2-cut-in-commit.bin")]
    [InlineData("store-v3.bin")]
    [InlineData("store-v3-cut-in-seal.bin")]
    public void A_frozen_store_opens_whole_even_if_its_first_mount_is_cut(string name)
    {
        byte[][] expected = [.. Enumerable.Range(0, 40).Select(block => block % 5 == 4 ? null : Ramp(3 * block, 100 + (7 * block)))];
        AssertSame(expected, new SpecificationReader(Frozen(name)).ReadStore());
        AssertSame(expected, BlockStore.Mount(Load(Frozen(name)), readOnly: true).ReadAll());
        foreach (SimulatedMemory memory in CutInEachOperation(name, memory => BlockStore.Mount(memory)))
        {
            byte[][] model = [.. expected];
            BlockStore store = BlockStore.Open(memory, 400, 40);
            AssertSame(model, store.ReadAll());
            store.Churn(model, 30, new Random(1));
            AssertSame(model, BlockStore.Mount(memory).ReadAll());
            Assert.Equal((0, 0), (store.Check().DamageCount, store.GetWear().RetiredCount));
        }
    }

    [Theory]
    [InlineData("log-v1-cut-in-erase.bin", 292, 336)]
    [InlineData("log-v1-cut-in-header.bin", 292, 336)]
    [InlineData("log-v1-cut-in-seal.bin", 292, 336)]
    [InlineData("log-v2.bin", 230, 300)]
    [InlineData("log-v2-cut-in-mount.bin", 240, 300)]
    [InlineData("log-v3.bin", 187, 300)]
    public void A_frozen_log_opens_whole_even_if_its_first_mount_is_cut(string name, int firstAfterRoll, int next)
    {
        byte[][] Records(int first) => [.. Enumerable.Range(first, next - first).Select(sequence => Ramp(sequence, 50 + (sequence % 200)))];
        (int first, List<byte[]> records) = new SpecificationReader(Frozen(name)).ReadLog();
        AssertSame(Records(first), [.. records]);
        Assert.Equal(first, RecordLog.Mount(Load(Frozen(name)), readOnly: true).FirstSequence);
        foreach (SimulatedMemory memory in CutInEachOperation(name, memory => RecordLog.Mount(memory)))
        {
            RecordLog log = RecordLog.Open(memory);
            LogCursor cursor = log.ReadFrom(firstAfterRoll);
            AssertSame(Records(firstAfterRoll), [.. Records(firstAfterRoll).Select(_ => cursor.Read())]);
            Assert.Equal((next, 0), (log.Append([1]), log.Check().DamageCount));
        }
    }

    [Fact]
    public void The_frozen_guides_and_lists_of_earlier_heads_say_what_the_specification_does()
    {
        using var unpacked = new MemoryStream();
        new GZipStream(new MemoryStream(Frozen("store-v2-with-guides.bin.gz")), CompressionMode.Decompress).CopyTo(unpacked);
        var large = new SpecificationReader(unpacked.ToArray());
        var small = new SpecificationReader(Frozen("store-v2.bin"));
        byte[][] expected = [.. Enumerable.Range(0, 1000).Select(block => Ramp(block, block % 7))];
        AssertSame(expected, large.ReadStore());
        SimulatedMemory memory = Load(unpacked.ToArray());
        AssertSame(expected, [.. Enumerable.Range(0, 1000).Select(block => BlockStore.Mount(memory, readOnly: true).Read(block))]);

        (int head, int sequence) = large.InUse[0];
        int[] covered = [.. Enumerable.Range(0, 1000).Where(block => block % 40 == sequence % 40 && large.Homes[block] != head)];
        Assert.NotEmpty(covered);
        Assert.All(covered, block => Assert.Equal(large.Homes[block], large.Guide[40 + (block / 40)]));
        foreach ((SpecificationReader reader, byte[] list) in new[] { (large, [.. large.Guide]), (small, small.Recents) })
        {
            int newest = reader.InUse[0].Sequence;
            Assert.All(
                reader.InUse[1..].Where(older => newest - older.Sequence <= 40),
                older => Assert.Equal(older.Index, list[newest - 1 - older.Sequence]));
        }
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

    /// <summary>The image after a cut in each program or erase of a call, and at last after the whole call.</summary>
    private static IEnumerable<SimulatedMemory> CutInEachOperation(string name, Action<SimulatedMemory> call)
    {
        byte[] image = Frozen(name);
        bool isCut = true;
        for (int operation = 1; isCut; operation++)
        {
            SimulatedMemory memory = Load(image);
            memory.Faults.Seed = operation;
            isCut = CutRunner.IsCut(memory, operation, () => call(memory));
            memory.PowerOn();
            yield return memory;
        }
    }

    private static byte[] Ramp(int start, int length) => [.. Enumerable.Range(start, length).Select(value => (byte)value)];
}

using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>The figures of docs/performance.md that can be counted. None of them reads a clock.</summary>
public class TargetTests
{
    [Theory]
    [InlineData(1, 5.2, 140)]
    [InlineData(2, 10.6, 70)]
    [InlineData(3, 4.8, 150)]
    [InlineData(4, 0.70, 2000)]
    [InlineData(5, 0.70, 2500)]
    public void A_workload_stays_within_its_budget(int number, double milliseconds, double life)
    {
        var workload = Workload.Named(number);
        var measured = workload.Measure(number == 3 ? 300_000 : 100_000);
        Assert.InRange(measured.Mean, 0, milliseconds);
        Assert.InRange(measured.Life, life, double.MaxValue);
        Assert.InRange(workload.Measure(5000, maintain: true).Worst, 0, 5);
        Assert.InRange(workload.TimeMounts(300)[^1], 0, 50);
        Assert.InRange(workload.MeasureHeap(), 0, 8000);

        workload.Write(1000);
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        workload.Write(3000);
        Assert.Equal(allocated, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(workload.CountErases(2500, writesPerBoot: 1), 0, 4 * workload.CountErases(2500));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_wake_up_stays_within_its_budget(int row)
    {
        WakeUpCase target = WakeUpCase.All[row];
        WakeUps measured = target.Run();
        Assert.InRange(measured.MountReads, 0, target.MountReads);
        Assert.InRange(measured.MountMilliseconds, 0, target.MountMilliseconds);
        Assert.InRange(measured.MeanReads, 0, target.MeanReads);
    }

    [Fact]
    public void Few_small_blocks_that_never_change_do_not_keep_a_segment_each_in_use()
    {
        // Each round fills a segment, and leaves one block in it.
        var memory = new TimedMemory(4096 * KiB);
        BlockStore store = BlockStore.Open(memory, 16, 256);
        for (int block = 1; block < 100; block++)
        {
            store.Write(block, [(byte)block]);
            store.Churn(new byte[1][], 1200, new Random(block));
        }

        Assert.InRange(memory.Time(() => Assert.Equal([1], BlockStore.Mount(memory).Read(1))), 0, 35);
    }

    [Theory]
    [InlineData(1024, 32, 512, 1536)]
    [InlineData(1024, 32, 32, 256)]
    [InlineData(64, 8, 4096, 4)]
    public void RAM_follows_the_documented_formula(int kibibytes, int segments, int blockSize, int blockCount)
    {
        var workload = new Workload(blockSize, blockCount, blockCount, kibibytes * KiB, warmUpWrites: 0);
        int slots = ((kibibytes * KiB / segments) - 207) / (blockSize + 13);
        int formula = (2 * blockCount) + blockSize + (4 * slots) + (11 * segments);
        Assert.InRange(workload.MeasureHeap() - formula, 3300, 3900);
    }
}

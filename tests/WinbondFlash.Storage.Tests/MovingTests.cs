using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

/// <summary>What a volume needs to move a partition or to make it again, and a file store to free a block.</summary>
public class MovingTests
{
    [Theory]
    [InlineData(32, 0, 32)]
    [InlineData(64, 900, 32)]
    [InlineData(120, 2000, 128)]
    [InlineData(256, 700, 32)]
    public void A_copy_of_a_log_has_its_numbers_and_fits_no_smaller_region_than_it_says(int kibibytes, int records, int wanted)
    {
        RecordLog log = RecordLog.Open(new SimulatedMemory(kibibytes * KiB));
        log.AppendNumbered(records, 100);
        int size = log.LeastRegionSize(wanted * KiB);
        var memory = new SimulatedMemory(size);
        log.CopyTo(memory);

        RecordLog copy = RecordLog.Mount(memory);
        Assert.Equal((log.FirstSequence, records), (copy.FirstSequence, copy.NextSequence));
        copy.AssertNumbered(100);
        if (size > wanted * KiB)
        {
            AssertFails(StorageError.Full, () => log.CopyTo(new SimulatedMemory(size - (4 * KiB))));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30, 31, 72, 73)]
    [InlineData(98, 99)]
    public void Damaged_records_stay_damaged_in_a_copy_and_shift_no_number(params int[] damaged)
    {
        SimulatedMemory[] memories = [new(32 * KiB), new(64 * KiB)];
        RecordLog log = RecordLog.Open(memories[0]);
        log.AppendNumbered(100, 100);
        Array.ForEach(damaged, sequence => memories[0].Flip(memories[0].Find(Bytes(sequence, 100))));
        log.CopyTo(memories[1]);

        RecordLog copy = RecordLog.Mount(memories[1]);
        copy.AppendNumbered(1, 100);
        Assert.Equal(101, copy.NextSequence);
        Assert.All(damaged, sequence => AssertFails(StorageError.Damaged, () => copy.ReadFrom(sequence).Read()));
        Assert.All(Enumerable.Range(0, 101).Except(damaged), sequence => Assert.Equal(Bytes(sequence, 100), copy.ReadFrom(sequence).Read()));
    }

    [Theory]
    [InlineData(0, 64)]
    [InlineData(0, 256)]
    [InlineData(12, 32)]
    public void Erase_counts_outlast_a_wipe_and_another_geometry(int start, int kibibytes)
    {
        var memory = new SimulatedMemory(256 * KiB);
        RecordLog.Open(new FlashPartition(memory, 0, 64 * KiB)).AppendNumbered(300, 4000);
        var region = new FlashPartition(memory, start * KiB, kibibytes * KiB);
        PastWear past = PastWear.Read(region);
        region.Erase(0, region.Capacity);
        Assert.True(past.Restore(erasesSince: 1));
        BlockStore.Format(region, 100, 5).Write(0, [1]);

        WearReport wear = BlockStore.Mount(region).GetWear();
        int sectors = wear.SegmentSize / (4 * KiB);
        for (int segment = 0; segment < wear.EraseCounts.Length; segment++)
        {
            int most = Enumerable.Range((start / 4) + (segment * sectors), sectors).Max(memory.GetEraseCount);
            Assert.InRange(wear.EraseCounts[segment], most - 1, most + 1);
        }

        Assert.False(PastWear.Read(new SimulatedMemory(32 * KiB)).Restore(erasesSince: 1));
    }

    [Fact]
    public void Discarded_blocks_are_not_copied_and_count_again_once_written()
    {
        var memory = new SimulatedMemory(64 * KiB);
        var model = new byte[90][];
        BlockStore.Open(memory, 500, 90).Churn(model, 600, new Random(1));
        BlockStore store = BlockStore.Mount(memory);
        for (int block = 5; block < 90; block++)
        {
            store.Discard(block);
        }

        byte[][] kept = model[..10];
        long erases = memory.Erases;
        store.Churn(kept, 1500, new Random(2));

        // A segment has 15 slots and two sectors.
        Assert.InRange(memory.Erases - erases, 0, 2 * 103);
        AssertSame(kept, BlockStore.Mount(memory).ReadAll()[..10]);
    }
}

using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>
/// States in which reading only a part of the flash could mislead a mount. A poke stands for bits that a cut left
/// unstable.
/// </summary>
public class QuickMountTests
{
    private const int Segments = 15;
    private const int Closed = 194;

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_head_too_worn_to_be_closed_is_not_taken_for_the_newest(int deadSegments)
    {
        for (int head = 0; head < Segments; head++)
        {
            var memory = new SimulatedMemory(Segments * SmallSegment);
            RecordLog log = RecordLog.Open(memory);
            log.AppendNumbered(((Segments + head) * 7) + 1, 1000);
            for (int offset = 0; offset < deadSegments * SmallSegment; offset++)
            {
                int address = ((head * SmallSegment) + offset) % memory.Capacity;
                memory.Faults.FailToProgram(address, 0xFF);
                memory.Faults.FailToErase(address, 0xFF);
            }

            log.AppendNumbered(1, 1000);
            Assert.Equal(log.NextSequence, RecordLog.Mount(memory, readOnly: true).NextSequence);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_old_head_that_looks_open_is_not_believed_after_Purge_has_erased_its_successors(bool isWorn)
    {
        // The climb begins at segment 0, which is the first head.
        var memory = new SimulatedMemory(Segments * SmallSegment);
        var model = new byte[3][];
        BlockStore store = BlockStore.Open(memory, 1000, 3);
        store.Churn(model, 3, new Random(1));
        byte[] openHead = memory.Image()[..SmallSegment];
        for (int address = 0; isWorn && address < SmallSegment; address++)
        {
            memory.Faults.FailToProgram(address, 0xFF);
            memory.Faults.FailToErase(address, 0xFF);
        }

        for (int round = 0; round < 30; round++)
        {
            store.Churn(model, 5, new Random(round));
            SimulatedMemory purged = memory.Clone();
            BlockStore.Mount(purged).Purge();
            if (!isWorn && new SpecificationReader(purged.Image()).InUse.All(segment => segment.Index != 0))
            {
                purged.Poke(0, openHead);
            }

            AssertSame(model, BlockStore.Mount(purged, readOnly: true).ReadAll());
        }
    }

    [Fact]
    public void An_old_head_that_a_torn_erase_has_opened_again_is_not_taken_for_the_newest()
    {
        var memory = new SimulatedMemory(Segments * SmallSegment);
        var model = new byte[80][];
        BlockStore store = BlockStore.Open(memory, 1000, 80);
        for (int round = 0; round < 60; round++)
        {
            store.Churn(model, 20, new Random(round));
            SimulatedMemory erased = memory.Clone();
            BlockStore.Mount(erased).Maintain();
            int spare = Enumerable.Range(0, Segments).Last(segment => erased.GetEraseCount(2 * segment) > memory.GetEraseCount(2 * segment));
            SimulatedMemory torn = memory.Clone();
            torn.Poke((spare * SmallSegment) + Closed, [.. Enumerable.Repeat((byte)0xFF, 9)]);
            AssertSame(model, BlockStore.Mount(torn).ReadAll());
        }
    }

    [Fact]
    public void Such_a_head_is_not_believed_either_if_its_successor_has_lost_its_header()
    {
        // Segment 0, where the climb begins, is followed by 1. So full a store keeps no other segment free.
        var memory = new SimulatedMemory(32 * KiB);
        var model = new byte[18][];
        BlockStore store = BlockStore.Open(memory, 1000, 18);
        store.Churn(model, 200, new Random(1));
        int tried = 0;
        for (int round = 0; round < 100; round++)
        {
            store.Churn(model, 1, new Random(round));
            byte[] image = memory.Image();
            SimulatedMemory torn = memory.Clone();
            torn.Poke(Closed, [.. Enumerable.Repeat((byte)0xFF, 9)]);
            torn.Erase(image[1 + 7] * SmallSegment, SmallSegment);
            int head = new SpecificationReader(image).InUse[0].Index;
            if (head != 0 && head != image[1 + 7])
            {
                // The block written last is in the true head, whatever else the erase has taken.
                int block = new Random(round).Next(18);
                Assert.Equal(model[block], BlockStore.Mount(torn, readOnly: true).Read(block));
                tried++;
            }
        }

        Assert.InRange(tried, 10, 100);
    }

    [Fact]
    public void A_rejected_write_that_reads_whole_later_does_not_hide_those_after_it()
    {
        // The first write after a mount is guarded, so it could pass for the end if the slot after it looked blank.
        const int Slot = 11 + 32;
        for (int earlier = 0; earlier < 40; earlier++)
        {
            var memory = new SimulatedMemory(32 * KiB);
            BlockStore store = BlockStore.Open(memory, 32, 3);
            store.Churn(new byte[1][], earlier, new Random(1));
            BlockStore.Mount(memory).Write(1, Bytes(-5, 32));
            int data = memory.Find(Bytes(-5, 32));
            memory.Flip(data);
            memory.Poke(data - 11, [0xFF]);
            memory.Poke(data - 11 + Slot, [0x7F]);
            BlockStore.Mount(memory).Write(2, [2]);

            byte[] image = memory.Image();
            memory.Flip(data);
            memory.Poke(data - 11 + Slot, [image[data - 11 + Slot] == 0x7F ? (byte)0xFF : image[data - 11 + Slot]]);
            AssertSame([null, [2]], BlockStore.Mount(memory).ReadAll()[1..]);
        }
    }

    [Theory]
    [InlineData(64, 520)]
    [InlineData(64, 100)]
    [InlineData(512, 5500)]
    public void A_head_whose_first_sector_stopped_programming_is_never_taken_for_the_newest(int kibibytes, int blocks)
    {
        for (int filled = 1; filled < blocks; filled += blocks / 9)
        {
            var memory = new SimulatedMemory(kibibytes * KiB);
            BlockStore store = BlockStore.Open(memory, 64, blocks);
            for (int block = 0; block < blocks - filled; block++)
            {
                store.Write(block, [0]);
            }

            int head = new SpecificationReader(memory.Image()).InUse[0].Index * store.GetWear().SegmentSize;
            for (int address = head; address < head + (4 * KiB); address++)
            {
                memory.Faults.FailToProgram(address, 0xFF);
            }

            for (int count = 0; count < 25 * kibibytes; count++)
            {
                store.Write(0, BitConverter.GetBytes(count));
                while (store.Maintain())
                {
                }

                if (count % 7 == 0)
                {
                    Assert.Equal(count, BitConverter.ToInt32(BlockStore.Mount(memory, readOnly: true).Read(0)));
                }
            }
        }
    }

    [Fact]
    public void Every_block_of_a_large_store_is_found_right_after_a_mount()
    {
        // A hot phase frees young segments, so that some guides are in segments that are no longer in use.
        var memory = new SimulatedMemory(2048 * KiB);
        var model = new byte[1500][];
        BlockStore store = BlockStore.Open(memory, 512, 1600);
        store.Churn(model, 12_000, new Random(1));
        for (int block = 20; block < model.Length; block += 9)
        {
            store.Delete(block);
            model[block] = null;
        }

        foreach (int hotBlocks in new[] { 500, 10 })
        {
            byte[][] hot = model[..hotBlocks];
            store.Churn(hot, 600, new Random(hotBlocks));
            hot.CopyTo(model, 0);
            AssertSame([.. model, .. new byte[100][]], [.. Enumerable.Range(0, 1600).Select(block => BlockStore.Mount(memory, readOnly: true).Read(block))]);
        }
    }

    [Fact]
    public void No_head_of_the_first_lap_makes_a_mount_read_every_header()
    {
        // Three records fill each of the 28 segments.
        var memory = new SimulatedMemory(448 * KiB);
        for (int boot = 0; boot < 100; boot++)
        {
            RecordLog.Open(memory).AppendNumbered(1, 4096);
            long reads = memory.Reads;
            RecordLog.Mount(memory, readOnly: true);
            Assert.InRange(memory.Reads - reads, 1, 2 * 28);
        }
    }

    [Fact]
    public void The_block_written_last_is_found_without_a_search()
    {
        var memory = new SimulatedMemory(32 * KiB);
        BlockStore.Open(memory, 32, 3).Churn(new byte[3][], 100, new Random(1));
        BlockStore.Mount(memory).Write(1, [7]);
        BlockStore store = BlockStore.Mount(memory);
        long before = memory.Reads;
        Assert.Equal([7], store.Read(1));
        Assert.Equal(before + 1, memory.Reads);
    }

    [Fact]
    public void An_erased_stretch_in_a_long_run_of_records_is_reported_and_no_number_is_used_twice()
    {
        var memory = new SimulatedMemory(32 * KiB);
        RecordLog.Open(memory).AppendNumbered(1, 100);
        RecordLog.Mount(memory).AppendNumbered(30, 100);
        memory.Poke(memory.Find(Bytes(2, 100)) - 8, [.. Enumerable.Repeat((byte)0xFF, 2000)]);
        RecordLog log = RecordLog.Mount(memory);
        Assert.InRange(log.NextSequence, 31, long.MaxValue);
        Assert.NotEqual(0, log.Check().DamageCount);
    }

    [Fact]
    public void A_first_Open_reads_a_blank_region_once_and_in_long_runs()
    {
        var memory = new TimedMemory(448 * KiB);
        RecordLog.Open(memory);
        Assert.InRange(memory.Cells.Reads, 1, 120);
        Assert.InRange(memory.Cells.BytesRead, 448 * KiB, 480 * KiB);
    }
}

using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

public class WearTests
{
    private const int Segments = 15;

    private readonly SimulatedMemory _memory = new(Segments * SmallSegment);

    public static TheoryData<bool, int> Failures => new() { { true, 1 }, { false, 1 }, { true, SmallSegment }, { false, SmallSegment } };

    [Fact]
    public void The_report_matches_the_chip_across_mounts_and_formats_of_any_kind()
    {
        for (int round = 0; round < 12; round++)
        {
            BlockStore store = BlockStore.Format(_memory, 100 + (round * 300), 10);
            store.Churn(new byte[10][], 200, new Random(round));
            while (round % 2 == 0 && store.Maintain())
            {
            }

            int[] reported = BlockStore.Mount(_memory).GetWear().EraseCounts;
            Assert.Equal(ChipCounts(), reported);
            RecordLog.Format(_memory).AppendNumbered(20 * round, 500);
        }

        WearReport wear = RecordLog.Mount(_memory).GetWear();
        int[] counts = ChipCounts();
        Assert.Equal(counts, wear.EraseCounts);
        Assert.Equal((counts.Min(), counts.Average(), counts.Max(), counts.Max() / 1e5), (wear.LeastErases, wear.MeanErases, wear.MostErases, wear.LifeUsed));
        Assert.Equal((SmallSegment, 0), (wear.SegmentSize, wear.RetiredCount));
    }

    [Fact]
    public void A_cut_costs_the_erase_counts_at_most_one_erase()
    {
        BlockStore.Open(_memory, 2000, 20).Churn(new byte[20][], 1000, new Random(1));
        for (int cut = 1; cut < 200; cut++)
        {
            SimulatedMemory copy = _memory.Clone();
            copy.Faults.Seed = cut;
            Assert.True(CutRunner.IsCut(copy, cut, () => BlockStore.Mount(copy).Churn(new byte[20][], 100, new Random(2))));
            copy.PowerOn();
            int[] reported = BlockStore.Mount(copy).GetWear().EraseCounts;
            Assert.All(reported.Select((count, segment) => copy.GetEraseCount(2 * segment) - count), missed => Assert.InRange(missed, 0, 1));
        }
    }

    [Fact]
    public void A_spare_whose_stamp_a_cut_left_unstable_does_not_count_as_never_used()
    {
        var image = new SimulatedMemory(4 * SmallSegment);
        RecordLog.Open(image).AppendNumbered(1, 20);
        for (int seed = 0; seed < 1000; seed++)
        {
            SimulatedMemory memory = image.Clone();
            memory.Faults.Seed = seed;
            RecordLog log = RecordLog.Mount(memory);
            while (log.Maintain())
            {
            }

            // A roll closes the head, and then zeroes the stamp. The next mount finishes it.
            Assert.True(CutRunner.IsCut(memory, 2, log.Clear));
            memory.PowerOn();
            Assert.InRange(RecordLog.Mount(memory).GetWear().EraseCounts[1], 1, memory.GetEraseCount(2));
        }
    }

    [Fact]
    public void Data_that_never_changes_does_not_spare_its_segments()
    {
        BlockStore store = BlockStore.Open(_memory, 1000, 80);
        var model = new byte[80][];
        store.Churn(model, 1000, new Random(1));
        var hot = new byte[1][];
        store.Churn(hot, 100_000, new Random(2));
        model[0] = hot[0];
        Assert.InRange(ChipCounts().Max() - ChipCounts().Min(), 0, 2 * 32);
        AssertSame(model, BlockStore.Mount(_memory).ReadAll());
    }

    [Theory]
    [MemberData(nameof(Failures))]
    public void A_store_retires_any_segment_that_fails_and_loses_nothing(bool toProgram, int bytes)
    {
        var random = new Random(1);
        for (int round = 0; round < 60; round++)
        {
            var memory = new SimulatedMemory(_memory.Capacity);
            var model = new byte[100][];
            BlockStore store = BlockStore.Open(memory, 500, 100);
            store.Churn(model, 300 + round, random);
            int segment = round % Segments;
            WearOut(memory, segment, toProgram, bytes, random);
            for (int session = 0; session < 20; session++)
            {
                store.Churn(model, 50, random);
                store = BlockStore.Mount(memory);
            }

            int erases = memory.GetEraseCount(2 * segment);
            bool retired = store.GetWear().IsRetired(segment);
            store.Churn(model, 500, random);
            AssertSame(model, BlockStore.Mount(memory).ReadAll());
            Assert.True(retired ? erases == memory.GetEraseCount(2 * segment) : bytes == 1, $"Round {round}");
            Assert.InRange(store.GetWear().RetiredCount, 0, 1);
        }
    }

    [Theory]
    [InlineData(true, HeaderArea + 600, 0xFF, true)]
    [InlineData(true, 1, 0x08, false)]
    [InlineData(false, HeaderArea + 511 + 3, 0x04, true)]
    public void A_store_too_full_for_a_reserve_outlives_a_worn_cell_in_its_spare(bool toProgram, int offset, byte bits, bool spoilsAWrite)
    {
        var random = new Random(1);
        for (int segment = 0; segment < Segments; segment++)
        {
            var memory = new SimulatedMemory(_memory.Capacity);
            var model = new byte[170][];
            BlockStore store = BlockStore.Open(memory, 500, 170);
            store.Churn(model, 2000, random);
            (toProgram ? memory.Faults.FailToProgram : (Action<int, byte>)memory.Faults.FailToErase)((segment * SmallSegment) + offset, bits);
            store.Churn(model, 1000, random);
            store = BlockStore.Mount(memory);
            AssertSame(model, store.ReadAll());
            Assert.Equal(spoilsAWrite, store.GetWear().IsRetired(segment));
        }
    }

    [Theory]
    [MemberData(nameof(Failures))]
    public void A_log_retires_any_segment_that_fails_and_stays_in_order(bool toProgram, int bytes)
    {
        var random = new Random(1);
        for (int segment = 0; segment < Segments; segment++)
        {
            var memory = new SimulatedMemory(_memory.Capacity);
            RecordLog log = RecordLog.Open(memory);
            log.AppendNumbered(310, 500);
            WearOut(memory, segment, toProgram, bytes, random);
            for (int session = 0; session < 30; session++)
            {
                log.AppendNumbered(20, 500);
                log = RecordLog.Mount(memory);
                log.AssertNumbered(500);
                Assert.True(log.NextSequence - log.FirstSequence > 140);
            }

            Assert.True(log.GetWear().IsRetired(segment) || bytes == 1);
            Assert.Equal(log.GetWear().RetiredCount, RecordLog.Format(memory).GetWear().RetiredCount);
        }
    }

    [Fact]
    public void At_the_end_of_its_life_a_store_refuses_writes_and_keeps_all_data()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var memory = new SimulatedMemory(_memory.Capacity) { Faults = { Endurance = 10, Seed = seed } };
            var model = new byte[20 + (4 * seed)][];
            BlockStore store = BlockStore.Open(memory, 500, model.Length);
            AssertFails(StorageError.WornOut, () => store.Churn(model, 1_000_000, new Random(seed)));
            AssertSame(model, store.ReadAll());
            AssertSame(model, BlockStore.Mount(memory).ReadAll());

            // The spare and the reserve of three have to fail first.
            Assert.True(model.Length > 60 || store.GetWear().RetiredCount >= 4, $"Seed {seed} gave up early.");
        }
    }

    [Fact]
    public void A_memory_that_reports_a_worn_segment_itself_is_believed()
    {
        BlockStore store = BlockStore.Open(new Complaining(_memory), 500, 20);
        var model = new byte[20][];
        store.Churn(model, 500, new Random(1));
        AssertSame(model, store.ReadAll());
        Assert.Equal([0, 3], Enumerable.Range(0, Segments).Where(store.GetWear().IsRetired));
    }

    [Fact]
    public void Cuts_and_worn_cells_together_lose_nothing()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            var memory = new SimulatedMemory(_memory.Capacity);
            Subject subject = seed % 2 == 0 ? new StoreSubject(memory.Capacity, 1000, 25) : new LogSubject(memory.Capacity, 500, 2000);
            CutRunner.Work(subject, memory, 150, random);
            for (int round = 0; round < 3; round++)
            {
                WearOut(memory, random.Next(Segments), random.Next(2) == 0, 1, random);
                CutRunner.AtRandom(subject, memory, 60, (seed * 3) + round);
            }
        }
    }

    [Fact]
    public void A_stuck_bit_in_the_next_slot_does_not_make_a_torn_write_look_damaged()
    {
        // At its limit the store has no reserve, so its spare, segment 3, serves with a stuck bit in the tag of its last slot.
        const int Slot = 1000 + 11;
        var memory = new SimulatedMemory(32 * KiB);
        int tag = (3 * SmallSegment) + HeaderArea + (6 * Slot);
        BlockStore store = BlockStore.Open(memory, 1000, 18);
        memory.Poke(tag + 4, [0xFE]);
        memory.Faults.FailToErase(tag + 4, 1);
        var model = new byte[18][];
        for (int write = 0; write < 21; write++)
        {
            store.Write(write % 18, model[write % 18] = Bytes(write, 1000));
        }

        store.Write(0, model[0] = Bytes(100, 1000));
        store.Write(1, Bytes(101, 1000));
        Assert.Equal(tag - Slot + 11, memory.Find(Bytes(101, 1000)));
        memory.Poke(tag - 100, [.. Enumerable.Repeat((byte)0xFF, 100)]);
        AssertSame(model, BlockStore.Mount(memory).ReadAll());
    }

    private static void WearOut(SimulatedMemory memory, int segment, bool toProgram, int bytes, Random random)
    {
        // One time in three, a single worn byte is in the bookkeeping.
        int start = bytes > 1 ? 0 : random.Next(random.Next(3) == 0 ? HeaderArea + 11 : SmallSegment);
        for (int address = (segment * SmallSegment) + start; bytes-- > 0; address++)
        {
            (toProgram ? memory.Faults.FailToProgram : (Action<int, byte>)memory.Faults.FailToErase)(address, 0xFF);
        }
    }

    private int[] ChipCounts() => [.. Enumerable.Range(0, Segments).Select(segment => _memory.GetEraseCount(2 * segment))];

    /// <summary>Fails to erase segment 0 and to program segment 3, as a driver does that has read back.</summary>
    private sealed class Complaining(SimulatedMemory cells) : Relay(cells)
    {
        public override void Program(int address, byte[] data, int offset, int count) => base.Program(Unless(3, address), data, offset, count);

        public override void Erase(int address, int length) => base.Erase(Unless(0, address), length);

        private static int Unless(int segment, int address) => address / SmallSegment == segment ? throw new FlashVerifyException(address, 0, 1) : address;
    }
}

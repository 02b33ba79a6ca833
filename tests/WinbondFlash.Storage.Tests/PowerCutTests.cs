using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

public class PowerCutTests
{
    public static TheoryData<int> Geometries => [.. Enumerable.Range(0, CutRunner.Geometries().Length)];

    [Fact]
    public void A_store_survives_a_cut_at_every_operation_of_formatting_and_collection()
    {
        var subject = new StoreSubject(32 * KiB, 1000, 12) { FormatEvery = 40 };
        var memory = new SimulatedMemory(subject.RegionSize);
        Assert.InRange(CutRunner.EveryOperation(subject, memory, 70, 1), 2000, int.MaxValue);

        // The same workload without cuts formats again, and reuses segments.
        CutRunner.Work(subject, memory, 70, new Random(1));
        Assert.True(subject.Formats > 0 && subject.Store.GetWear().LeastErases >= 2);
    }

    [Fact]
    public void A_store_survives_a_cut_at_every_operation_of_static_levelling()
    {
        // Segment 0 holds cold blocks. It is erased a second time only once levelling has moved them.
        var subject = new StoreSubject(32 * KiB, 1000, 12) { HotBlocks = 1 };
        var memory = new SimulatedMemory(subject.RegionSize);
        var snapshots = new List<(Subject Subject, SimulatedMemory Memory)>();
        for (CutRunner.Work(subject, memory, 12, new Random(0)); memory.GetEraseCount(0) < 2; CutRunner.Work(subject, memory, 5, new Random(snapshots.Count)))
        {
            snapshots.Add((subject.Fork(), memory.Clone()));
        }

        (Subject before, SimulatedMemory image) = snapshots[^3];
        Assert.InRange(CutRunner.EveryOperation(before, image, 25, 1), 500, int.MaxValue);
        CutRunner.Work(before, image, 25, new Random(1));
        Assert.True(image.GetEraseCount(0) >= 2 && memory.Erases > 2 * 32);
    }

    [Fact]
    public void A_log_survives_a_cut_at_every_operation_of_formatting_and_wrapping()
    {
        var subject = new LogSubject(32 * KiB, 0, 1500) { FormatEvery = 40 };
        var memory = new SimulatedMemory(subject.RegionSize);
        Assert.InRange(CutRunner.EveryOperation(subject, memory, 90, 1), 1500, int.MaxValue);
        CutRunner.Work(subject, memory, 90, new Random(1));
        Assert.True(subject.Formats > 0 && subject.Log.GetWear().MostErases >= 2);
    }

    [Theory]
    [MemberData(nameof(Geometries))]
    public void Random_cuts_and_bad_reads_lose_nothing_and_retire_nothing(int geometry)
    {
        Subject subject = CutRunner.Geometries()[geometry];
        var life = new HardLife(subject, new Board(new SimulatedMemory(subject.RegionSize)), geometry) { HasBadReads = true };
        life.Live(2000);
        subject.RequireHealth();
        Assert.InRange(life.Bursts, 300, int.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Geometries))]
    public void Random_cuts_noise_and_flipped_bits_cost_at_most_what_was_overwritten(int geometry)
    {
        Subject subject = CutRunner.Geometries()[geometry];
        var life = new HardLife(subject, new Board(new SimulatedMemory(subject.RegionSize)), geometry)
        {
            HasBadReads = true,
            HasNoise = true,
            HasFlippedPrograms = true,
        };
        life.Live(400);
        subject.RequireHealth();
        Assert.True(life.NoisyBoots > 10 && life.Flips > 10 && subject.HasBeenRepaired);
    }

    [Fact]
    public void A_large_store_that_is_searched_by_its_guides_survives_cuts_and_bad_reads()
    {
        Subject subject = CutRunner.LargeStore();
        var memory = new SimulatedMemory(subject.RegionSize);
        CutRunner.Work(subject, memory, 5000, new Random(1));
        new HardLife(subject, new Board(memory), 1) { HasBadReads = true }.Live(700);
        subject.RequireHealth();
    }

    [Theory]
    [InlineData("W25Q40CL", 1, 0x008000)]
    [InlineData("W25Q64BV", 9, 0x003000)]
    [InlineData("W25Q80JV", 6, 0x020000)]
    [InlineData("W25Q256FV", 3, 0xFFC000)]
    [InlineData("W25M512JV", 8, 0x1FFC000)]
    public void Random_cuts_through_the_driver_lose_nothing(string part, int geometry, int start)
    {
        Subject subject = CutRunner.Geometries()[geometry];
        var board = new Board(part, start, subject.RegionSize);
        new HardLife(subject, board, geometry).Live(120);
        subject.RequireHealth();
        Assert.Empty(board.Chip.Violations);
    }

    [Theory]
    [InlineData("W25Q40CL", 4, 0x008000)]
    [InlineData("W25Q64BV", 10, 0x003000)]
    [InlineData("W25Q80JV", 6, 0x020000)]
    [InlineData("W25Q256FV", 1, 0xFFC000)]
    [InlineData("W25M512JV", 9, 0x1FFC000)]
    public void Random_cuts_dips_and_bad_reads_through_the_driver_lose_nothing_and_retire_nothing(string part, int geometry, int start)
    {
        Subject subject = CutRunner.Geometries()[geometry];
        var life = new HardLife(subject, new Board(part, start, subject.RegionSize), geometry) { HasBadReads = true, HasDips = true };
        life.Live(150);
        subject.RequireHealth();
        Assert.InRange(life.Dips, 20, int.MaxValue);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_cut_format_to_the_other_kind_leaves_the_old_or_the_new_even_after_a_cut_roll(bool isStore)
    {
        for (int seed = 0; seed < 3000; seed++)
        {
            var random = new Random(seed);
            (Subject subject, SimulatedMemory memory) = CutNearACommit(isStore, seed);
            CutRunner.IsCut(memory, 1 + random.Next(6), () => _ = isStore ? RecordLog.Format(memory) : (object)BlockStore.Format(memory, 16, 1));
            memory.PowerOn();
            try
            {
                subject.Open(memory);
            }
            catch (StorageException e) when (e.Error == StorageError.Foreign)
            {
                continue;
            }

            subject.Verify();
            memory.PowerOn();
            CutRunner.Work(subject, memory, 0, random);
        }
    }

    [Fact]
    public void The_copies_of_a_pending_roll_that_a_torn_erase_has_unsettled_are_made_firm_or_made_anew()
    {
        // Segment 3 is the spare of the first roll that has to copy, and the summary of segment 2 follows its header.
        var image = new SimulatedMemory(32 * KiB);
        var model = new byte[15][];
        BlockStore.Open(image, 1000, 15);
        BlockStore store = BlockStore.Mount(new CutAt(image, (3 * SmallSegment) - 18));
        Assert.Throws<PowerLossException>(() => store.Churn(model, 100, new Random(1)));
        for (int seed = 0; seed < 400; seed++)
        {
            SimulatedMemory memory = image.Clone();
            memory.Faults.Seed = seed;
            CutRunner.IsCut(memory, 1, () => memory.Erase(3 * SmallSegment, SmallSegment));
            for (int boot = 0; boot < 3; boot++)
            {
                memory.PowerOn();
                AssertSame(model, BlockStore.Mount(memory).ReadAll());
            }
        }
    }

    [Fact]
    public void A_cut_format_does_not_let_the_seal_of_the_roll_that_it_abandoned_pass_for_a_lost_head()
    {
        var memory = new SimulatedMemory(32 * KiB);
        var model = new byte[7][];
        BlockStore store = BlockStore.Open(memory, 1000, 7);
        for (int block = 0; block < 7; block++)
        {
            store.Write(block, model[block] = Bytes(block, 1000));
        }

        // The roll is cut in the seal, which reads as blank until the format has erased the spare, and then as whole.
        Assert.Throws<PowerLossException>(() => BlockStore.Mount(new CutAt(memory, 195)).Write(0, [1]));
        memory.PowerOn();
        memory.Poke(195, [0xFF, 0xFF, 0xFF, 0xFF]);
        Assert.Throws<PowerLossException>(() => RecordLog.Format(new CutAt(memory, SmallSegment + 1)));
        memory.PowerOn();
        memory.Erase(SmallSegment, SmallSegment);
        memory.Program(195, [7, 0, 0xF8, 0xFF], 0, 4);
        AssertSame(model, BlockStore.Mount(memory).ReadAll());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_roll_survives_a_run_of_cuts_around_its_commit(bool isStore)
    {
        for (int seed = 0; seed < 2000; seed++)
        {
            (Subject subject, SimulatedMemory memory) = CutNearACommit(isStore, seed);
            CutRunner.AtRandom(subject, memory, 3, seed);
        }
    }

    [Fact]
    public void A_log_survives_a_cut_in_an_append_and_another_in_the_table_entry_that_judges_it()
    {
        for (int seed = 0; seed < 4000; seed++)
        {
            var memory = new SimulatedMemory(32 * KiB) { Faults = { Seed = seed } };
            Assert.Throws<PowerLossException>(() => RecordLog.Format(new CutAt(memory, HeaderArea)).AppendNumbered(1, 100));
            memory.PowerOn();
            Assert.Throws<PowerLossException>(() => RecordLog.Mount(new CutAt(memory, SmallSegment - 10)));
            for (int boot = 0; boot < 4; boot++)
            {
                memory.PowerOn();
                RecordLog log = RecordLog.Mount(memory);
                Assert.Equal((boot, 0), (log.NextSequence, log.GetWear().RetiredCount));
                log.AppendNumbered(1, 100);
            }
        }
    }

    /// <summary>Cuts a roll in one of its last programs: the header, the summary, the seal or a commit flag.</summary>
    private static (Subject Subject, SimulatedMemory Memory) CutNearACommit(bool isStore, int seed)
    {
        var random = new Random(seed);
        Subject subject = isStore ? new StoreSubject(32 * KiB, 1900, 8) : new LogSubject(32 * KiB, 1000, 2000);
        var memory = new SimulatedMemory(subject.RegionSize) { Faults = { Seed = seed } };
        CutRunner.Work(subject, memory, 16, random);
        int[] back = [0, 0, 1, 1, 1, 2, 3, 4];

        // A dry run finds the operation that next sets a second commit flag, at offset 193 of a segment.
        var watcher = new CommitWatcher(memory.Clone());
        CutRunner.Work(subject.Fork(), watcher, 24, new Random(seed));
        Assert.True(CutRunner.IsCut(memory, watcher.Operation - back[random.Next(back.Length)], () => CutRunner.Work(subject, memory, 24, new Random(seed))));
        memory.PowerOn();
        return (subject, memory);
    }

    private sealed class CommitWatcher(SimulatedMemory cells) : Relay(cells)
    {
        public int Operation { get; private set; }

        public override void Program(int address, byte[] data, int offset, int count)
        {
            base.Program(address, data, offset, count);
            Operation = Operation == 0 && Cells.Erases > 0 && address % SmallSegment == 193 ? (int)(Cells.Programs + Cells.Erases) : Operation;
        }
    }
}

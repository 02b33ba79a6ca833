using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

public class RepairTests
{
    private const int Sector = 4 * KiB;
    private const int Tag = 11;

    public static TheoryData<int, int, int, int, bool> Stores => new()
    {
        // KiB, block size, blocks, writes, and whether the spare is erased ahead.
        { 32, 1024, 2, 3, false },
        { 32, 100, 30, 60, true },
        { 32, 100, 200, 1000, false },
        { 32, 100, 200, 1010, true },
        { 40, 4096, 3, 20, false },
        { 64, 128, 304, 2000, false },
        { 64, 16, 50, 3000, true },
        { 256, 512, 256, 1500, false },
    };

    [Theory]
    [MemberData(nameof(Stores))]
    public void A_ruined_sector_costs_only_the_blocks_that_it_held(int kibibytes, int size, int blocks, int writes, bool maintain)
    {
        var store = new AgedStore(kibibytes * KiB, size, blocks, writes, maintain);
        for (int sector = 0; sector < kibibytes * KiB; sector += Sector)
        {
            foreach (bool erase in new[] { true, false })
            {
                SimulatedMemory memory = store.Ruin(sector, erase);
                CutRunner.Explain($"Sector {sector:X}, erased: {erase}", () => AssertRepairs(store, memory, sector, erase));
            }
        }
    }

    [Theory]
    [InlineData(32, 500, 40, 200)]
    [InlineData(48, 1000, 12, 100)]
    [InlineData(32, 500, 12, 13)]
    public void A_cut_in_a_repair_loses_nothing_more_and_hides_nothing(int kibibytes, int size, int blocks, int writes)
    {
        var store = new AgedStore(kibibytes * KiB, size, blocks, writes, maintain: false);
        int cuts = 0;
        for (int sector = 0; sector < kibibytes * KiB; sector += Sector)
        {
            SimulatedMemory ruined = store.Ruin(sector, erase: false);
            SimulatedMemory uncut = ruined.Clone();
            BlockStore.Repair(uncut, size, blocks);
            long operations = uncut.Programs + uncut.Erases;
            for (int operation = 1; operation <= operations; operation++, cuts++)
            {
                SimulatedMemory memory = ruined.Clone();
                memory.Faults.Seed = operation;
                Assert.True(CutRunner.IsCut(memory, operation, () => BlockStore.Repair(memory, size, blocks)));

                // Only a cut in the last commit, which is as one just after the call, leaves losses that nobody is told of.
                memory.PowerOn();
                bool isDone = operation + 12 > operations;
                CutRunner.Explain($"Sector {sector:X}, cut {operation}", () => AssertRepairs(store, memory, sector, mayBeSilent: isDone));
            }
        }

        Assert.InRange(cuts, 50, int.MaxValue);
    }

    [Theory]
    [InlineData(ReadFault.AllZeros)]
    [InlineData(ReadFault.AllOnes)]
    public void A_burst_that_hides_every_header_from_a_repair_costs_nothing(ReadFault fault)
    {
        var store = new AgedStore(32 * KiB, 1000, 12, 100, maintain: false);
        SimulatedMemory damaged = store.Memory.Clone();
        damaged.Flip(new SpecificationReader(damaged.Image()).AddressOf(0) + 50);
        SimulatedMemory checkedOnly = damaged.Clone();
        BlockStore.Mount(checkedOnly, readOnly: true).Check();

        // The burst begins with the call, or just after its check.
        foreach (int first in new[] { 1, 1 + (int)checkedOnly.Reads })
        {
            for (int reads = 60; reads < 300; reads += 3)
            {
                SimulatedMemory memory = damaged.Clone();
                memory.Faults.SpoilReads(first, reads, fault);
                Assert.True(Record.Exception(() => BlockStore.Repair(memory, 1000, 12)) is null or FlashException);
                memory.Faults.CancelBurst();
                BlockStore.Repair(memory);
                AssertSame(store.Values, BlockStore.Mount(memory).ReadAll());
            }
        }
    }

    [Fact]
    public void A_burst_at_any_read_of_the_repair_of_a_store_without_a_header_costs_nothing()
    {
        // After a purge, the head has the only header that is no wear note. The test takes those away too.
        var damaged = new SimulatedMemory(32 * KiB);
        var model = new byte[3][];
        BlockStore store = BlockStore.Open(damaged, 1000, 3);
        store.Churn(model, 6, new Random(1));
        store.Purge();
        for (int start = 0; start < damaged.Capacity; start += SmallSegment)
        {
            damaged.Poke(start, new byte[HeaderArea]);
        }

        for (int first = 1; first < 300; first++)
        {
            SimulatedMemory memory = damaged.Clone();
            memory.Faults.SpoilReads(first, 2000, ReadFault.AllZeros);
            Assert.True(Record.Exception(() => BlockStore.Repair(memory, 1000, 3)) is null or FlashException);
            memory.Faults.CancelBurst();
            BlockStore.Repair(memory, 1000, 3);
            AssertSame(model, BlockStore.Mount(memory).ReadAll());
        }
    }

    [Fact]
    public void A_lost_header_hides_no_block_but_those_beside_it()
    {
        var store = new AgedStore(1024 * KiB, 512, 1024, 5000, maintain: false);
        foreach ((int segment, _) in new SpecificationReader(store.Memory.Image()).InUse[1..])
        {
            BlockStore damaged = BlockStore.Mount(store.Ruin(segment * 32 * KiB, erase: true));
            int[] lost = [.. Enumerable.Range(0, 1024).Where(block => Record.Exception(() => Assert.Equal(store.Values[block], damaged.Read(block))) is not null)];
            Assert.Subset(store.HeldBy(segment * 32 * KiB), lost.ToHashSet());
            damaged.Churn(new byte[1024][], 100, new Random(1));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Any_one_flipped_bit_of_a_record_is_mended_also_after_collection(bool collect)
    {
        var memory = new SimulatedMemory(32 * KiB);
        BlockStore store = BlockStore.Open(memory, 300, 3);
        byte[][] model = [Bytes(1, 20), null, [3]];
        store.Write(0, [9]);
        store.Write(1, [9]);
        store.Write(0, model[0]);
        store.Delete(1);
        store.Write(2, model[2]);
        int first = memory.Find(model[0]) - Tag;
        foreach (int address in Enumerable.Range(first + 3, 8 + 20).Concat(Enumerable.Range(first + 311 + 3, 8)))
        {
            for (int bit = 0; bit < 8; bit++)
            {
                SimulatedMemory copy = memory.Clone();
                copy.Flip(address, 1 << bit);
                if (collect)
                {
                    BlockStore.Mount(copy).Purge();
                }

                Assert.All(BlockStore.Repair(copy).Findings, finding => Assert.EndsWith("had a flipped bit, which is mended.", finding));
                AssertSame(model, BlockStore.Mount(copy).ReadAll());
            }
        }
    }

    [Fact]
    public void A_flipped_bit_is_mended_in_the_largest_block_and_in_what_an_older_release_wrote()
    {
        var memory = new SimulatedMemory(32 * KiB);
        BlockStore store = BlockStore.Open(memory, 4096, 2);
        store.Write(1, Bytes(1, 4096));
        memory.Flip(memory.Find(Bytes(1, 4096)) + 7, 0x10);
        Assert.Equal("Block 1 had a flipped bit, which is mended.", Assert.Single(BlockStore.Repair(memory).Findings));
        Assert.Equal(Bytes(1, 4096), BlockStore.Mount(memory).Read(1));

        memory = Load(Frozen("store-v2.bin"));
        byte[][] model = BlockStore.Mount(memory).ReadAll();
        memory.Flip(new SpecificationReader(memory.Image()).AddressOf(7) + 50);
        Assert.Equal("Block 7 had a flipped bit, which is mended.", Assert.Single(BlockStore.Repair(memory).Findings));
        AssertSame(model, BlockStore.Mount(memory).ReadAll());
    }

    [Theory]
    [InlineData("store-v1.bin")]
    [InlineData("store-v2.bin")]
    public void What_an_older_release_wrote_is_repaired_after_the_loss_of_any_header(string name)
    {
        byte[] image = Frozen(name);
        byte[][] model = new SpecificationReader(image).ReadStore();
        for (int start = 0; start < image.Length; start += SmallSegment)
        {
            SimulatedMemory memory = Load(image);
            memory.Poke(start, new byte[HeaderArea]);
            Assert.DoesNotContain(BlockStore.Repair(memory).Findings, finding => finding.Contains("lost"));
            AssertSame(model, BlockStore.Mount(memory).ReadAll());
        }
    }

    [Fact]
    public void The_repair_of_a_full_store_erases_only_the_segment_that_its_lost_head_had_freed()
    {
        // A segment has 19 slots. The last roll copies blocks 9 to 18 out of the first segment, into the sector that is
        // ruined. The writes after it leave the second segment with fewer live records than that.
        var memory = new SimulatedMemory(32 * KiB);
        var model = new byte[44][];
        BlockStore store = BlockStore.Open(memory, 400, 44);
        int write = 0;
        foreach (int block in Enumerable.Range(0, 44).Concat(Enumerable.Range(0, 9)).Concat(Enumerable.Range(19, 13)))
        {
            store.Write(block, model[block] = Bytes(write++, 400));
        }

        memory.Ruin(3 * SmallSegment, erase: true);
        BlockStore.Repair(memory);
        AssertSame([.. model[..9], .. new byte[10][], .. model[19..]], BlockStore.Mount(memory).ReadAll());
    }

    [Fact]
    public void A_lost_head_falls_back_on_the_segment_that_it_had_freed()
    {
        // Repairing a flipped bit copies both blocks into the first sector of a new head, and frees the old one.
        var memory = new SimulatedMemory(32 * KiB);
        byte[][] model = [Bytes(1, 1024), Bytes(2, 1024)];
        BlockStore store = BlockStore.Open(memory, 1024, 2);
        store.Write(0, model[0]);
        store.Write(1, model[1]);
        memory.Flip(memory.Find(model[0]));
        BlockStore.Repair(memory);
        memory.Ruin(SmallSegment, erase: true);

        BlockStore.Repair(memory);
        AssertSame(model, BlockStore.Mount(memory).ReadAll());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_lost_head_undoes_no_Format_and_no_Grow(bool formats)
    {
        var memory = new SimulatedMemory(64 * KiB);
        var model = new byte[20][];
        BlockStore store = BlockStore.Open(memory, 100, 20);
        store.Churn(model, 200, new Random(1));
        store = formats ? BlockStore.Format(memory, 50, 30) : store;
        store.Grow(30);
        store.Write(29, [1]);
        memory.Poke(new SpecificationReader(memory.Image()).InUse[0].Index * SmallSegment, new byte[HeaderArea]);

        BlockStore.Repair(memory);
        AssertSame([.. formats ? new byte[20][] : model, .. new byte[9][], [1]], BlockStore.Open(memory, formats ? 50 : 100, 30).ReadAll());
    }

    [Fact]
    public void A_ruined_deletion_that_hides_nothing_is_no_damage()
    {
        // Block 2 keeps the first segment in use, and seven records fill it.
        var memory = new SimulatedMemory(64 * KiB);
        BlockStore store = BlockStore.Open(memory, 1024, 3);
        store.Write(1, [1]);
        store.Delete(1);
        store.Write(2, [2]);
        store.Churn(new byte[1][], 6, new Random(1));
        memory.Poke(HeaderArea + Tag + 1024, new byte[Tag]);

        Assert.Empty(BlockStore.Repair(memory).Findings);
        Assert.Null(BlockStore.Mount(memory).Read(1));
    }

    [Fact]
    public void A_block_that_is_past_mending_gets_its_older_value_or_none_and_is_named()
    {
        var memory = new SimulatedMemory(32 * KiB);
        BlockStore store = BlockStore.Open(memory, 50, 3);
        store.Write(0, [1]);
        store.Write(0, Bytes(1, 50));
        store.Write(1, Bytes(2, 50));
        store.Write(2, [2]);
        memory.Poke(memory.Find(Bytes(1, 50)), new byte[9]);
        memory.Poke(memory.Find(Bytes(2, 50)), new byte[9]);

        CheckReport report = BlockStore.Repair(memory);

        Assert.Equal(["Block 0 was damaged, and has an older value now.", "Block 1 is lost."], report.Findings);
        Assert.Equal(1, report.IntactCount);
        AssertSame([[1], null, [2]], BlockStore.Mount(memory).ReadAll());
    }

    [Fact]
    public void A_healthy_store_and_a_region_without_one_are_left_as_they_are()
    {
        SimulatedMemory healthy = new AgedStore(64 * KiB, 100, 50, 900, maintain: false).Memory.Clone();
        SimulatedMemory foreign = Load(Bytes(1, 256 * KiB));
        var blank = new SimulatedMemory(32 * KiB);
        var log = new SimulatedMemory(32 * KiB);
        RecordLog.Open(log).AppendNumbered(3, 10);
        log = log.Clone();

        Assert.Empty(BlockStore.Repair(healthy).Findings);
        Assert.StartsWith("Nothing is left", AssertFails(StorageError.Foreign, () => BlockStore.Repair(foreign, 16, 10)).Message);
        AssertFails(StorageError.Blank, () => BlockStore.Repair(blank, 16, 10));
        AssertFails(StorageError.Foreign, () => BlockStore.Repair(log, 16, 10));
        Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Repair(healthy, 16, 0));
        Assert.All([healthy, foreign, blank, log], memory => Assert.Equal(0, memory.Programs + memory.Erases));
    }

    [Fact]
    public void Garbage_where_nothing_is_stored_costs_nothing_and_is_not_taken_for_another_instance()
    {
        var aged = new AgedStore(64 * KiB, 32, 20, 210, maintain: true);
        byte[] image = aged.Memory.Image();
        for (int sector = 0; sector < image.Length; sector += Sector)
        {
            if (image.AsSpan(sector + HeaderArea, Sector - HeaderArea).ContainsAnyExcept(byte.MaxValue))
            {
                continue;
            }

            SimulatedMemory memory = aged.Memory.Clone();
            byte[][] model = [.. aged.Values];
            BlockStore store = BlockStore.Mount(memory);
            store.ThrowOnOtherInstance();
            memory.Program(sector, Bytes(sector, Sector), 0, Sector);
            for (int write = 0; write < 400; write++)
            {
                store.Churn(model, 1, new Random(write));
                AssertSame(model, BlockStore.Mount(memory, readOnly: true).ReadAll());
            }

            Assert.Equal(0, store.GetWear().RetiredCount);
        }
    }

    /// <summary>
    /// Every block that the sector did not hold is as it was. Any other is an earlier version, and is named unless the
    /// damage may be silent. The store then works.
    /// </summary>
    private static void AssertRepairs(AgedStore aged, SimulatedMemory memory, int sector, bool mayBeSilent)
    {
        (int size, int blocks) = (aged.BlockSize, aged.Values.Length);
        if (Record.Exception(() => BlockStore.Mount(memory, readOnly: true)) is StorageException { Error: StorageError.Blank })
        {
            Assert.Equal(aged.Values.Count(value => value is not null), aged.HeldBy(sector).Count);
            return;
        }

        CheckReport report = BlockStore.Repair(memory, size, blocks);
        BlockStore store = BlockStore.Open(memory, size, blocks);
        byte[][] values = store.ReadAll();
        HashSet<int> changed = [.. Enumerable.Range(0, blocks).Where(block => !Same(values[block], aged.Values[block]))];
        Assert.Subset(aged.HeldBy(sector), changed);
        Assert.All(changed, block => Assert.True(values[block] is null || aged.HasHeld(block, values[block])));
        if (!(mayBeSilent && (report.DamageCount == 0 || aged.HeldBy(sector).Contains(aged.LastBlock))) && report.DamageCount <= 100)
        {
            // Damage can make the very last write look cut.
            Assert.Subset(Named(report).Append(aged.LastBlock).ToHashSet(), changed);
        }

        Assert.Empty(store.Check().Findings);
        store.Churn(values, 20, new Random(1));
        AssertSame(values, BlockStore.Mount(memory).ReadAll());
        Assert.Equal(0, store.GetWear().RetiredCount);
    }

    private static bool Same(byte[] a, byte[] b) => a is null || b is null ? a == b : a.SequenceEqual(b);

    private static HashSet<int> Named(CheckReport report) =>
    [
        .. from finding in report.Findings
           where !finding.StartsWith("The index", StringComparison.Ordinal)
           from Match range in Regex.Matches(finding, @"(\d+)(?:-(\d+))?")
           let first = int.Parse(range.Groups[1].Value)
           from block in Enumerable.Range(first, range.Groups[2].Success ? int.Parse(range.Groups[2].Value) - first + 1 : 1)
           select block,
    ];
}

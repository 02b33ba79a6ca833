using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

public class LogRepairTests
{
    private const int Sector = 4 * KiB;
    private const int Length = 100;

    [Theory]
    [InlineData(32, 60, 1000)]
    [InlineData(32, 120, 7)]
    [InlineData(32, 500, 1000)]
    [InlineData(64, 700, 1)]
    [InlineData(128, 100, 9)]
    [InlineData(128, 1500, 40)]
    public void A_ruined_sector_costs_only_the_records_that_it_held(int kibibytes, int records, int perBoot)
    {
        var aged = new SimulatedMemory(kibibytes * KiB);
        for (int done = 0; done < records; done += perBoot)
        {
            RecordLog.Open(aged).AppendNumbered(Math.Min(perBoot, records - done), Length);
        }

        byte[] image = aged.Image();
        int first = (int)RecordLog.Mount(aged, readOnly: true).FirstSequence;
        int[] addresses = [.. Enumerable.Range(0, records).Select(sequence => image.AsSpan().IndexOf(Bytes(sequence, Length)))];
        for (int sector = 0; sector < image.Length; sector += Sector)
        {
            int[] spared = [.. Enumerable.Range(first, records - first).Where(sequence => addresses[sequence] - 8 >= sector + Sector || addresses[sequence] + Length <= sector)];
            foreach (bool erase in new[] { true, false })
            {
                SimulatedMemory memory = aged.Clone();
                memory.Ruin(sector, erase);
                CutRunner.Explain($"Sector {sector:X}, erased: {erase}", () => AssertKeeps(memory, spared));
            }
        }
    }

    [Fact]
    public void A_ruined_table_does_not_let_a_rejected_append_take_the_place_of_the_one_that_followed()
    {
        var memory = new SimulatedMemory(32 * KiB);
        RecordLog log = RecordLog.Open(memory);
        log.AppendNumbered(3, Length);
        log.Append(Bytes(-50, Length));
        int rejected = memory.Find(Bytes(-50, Length));
        memory.Flip(rejected);
        RecordLog.Mount(memory).AppendNumbered(3, Length);
        memory.Flip(rejected);
        memory.Ruin(Sector, erase: false);

        Assert.Equal([0, 1, 2, 3, 4, 5], ReadIntact(RecordLog.Mount(memory)));
    }

    [Theory]
    [InlineData(60)]
    [InlineData(130)]
    public void A_cut_in_the_repair_of_a_lost_head_loses_nothing_more(int records)
    {
        var ruined = new SimulatedMemory(32 * KiB);
        RecordLog.Open(ruined).AppendNumbered(records, Length);
        ruined.Ruin(records / 73 * SmallSegment, erase: false);
        SimulatedMemory uncut = ruined.Clone();
        RecordLog.Repair(uncut);
        List<int> kept = ReadIntact(RecordLog.Mount(uncut));
        Assert.Contains(records - 1, kept);

        for (int cut = 0; cut < 200; cut++)
        {
            SimulatedMemory memory = ruined.Clone();
            memory.Faults.Seed = cut;
            CutRunner.IsCut(memory, 1 + (cut % 14), () => RecordLog.Repair(memory));
            memory.PowerOn();
            RecordLog.Repair(memory);
            RecordLog log = RecordLog.Mount(memory);
            Assert.Equal(kept.Where(sequence => sequence >= Math.Min(log.FirstSequence, 73)), ReadIntact(log));
        }
    }

    [Theory]
    [InlineData(2000)]
    [InlineData(70_000)]
    public void A_copy_of_a_cleared_log_keeps_its_numbers_through_the_loss_of_its_head(int cleared)
    {
        RecordLog log = RecordLog.Open(new SimulatedMemory(32 * KiB));
        Array.ForEach(new int[cleared], _ => log.Append([]));
        log.Clear();
        var memory = new SimulatedMemory(32 * KiB);
        log.CopyTo(memory).AppendNumbered(60, Length);
        memory.Ruin(memory.Find(Bytes(cleared, Length)) & -Sector, erase: true);

        RecordLog.Repair(memory);

        // The header and 36 records, and a part of the next, were in that sector.
        Assert.Equal(Enumerable.Range(cleared + 37, 23), ReadIntact(RecordLog.Mount(memory)));
    }

    [Fact]
    public void A_torn_record_just_after_the_ruined_header_does_not_pass_for_bad_wiring()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            // The second program of the 37th record begins the second sector.
            var memory = new SimulatedMemory(32 * KiB) { Faults = { Seed = seed } };
            RecordLog log = RecordLog.Open(memory);
            log.AppendNumbered(36, Length);
            Assert.True(CutRunner.IsCut(memory, 2, () => log.AppendNumbered(1, Length)));
            memory.PowerOn();
            log = RecordLog.Mount(memory);
            int next = (int)log.NextSequence;
            log.AppendNumbered(5, Length);
            memory.Ruin(0, erase: true);

            RecordLog.Repair(memory);
            Assert.Equal(Enumerable.Range(next, 5), ReadIntact(RecordLog.Mount(memory)));
        }
    }

    [Fact]
    public void A_rejected_append_does_not_take_the_place_of_the_first_record_of_a_lost_head()
    {
        // The first segment has room for 73 records.
        var ruined = new SimulatedMemory(64 * KiB);
        RecordLog log = RecordLog.Open(ruined);
        log.AppendNumbered(72, Length);
        log.Append(Bytes(1000, Length));
        int rejected = ruined.Find(Bytes(1000, Length));
        ruined.Flip(rejected);
        RecordLog.Mount(ruined).AppendNumbered(50, Length);
        ruined.Flip(rejected);
        ruined.Ruin(SmallSegment, erase: true);

        for (int cut = 1; cut < 15; cut++)
        {
            SimulatedMemory memory = ruined.Clone();
            CutRunner.IsCut(memory, cut, () => RecordLog.Mount(memory));
            memory.Faults.CancelCut();
            memory.PowerOn();
            Assert.Equal([.. Enumerable.Range(0, 72), .. Enumerable.Range(109, 13)], ReadIntact(RecordLog.Mount(memory)));
        }
    }

    [Fact]
    public void A_burst_of_zeros_does_not_pass_for_a_log_that_has_lost_its_only_header()
    {
        // The records hold what such a burst returns.
        var healthy = new SimulatedMemory(32 * KiB);
        RecordLog log = RecordLog.Open(healthy);
        for (int record = 0; record < 12; record++)
        {
            log.Append(new byte[1000]);
        }

        for (int reads = 60; reads < 300; reads++)
        {
            SimulatedMemory memory = healthy.Clone();
            memory.Faults.SpoilReads(1, reads, ReadFault.AllZeros);
            Assert.True(Record.Exception(() => RecordLog.Repair(memory)) is null or FlashException);
            memory.Faults.CancelBurst();
            CheckReport report = RecordLog.Mount(memory).Check();
            Assert.Equal((12, 0), (report.IntactCount, report.DamageCount));
        }
    }

    [Fact]
    public void A_healthy_log_and_a_region_without_one_are_left_as_they_are()
    {
        var healthy = new SimulatedMemory(32 * KiB);
        RecordLog.Open(healthy).AppendNumbered(50, Length);
        var store = new SimulatedMemory(32 * KiB);
        BlockStore.Open(store, Length, 9).Churn(new byte[9][], 60, new Random(1));
        store.Ruin(0, erase: true);
        SimulatedMemory[] memories = [healthy.Clone(), store.Clone(), Load(Bytes(1, 32 * KiB))];

        Assert.Equal(50, RecordLog.Repair(memories[0]).IntactCount);
        Assert.StartsWith("Nothing is left", AssertFails(StorageError.Damaged, () => RecordLog.Repair(memories[1])).Message);
        AssertFails(StorageError.Foreign, () => RecordLog.Repair(memories[2]));
        Assert.All(memories, memory => Assert.Equal(0, memory.Programs + memory.Erases));
    }

    /// <summary>A log that has to change its head may drop its oldest segment, as it would have soon.</summary>
    private static void AssertKeeps(SimulatedMemory memory, int[] spared)
    {
        RecordLog.Repair(memory);
        RecordLog log = RecordLog.Open(memory);
        Assert.InRange(log.FirstSequence, 0, spared[0] + (log.GetWear().SegmentSize / Length));
        for (int round = 0; round < 3; round++)
        {
            long next = log.NextSequence;
            Assert.InRange(next, spared[^1] + 1, long.MaxValue);
            log.AppendNumbered(1, Length);
            log = RecordLog.Mount(memory);
            Assert.Subset(ReadIntact(log).ToHashSet(), spared.Append((int)next).Where(sequence => sequence >= log.FirstSequence).ToHashSet());
            log.AppendNumbered(40, Length);
        }

        log.AppendNumbered(memory.Capacity / 4000, 4000);
        Assert.Equal((0, 0), (log.Check().DamageCount, log.GetWear().RetiredCount));
    }

    private static List<int> ReadIntact(RecordLog log)
    {
        List<int> intact = [];
        byte[] buffer = new byte[Length];
        for (LogCursor cursor = log.ReadFrom(log.FirstSequence); cursor.Sequence < log.NextSequence;)
        {
            int sequence = (int)cursor.Sequence;
            if (cursor.Read(buffer, 0, out int count, out _) == ReadState.Valid)
            {
                Assert.True(buffer.AsSpan(0, count).SequenceEqual(Bytes(sequence, Length)), $"Record {sequence} is wrong.");
                intact.Add(sequence);
            }
        }

        return intact;
    }
}

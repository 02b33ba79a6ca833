using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

/// <summary>What a store or a log shows once too little of its region works to take a write.</summary>
public class WornOutTests
{
    private const int Slot = 11 + 32;

    private readonly SimulatedMemory _memory = new(32 * KiB);

    [Theory]
    [InlineData(4, true)]
    [InlineData(4, false)]
    [InlineData(15, true)]
    [InlineData(15, false)]
    public void A_chip_that_dies_whole_costs_the_log_no_record(int segments, bool toProgram)
    {
        var memory = new SimulatedMemory(segments * SmallSegment);
        RecordLog log = RecordLog.Open(memory);
        log.AppendNumbered(305, 500);
        long first = log.FirstSequence;
        Kill(toProgram ? memory.Faults.FailToProgram : memory.Faults.FailToErase, 0, memory.Capacity);
        for (int attempt = 0; attempt < 10; attempt++)
        {
            AssertFails(StorageError.WornOut, () => log.AppendNumbered(20, 500));
            Assert.False(log.Maintain());
            log = attempt % 2 == 0 ? log : RecordLog.Mount(memory);
            Assert.Equal(first, log.FirstSequence);
            log.AssertNumbered(500);
        }
    }

    [Fact]
    public void Segments_that_take_a_header_and_no_record_do_not_push_out_the_records()
    {
        var memory = new SimulatedMemory(15 * SmallSegment);
        RecordLog log = RecordLog.Open(memory);
        log.AppendNumbered(305, 500);
        long first = log.FirstSequence;
        for (int start = 0; start < memory.Capacity; start += SmallSegment)
        {
            Kill(memory.Faults.FailToProgram, start + HeaderArea, start + SmallSegment);
        }

        // The first change of segment succeeds, and drops 15 records as every change does.
        AssertFails(StorageError.WornOut, () => log.AppendNumbered(1, 500));
        log = RecordLog.Mount(memory);
        Assert.Equal((first + 15, 305), (log.FirstSequence, log.NextSequence));
        log.AssertNumbered(500);
    }

    [Fact]
    public void At_the_end_of_its_life_a_log_keeps_its_newest_records_and_shows_the_same_at_every_mount()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var memory = new SimulatedMemory((4 + (seed % 12)) * SmallSegment) { Faults = { Endurance = 5, Seed = seed } };
            RecordLog log = RecordLog.Open(memory);
            AssertFails(StorageError.WornOut, () => log.AppendNumbered(1_000_000, 500));
            (long first, long next) = (log.FirstSequence, log.NextSequence);
            Assert.True(next > first, $"Seed {seed} emptied the log.");
            log.AssertNumbered(500);

            // A writable mount would try the failed segments again, and one may work.
            log = RecordLog.Mount(memory, readOnly: true);
            Assert.Equal((first, next), (log.FirstSequence, log.NextSequence));
            log.AssertNumbered(500);
        }
    }

    [Fact]
    public void A_log_keeps_the_records_of_retired_segments_when_dropping_them_frees_nothing()
    {
        // Each of the first three segments takes one record and fails in the second.
        RecordLog log = RecordLog.Open(_memory);
        for (int segment = 0; segment < 3; segment++)
        {
            int second = (segment * SmallSegment) + HeaderArea + 108;
            Kill(_memory.Faults.FailToProgram, second, second + 108);
        }

        AssertFails(StorageError.WornOut, () => log.AppendNumbered(100, 100));
        log = RecordLog.Mount(_memory);
        Assert.Equal((0, 3 + 73), (log.FirstSequence, log.NextSequence));
        log.AssertNumbered(100);
    }

    [Fact]
    public void A_write_that_fails_in_one_harmless_bit_and_throws_does_not_count_at_a_mount()
    {
        BlockStore store = BlockStore.Open(_memory, 32, 8);
        store.Write(1, [1]);
        KillSpares();
        _memory.Faults.FailToProgram(HeaderArea + Slot + 1, 1);
        AssertFails(StorageError.WornOut, () => store.Write(1, [2]));
        Assert.Equal([1], store.Read(1));
        Assert.Equal([1], BlockStore.Mount(_memory).Read(1));
    }

    [Fact]
    public void A_torn_write_that_a_worn_out_store_has_rejected_stays_rejected()
    {
        // After the last slot there is no room for a marker.
        BlockStore store = BlockStore.Open(_memory, 3000, 2);
        store.Write(0, [1]);
        store.Write(0, Bytes(2, 100));
        KillSpares();
        Waver(_memory.Find(Bytes(2, 100)), () => Assert.Equal([1], BlockStore.Mount(_memory).Read(0)));
    }

    [Fact]
    public void A_torn_append_that_a_worn_out_log_has_rejected_stays_rejected()
    {
        RecordLog.Open(_memory).AppendNumbered(2, 100);
        KillSpares();
        Kill(_memory.Faults.FailToProgram, SmallSegment - 100, SmallSegment);
        Waver(_memory.Find(Bytes(1, 100)), () =>
        {
            RecordLog log = RecordLog.Mount(_memory);
            Assert.Equal(1, log.NextSequence);
            log.AssertNumbered(100);
        });
    }

    [Fact]
    public void A_worn_out_log_leaves_the_records_behind_a_ruined_table_entry_as_they_are()
    {
        RecordLog.Open(_memory).AppendNumbered(2, 100);
        RecordLog.Mount(_memory).AppendNumbered(2, 100);
        _memory.Flip(SmallSegment - 3, 0xFF);
        KillSpares();
        byte[] before = _memory.Image()[HeaderArea..KiB];
        AssertFails(StorageError.WornOut, () => RecordLog.Mount(_memory).Append([1]));
        Assert.Equal(before, _memory.Image()[HeaderArea..KiB]);
    }

    [Fact]
    public void A_store_at_its_limit_cannot_spare_a_segment_and_keeps_all_data()
    {
        BlockStore store = BlockStore.Open(_memory, 4096, 2);
        var model = new byte[2][];
        store.Churn(model, 10, new Random(1));
        Kill(_memory.Faults.FailToProgram, 1000, 1010);
        AssertFails(StorageError.WornOut, () => store.Churn(model, 500, new Random(2)));
        AssertSame(model, BlockStore.Mount(_memory).ReadAll());
    }

    private static void Kill(Action<int, byte> fail, int start, int end)
    {
        for (int address = start; address < end; address++)
        {
            fail(address, 0xFF);
        }
    }

    private void KillSpares() => Kill(_memory.Faults.FailToProgram, SmallSegment, _memory.Capacity);

    /// <summary>Mounts while a bit of the last write reads wrong, and again while it reads right, as an unstable one may.</summary>
    private void Waver(int address, Action mount)
    {
        _memory.Flip(address);
        mount();
        _memory.Flip(address);
        mount();
    }
}

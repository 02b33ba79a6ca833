using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>
/// A region that is not the instance's alone: another writes to it, the chip protects it, or it is taken away.
/// </summary>
public class SharedRegionTests
{
    private readonly SimulatedMemory _memory = new(32 * KiB);

    [Theory]
    [InlineData(100, 20)]
    [InlineData(1000, 10)]
    [InlineData(4096, 2)]
    public void Two_instances_that_take_turns_lose_no_write(int size, int blocks)
    {
        var model = new byte[blocks][];
        var random = new Random(1);
        BlockStore[] stores = [BlockStore.Open(_memory, size, blocks), BlockStore.Mount(_memory)];
        for (int turn = 0; turn < 600; turn++)
        {
            // Some turns are so long that the other's head is erased and used again.
            int who = random.Next(2);
            stores[who] = random.Next(5) == 0 ? BlockStore.Mount(_memory) : stores[who];
            stores[who].Churn(model, random.Next(random.Next(10) == 0 ? 40_000 / size : 3), random);
            Action[] others = [() => stores[who].Maintain(), stores[who].Purge, () => stores[who].Check()];
            others.ElementAtOrDefault(random.Next(12))?.Invoke();
            AssertSame(model, BlockStore.Mount(_memory, readOnly: true).ReadAll());
        }

        Assert.Equal(0, stores[0].GetWear().RetiredCount);
    }

    [Fact]
    public void Two_logs_that_take_turns_lose_no_record_and_use_no_number_twice()
    {
        var random = new Random(1);
        RecordLog[] logs = [RecordLog.Open(_memory), RecordLog.Mount(_memory)];
        int next = 0;
        for (int turn = 0; turn < 600; turn++)
        {
            int who = random.Next(2);
            logs[who] = random.Next(5) == 0 ? RecordLog.Mount(_memory) : logs[who];
            for (int left = random.Next(random.Next(10) == 0 ? 150 : 3); left > 0; left--, next++)
            {
                Assert.Equal(next, logs[who].Append(Bytes(next, 300)));
            }

            logs[who].Maintain();
            RecordLog.Mount(_memory, readOnly: true).AssertNumbered(300);
        }

        Assert.Equal((next, 0), (RecordLog.Mount(_memory).NextSequence, logs[0].GetWear().RetiredCount));
    }

    [Fact]
    public void An_instance_whose_region_was_formatted_as_something_else_throws_and_writes_nothing()
    {
        BlockStore store = BlockStore.Open(_memory, 100, 5);
        RecordLog log = RecordLog.Format(_memory);
        AssertFails(StorageError.Foreign, () => store.Write(0, [1]));
        BlockStore.Format(_memory, 200, 5);
        byte[] before = _memory.Image();
        AssertFails(StorageError.OtherGeometry, () => store.Write(0, [1]));
        AssertFails(StorageError.Foreign, () => log.Append([1]));
        Assert.Equal(before, _memory.Image());
    }

    [Fact]
    public void An_instance_that_is_told_to_throw_on_another_throws_once_and_writes_nothing()
    {
        BlockStore store = BlockStore.Open(_memory, 100, 5);
        store.ThrowOnOtherInstance();
        BlockStore.Mount(_memory).Write(1, [1]);
        byte[] before = _memory.Image();
        Assert.Contains("Another instance", Assert.Throws<FlashException>(() => store.Write(1, [2])).Message);
        Assert.Equal(before, _memory.Image());
        Assert.Equal([1], store.Read(1));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(300)]
    public void A_reader_beside_a_writer_never_finds_an_existing_block_absent(int writes)
    {
        BlockStore writer = BlockStore.Open(_memory, 500, 20);
        for (int block = 1; block < 20; block++)
        {
            BlockStore reader = BlockStore.Mount(_memory, readOnly: true);
            writer.Churn(new byte[1][], writes - 1, new Random(block));
            writer.Write(block, [(byte)block]);
            Assert.All(Enumerable.Range(1, block), written => Assert.Equal([(byte)written], reader.Read(written)));
        }
    }

    [Fact]
    public async Task Revoking_a_partition_waits_for_a_program_that_has_begun()
    {
        using var held = new HeldProgram(_memory);
        var partition = new FlashPartition(held, 0, 32 * KiB, isRevocable: true);
        RecordLog log = RecordLog.Open(new FlashPartition(partition, 0, 32 * KiB));
        held.Hold();
        Task append = Task.Run(() => Record.Exception(() => log.Append([1])));
        held.AwaitProgram();

        long programs = -1;
        var revoker = new Thread(() =>
        {
            partition.Revoke();
            programs = _memory.Programs;
        });
        revoker.Start();
        Assert.True(SpinWait.SpinUntil(() => (revoker.ThreadState & (ThreadState.WaitSleepJoin | ThreadState.Stopped)) != 0, HeldProgram.Patience));
        held.Release();
        await append.WaitAsync(HeldProgram.Patience);

        Assert.True(revoker.Join(HeldProgram.Patience));
        Assert.Equal(programs, _memory.Programs);
    }

    [Fact]
    public void A_protected_region_can_be_opened_and_read_also_after_a_refused_write()
    {
        var board = new Board("W25Q80JV", 0, 32 * KiB);
        IFlashMemory region = board.Boot();
        var logRegion = new FlashPartition(board.Flash, 32 * KiB, 32 * KiB);
        var model = new byte[5][];
        BlockStore earlier = BlockStore.Open(region, 100, 5);
        earlier.Churn(model, 20, new Random(1));
        RecordLog.Open(logRegion).AppendNumbered(5, 20);
        board.Flash.Protection.Protect(0, 64 * KiB);

        RecordLog log = RecordLog.Open(logRegion);
        foreach (BlockStore store in new[] { earlier, BlockStore.Open(region, 100, 5) })
        {
            AssertSame(model, store.ReadAll());
            Assert.Throws<FlashProtectedException>(() => store.Write(0, [1]));
            Assert.Throws<FlashProtectedException>(() => log.Append([1]));
            AssertSame(model, store.ReadAll());
            log.AssertNumbered(20);
            Assert.Equal((0, 0), (store.Check().DamageCount, store.GetWear().RetiredCount));
        }

        board.Flash.Protection.Clear();
        earlier.Churn(model, 1, new Random(2));
        AssertSame(model, BlockStore.Mount(region).ReadAll());
        Assert.Equal(5, log.Append([1]));
    }

    [Fact]
    public void A_region_that_reaches_past_the_parameter_sectors_is_refused_before_anything_is_written()
    {
        var board = new Board("S25FL127S", 0, 96 * KiB);
        IFlashMemory region = board.Boot();
        Assert.Throws<NotSupportedException>(() => BlockStore.Open(region, 100, 5));
        Assert.Throws<NotSupportedException>(() => RecordLog.Format(region));
        Assert.Equal((0, 0), (board.Cells.Programs, board.Cells.Erases));

        RecordLog log = RecordLog.Open(new FlashPartition(region, 0, 64 * KiB));
        log.AppendNumbered(100, 1000);
        log.AssertNumbered(1000);
    }

    [Fact]
    public void A_revoked_partition_takes_nothing_more_from_a_log_inside_it()
    {
        var outer = new FlashPartition(new SimulatedMemory(64 * KiB), 8 * KiB, 48 * KiB);
        var inner = new FlashPartition(outer, 4 * KiB, 32 * KiB);
        RecordLog log = RecordLog.Open(inner);
        outer.Revoke();
        Assert.Equal(12 * KiB, inner.RootStart);
        Assert.Throws<InvalidOperationException>(() => log.Append([1]));
        Assert.Throws<InvalidOperationException>(() => inner.Erase(0, 4 * KiB));
    }

    /// <summary>Keeps a program from reaching the cells until it is released.</summary>
    private sealed class HeldProgram(SimulatedMemory cells) : Relay(cells), IDisposable
    {
        public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

        private readonly ManualResetEventSlim _arrived = new();
        private readonly ManualResetEventSlim _released = new(initialState: true);

        public void Hold()
        {
            _arrived.Reset();
            _released.Reset();
        }

        public void AwaitProgram() => Assert.True(_arrived.Wait(Patience));

        public void Release() => _released.Set();

        public override void Program(int address, byte[] data, int offset, int count)
        {
            _arrived.Set();
            Assert.True(_released.Wait(Patience));
            base.Program(address, data, offset, count);
        }

        public void Dispose()
        {
            _arrived.Dispose();
            _released.Dispose();
        }
    }
}

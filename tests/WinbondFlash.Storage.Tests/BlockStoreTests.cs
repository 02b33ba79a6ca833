using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

public class BlockStoreTests
{
    private readonly SimulatedMemory _memory = new(64 * KiB);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(299)]
    [InlineData(300)]
    public void A_write_reads_back_with_its_length_after_a_mount(int length)
    {
        byte[] data = Bytes(1, 400);
        BlockStore.Open(_memory, 300, 10).Write(9, data, 7, length);
        BlockStore store = BlockStore.Mount(_memory);
        byte[] buffer = new byte[5 + length];
        Assert.True(store.TryRead(9, buffer, 5, out int count));
        Assert.Equal((300, 10, length), (store.BlockSize, store.BlockCount, count));
        Assert.Equal([0, 0, 0, 0, 0, .. data[7..(7 + length)]], buffer);
        Assert.False(store.TryRead(8, buffer, 0, out count));
        Assert.Equal(0, count);
    }

    [Fact]
    public void A_deleted_block_stays_deleted_however_old_its_last_value_lies()
    {
        BlockStore store = BlockStore.Open(_memory, 500, 60);
        var model = new byte[60][];
        store.Churn(model, 200, new Random(1));
        store.Delete(59);
        for (int round = 0; round < 100; round++)
        {
            store.Churn(new byte[3][], 40, new Random(round));
            store = BlockStore.Mount(_memory);
            Assert.Null(store.Read(59));
        }
    }

    [Fact]
    public void Deleting_what_is_absent_writes_nothing()
    {
        BlockStore store = BlockStore.Open(_memory, 16, 2);
        store.Write(1, [1]);
        store.Delete(1);
        long programs = _memory.Programs;
        store.Delete(0);
        store.Delete(1);
        Assert.Equal(programs, _memory.Programs);
    }

    [Fact]
    public void Wrong_arguments_are_refused_before_anything_is_written()
    {
        Assert.Throws<ArgumentNullException>(() => BlockStore.Open(null, 16, 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Open(_memory, 15, 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Format(_memory, 4097, 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Open(_memory, 16, 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Open(new SimulatedMemory(28 * KiB), 16, 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Open(new SimulatedMemory((64 * KiB * KiB) + 4096), 16, 1));
        Assert.Equal(0, _memory.Programs + _memory.Erases);

        BlockStore store = BlockStore.Open(_memory, 16, 4);
        store.Write(0, new byte[16]);
        long programs = _memory.Programs;
        Assert.Throws<ArgumentOutOfRangeException>(() => store.Write(4, [1]));
        Assert.Throws<ArgumentOutOfRangeException>(() => store.Delete(-1));
        Assert.Throws<ArgumentOutOfRangeException>(() => store.Read(4));
        Assert.Throws<ArgumentOutOfRangeException>(() => store.Write(0, new byte[17]));
        Assert.Throws<ArgumentOutOfRangeException>(() => store.Write(0, new byte[8], 1, 8));
        Assert.Throws<ArgumentNullException>(() => store.Write(0, null, 0, 0));
        Assert.ThrowsAny<ArgumentException>(() => store.TryRead(0, new byte[16], 1, out _));
        Assert.Equal(programs, _memory.Programs);
    }

    // (segments - 1) x slots - 1, with slots = (segment - 207) / (block + 13).
    [Theory]
    [InlineData(32, 16, 824)]
    [InlineData(32, 512, 44)]
    [InlineData(32, 4096, 2)]
    [InlineData(36, 2048, 8)]
    [InlineData(128, 4096, 20)]
    [InlineData(1024, 512, 1921)]
    public void The_largest_geometry_is_named_and_never_runs_out_of_room(int kibibytes, int blockSize, int most)
    {
        var memory = new SimulatedMemory(kibibytes * KiB);
        Assert.Contains($"to {most}.", Assert.Throws<ArgumentOutOfRangeException>(() => BlockStore.Format(memory, blockSize, most + 1)).Message);

        BlockStore store = BlockStore.Open(memory, blockSize, most);
        byte[][] model = [.. Enumerable.Range(0, most).Select(block => Bytes(block, blockSize))];
        for (int block = 0; block < most; block++)
        {
            store.Write(block, model[block]);
        }

        for (int round = 0; round < 50; round++)
        {
            BlockStore.Mount(memory).Churn(model, 20, new Random(round));
        }

        AssertSame(model, BlockStore.Mount(memory).ReadAll());
    }

    [Fact]
    public void A_whole_64_MiB_chip_holds_blocks_beyond_slot_65535()
    {
        var memory = new SimulatedMemory(64 * KiB * KiB);
        BlockStore store = BlockStore.Open(memory, 16, 65534);
        var model = new byte[65534][];
        store.Churn(model, 150_000, new Random(1));
        store.Write(65533, model[65533] = [1]);
        AssertSame(model, BlockStore.Mount(memory).ReadAll());
    }

    [Fact]
    public void Unaligned_partitions_of_one_chip_leave_each_other_alone()
    {
        var chip = new SimulatedMemory(1024 * KiB);
        var first = new FlashPartition(chip, 4 * KiB, 516 * KiB);
        var second = new FlashPartition(chip, 520 * KiB, 36 * KiB);
        BlockStore store = BlockStore.Open(first, 1024, 100);
        RecordLog log = RecordLog.Open(second);
        var model = new byte[100][];
        for (int round = 0; round < 20; round++)
        {
            store.Churn(model, 100, new Random(round));
            log.AppendNumbered(50, 100);
        }

        AssertSame(model, BlockStore.Mount(first).ReadAll());
        RecordLog.Mount(second).AssertNumbered(100);
        Assert.Equal((0, 0), (chip.GetEraseCount(0), chip.GetEraseCount(556 / 4)));
    }

    [Fact]
    public void Several_threads_may_share_a_store()
    {
        BlockStore store = BlockStore.Open(_memory, 64, 4);
        Parallel.For(0, 4, block =>
        {
            for (int i = 0; i < 2000; i++)
            {
                byte[] data = Bytes((i * 4) + block, 64);
                store.Write(block, data);
                store.Maintain();
                Assert.Equal(data, store.Read(block));
            }
        });
        AssertSame([Bytes(7996, 64), Bytes(7997, 64), Bytes(7998, 64), Bytes(7999, 64)], BlockStore.Mount(_memory).ReadAll());
    }

    [Fact]
    public void An_instance_mounts_again_after_its_memory_has_thrown()
    {
        BlockStore store = BlockStore.Open(_memory, 1000, 20);
        var model = new byte[20][];
        var random = new Random(1);
        for (int round = 0; round < 300; round++)
        {
            byte[] data = Bytes(round, 1000);
            PowerCuts.CutRunner.IsCut(_memory, 1 + random.Next(round % 2 == 0 ? 4 : 30), () => store.Write(0, data));
            _memory.PowerOn();
            model[0] = store.Read(0)?.SequenceEqual(data) == true ? data : model[0];
            store.Churn(model, 2, random);
            AssertSame(model, BlockStore.Mount(_memory, readOnly: true).ReadAll());
        }
    }

    [Fact]
    public void A_write_is_not_lost_to_a_second_mount_that_only_looked()
    {
        BlockStore store = BlockStore.Open(_memory, 1000, 20);
        var model = new byte[20][];
        var random = new Random(1);
        for (int round = 0; round < 300; round++)
        {
            store.Churn(model, random.Next(5), random);
            AssertSame(model, BlockStore.Mount(_memory).ReadAll());
            while (round % 3 == 0 && store.Maintain())
            {
            }
        }

        Assert.Equal(0, store.GetWear().RetiredCount);
    }
}

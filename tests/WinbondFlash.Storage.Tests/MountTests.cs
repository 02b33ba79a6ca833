using System.IO.Hashing;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

public class MountTests
{
    private readonly SimulatedMemory _memory = new(64 * KiB);

    [Fact]
    public void Mount_leaves_a_blank_region_blank()
    {
        AssertRefused(StorageError.Blank, () => BlockStore.Mount(_memory));
        AssertRefused(StorageError.Blank, () => RecordLog.Mount(_memory));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(60)]
    [InlineData(190)]
    [InlineData(200)]
    [InlineData(8193)]
    [InlineData(65535)]
    public void One_foreign_byte_keeps_Open_from_formatting(int address)
    {
        _memory.Poke(address, [0]);
        AssertRefused(StorageError.Foreign, () => BlockStore.Open(_memory, 16, 1));
        AssertRefused(StorageError.Foreign, () => RecordLog.Open(_memory));
    }

    [Fact]
    public void A_store_and_a_log_are_foreign_to_each_other()
    {
        BlockStore.Open(_memory, 16, 1);
        AssertRefused(StorageError.Foreign, () => RecordLog.Open(_memory));
        RecordLog.Format(_memory);
        AssertRefused(StorageError.Foreign, () => BlockStore.Open(_memory, 16, 1));
    }

    [Fact]
    public void Another_geometry_is_refused_and_named()
    {
        BlockStore.Open(_memory, 100, 7).Churn(new byte[7][], 200, new Random(1));
        Assert.Contains("7 blocks of 100", AssertRefused(StorageError.OtherGeometry, () => BlockStore.Open(_memory, 100, 8)).Message);
        AssertRefused(StorageError.OtherGeometry, () => BlockStore.Open(_memory, 101, 7));
        Assert.Contains("64 KiB", AssertRefused(StorageError.OtherGeometry, () => BlockStore.Open(new FlashPartition(_memory, 0, 32 * KiB), 100, 7)).Message);

        var larger = new SimulatedMemory(128 * KiB);
        larger.Poke(0, _memory.Image());
        AssertFails(StorageError.OtherGeometry, () => BlockStore.Mount(new FlashPartition(larger, SmallSegment, 64 * KiB)));
    }

    [Fact]
    public void A_newer_version_is_refused_until_Format_removes_it()
    {
        BlockStore.Open(_memory, 16, 1);
        RewriteHeader(header => header[4] = 4);
        AssertRefused(StorageError.NewerVersion, () => BlockStore.Open(_memory, 16, 1));
        AssertRefused(StorageError.NewerVersion, () => RecordLog.Open(_memory));
        BlockStore.Format(_memory, 16, 1).Write(0, [1]);
        Assert.Equal([1], BlockStore.Mount(_memory).Read(0));
    }

    [Fact]
    public void Format_shows_nothing_of_what_was_there_before()
    {
        _memory.Poke(0, Bytes(1, _memory.Capacity));
        for (int round = 0; round < 20; round++)
        {
            BlockStore.Format(_memory, 100 + (round % 2), 30);
            BlockStore store = BlockStore.Mount(_memory);
            Assert.All(store.ReadAll(), Assert.Null);
            store.Churn(new byte[30][], 40 * round, new Random(round));
            Assert.Equal(0, store.Check().DamageCount);
            if (round % 3 == 0)
            {
                RecordLog.Format(_memory);
                RecordLog log = RecordLog.Mount(_memory);
                Assert.Equal((0, 0), (log.FirstSequence, log.NextSequence));
                log.AppendNumbered(50 * round, 100);
                log.AssertNumbered(100);
            }
        }
    }

    [Fact]
    public void A_read_only_mount_writes_nothing_even_after_a_cut()
    {
        for (int cut = 8; cut < 150; cut++)
        {
            SimulatedMemory[] memories = [new(32 * KiB), new(32 * KiB)];
            PowerCuts.CutRunner.IsCut(memories[0], cut, () => BlockStore.Open(memories[0], 1000, 9).Churn(new byte[9][], 100, new Random(1)));
            PowerCuts.CutRunner.IsCut(memories[1], cut, () => RecordLog.Open(memories[1]).AppendNumbered(100, 1000));
            Array.ForEach(memories, memory => memory.PowerOn());
            long writes = memories.Sum(memory => memory.Programs + memory.Erases);

            BlockStore store = BlockStore.Mount(memories[0], readOnly: true);
            RecordLog log = RecordLog.Mount(memories[1], readOnly: true);
            store.ReadAll();
            log.AssertNumbered(1000);
            Assert.Throws<InvalidOperationException>(() => store.Write(0, [1]));
            Assert.Throws<InvalidOperationException>(() => store.Delete(0));
            Assert.Throws<InvalidOperationException>(() => store.Maintain());
            Assert.Throws<InvalidOperationException>(() => log.Append([1]));
            Assert.Throws<InvalidOperationException>(() => log.Maintain());
            Assert.Equal(writes, memories.Sum(memory => memory.Programs + memory.Erases));
        }
    }

    [Fact]
    public void Mounts_that_write_nothing_use_no_room_and_erase_nothing()
    {
        var other = new SimulatedMemory(32 * KiB);
        BlockStore.Open(_memory, 100, 7).Churn(new byte[7][], 20, new Random(1));
        RecordLog.Open(other).AppendNumbered(20, 100);
        (byte[] Store, byte[] Log) first = default;
        for (int mount = 0; mount < 20; mount++)
        {
            BlockStore store = BlockStore.Mount(_memory);
            RecordLog log = RecordLog.Mount(other);
            while (store.Maintain() || log.Maintain())
            {
            }

            first = mount < 2 ? (_memory.Image(), other.Image()) : first;
        }

        Assert.Equal(first.Store, _memory.Image());
        Assert.Equal(first.Log, other.Image());
        Assert.Equal((4, 4), (_memory.Erases, other.Erases));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(HeaderArea - 9)]
    [InlineData(HeaderArea)]
    public void Random_bytes_behind_good_headers_mount_as_damage_or_are_refused(int kept)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            SimulatedMemory[] memories = [new(32 * KiB), new(32 * KiB)];
            BlockStore.Open(memories[0], 100, 20).Churn(new byte[20][], 100, new Random(seed));
            RecordLog.Open(memories[1]).AppendNumbered(100, 100);
            for (int segment = 0; segment < 8; segment++)
            {
                memories[segment / 4].Poke((segment % 4 * SmallSegment) + kept, Bytes((8 * seed) + segment, SmallSegment - kept));
            }

            if (kept == 0)
            {
                AssertFails(StorageError.Foreign, () => BlockStore.Open(memories[0], 100, 20));
                AssertFails(StorageError.Foreign, () => RecordLog.Open(memories[1]));
                continue;
            }

            Assert.All([BlockStore.Mount(memories[0]).Check(), RecordLog.Mount(memories[1]).Check()], report => Assert.True(report is { IntactCount: 0, DamageCount: > 0 }));
        }
    }

    [Fact]
    public void Any_header_with_a_good_CRC_mounts_or_is_refused_clearly()
    {
        var random = new Random(1);
        for (int round = 0; round < 3000; round++)
        {
            _memory.Erase(0, _memory.Capacity);
            bool isLog = round % 2 == 0;
            if (isLog)
            {
                RecordLog.Format(_memory).AppendNumbered(random.Next(100), 200);
            }
            else
            {
                BlockStore.Format(_memory, 200, 20).Churn(new byte[20][], random.Next(100), random);
            }

            int segment = random.Next(3);
            RewriteHeader(header => header[4 + random.Next(27)] = (byte)(random.Next(2) == 0 ? random.Next(4) : random.Next(256)), segment);
            if (random.Next(3) == 0)
            {
                _memory.Poke(segment * SmallSegment, [0xFF]);
                _memory.Poke((segment * SmallSegment) + 193, [0xFF]);
            }

            Exception e = Record.Exception(() =>
            {
                Assert.NotNull(isLog ? RecordLog.Mount(_memory).Check() : BlockStore.Mount(_memory).Check());
                Action work = isLog ? () => RecordLog.Mount(_memory).AppendNumbered(100, 200) : () => BlockStore.Mount(_memory).Churn(new byte[1][], 100, random);
                work();
            });
            Assert.True(e is null or StorageException, $"Round {round}: {e}");
        }
    }

    private void RewriteHeader(Action<byte[]> change, int segment = 0)
    {
        byte[] header = new byte[96];
        _memory.Peek((segment * SmallSegment) + 1, header, 0, 96);
        change(header);
        Crc32.Hash(header.AsSpan(0, 92), header.AsSpan(92));
        _memory.Poke((segment * SmallSegment) + 1, [.. header, .. header]);
    }

    private StorageException AssertRefused(StorageError error, Action action)
    {
        long writes = _memory.Programs + _memory.Erases;
        StorageException e = AssertFails(error, action);
        Assert.Equal(writes, _memory.Programs + _memory.Erases);
        return e;
    }
}

using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

public class RecordLogTests
{
    private readonly SimulatedMemory _memory = new(32 * KiB);

    [Fact]
    public void Records_are_numbered_from_0_and_keep_their_lengths_across_mounts()
    {
        int[] lengths = [0, 1, 248, 249, 4096, 0, 33];
        for (int i = 0; i < lengths.Length; i++)
        {
            Assert.Equal(i, RecordLog.Open(_memory).Append(Bytes(i, 5000), 3, lengths[i]));
        }

        RecordLog log = RecordLog.Mount(_memory);
        Assert.Equal((0, 7), (log.FirstSequence, log.NextSequence));
        for (int from = 0; from <= lengths.Length; from++)
        {
            LogCursor cursor = log.ReadFrom(from);
            for (int i = from; i < lengths.Length; i++)
            {
                Assert.Equal(Bytes(i, 5000)[3..(3 + lengths[i])], cursor.Read());
            }

            Assert.Null(cursor.Read());
        }
    }

    [Theory]
    [InlineData(4, 2)]
    [InlineData(11, 9)]
    [InlineData(12, 9)]
    public void A_full_log_drops_its_oldest_segment_and_keeps_the_rest(int segments, int inUse)
    {
        // 73 records of 100 bytes fit a segment. The spare and the reserve hold none, and the head is being filled.
        var memory = new SimulatedMemory(segments * SmallSegment);
        RecordLog log = RecordLog.Open(memory);
        log.AppendNumbered(inUse * 73, 100);
        Assert.Equal(0, log.FirstSequence);
        for (int i = 0; i < 1000; i++)
        {
            log.AppendNumbered(1, 100);
            Assert.InRange(log.NextSequence - log.FirstSequence, ((inUse - 1) * 73) + 1, inUse * 73);
        }

        log.AssertNumbered(100);
        Assert.Equal(log.FirstSequence, RecordLog.Mount(memory).FirstSequence);
    }

    [Fact]
    public void A_cursor_follows_appends_and_counts_what_the_log_dropped_ahead_of_it()
    {
        RecordLog.Open(_memory).AppendNumbered(2, 100);
        RecordLog log = RecordLog.Mount(_memory);
        LogCursor cursor = log.ReadFrom(1);
        for (int sequence = 1; sequence < 200; sequence++)
        {
            Assert.Equal(Bytes(sequence, 100), cursor.Read());
            Assert.Null(cursor.Read());
            log.AppendNumbered(1, 100);
        }

        log.AppendNumbered(500, 100);
        Assert.Equal(Bytes((int)log.FirstSequence, 100), cursor.Read());
        Assert.Equal((log.FirstSequence - 200, log.FirstSequence + 1), (cursor.Dropped, cursor.Sequence));
    }

    [Fact]
    public void Wrong_arguments_are_refused_and_leave_the_cursor_where_it_is()
    {
        RecordLog log = RecordLog.Open(_memory);
        log.Append([1, 2, 3]);
        Assert.Throws<ArgumentOutOfRangeException>(() => log.Append(new byte[4097]));
        Assert.Throws<ArgumentOutOfRangeException>(() => log.Append(new byte[4], 2, 3));
        Assert.Throws<ArgumentOutOfRangeException>(() => log.ReadFrom(-1));
        Assert.Throws<ArgumentOutOfRangeException>(() => log.ReadFrom(2));
        LogCursor cursor = log.ReadFrom(0);
        Assert.ThrowsAny<ArgumentException>(() => cursor.TryRead(new byte[3], 1, out _));
        Assert.Equal([1, 2, 3], cursor.Read());
    }

    [Fact]
    public void Several_threads_may_share_a_log()
    {
        RecordLog log = RecordLog.Open(new SimulatedMemory(256 * KiB));
        long[] numbers = new long[4000];
        Parallel.For(0, numbers.Length, i => numbers[i] = log.Append(BitConverter.GetBytes(i)));
        LogCursor cursor = log.ReadFrom(0);
        for (int sequence = 0; sequence < numbers.Length; sequence++)
        {
            Assert.Equal(sequence, numbers[BitConverter.ToInt32(cursor.Read())]);
        }
    }

    [Fact]
    public void An_instance_mounts_again_after_its_memory_has_thrown()
    {
        RecordLog log = RecordLog.Open(_memory);
        for (int round = 0; round < 300; round++)
        {
            Assert.True(PowerCuts.CutRunner.IsCut(_memory, 1 + (round % 13), () => log.AppendNumbered(20, 200)));
            _memory.PowerOn();
            log.AppendNumbered(1, 200);
            RecordLog.Mount(_memory, readOnly: true).AssertNumbered(200);
        }
    }

    [Fact]
    public void An_append_is_not_lost_to_a_second_mount_that_only_looked()
    {
        RecordLog log = RecordLog.Open(_memory);
        for (int round = 1; round < 300; round++)
        {
            log.AppendNumbered(2, 200);
            RecordLog other = RecordLog.Mount(_memory);
            Assert.Equal(2 * round, other.NextSequence);
            other.AssertNumbered(200);
        }
    }
}

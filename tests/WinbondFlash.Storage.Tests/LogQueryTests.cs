using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>Clearing a log, and finding records in it.</summary>
public class LogQueryTests
{
    private readonly SimulatedMemory _memory = new(64 * KiB);

    [Fact]
    public void Clear_drops_every_record_and_numbering_goes_on()
    {
        RecordLog log = RecordLog.Open(_memory);
        log.AppendNumbered(200, 100);
        LogCursor cursor = log.ReadFrom(150);
        Assert.NotNull(cursor.Read());
        log.Clear();
        long programs = _memory.Programs;
        log.Clear();
        Assert.Equal((200, 200, programs), (log.FirstSequence, log.NextSequence, _memory.Programs));

        log.AppendNumbered(1, 100);
        Assert.Equal(Bytes(200, 100), cursor.Read());
        Assert.Equal(49, cursor.Dropped);
        log = RecordLog.Mount(_memory, readOnly: true);
        Assert.Equal((200, 201), (log.FirstSequence, log.NextSequence));
        Assert.Throws<InvalidOperationException>(log.Clear);
    }

    [Fact]
    public void A_cut_Clear_leaves_all_records_or_none()
    {
        RecordLog.Open(_memory).AppendNumbered(200, 100);
        var firsts = new SortedSet<long>();
        for (int round = 0; round < 400; round++)
        {
            SimulatedMemory copy = _memory.Clone();
            copy.Faults.Seed = round;
            RecordLog log = RecordLog.Mount(copy);
            CutRunner.IsCut(copy, 1 + (round % 8), log.Clear);
            copy.PowerOn();
            long first = RecordLog.Mount(copy).FirstSequence;
            copy.PowerOn();
            log = RecordLog.Mount(copy);
            Assert.Equal((first, 200), (log.FirstSequence, log.NextSequence));
            log.AssertNumbered(100);
            firsts.Add(first);
        }

        Assert.Equal([0, 200], firsts);
    }

    [Fact]
    public void ReadLast_gives_so_many_records_or_as_many_as_there_are()
    {
        RecordLog log = RecordLog.Open(_memory);
        Assert.Null(log.ReadLast(10).Read());
        log.AppendNumbered(1000, 100);
        Assert.Equal(Bytes(990, 100), log.ReadLast(10).Read());
        Assert.Null(log.ReadLast(0).Read());
        LogCursor all = log.ReadLast(int.MaxValue);
        Assert.Equal(Bytes((int)log.FirstSequence, 100), all.Read());
        Assert.Equal(0, all.Dropped);
        Assert.Throws<ArgumentOutOfRangeException>(() => log.ReadLast(-1));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    public void Search_finds_the_first_record_that_passes_with_few_tests(int recordsPerMount)
    {
        // Record n holds the time 10 x (n / 2), so each time is there twice.
        RecordLog log = RecordLog.Open(_memory);
        Assert.Equal(0, log.Search((_, _) => true));
        while (log.FirstSequence == 0)
        {
            log = log.NextSequence % recordsPerMount == 0 ? RecordLog.Mount(_memory) : log;
            log.Append([.. BitConverter.GetBytes(log.NextSequence / 2 * 10), .. new byte[log.NextSequence % 30]]);
        }

        for (long time = 0; time < (5 * log.NextSequence) + 100; time += 17)
        {
            int tests = 0;
            long found = log.Search((record, count) =>
            {
                tests++;
                return BitConverter.ToInt64(record.AsSpan(0, count)) >= time;
            });
            Assert.Equal(Math.Clamp((time + 9) / 10 * 2, log.FirstSequence, log.NextSequence), found);
            Assert.InRange(tests, 1, 12);
        }

        Assert.Throws<ArgumentNullException>(() => log.Search(null));
    }

    [Fact]
    public void Search_passes_over_damaged_records_and_counts_in_those_that_might_have_passed()
    {
        RecordLog log = RecordLog.Open(_memory);
        for (int sequence = 0; sequence < 100; sequence++)
        {
            log.Append([(byte)sequence, .. Bytes(sequence, 20)]);
        }

        _memory.Flip(_memory.Find(Bytes(50, 20)));
        _memory.Flip(_memory.Find(Bytes(51, 20)));
        int[] wanted = [10, 49, 50, 51, 52, 53, 99];
        Assert.Equal([10, 49, 50, 50, 50, 53, 99], wanted.Select(value => log.Search((record, _) => record[0] >= value)));
    }

    [Fact]
    public void The_last_records_of_a_logger_that_wakes_for_each_are_found_in_few_reads()
    {
        for (int boot = 0; boot < 150; boot++)
        {
            RecordLog.Open(_memory).AppendNumbered(1, 12);
        }

        LogCursor cursor = RecordLog.Mount(_memory).ReadLast(3);
        long reads = _memory.Reads;
        Assert.Equal(Bytes(147, 12), cursor.Read());
        Assert.InRange(_memory.Reads - reads, 1, 20);
    }

    [Fact]
    public void A_cursor_makes_at_most_one_read_for_ten_short_records()
    {
        var memory = new SimulatedMemory(448 * KiB);
        RecordLog.Open(memory).AppendNumbered(10_000, 12);
        RecordLog log = RecordLog.Mount(memory);
        long reads = memory.Reads;
        log.AssertNumbered(12);
        Assert.InRange(memory.Reads - reads, 1, 1000);
    }

    [Fact]
    public void Spans_append_and_read_as_arrays_do()
    {
        RecordLog log = RecordLog.Open(_memory);
        Assert.Equal(0, log.Append(Bytes(1, 50).AsSpan(10, 20)));
        Assert.Equal("data", Assert.Throws<ArgumentOutOfRangeException>(() => log.Append(new byte[4097].AsSpan())).ParamName);
        LogCursor cursor = log.ReadFrom(0);
        byte[] buffer = new byte[20];
        Assert.Throws<ArgumentException>(() => cursor.TryRead(buffer.AsSpan(1), out _));
        Assert.True(cursor.TryRead(buffer.AsSpan(), out int count));
        Assert.Equal(Bytes(1, 50)[10..30], buffer[..count]);
        Assert.False(cursor.TryRead(buffer.AsSpan(), out _));
    }
}

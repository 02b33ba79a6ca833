using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

public class LogDamageTests
{
    private const int Length = 300;
    private const int Records = 100;

    private static readonly byte[][] Expected = [.. Enumerable.Range(0, Records).Select(sequence => Bytes(sequence, Length))];

    private readonly SimulatedMemory _memory = new(32 * KiB);
    private readonly long _first;

    public LogDamageTests()
    {
        for (int session = 0; session < Records / 5; session++)
        {
            RecordLog.Open(_memory).AppendNumbered(5, Length);
        }

        _first = RecordLog.Mount(_memory, readOnly: true).FirstSequence;
    }

    [Fact]
    public void A_flipped_bit_anywhere_costs_at_most_one_record_and_is_never_silent()
    {
        // Every bit but those in the middle of a record's data, of which one in 16 will do.
        byte[] image = _memory.Image();
        bool[] isData = new bool[image.Length];
        Array.ForEach(Expected[(int)_first..], record => isData.AsSpan(image.AsSpan().IndexOf(record), Length).Fill(true));
        for (int address = 0; address < image.Length; address += isData[address] && isData[Math.Min(address + 16, image.Length - 1)] ? 16 : 1)
        {
            _memory.Flip(address, 1 << (address % 8));
            int intact = CountIntact(RecordLog.Mount(_memory, readOnly: true), $"bit at {address}");
            Assert.True(intact >= Records - _first - 1, $"The bit at {address} left {intact} records.");
            _memory.Flip(address, 1 << (address % 8));
        }
    }

    [Fact]
    public void Overwritten_ranges_never_yield_wrong_records_or_a_silent_hole()
    {
        var random = new Random(2);
        int tail = _memory.Find(Expected[^1]);
        for (int round = 0; round < 3000; round++)
        {
            int length = 1 + random.Next(round % 4 == 0 ? SmallSegment : round % 4 == 1 ? 900 : 20);
            int address = round % 5 == 0 ? random.Next(3) * SmallSegment : random.Next(_memory.Capacity - length);
            byte[] junk = round % 3 == 0 ? Bytes(round, length) : [.. Enumerable.Repeat((byte)(round % 3 == 1 ? 0 : 0xFF), length)];
            if (round % 3 == 2 && address < tail && address + length > tail - 8)
            {
                // Erasing the newest records leaves what an earlier moment, or a torn append, would.
                continue;
            }

            SimulatedMemory copy = _memory.Clone();
            copy.Poke(address, junk);
            CountIntact(RecordLog.Mount(copy, readOnly: true), $"{length} bytes at {address} in round {round}");
            long sequence = RecordLog.Mount(copy).Append([1]);
            Assert.True(sequence >= Records - 1, $"Round {round} reused a number.");
            Assert.Equal([1], RecordLog.Mount(copy).ReadFrom(sequence).Read());
        }
    }

    [Fact]
    public void A_flipped_bit_in_the_blank_entry_does_not_make_the_records_beyond_it_part_of_the_table()
    {
        // The second record ends two entries before the segment does, and the mount takes one of those.
        var memory = new SimulatedMemory(32 * KiB);
        byte[][] records = [Bytes(1, 4096), Bytes(2, SmallSegment - HeaderArea - 4096 - (2 * 8) - (2 * 11))];
        RecordLog log = RecordLog.Open(memory);
        Array.ForEach(records, record => log.Append(record));
        RecordLog.Mount(memory);
        for (int bit = 0; bit < 8 * 11; bit++)
        {
            SimulatedMemory copy = memory.Clone();
            copy.Flip(SmallSegment - (2 * 11) + (bit / 8), 1 << (bit % 8));
            log = RecordLog.Mount(copy);
            LogCursor cursor = log.ReadFrom(0);
            AssertSame(records, [cursor.Read(), cursor.Read()]);
            Assert.Equal(2, log.Append([3]));
        }
    }

    [Fact]
    public void A_flipped_bit_in_an_entry_whose_opened_flag_was_torn_is_made_good()
    {
        var memory = new SimulatedMemory(32 * KiB);
        RecordLog.Open(memory).AppendNumbered(3, Length);
        RecordLog.Mount(memory);
        memory.Poke(SmallSegment - 11, [0x7B]);
        RecordLog.Mount(memory).AppendNumbered(3, Length);
        memory.Flip(SmallSegment - 3);
        RecordLog.Mount(memory).AssertNumbered(Length);
    }

    [Fact]
    public void A_cursor_goes_on_after_a_damaged_record()
    {
        _memory.Flip(_memory.Find(Expected[97]));
        RecordLog log = RecordLog.Mount(_memory);
        LogCursor cursor = log.ReadFrom(97);
        Assert.Contains("Record 97", AssertFails(StorageError.Damaged, () => cursor.Read()).Message);
        Assert.Equal(Expected[98], cursor.Read());
        Assert.Equal((1, Records - _first - 1), (log.Check().DamageCount, log.Check().IntactCount));
    }

    [Fact]
    public void A_damaged_record_before_a_torn_one_is_reported()
    {
        _memory.Flip(_memory.Find(Expected[98]));
        _memory.Poke(_memory.Find(Expected[99]) - 8, [0x7F, .. Enumerable.Repeat((byte)0xFF, 7 + Length)]);
        RecordLog log = RecordLog.Mount(_memory);
        Assert.Equal(99, log.NextSequence);
        AssertFails(StorageError.Damaged, () => log.ReadFrom(98).Read());
    }

    /// <summary>Reads to the end. Each record must be right or be stepped over with an error; only the last may vanish.</summary>
    private int CountIntact(RecordLog log, string damage)
    {
        Assert.True(log.FirstSequence <= _first && log.NextSequence >= Records - 1, $"The log shrank after the {damage}.");
        LogCursor cursor = log.ReadFrom(_first);
        byte[] buffer = new byte[RecordLog.MaxRecordLength];
        int intact = 0;
        while (cursor.Sequence < log.NextSequence)
        {
            long sequence = cursor.Sequence;
            try
            {
                Assert.True(cursor.TryRead(buffer, 0, out int count) && cursor.Sequence == sequence + 1);
                Assert.True(buffer.AsSpan(0, count).SequenceEqual(Expected[sequence]), $"Record {sequence} is wrong after the {damage}.");
                intact++;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                Assert.True(cursor.Sequence > sequence);
            }
        }

        return intact;
    }
}

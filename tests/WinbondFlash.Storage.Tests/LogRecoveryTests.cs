using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>States that cuts can leave and that random runs hardly ever reach. A poke stands for an unstable bit that reads otherwise.</summary>
public class LogRecoveryTests
{
    private readonly SimulatedMemory _memory = new(32 * KiB);

    [Fact]
    public void A_row_of_cut_appends_does_not_push_out_the_records()
    {
        RecordLog.Open(_memory).AppendNumbered(10, 20);
        for (int boot = 0; boot < 50; boot++)
        {
            RecordLog log = RecordLog.Mount(_memory);
            Assert.Equal((0, 10), (log.FirstSequence, log.NextSequence));
            while (log.Maintain())
            {
            }

            Assert.True(CutRunner.IsCut(_memory, 9, () => log.Append(new byte[4096])));
            _memory.PowerOn();
        }

        RecordLog.Mount(_memory).AssertNumbered(20);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_format_whose_header_was_torn_is_made_firm_whatever_the_old_log_held(int records)
    {
        RecordLog.Open(_memory).AppendNumbered(records, 4096);
        SimulatedMemory formatted = _memory.Clone();
        RecordLog.Format(formatted);

        // The first copy of the new header is whole, and the second is blank.
        int copy = (records * SmallSegment) + 1;
        _memory.Erase(records * SmallSegment, SmallSegment);
        _memory.Poke(copy, formatted.Image()[copy..(copy + 96)]);
        Assert.Empty(RecordLog.Mount(_memory, readOnly: true).Check().Findings);
        Assert.Equal(0, RecordLog.Mount(_memory).NextSequence);
        Assert.Equal(formatted.Image()[copy..(copy + 192)], _memory.Image()[copy..(copy + 192)]);
    }

    [Fact]
    public void A_torn_table_entry_that_points_to_the_end_does_not_hide_a_later_one()
    {
        // A header that promises 4096 bytes makes a mount go on at the very end of the segment.
        RecordLog.Open(_memory).AppendNumbered(1, 100);
        int next = HeaderArea + 108;
        _memory.Poke(next, [0x00, 0x10, 0xFF, 0xEF]);
        RecordLog.Mount(_memory);

        // Then the header reads as blank and that mount's entry as torn, and at last the entry reads as intact.
        _memory.Poke(next, [0xFF, 0xFF, 0xFF, 0xFF]);
        _memory.Flip(SmallSegment - 3);
        RecordLog.Mount(_memory).AppendNumbered(1, 100);
        _memory.Flip(SmallSegment - 3);
        RecordLog log = RecordLog.Mount(_memory);
        Assert.Equal(2, log.NextSequence);
        log.AssertNumbered(100);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(4)]
    public void A_short_record_torn_after_any_byte_does_not_pass_for_blank_data(int length)
    {
        // The CRC-32 of up to four FFh is mostly FFh itself.
        RecordLog.Open(_memory);
        for (int value = 0; value < 500; value++)
        {
            SimulatedMemory whole = _memory.Clone();
            byte[] data = BitConverter.GetBytes(value)[..length];
            RecordLog.Format(whole).Append(data);
            for (int kept = 7 + length; kept > 0; kept--)
            {
                whole.Poke(SmallSegment + HeaderArea + kept, [0xFF]);
                RecordLog log = RecordLog.Mount(whole, readOnly: true);
                Assert.True(log.NextSequence == 0 || log.ReadFrom(0).Read().SequenceEqual(data), $"{value} torn after {kept} bytes");
            }
        }
    }

    [Fact]
    public void A_ruined_table_entry_does_not_revive_the_record_that_it_rejected()
    {
        RecordLog.Open(_memory).Append([2]);
        _memory.Flip(HeaderArea + 8);
        RecordLog.Mount(_memory).Append([3]);
        RecordLog.Mount(_memory).Append([4]);
        _memory.Flip(HeaderArea + 8);
        _memory.Flip(SmallSegment - 3, 0xFF);
        LogCursor cursor = RecordLog.Mount(_memory).ReadFrom(0);
        AssertSame([[3], [4]], [cursor.Read(), cursor.Read()]);
    }
}

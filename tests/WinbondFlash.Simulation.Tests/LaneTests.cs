using static WinbondFlash.Simulation.Tests.Host;

namespace WinbondFlash.Simulation.Tests;

public class LaneTests
{
    [Fact]
    public void The_same_clocks_mean_the_same_however_the_frame_divides_them()
    {
        using Host host = Quad(FV);
        Assert.Equal("FF1011", host.Read("0B 000010", 3));
        Assert.Equal("11", host.Read("0B 000010 00 00"));
        Assert.Equal("1213", host.Read("EB 000010 FF", 2, 144, 4));
        host.Send("06");
        host.Send("02 00", data: "0200 5A");
        host.Finish();
        Assert.Equal("5A", host.Peek(0x200));

        // 9Fh on IO0, two bits to each byte of a four-lane frame.
        Assert.Equal("EF4019", host.Read("FE EF FF FF", 3, 441));
    }

    [Fact]
    public void A_host_on_other_lanes_hears_what_the_lines_carry()
    {
        using Host host = Quad(FV);

        // EFh is 1110 1111 on IO1, and the other lines are pulled up.
        Assert.Equal("FFFDFFFF", host.Read("9F", 4, 114));

        // IO1 carries bits 7, 5, 3 and 1 of A8h and A9h, while the host goes on driving IO0.
        Assert.Equal("EE", host.Read("3B 0000A8", 1, 111, 1));
        host.Violated("contention");
    }

    [Fact]
    public void Two_clocks_are_an_incomplete_opcode_in_SPI_mode()
    {
        using Host host = Quad(FV);
        host.Send("AB", 444);
        host.Ignored("within its opcode");
    }

    [Theory]
    [InlineData("6B 000000", 114, 1)]
    [InlineData("EB 000000 FF", 144, 2)]
    [InlineData("38", 111, 0)]
    public void Quad_instructions_need_QE_except_on_the_W25M512JV(string header, int lanes, int dummy)
    {
        using Host host = new(FV), stack = new(M512);
        host.Poke(0, "00");
        stack.Poke(0, "00");
        Assert.Equal("FF", host.Read(header, 1, lanes, dummy));
        host.Violated("QE is 0");
        Assert.Equal(header == "38" ? "FF" : "00", stack.Read(header, 1, lanes, dummy));
    }

    [Theory]
    [InlineData(CL, "20", true)]
    [InlineData(CL, "A5", true)]
    [InlineData(CL, "30", false)]
    [InlineData(FV, "E0", true)]
    [InlineData(BV, "A5", true)]
    [InlineData(BV, "20", false)]
    [InlineData(M512, "A0", false)]
    public void Mode_bits_start_continuous_read_by_each_parts_rule(string part, string mode, bool continues)
    {
        using Host host = Quad(part);
        host.Send("A3 000000");
        host.Read("EB 000000" + mode, 1, 144, 2);
        Assert.Equal(continues, host.Die.IsContinuousRead);
        Assert.Equal("2021", continues ? host.Read("000020 FF", 2, 444, 2) : host.Read("03 000020", 2));
        Assert.False(host.Die.IsContinuousRead);
    }

    [Theory]
    [InlineData(JV, "EB 000000 A0")]
    [InlineData(FV, "94 000000 A0")]
    public void Where_there_is_no_continuous_read_the_mode_bits_must_be_Fxh(string part, string header)
    {
        using Host host = Quad(part);
        host.Read(header, 1, 144, 2);
        host.Violated("Fxh");
        Assert.False(host.Die.IsContinuousRead);
    }

    [Theory]
    [InlineData("EB 000000 A0", 144, 1)]
    [InlineData("E3 000000 A0", 144, 1)]
    [InlineData("EC 00000000 A0", 144, 2)]
    [InlineData("BB 000000 A0", 122, 2)]
    [InlineData("BC 00000000 A0", 122, 3)]
    public void Bytes_of_ones_on_IO0_end_continuous_read_once_they_reach_the_mode_bits(string header, int lanes, int bytes)
    {
        using Host host = Quad(FV);
        host.Read(header, 4, lanes);
        for (int length = 1; length <= bytes; length++)
        {
            Assert.True(host.Die.IsContinuousRead);
            host.Send(new string('F', 2 * length));
        }

        Assert.Equal(1, host.Chip.GetAcceptedCount(0xFF));
        host.Ignored("ended continuous read");
        Assert.Equal("EF4019", host.Read("9F", 3));
    }

    [Fact]
    public void A_chip_in_continuous_read_takes_an_opcode_for_an_address()
    {
        using Host host = Quad(CL);
        host.Send("FF");
        host.Ignored("no continuous read to end");
        host.Read("BB 000000 A0", 1, 122);
        host.Send("06");
        host.Ignored("Continuous Fast Read Dual I/O (BBh) took the frame for its address");
        Assert.Equal(0, host.Die.StatusRegister1);
    }

    [Theory]
    [InlineData("9F 000000")]
    [InlineData("FF FFFFFF")]
    public void A_long_frame_fights_a_chip_in_continuous_read(string frame)
    {
        using Host host = Quad(CL);
        host.Read("EB 000000 A0", 1, 144, 2);
        host.Send(frame);
        host.Violated("contention");
    }

    [Theory]
    [InlineData(JV, "EB 000002 FF", 144, 2, "multiple of 4")]
    [InlineData(M512, "6B 000001", 114, 1, "multiple of 4")]
    [InlineData(FV, "E3 000008 FF", 144, 0, "multiple of 16")]
    [InlineData(BV, "BB 000000 FF", 122, 0, "A3h")]
    public void A_read_that_breaks_a_rule_of_its_part_is_recorded(string part, string header, int lanes, int dummy, string reason)
    {
        using Host host = Quad(part), lenient = Quad(CL);
        host.Read(header, 1, lanes, dummy);
        host.Violated(reason);
        lenient.Read(header, 1, lanes, dummy);
    }

    [Theory]
    [InlineData("06")]
    [InlineData("AB")]
    [InlineData("B9")]
    public void High_performance_mode_ends_with(string opcode)
    {
        using Host host = Quad(BV);
        host.Send("A3 000000");
        Assert.Equal("10", host.Read("E3 000010 00", 1, 144));
        Assert.True(host.Die.IsHighPerformance);
        host.Send(opcode);
        Assert.False(host.Die.IsHighPerformance);
    }

    [Theory]
    [InlineData(CL, "00", 8, "3C3D3E3F38")]
    [InlineData(JV, "20", 16, "3C3D3E3F30")]
    [InlineData(FV, "40", 32, "3C3D3E3F20")]
    [InlineData(M512, "60", 64, "3C3D3E3F00")]
    public void Burst_wrap_holds_a_quad_IO_read_within_its_section(string part, string bits, int length, string data)
    {
        using Host host = Quad(part);
        host.Send("77 000000" + bits, 144);
        Assert.Equal(length, host.Die.WrapLength);
        Assert.Equal(data, host.Read("EB 00003C FF", 5, 144, 2));
        Assert.Equal("3C3D3E3F40", host.Read("6B 00003C", 5, 114, 1));
        host.Send("77 FF");
        Assert.Equal("3C3D3E3F40", host.Read("EB 00003C FF", 5, 144, 2));
    }

    [Fact]
    public void In_4_byte_mode_the_wrap_bits_come_a_byte_later()
    {
        using Host host = Quad(FV);
        host.Send("B7");
        host.Send("77 FFFFFFFF 20", 144);
        host.Send("77 FF");
        Assert.Equal(16, host.Die.WrapLength);
        host.Send("77 FFFF");
        Assert.Equal(0, host.Die.WrapLength);
    }

    [Fact]
    public void QPI_has_its_own_ID_keeps_QE_and_ends_on_ones()
    {
        using Host host = Quad(FV);
        host.Send("38");
        Assert.Equal("EF6019", host.Read("9F", 3, 444));
        Assert.Equal("EF18", host.Read("90 000000", 2, 444));
        Assert.Equal("FFFFFF", host.Read("9F", 3));
        host.Ignored("in QPI mode");
        host.Write("02 000100 5A", 444);
        host.Write("31 40", 444);
        Assert.Equal("425A", host.Read("35", 1, 444) + host.Read("0B 000100", 1, 444, 1));
        Assert.True(host.Die.IsQpi);
        host.Send("FF");
        Assert.False(host.Die.IsQpi);
    }

    [Theory]
    [InlineData("00", 1, "18")]
    [InlineData("11", 2, "10")]
    [InlineData("22", 3, "00")]
    [InlineData("33", 4, "20")]
    public void Read_parameters_set_the_dummy_clocks_and_the_wrap_of_QPI_reads(string parameters, int dummyBytes, string fifth)
    {
        using Host host = Quad(FV);
        host.Send("77 000000 00", 144);
        host.Send("38");
        host.Send("C0" + parameters, 444);
        Assert.Equal("1C1D1E1F20", host.Read("0B 00001C", 5, 444, dummyBytes));
        Assert.Equal("1C1D1E1F" + fifth, host.Read("0C 00001C", 5, 444, dummyBytes));
        Assert.Equal("1C1D1E1F20", host.Read("EB 00001C 20", 5, 444, dummyBytes - 1));
        Assert.Equal("40", host.Read("000040 FF", 1, 444, dummyBytes - 1));
    }

    [Fact]
    public void Read_parameters_must_be_set_again_on_entering_QPI()
    {
        using Host host = Quad(FV);
        host.Send("38");
        host.Send("C0 10, FF", 444);
        host.Send("38");
        host.Read("0B 000000", 1, 444, 2);
        host.Violated("C0h");
    }

    [Theory]
    [InlineData(CL, "03 000000", 111, 50)]
    [InlineData(CL, "0B 000000", 111, 104)]
    [InlineData(JV, "9F", 111, 133)]
    [InlineData(BV, "03 000000", 111, 33)]
    [InlineData(BV, "E3 000000 00", 144, 50)]
    [InlineData(BV, "BB 000000 00", 122, 80)]
    [InlineData(FV, "E3 000000 00", 144, 104)]
    [InlineData(M512, "13 00000000", 111, 50)]
    [InlineData(FV, "0B 000000", 444, 40, "00")]
    [InlineData(FV, "0B 000000", 444, 80, "10")]
    [InlineData(FV, "0B 000000", 444, 104, "20")]
    public void Each_instruction_has_its_clock_limit(string part, string header, int lanes, int megahertz, string readParameters = null)
    {
        int Complaints(int hertz)
        {
            Host host = Quad(part, hertz);
            host.Send("A3 000000");
            if (readParameters != null)
            {
                host.Send("38");
                host.Send("C0" + readParameters, 444);
            }

            host.Chip.ClearRecords();
            host.Read(header, 8, lanes);
            return host.Chip.Violations.Count(line => line.Contains($"{megahertz} MHz"));
        }

        Assert.Equal((0, 1), (Complaints(megahertz * 1_000_000), Complaints((megahertz * 1_000_000) + 1)));
    }
}

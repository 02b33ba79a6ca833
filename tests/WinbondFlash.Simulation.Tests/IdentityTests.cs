using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Simulation.Tests.Host;

namespace WinbondFlash.Simulation.Tests;

public class IdentityTests
{
    private const string Common = "06 04 05 35 01 02 32 20 52 D8 C7 60 75 7A 03 0B 3B 6B BB EB AB 90 4B 9F";
    private const string SinceCL = Common + " 50 77 92 94 5A 44 42 48";
    private const string SinceFV = SinceCL + " 15 31 11 7E 98 3D 36 39 66 99";
    private const string Wide = " B7 E9 C8 C5 13 0C 3C 6C BC EC";

    [Theory]
    [InlineData(CL, "EF4013", "12", 512 << 10)]
    [InlineData(JV, "EF4014", "13", 1 << 20)]
    [InlineData("W25Q80DV", "EF4014", "13", 1 << 20)]
    [InlineData(BV, "EF4017", "16", 8 << 20)]
    [InlineData(FV, "EF4019", "18", 32 << 20)]
    [InlineData(M512, "EF7119", "18", 64 << 20)]
    public void Each_part_gives_its_IDs(string part, string jedec, string device, int capacity)
    {
        using Host host = Quad(part.ToLowerInvariant());
        Assert.Equal(part, host.Chip.PartName);
        Assert.Contains(part, SimulatedChip.PartNames);
        Assert.Equal(capacity, host.Chip.Memory.Capacity);
        Assert.Equal(jedec, host.Read("9F", 3));
        Assert.Equal(device + device, host.Read("AB", 2, dummy: 3));
        Assert.Equal($"EF{device}EF", host.Read("90 000000", 3));
        Assert.Equal($"{device}EF", host.Read("90 000001", 2));
        Assert.Equal(part == BV ? "FFFF" : "EF" + device, host.Read("92 000000 F0", 2, 122));
        Assert.Equal(part == BV ? "FFFF" : "EF" + device, host.Read("94 000000 F0", 2, 144, 2));
    }

    [Theory]
    [InlineData(BV, 111, Common + " B9 A3 E3 FF")]
    [InlineData(CL, 111, SinceCL + " B9 FF")]
    [InlineData("W25Q80DV", 111, SinceCL + " B9 FF 66 99")]
    [InlineData(JV, 111, SinceFV + " B9")]
    [InlineData(FV, 111, SinceFV + Wide + " B9 38 E7 E3")]
    [InlineData("W25Q128JV", 111, SinceFV + " B9")]
    [InlineData("W25Q256JV", 111, SinceFV + Wide + " B9 12 34 21 DC")]
    [InlineData(M512, 111, SinceFV + Wide + " C2 12 34 21 DC")]
    [InlineData(FV, 444, "06 50 04 05 01 35 31 15 11 C8 C5 C7 60 75 7A B9 C0 AB 90 9F 7E 98 FF B7 E9 66 99 02 20 52 D8 0B 0C EB 36 39 3D")]
    public void A_part_knows_the_opcodes_of_its_tables_and_no_others(string part, int lanes, string opcodes)
    {
        var known = new List<byte>();
        for (int opcode = 0; opcode < 256; opcode++)
        {
            Host host = Quad(part);
            if (lanes == 444)
            {
                host.Send("38");
            }

            host.Send($"{opcode:X2}", lanes);
            if (!host.Chip.Ignored.Any(line => line.Contains("is no instruction")))
            {
                known.Add((byte)opcode);
            }
        }

        Assert.Equal(Hex(opcodes).Order(), known);
    }

    [Fact]
    public void An_unknown_part_is_refused_with_the_choices() =>
        Assert.Contains("W25Q64BV", Assert.Throws<ArgumentException>(() => new SimulatedChip("W25Q128")).Message);

    [Fact]
    public void Unique_IDs_are_stable_and_differ_by_part_die_and_serial_number()
    {
        using Host host = new(M512), twin = new(M512), other = new(FV);
        string first = host.Read("4B", 8, dummy: 4);
        Assert.Equal(first, twin.Read("4B", 8, dummy: 4));
        Assert.Equal($"{host.Die.UniqueId:X16}", first);
        host.Send("B7");
        Assert.Equal(first, host.Read("4B", 8, dummy: 5));
        host.Send("C2 01");
        twin.Chip.SerialNumber = 2;
        Assert.Distinct([first, .. new[] { host, twin, other }.Select(h => h.Read("4B", 8, dummy: 4))]);
    }

    [Theory]
    [InlineData(CL, "000100FF00000109", "E520F1FFFFFF3F00")]
    [InlineData(JV, "050100FF00050110", "E520F1FFFFFF7F00")]
    [InlineData(FV, "000100FF00000109", "E520F3FFFFFFFF0F")]
    [InlineData(M512, "050100FF00050110", "E520F3FFFFFFFF0F")]
    public void SFDP_gives_the_revision_and_the_size_of_one_die(string part, string headers, string firstWords)
    {
        using var host = new Host(part);
        host.Send("B7");
        Assert.Equal($"53464450{headers}800000FF", host.Read("5A 000000", 16, dummy: 1));
        Assert.Equal(firstWords + "44EB086B083B42BB", host.Read("5A 000080", 16, dummy: 1));
        Assert.Equal("0C200F5210D80000", host.Read("5A 00009C", 8, dummy: 1));
    }

    [SkippableFact]
    public void SFDP_of_the_W25Q256FV_equals_the_dump()
    {
        using var host = new Host(FV);
        Assert.Equal(Dump("w25q256fv"), Hex(host.Read("5A 000000", 256, dummy: 1)));
    }

    [SkippableTheory]
    [InlineData("W25Q64JV", "w25q64jv-im")]
    [InlineData("W25Q128JV", "w25q128jv-iq")]
    [InlineData("W25Q256JV", "w25q256jv-im")]
    public void SFDP_of_a_JV_part_equals_that_of_a_real_chip(string part, string dump) =>
        Assert.Equal(Dump(dump), new SimulatedChip(part).Sfdp[..0xC0]);

    [SkippableTheory]
    [InlineData(JV, "w25q128jv-iq", 0xAC, 12)] // suspend and power-down
    [InlineData(JV, "w25q128jv-iq", 0xBD, 3)] // reset and address modes
    [InlineData(M512, "w25q256jv-im", 0xAC, 8)]
    [InlineData(M512, "w25q256jv-im", 0xBD, 3)]
    public void Later_SFDP_words_agree_with_a_real_chip_of_the_generation(string part, string dump, int start, int count) =>
        Assert.Equal(Dump(dump)[start..(start + count)], new SimulatedChip(part).Sfdp[start..(start + count)]);

    [Fact]
    public void SFDP_times_decode_to_those_of_the_datasheet()
    {
        byte[] sfdp = new SimulatedChip(JV).Sfdp;
        int erase = BitConverter.ToInt32(sfdp, 0xA4), program = BitConverter.ToInt32(sfdp, 0xA8);

        // 3, 8 and 10 times 16 ms; 256-byte pages of 7 times 64 µs; 8 times 256 ms for the chip.
        Assert.Equal([0x22, 0x27, 0x29], new[] { erase >> 4 & 0x7F, erase >> 11 & 0x7F, erase >> 18 & 0x7F });
        Assert.Equal([8, 0x26, 0x27], new[] { program >> 4 & 0xF, program >> 8 & 0x3F, program >> 24 & 0x7F });
        Assert.True(2 * ((erase & 0xF) + 1) * 128 >= 1600 && 2 * ((program & 0xF) + 1) * 448 >= 3000);
    }

    [Fact]
    public void A_chip_can_pose_as_a_related_part()
    {
        using Host host = new(BV), later = new(JV);
        Assert.Equal("FF", host.Read("5A 000000", dummy: 1));
        host.Chip.JedecId = 0xC22017;
        host.Chip.Sfdp = [1, 2, 3];
        Assert.Equal("C22017", host.Read("9F", 3));
        Assert.Equal("0203FF", host.Read("5A 000001", 3, dummy: 1));
        later.Chip.RemoveInstruction(0x15);
        later.Chip.Sfdp = null;
        Assert.Equal("FFFF", later.Read("15") + later.Read("5A 000000", dummy: 1));
    }

    [Theory]
    [InlineData(SimulatedWiring.UnpluggedReadsOnes, "FFFFFF")]
    [InlineData(SimulatedWiring.UnpluggedReadsZeros, "000000")]
    public void An_unplugged_chip_hears_nothing(SimulatedWiring wiring, string id)
    {
        using var host = new Host(CL);
        host.Chip.Wiring = wiring;
        host.Send("06");
        Assert.Equal(id, host.Read("9F", 3));
        host.Chip.Wiring = SimulatedWiring.Connected;
        Assert.Equal("00", host.Read("05"));
    }

    private static byte[] Dump(string name) => Hex(File.ReadAllText(Needs.SharedData($"sfdp/{name}.hex")).ReplaceLineEndings(""));
}

using CsCheck;
using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class SfdpTests
{
    /// <summary>A table put together from the fields of JESD216, with 4 and 64 KiB erases and 1-1-2 reads.</summary>
    internal static byte[] Table(int minorRevision, int size, int at = 0x30)
    {
        uint addressBytes = size > 16 * MiB ? 1u : 0;
        uint[] words = [0xFF8120E5 | (addressBytes << 17), (uint)((size * 8L) - 1), 0, 0x3B08, 0xFFFFFFEE, 0xFFFF, 0xFFFF, 0xD810200C, 0];
        byte[] table = Filled(at + 36, 0xFF);
        byte[] headers = [.. "SFDP"u8, (byte)minorRevision, 1, 0, 0xFF, 0, (byte)minorRevision, 1, 9, (byte)at, (byte)(at >> 8), 0, 0xFF];
        headers.CopyTo(table, 0);
        Buffer.BlockCopy(words, 0, table, at, 36);
        return table;
    }

    internal static byte[] Dump(string name) => Convert.FromHexString(string.Concat(File.ReadAllText(Needs.SharedData($"sfdp/{name}.hex")).Where(char.IsAsciiHexDigit)));

    [SkippableTheory]
    [InlineData("w25q80bl", 5, 1, 0x52)]
    [InlineData("w25q256fv", 0, 32, 0x52)]
    [InlineData("w25q512jv", 6, 64, 0x52)]
    [InlineData("w25q128jv-iq", 5, 16, 0x52)]
    [InlineData("w25q64jv-im", 5, 8, 0x52)]
    [InlineData("w25q256jv-im", 5, 32, 0x52)]
    [InlineData("w25q64jw-im", 6, 8, 0x52)]
    [InlineData("w25q12rv", 10, 8, 0x52)]
    [InlineData("mx25l25635f", 0, 32, 0x52)]
    [InlineData("n25q256a", 0, 32, -1)]
    public void The_tables_of_real_chips_parse(string name, int revision, int statedMebibytes, int erase32)
    {
        var table = SfdpTable.Parse(Dump(name));
        Assert.Equal((1, revision, statedMebibytes * MiB, 256), (table.MajorRevision, table.MinorRevision, table.Capacity, table.PageSize));
        Assert.Equal((0x20, erase32, 0xD8), (table.GetEraseOpcode(4096), table.GetEraseOpcode(32768), table.GetEraseOpcode(65536)));
    }

    [Theory]
    [InlineData(0x00FFFFFFu, 2 * MiB)]
    [InlineData(0x80000021u, 1024 * MiB)]
    [InlineData(0x80000022u, 0)]
    [InlineData(0x80000037u, 0)]
    [InlineData(0x00FFFFFEu, 0)]
    [InlineData(0x00BFFFFFu, 0)]
    [InlineData(0xFFFFFFFFu, 0)]
    [InlineData(0u, 0)]
    public void A_size_is_a_power_of_two_in_either_notation_or_is_refused(uint density, int size)
    {
        byte[] bytes = Table(0, 32 * MiB);
        BitConverter.GetBytes(density).CopyTo(bytes, 0x34);
        if (size == 0)
        {
            Assert.Contains("size", Assert.Throws<FormatException>(() => SfdpTable.Parse(bytes)).Message);
        }
        else
        {
            Assert.Equal(size, SfdpTable.Parse(bytes).Capacity);
        }
    }

    [Fact]
    public void Damaged_bytes_give_a_FormatException_or_a_table_that_can_be_used()
    {
        var pcg = new PCG(1, 216);
        var cases = Gen.Select(Gen.Select(Gen.Int[0, 83], Gen.Byte).Array[0, 6], Gen.Int[0, 168]);
        for (int i = 0; i < 20_000; i++)
        {
            ((int At, byte Value)[] damage, int length) = cases.Generate(pcg, null, out _);
            byte[] bytes = Table(0, 8 * MiB);
            Array.ForEach(damage, hit => bytes[hit.At] = hit.Value);
            SfdpTable table = null;
            Exception e = Record.Exception(() => table = SfdpTable.Parse(bytes[..Math.Min(length, 84)]));
            Assert.True(e is null or FormatException, $"case {i}: {e?.GetType()}");
            if (table != null)
            {
                table.GetDword(table.DwordCount);
                Assert.True(table.PageSize > 0 && table.GetEraseOpcode(4096) >= -1 && int.IsPow2(table.Capacity));
                Assert.True(table.Capacity == 8 * MiB || damage.Any(hit => hit.At is (>= 0x34 and < 0x38) or 12));
            }
        }
    }

    [Fact]
    public void No_single_damaged_byte_makes_Detect_report_a_wrong_size()
    {
        for (int at = 0; at < 84; at++)
        {
            foreach (byte flip in new byte[] { 0x01, 0x02, 0x04, 0x80, 0xFF })
            {
                using var rig = new Rig("W25Q64BV") { ExpectViolations = true };
                byte[] bytes = Table(0, 8 * MiB);
                bytes[at] ^= flip;
                rig.Chip.JedecId = 0xC22017;
                rig.Chip.Sfdp = bytes;
                Exception e = Record.Exception(() => rig.Flash);
                Assert.True(e is FlashIdException || rig.Flash.Capacity == 8 * MiB, $"byte {at}: {e}");
            }
        }
    }
}

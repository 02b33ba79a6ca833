using System.Text;
using static WinbondFlash.Cli.Tests.SampleFiles;

namespace WinbondFlash.Cli.Tests;

/// <summary>What 'write' makes of the files that people bring.</summary>
public class FileFormatTests : Workspace
{
    private const string Hex = ":02000000CAFE36\n:00000001FF\n";
    private const string Mapped = ":0200000490006A\n" + Hex;
    private const string TwoMemories = ":020000040800F2\n:0100000000FF\n" + Mapped;

    private static readonly byte[] s_data = [0xCA, 0xFE];

    private static readonly Dictionary<string, byte[]> s_binaries = new()
    {
        ["uf2"] = Uf2Block(0x10000000, s_data, 0, 1),
        ["elf"] = SampleFiles.Elf(0, s_data),
        ["bit"] = Bit(s_data),
        ["dfuse"] = [.. "DfuSe"u8, 1, 0, 0, 0, 0, 0],
        ["utf16"] = Encoding.Unicode.GetBytes("WIDTH=8;\r\nDEPTH=2;\r\n"),
        ["latin1"] = Encoding.Latin1.GetBytes("Größe der Tabelle: 2\n"),
        ["cyrillic"] = Encoding.UTF8.GetBytes("Таблица знаков"),
        ["random"] = RandomBytes(100),
        ["reversed"] = [0x53, 0x7F],
        ["two boards"] = [.. Uf2Block(0, [1, 2], 0, 1), .. Uf2Block(0, s_data, 0, 1, family: 7)],
        ["program and data"] =
            [.. Uf2Block(0, [0xCA], 0, 1, family: 0xE48BFF59), .. Uf2Block(1, [0xFE], 0, 1, family: 0xE48BFF58)],
        ["block twice"] = [.. Join(Uf2Blocks(0, s_data, 1)), .. Uf2Block(1, [0xFE], 1, 2)],
        ["block changed"] = [.. Join(Uf2Blocks(0, s_data, 1)), .. Uf2Block(1, [0xFD], 1, 2)],
        ["second part cut"] = [.. Join(Uf2Blocks(0, s_data, 1)), .. Uf2Block(9, [0xFE], 1, 2)],
        ["gzip"] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0],
    };

    public FileFormatTests() => UseChip("W25Q40CL");

    [Theory]
    [InlineData("a.txt", "; mine\n" + Hex, "", "read as Intel HEX")]
    [InlineData("a.hex", "S1050000CAFE32\nS5030001FB\n", "", "read as S-records")]
    [InlineData("a.sx", "S1050000CAFE32\nS9030000FC\n", "", null)]
    [InlineData("a", "@0000\nCA FE\nq\n", "", "read as TI-TXT")]
    [InlineData("a.hex", "cafe", "--format digits", null)]
    [InlineData("a.h", "0xCA, 0xFE,\n", "--format digits", null)]
    [InlineData("a.hex", "@1 FE\n@0\nCA\n", "--format digits", null)]
    [InlineData("a.hex", Mapped, "--base 0x90000000", null)]
    [
        InlineData(
            "a.hex",
            TwoMemories,
            "--base 0x90000000 --skip-outside",
            "Left out 1 byte outside the chip, within 0x8000000-0x8000000."),
    ]
    [
        InlineData(
            "a.hex",
            ":020000048FFF6C\n:03FFFF0000CAFE37\n:00000001FF",
            "--base 0x90000000 --skip-outside",
            "Left out 1 byte"),
    ]
    [InlineData("a.uf2", "uf2", "--base 0x10000000", null)]
    [InlineData("firmware", "uf2", "--base 0x10000000", "read as UF2")]
    [InlineData("a.elf", "elf", "--format elf", null)]
    [InlineData("a.bit", "bit", "--format bit", null)]
    [InlineData("a.fs", "//Part: GW1N\r\n11001010\r\n11111110\r\n", "", null)]
    [InlineData("a.txt", "11001010 11111110", "--format fs", null)]
    [InlineData("a.rbf", "reversed", "--reverse-bits", null)]
    [InlineData("a.uf2", "two boards", "--family 7", "Left out 1 block for other families, such as 0xE48BFF56")]
    [InlineData("a.uf2", "program and data", "", null)]
    [InlineData("a.uf2", "program and data", "--family 0xE48BFF59", null)]
    [InlineData("a.uf2", "block twice", "", null)]
    public void A_file_is_decoded(string name, string content, string options, string? notice)
    {
        AssertNotice(notice, Write(Put(name, Bytes(content)), options).Succeeds());
        AssertChipHolds([.. s_data, .. Blank(Small - 2)]);
        Run(["verify", At(name), .. Words(options)]).Succeeds();
    }

    [Theory]
    [InlineData("a.bin", Hex, "", "--format hex")]
    [InlineData("a.BIN", "uf2", "", "--format uf2")]
    [InlineData("a.hex", Hex, "--format raw", null)]
    [InlineData("a.elf", "elf", "", "--format elf")]
    [InlineData("a.bit", "bit", "", "--format bit")]
    [InlineData("a.bin.gz", "gzip", "", "compressed (gzip)")]
    [InlineData("a.txt", "00 01 02 03 04 05 06 07\n", "", "--format digits")]
    [InlineData("a.txt", "# Notes\n:-) S1 is the switch\n", "", "is text")]
    [InlineData("a.txt", "@1\nis a mention\n", "", "is text")]
    [InlineData("a.bin", "{\"ssid\":\"home\"}", "", "is text")]
    [InlineData("a.bin", "{\"ssid\":\"home\"}", "--format raw", null)]
    [InlineData("a.mif", "utf16", "", "is text")]
    [InlineData("a", "latin1", "", "is text")]
    [InlineData("a", "cyrillic", "", "is text")]
    [InlineData("a", "UUUUUUUUUUUUUUUU", "", null)]
    [InlineData("a.fs", "random", "", null)]
    [InlineData("a.fs", ": square dup * ;\n", "", "is text")]
    [InlineData("a.mem", "00\n01\n02\n03\n04\n05\n06\n07\n", "", "--format digits")]
    [InlineData("a.mem", "11001010\n11111110\n", "", "--format fs")]
    [InlineData("a.RBF", "reversed", "", "--reverse-bits")]
    [InlineData("a.dfu", "dfuse", "", "DfuSe container")]
    public void A_file_is_written_as_it_is(string name, string content, string options, string? notice)
    {
        AssertNotice(notice, Write(Put(name, Bytes(content)), options).Succeeds());
        AssertChipHolds([.. Bytes(content), .. Blank(Small - Bytes(content).Length)]);
    }

    [Theory]
    [InlineData("a.hex", Mapped, "", 1, "line 2: data at 0x90000000 lies beyond the chip", "--base 0x90000000.")]
    [InlineData("a.hex", Mapped, "--skip-outside", 1, "--base 0x90000000.")]
    [InlineData("a.hex", Mapped, "--base 0x10000000", 1, "--base 0x90000000.")]
    [InlineData("a.hex", Mapped, "--base 0x90000001 --offset 4K", 1, "data at 0x90000000 lies outside")]
    [InlineData("a.hex", TwoMemories, "", 1, "--base 0x90000000 (keeps 2 bytes) or --base 0x8000000", "--skip-outside")]
    [InlineData("a.fs", "11001010\n1111111\n11001010\n", "", 1, "line 2: the digits stop after 7")]
    [InlineData("a.fs", "11001010\n11112110\n", "", 1, "line 2: '2110' is not binary digits")]
    [InlineData("a.uf2", "two boards", "", 1, "--family 0xE48BFF56 or --family 0x00000007")]
    [InlineData("a.uf2", "two boards", "--family 8", 1, "no block of the family 0x00000008")]
    [InlineData("a.uf2", "block changed", "", 1, "conflicts")]
    [InlineData("a.uf2", "second part cut", "", 1, "lacks 1 of its 2 blocks")]
    [InlineData("a.hex", Hex, "--family 7", 2, "for UF2 files")]
    [InlineData("a.hex", TwoMemories, "--base 0x90000000", 1, "data at 0x8000000", "give --skip-outside")]
    [InlineData("a.uf2", "uf2", "", 1, "--base 0x10000000")]
    [InlineData("a.uf2", "<html>", "", 1, "does not start like UF2")]
    [InlineData("a.hex", "00 01 02 03 04 05 06 07\n", "", 1, "--format digits")]
    [InlineData("a.hex", "elf", "", 1, "--format elf")]
    [InlineData("a.hex", "gzip", "", 1, "Unpack it")]
    [InlineData("a.txt", ":02000000CAFE37\n:00000001FF", "", 1, "bad checksum", "--format raw")]
    [InlineData("a.txt", "@0000\nCA FE\n", "", 1, "cut short", "--format digits")]
    [InlineData("a.txt", "@0000\nCA FE\nq\n@0010\n00\nq", "", 1, "line 4", "second part")]
    [InlineData("a.txt", "CA FE\nq", "--format ti-txt", 1, "starts with an address")]
    [InlineData("a.txt", "@0000\nCAFEF00D\n", "--format digits", 1, "'CAFEF00D' is wider than a byte")]
    [InlineData("a.txt", "0xCAFE", "--format digits", 1, "wider than a byte")]
    [InlineData("a.txt", "CA\nF\n", "--format digits", 1, "line 2: 'F' is not made of pairs")]
    [InlineData("a.txt", "@123456789\n00", "--format digits", 1, "is not an address")]
    [InlineData("a.bin", "plain", "--base 0x90000000", 2, "--offset")]
    [InlineData("a.elf", "elf", "--base 0x90000000", 2, "--format elf")]
    [InlineData("a.bin", "plain", "--skip-outside", 2, "files with addresses")]
    public void A_file_is_refused_with_the_way_out(
        string name, string content, string options, int exitCode, params string[] words)
    {
        Write(Put(name, Bytes(content)), options).Fails(exitCode, words);
        AssertChipHolds(Blank(Small));
    }

    [Theory]
    [InlineData(176_292, 8, "give --skip-outside, which keeps 176292 bytes and leaves out 8 bytes.\n")]
    [InlineData(5000, 3000, "3000 bytes. If it is meant for the chip, add --base 0x10000000 (keeps 3000 bytes).\n")]
    [InlineData(8, 3000, "say where: --base 0x10000000 (keeps 3000 bytes), and --skip-outside")]
    public void The_advice_keeps_the_most(int low, int high, string advice) => Write(
        Put("a.uf2", Join([.. Uf2Blocks(0, new byte[low]), .. Uf2Blocks(0x10001014, new byte[high])])), "")
        .Fails(1, advice);

    [Theory]
    [InlineData(9)]
    [InlineData(0x5000)]
    public void Old_data_in_a_gap_is_kept_with_a_note_or_blanked_on_request(int second)
    {
        string path = Put("a.txt", $"@1\nCA\n@{second:X}\nFE\n");
        AssertNotice(null, Write(path, "--format digits").Succeeds());

        byte[] expected = new byte[Small];
        UseChip("W25Q40CL", expected);
        (expected[1], expected[second]) = (0xCA, 0xFE);
        AssertNotice("--blank-gaps", Write(path, "--format digits --dry-run").Succeeds());
        AssertNotice("as at 0x000002", Write(path, "--format digits").Succeeds());
        AssertChipHolds(expected);
        Assert.Equal(1, Run("verify", path, "--format", "digits", "--blank-gaps").ExitCode);

        expected.AsSpan(2..second).Fill(0xFF);
        AssertNotice(null, Write(path, "--format digits --blank-gaps").Succeeds());
        AssertChipHolds(expected);
    }

    [Theory]
    [InlineData("hex", ":0200000490006A")]
    [InlineData("srec", "S3079000100")]
    [InlineData("ti-txt", "@90001000")]
    public void Read_and_write_agree_on_base_and_offset(string format, string record)
    {
        Write(Put("a.hex", Mapped), "--base 0x90000000 --offset 4K").Succeeds();
        Run("read", At("b"), "--format", format, "--base", "0x90000000", "--offset", "4K", "--length", "2").Succeeds();
        Assert.Contains(record, File.ReadAllText(At("b")));
        Write(At("b"), "--base 0x90001000").Succeeds();
        AssertChipHolds([.. s_data, .. Blank(4094), .. s_data, .. Blank(Small - 4098)]);
    }

    [Fact]
    public void Read_refuses_what_a_file_cannot_express()
    {
        Run("read", At("a.hex"), "--base", "0xFFFF0000").Fails(1, "32 bits");
        Run("read", At("a.bin"), "--base", "0x90000000").Fails(2, "--format hex");
        Run("read", At("a.elf"), "--format", "elf").Fails(2, "Choose from");
        Assert.Equal(["chip.bin"], FileNames());
    }

    [SkippableTheory]
    [InlineData("count-but-no-end.srec", "")]
    [InlineData("records.sx", "")]
    [InlineData("comment-first.hex", "")]
    [InlineData("comment-first.txt", "")]
    [InlineData("comment-after-end.hex", "")]
    [InlineData("ti.txt", "")]
    [InlineData("rp2040.uf2", "--base 0x10000000")]
    [InlineData("mapped-90000000.hex", "--base 0x90000000")]
    [InlineData("internal-and-qspi.hex", "--base 0x90000000 --skip-outside")]
    [InlineData("arm.elf", "--format elf")]
    [InlineData("xilinx.bit", "--format bit")]
    [InlineData("plain-digits.hex", "--format digits")]
    [InlineData("gowin.fs", "")]
    [InlineData("byte-per-line.mem", "--format digits")]
    [InlineData("altera.rbf", "--reverse-bits")]
    [InlineData("rp2350-and-data.uf2", "--base 0x10000000")]
    [InlineData("last-block-twice.uf2", "")]
    public void A_reference_file_gives_its_bytes_with_the_options_that_the_tool_names(string name, string options)
    {
        string path = Needs.SharedData("images/" + name);
        Assert.All(Words(options), word => Assert.Contains(word, Write(path, "--dry-run").Error));
        Write(path, options).Succeeds();
        AssertChipHolds([.. Enumerable.Range(0, 32).Select(i => (byte)i), .. Blank(Small - 32)]);
    }

    [SkippableTheory]
    [InlineData("comment-on-line.hex", 1, "'// demo'")]
    [InlineData("two-ends.hex", 1, "line 3: there is more after the end record: a second part")]
    [InlineData("image.bin.gz", 0, "compressed")]
    [InlineData("dfuse.dfu", 0, "DfuSe container")]
    public void A_reference_file_has_its_fault_named(string name, int exitCode, string words) =>
        Write(Needs.SharedData("images/" + name), "").Fails(exitCode, words);

    [SkippableFact]
    public void The_sparse_reference_file_keeps_or_blanks_its_gap()
    {
        string path = Needs.SharedData("images/gaps.mcs");
        byte[] expected =
            [.. Enumerable.Range(0, 32).Select(i => (byte)(i is < 8 or > 15 ? i : 0)), .. new byte[Small - 32]];
        UseChip("W25Q40CL", new byte[Small]);
        AssertNotice("--blank-gaps", Write(path, "").Succeeds());
        AssertChipHolds(expected);
        Write(path, "--blank-gaps").Succeeds();
        expected.AsSpan(8, 8).Fill(0xFF);
        AssertChipHolds(expected);
    }

    private static byte[] Bytes(string content) =>
        s_binaries.GetValueOrDefault(content) ?? Encoding.ASCII.GetBytes(content);

    private static string[] Words(string options) => options.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static void AssertNotice(string? notice, Outcome outcome)
    {
        Assert.Equal(notice is null, outcome.Error.Length == 0);
        Assert.Contains(notice ?? "", outcome.Error);
    }

    private Outcome Write(string path, string options) => Run(["write", path, .. Words(options)]);
}

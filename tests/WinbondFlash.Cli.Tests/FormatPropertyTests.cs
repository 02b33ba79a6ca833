using System.Text;
using CsCheck;
using static WinbondFlash.Cli.Tests.SampleFiles;

namespace WinbondFlash.Cli.Tests;

/// <summary>The readers of UF2, ELF, .bit, TI-TXT and digits, on random input and beside srec_cat and objcopy.</summary>
public class FormatPropertyTests : Workspace
{
    private const int Capacity = 0x8000;

    private static readonly Gen<byte[]> s_data = Gen.Byte.Array[1, 1500];

    [Fact]
    public void Uf2_blocks_give_their_bytes_in_any_order_and_none_may_be_missing() =>
        Sample(Gen.Select(s_data, Gen.Int[4, 476], Gen.Int[0, 9999]), sample =>
        {
            (byte[] data, int payload, int seed) = sample;
            byte[][] blocks = Uf2Blocks((uint)seed, data, payload);
            new Random(seed).Shuffle(blocks);
            AssertGives(data, seed, Read(ImageFormat.Uf2, Join(blocks)));
            Assert.Throws<InvalidDataException>(
                () => Read(ImageFormat.Uf2, Join(blocks.Where((_, i) => i != seed % blocks.Length))));
        });

    [Fact]
    public void Uf2_files_may_be_joined_and_may_carry_blocks_that_are_not_for_the_flash()
    {
        byte[] marker =
            Uf2Block(0x10FFFF00, [.. Enumerable.Repeat((byte)0xEF, 256)], 0, 2, flags: 0xA000, family: 0xE48BFF57);
        byte[] source = Uf2Block(0, [9], 0, 2, flags: 1);
        byte[] file = [.. marker, .. source, .. Uf2Block(0, [1], 1, 2), .. Uf2Block(1, [2], 0, 1), .. source];
        AssertGives([1, 2], 0, Read(ImageFormat.Uf2, file));
        Assert.Contains("two families", Refusal(ImageFormat.Uf2, [.. file, .. Uf2Block(2, [3], 0, 1, family: 7)]));
        Assert.Contains("named files", Refusal(ImageFormat.Uf2, Uf2Block(0, [1], 0, 1, flags: 0x1000)));
        Assert.Contains("longer than any image", Refusal(ImageFormat.Uf2, Uf2Block(0, [1], 0, int.MaxValue)));
    }

    [Fact]
    public void Digits_give_their_bytes_however_they_are_grouped() =>
        Sample(Gen.Select(Gen.Int[1, 9000], Gen.Int[0, 4], Gen.Int[0, 12]), sample =>
        {
            byte[] data = RandomBytes(sample.Item1, sample.Item1);
            string separator = new[] { " ", "\r\n", ", ", "\t", "" }[sample.Item2];
            string text = string.Join(
                separator, data.Chunk((1 << sample.Item3) + sample.Item3)
                    .Select(group => Convert.ToHexStringLower(group)));
            AssertGives(
                data, 0, Read(ImageFormat.Digits, Encoding.UTF8.GetBytes((sample.Item1 % 2 == 0 ? "\uFEFF" : "") + text)));
        });

    [Fact]
    public void Binary_digits_give_their_bytes_in_lines_of_any_length() =>
        Sample(Gen.Select(s_data, Gen.Int[1, 1500]), sample =>
        {
            (byte[] data, int width) = sample;
            IEnumerable<string> lines =
                data.Chunk(width).Select(row => string.Concat(row.Select(value => $"{value:B8}")));
            byte[] file =
                Encoding.UTF8.GetBytes((width % 2 == 0 ? "\uFEFF" : "//Header\n") + string.Join("\r\n", lines));
            AssertGives(data, 0, Read(ImageFormat.Fs, file));
            Assert.Contains("digits stop", Refusal(ImageFormat.Fs, file[..^1]));
        });

    [Fact]
    public void A_whole_file_gives_its_bytes_and_a_cut_one_is_refused() =>
        Sample(Gen.Select(s_data, Gen.Int[0, 9999]), sample =>
        {
            (byte[] data, int place) = sample;
            foreach ((ImageFormat format, byte[] file) in Files(data))
            {
                AssertGives(data, 0, Read(format, file));
                Refusal(format, file[..(place % file.Length)]);
            }
        });

    [Fact]
    public void A_damaged_header_never_crashes_a_reader() =>
        Sample(Gen.Select(s_data, Gen.Select(Gen.Int[0, 90], Gen.Byte).Array[1, 4]), sample =>
        {
            foreach ((ImageFormat format, byte[] file) in Files(sample.Item1))
            {
                Array.ForEach(sample.Item2, change => file[change.Item1 % file.Length] = change.Item2);
                AssertHarmless(format, file);
            }
        });

    [Fact]
    public void Noise_is_never_taken_for_a_format() =>
        Sample(Gen.Select(Gen.Char[":S@;#\0"], Gen.Int), sample => Assert.Equal(
            new(ImageFormat.Raw),
            FormatGuess.Of("dump.rom", [(byte)sample.Item1, .. RandomBytes(2000, sample.Item2)])));

    [SkippableTheory]
    [InlineData("-intel", "hex")]
    [InlineData("-motorola", "srec")]
    [InlineData("-ti-txt", "ti-txt")]
    [InlineData("-vmem 8", "digits")]
    public void Srec_cat_and_we_read_each_others_files(string theirs, string ours)
    {
        byte[] data = RandomBytes(150_001);
        Put("a.bin", data);
        RunOutside("srec_cat", $"a.bin -binary -exclude 1000 70000 -offset 0x9000FFF3 -o a.txt {theirs}");
        UseChip("W25Q40CL");
        Run(["write", At("a.txt"), "--base", "0x90000000", .. ours == "digits" ? new[] { "--format", ours } : []])
            .Succeeds();
        byte[] expected =
        [
            .. Blank(0xFFF3), .. data[..1000], .. Blank(69_000), .. data[70_000..], .. Blank(Small - 0xFFF3 - data.Length),
        ];
        AssertChipHolds(expected);
        if (ours != "digits")
        {
            Run("read", At("b.txt"), "--format", ours, "--base", "0x90000000", "--offset", "0xFFF3", "--length", "150001")
                .Succeeds();
            RunOutside("srec_cat", $"b.txt {theirs} -offset -0x9000FFF3 -o b.bin -binary");
            AssertSame(expected.AsSpan(0xFFF3, data.Length), File.ReadAllBytes(At("b.bin")));
        }
    }

    [SkippableFact]
    public void An_object_file_is_no_program()
    {
        Put("a.bin", [1, 2]);
        RunOutside("objcopy", "-I binary -O elf32-big a.bin a.o");
        Assert.Contains("nothing to load", Refusal(ImageFormat.Elf, File.ReadAllBytes(At("a.o"))));
    }

    [SkippableFact]
    public void A_linked_program_gives_what_objcopy_gives()
    {
        byte[] program = Link();
        RunOutside("objcopy", "-O ihex a.elf a.hex");
        RunOutside("objcopy", "-O verilog a.elf a.v");
        var mapped = new Placement(Base: 0x90000000);
        string expected = ImageFileTests.Describe(Read(ImageFormat.Hex, File.ReadAllBytes(At("a.hex")), mapped));
        Assert.StartsWith("400:", expected);
        Assert.Contains(Convert.ToHexString("copied to RAM"u8), expected);
        Assert.Equal(expected, ImageFileTests.Describe(Read(ImageFormat.Elf, program, mapped)));
        Assert.Equal(expected, ImageFileTests.Describe(Read(ImageFormat.Digits, File.ReadAllBytes(At("a.v")), mapped)));
    }

    [SkippableFact]
    public void A_cut_or_damaged_program_is_refused_or_read_in_little_memory()
    {
        byte[] program = Link();
        AssertHarmless(ImageFormat.Elf, [.. program[..54], 0xFF, 0xFF, 0xFF, 0xFF, .. program[58..]]);
        Gen<int> places = Gen.OneOf(Gen.Int[0, 250], Gen.Int[program.Length - 1000, program.Length - 1]);
        Sample(Gen.Select(places, Gen.Byte).Array[1, 6], changes =>
        {
            Refusal(ImageFormat.Elf, program[..changes[0].Item1], new(Base: 0x90000000));
            byte[] file = [.. program];
            Array.ForEach(changes, change => file[change.Item1] = change.Item2);
            AssertHarmless(ImageFormat.Elf, file);
        });
    }

    private static (ImageFormat, byte[])[] Files(byte[] data) =>
    [
        (ImageFormat.Uf2, Join(Uf2Blocks(0, data))),
        (ImageFormat.Bit, Bit(data)),
        (ImageFormat.Elf, SampleFiles.Elf(0, data)),
        (
            ImageFormat.TiText,
            Encoding.ASCII.GetBytes(
                $"@0\n{string.Join('\n', data.Chunk(16).Select(row => BitConverter.ToString(row).Replace('-', ' ')))}\nq")),
    ];

    private static Image Read(ImageFormat format, byte[] file, Placement placement = default) =>
        new ImageFile("a", format).Read(new MemoryStream(file), placement, Capacity);

    private static string Refusal(ImageFormat format, byte[] file, Placement placement = default) =>
        Assert.Throws<InvalidDataException>(() => Read(format, file, placement)).Message;

    private static void AssertGives(byte[] data, int address, Image image)
    {
        Assert.Equal(data.Length, image.Count);
        AssertSame(data, image.Data.AsSpan(address, data.Length));
    }

    private static void AssertHarmless(ImageFormat format, byte[] file)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Exception failure = Record.Exception(() => Read(format, file));
        Assert.True(failure is null or InvalidDataException, failure?.ToString());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 << 20);
    }

    // As behind a boot loader: the first segment starts with the ELF header, and the data runs in RAM.
    private byte[] Link()
    {
        Put(
            "a.c",
            "char text[] = \"copied to RAM\"; char zeros[999]; int start(int i) { return text[i] + zeros[i] + "
            + "\"constant\"[i]; }");
        Put(
            "a.ld",
            "SECTIONS { . = 0x90000400; .text : { *(.text* .rodata* .eh_frame* .got*) } .data 0x90100000 : "
            + "AT(0x90002000) { *(.data*) } .bss : { *(.bss*) } }");
        RunOutside("gcc", "-g -fpie -static -nostdlib -Wl,--build-id=none -T a.ld a.c -o a.elf");
        return File.ReadAllBytes(At("a.elf"));
    }

    private void RunOutside(string name, string arguments) =>
        Finish(Start("env", ["-C", Folder, Needs.Program(name), .. arguments.Split(' ')])).Succeeds();
}

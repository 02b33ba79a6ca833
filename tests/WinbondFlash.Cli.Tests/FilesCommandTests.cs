using System.Text;
using CsCheck;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

public class FilesCommandTests : FilesWorkspace
{
    public FilesCommandTests() => UseChip("W25Q40CL");

    [Fact]
    public void A_folder_is_built_into_an_image_written_to_a_chip_read_by_the_library_and_fetched_again()
    {
        Directory.CreateDirectory(At("site/img"));
        Put("site/index.html", "<p>é</p>");
        Put("site/.empty", "");
        Put("site/img/logo 1.png", RandomBytes(40_000));
        Run("volume", "format", "--image", At("volume.bin"), "--length", "384K").Succeeds();
        Run("files", "put", At("site"), "www", "--image", At("volume.bin")).Fails(1, "--size");
        Assert.Equal(
            3,
            Run("files", "put", At("site"), "www", "--size", "256K", "--image", At("volume.bin"), "--json")
                .Succeeds().Json.AsArray().Count);
        Run("write", At("volume.bin")).Succeeds();

        FileStore files = FlashVolume.Open(SmallChip(File.ReadAllBytes(ChipFile)).Memory).OpenFiles("files", Size);
        Assert.Equal(["www/.empty", "www/img/logo 1.png", "www/index.html"], files.GetNames());
        AssertSame(RandomBytes(40_000), files.ReadAllBytes("www/img/logo 1.png"));
        Assert.Equal("", Run("files", "get", "www", At("back")).Succeeds().Error);
        Assert.Equal(Tree("site"), Tree("back"));
    }

    [Fact]
    public void Single_files_are_put_listed_fetched_and_removed()
    {
        Run("files", "put", Put("a.txt", "one"), "--size", "64K").Succeeds();
        Run("files", "put", At("a.txt"), "doc/").Succeeds();
        Run(["files", "put", "-", "a.txt"], "other"u8.ToArray(), default).Succeeds();
        Assert.Matches("^ +5  a.txt\n +3  doc/a.txt\n2 files", Run("files", "list").Succeeds().Output);
        Assert.Equal(
            3, (int)Assert.Single(Run("files", "list", "doc/", "--json").Succeeds().Json["files"].AsArray())["length"]);
        Assert.Equal("other", Run("files", "get", "a.txt").Succeeds().Output);
        Run("files", "get", "a.txt", At("b.txt")).Succeeds();
        Run("files", "get", "doc/a.txt", At("out/")).Succeeds();
        Assert.Equal(("other", "one"), (File.ReadAllText(At("b.txt")), File.ReadAllText(At("out/a.txt"))));
        Run("files", "get", "doc").Fails(2, "TARGET");
        Run("files", "get", "a.tx", At("b.txt")).Fails(1, "Did you mean a.txt?");
        Run("files", "put", "-").Fails(2, "NAME");
        Run("files", "remove", "a.txt", "doc").Fails(1, "no file 'doc'");
        Run("files", "remove", "a.txt", "doc/a.txt").Succeeds();
        Assert.StartsWith("0 files", Run("files", "list").Succeeds().Output);
    }

    [SkippableFact]
    public void Whatever_the_names_hold_each_file_is_saved_within_the_folder()
    {
        Skip.IfNot(
            OperatingSystem.IsLinux(), "The expected names are those of a file system that tells letter cases apart.");
        (string Name, string Path)[] files =
        [
            ("../up", "__~2/up"), (
                "a/../../../up",
                "a~2/__/__/__/up"), ("/etc/x", "etc/x~2"), ("etc/x", "etc/x"), ("a", "a"), ("a/b", "a~2/b"),
            (".", "_"), ("/", "_~2"), ("..", "__"), (@"..\win.txt", ".._win.txt"), ("b//", "b"), (
                "esc\e[2J\n.txt", "esc_[2J_.txt"),
            ("A", "A"), ("~", "~"), ("-rf", "-rf"), ("日本語 😀", "日本語 😀"),
        ];
        Store([.. files.Select(file => file.Name)]);
        Outcome outcome = Run("files", "get", ".", At("deep/out")).Succeeds();
        Assert.Equal(files.Select(file => $"out/{file.Path}={Hex(file.Name)}").Order(), Tree("deep"));
        Assert.Equal(["chip.bin", "deep"], FileNames());
        Assert.Contains(@"'esc\x1B[2J\x0A.txt' was saved as esc_[2J_.txt.", outcome.Error);
        Assert.DoesNotContain('\e', Run("files", "list").Succeeds().Output);
    }

    [Theory]
    [InlineData("C:/x", "C_/x")]
    [InlineData(@"\\host\share", "__host_share")]
    [InlineData("a.txt:stream", "a.txt_stream")]
    [InlineData("nul/COM1.txt/console", "_nul/_COM1.txt/console")]
    [InlineData(".. /.../a.", ".._/.._/a_")]
    public void Names_that_Windows_would_misread_are_changed_there(string name, string path) =>
        Assert.Equal(path, string.Join('/', LocalNames.Split(name, forWindows: true)));

    [Fact]
    public void No_two_names_share_a_file_and_none_leaves_the_folder()
    {
        int round = 0;
        Sample(Gen.String[Gen.Char["//..\\aA~2_\n"], 0, 6].ArrayUnique[1, 6], names =>
        {
            string parent = $"{round++}";
            using (var writer = new FolderWriter(At($"{parent}/a/b/out")))
            {
                Array.ForEach(names, name => writer.Add(name, stream => stream.Write(Encoding.UTF8.GetBytes(name))));
                writer.Commit(_ => { });
            }

            Assert.All(Tree(parent), entry => Assert.StartsWith("a/b/out/", entry));
            Assert.Equal(names.Select(Hex).Order(), Tree(parent).Select(entry => entry.Split('=')[1]).Order());
        });
    }

    [SkippableTheory]
    [InlineData("dir", "../elsewhere")]
    [InlineData("dir", "../missing")]
    [InlineData("file", "../elsewhere/mine")]
    [InlineData("file", "../elsewhere/missing")]
    public void A_link_in_the_target_folder_is_never_followed(string link, string target)
    {
        Skip.If(OperatingSystem.IsWindows());
        Store("a", "dir/mine", "file");
        Directory.CreateDirectory(At("elsewhere"));
        Directory.CreateDirectory(At("out"));
        Put("elsewhere/mine", "precious");
        File.CreateSymbolicLink(At($"out/{link}"), target);
        Run("files", "get", ".", At("out")).Fails(1, "symbolic link", "No file was saved");
        Assert.Equal([$"mine={Hex("precious")}"], Tree("elsewhere"));
        Assert.Equal([At($"out/{link}")], Directory.GetFileSystemEntries(At("out")));
        Assert.Equal(["chip.bin", "elsewhere", "out"], FileNames());
    }

    [Fact]
    public void A_stored_name_never_replaces_the_chips_file_or_a_folder()
    {
        Store("chip.bin", "x/kept");
        byte[] before = File.ReadAllBytes(ChipFile);
        Run("files", "get", ".", Folder).Fails(2, "holds the chip itself");
        Directory.CreateDirectory(At("out/kept"));
        Run("files", "get", "x/", At("out")).Fails(1, "is a folder");
        Run("files", "get", "x/", Put("plain", "mine")).Fails(1, "as a folder");
        AssertChipHolds(before);
    }

    [Fact]
    public void A_damaged_file_is_left_out_and_the_others_are_saved()
    {
        Directory.CreateDirectory(At("in"));
        Put("in/a", [.. RandomBytes(3000), .. "marker"u8, .. RandomBytes(3000, 2)]);
        Put("in/b", "intact");
        Run("files", "put", At("in"), "--size", "64K").Succeeds();
        byte[] contents = File.ReadAllBytes(ChipFile);
        contents[contents.AsSpan().IndexOf("marker"u8)] = 0;
        UseChip("W25Q40CL", contents);
        Assert.Empty(Run("files", "get", "a").Fails(1, "damaged").Bytes);
        Run("files", "get", ".", At("out")).Fails(1, "'a' is damaged");
        Assert.Equal([$"b={Hex("intact")}"], Tree("out"));
    }

    [SkippableTheory]
    [InlineData("long name", "1 to 128 bytes")]
    [InlineData("too much", "more room")]
    [InlineData("dead link", "no such file")]
    [InlineData("linked folder", "link to a folder")]
    public void A_folder_with_a_fault_is_refused_before_its_first_file(string fault, string message)
    {
        Skip.If(OperatingSystem.IsWindows());
        Store("a");
        Directory.CreateDirectory(At("in"));
        Put("in/a", "new");
        _ = fault switch
        {
            "long name" => Put("in/" + new string('z', 129), ""),
            "too much" => Put("in/z", new byte[Size - 1000]),
            _ => File.CreateSymbolicLink(At("in/z"), fault == "dead link" ? "missing" : ".").Name,
        };
        Run("files", "put", At("in")).Fails(1, message);
        Assert.Equal("a", Run("files", "get", "a").Succeeds().Output);
    }

    [Fact]
    public void Files_that_a_new_partition_cannot_hold_leave_a_blank_chip_blank()
    {
        Run("files", "put", Put("a", new byte[60_000]), "--size", "64K").Fails(1, "It fits with --size 128K");
        AssertChipHolds(Blank(Small));
    }

    [Fact]
    public void Many_small_files_are_refused_by_the_blocks_that_they_take()
    {
        Store("a");
        Directory.CreateDirectory(At("in"));
        Array.ForEach([.. Enumerable.Range(0, 800)], i => Put($"in/{i}", "x"));
        byte[] before = File.ReadAllBytes(ChipFile);
        Run("files", "put", At("in")).Fails(1, "nothing was changed");
        AssertChipHolds(before);
    }

    private static string Hex(string text) => Convert.ToHexString(Encoding.UTF8.GetBytes(text));

    private string[] Tree(string folder) =>
    [
        .. Directory.GetFiles(At(folder), "*", SearchOption.AllDirectories)
            .Select(
                path =>
                    $"{Path.GetRelativePath(At(folder), path).Replace(Path.DirectorySeparatorChar, '/')}="
                    + Convert.ToHexString(File.ReadAllBytes(path)))
            .Order(),
    ];
}

using System.Text;
using System.Text.RegularExpressions;

namespace WinbondFlash.Cli.Tests;

public class FolderSyncTests : FilesWorkspace
{
    private const string Composed = "caf\u00E9";
    private const string Decomposed = "cafe\u0301";

    private static readonly DateTime s_time = new(2024, 5, 6, 7, 8, 9, 123, DateTimeKind.Utc);

    public FolderSyncTests() => UseChip("W25Q40CL", Blank(Small));

    [Fact]
    public void A_site_with_a_large_file_is_put_again_after_two_small_edits()
    {
        UseChip("W25Q16JV", Blank(2 << 20));
        Site("a.html", "b.css", "c.js");
        Put("site/video.bin", RandomBytes(400_000));
        PutSite("--size", "1M").Succeeds();
        Put("site/a.html", "A.HTML");
        Put("site/c.js", "longer now");
        Assert.Matches(
            "^changed  www/a.html\nchanged  www/c.js\nStored 2 files, 16 .*: 0 added, 2 changed, 2 equal, 0 removed",
            PutSite().Succeeds().Output);
        Assert.Equal("A.HTML", Run("files", "get", "www/a.html").Output);

        Assert.StartsWith("Stored 0 files", PutSite().Succeeds().Output);

        // The new version of the large file does not fit beside the old.
        Put("site/video.bin", RandomBytes(400_000, seed: 2));
        Put("site/a.html", "newer");
        byte[] before = File.ReadAllBytes(ChipFile);
        string advice = PutSite().Fails(1, "beside its old version").Error;
        AssertChipHolds(before);
        string size = Regex.Match(advice, @"'wbflash volume resize files --size (\w+)'").Groups[1].Value;
        Assert.InRange(Numbers.Parse(size), (1 << 20) + 1, 1280 * 1024);
        Run("volume", "resize", "files", "--size", size).Succeeds();
        Assert.Contains("2 changed, 2 equal", PutSite().Succeeds().Output);
    }

    [Fact]
    public void A_site_that_does_not_fit_changes_nothing_and_the_size_that_is_named_holds_it()
    {
        UseChip("W25Q80JV", Blank(1 << 20));
        Site();
        int[] lengths = [401_382, .. Enumerable.Repeat(5_120, 10)];
        Array.ForEach([.. lengths.Index()], each => Put($"site/{each.Index}", RandomBytes(each.Item)));
        string size = Regex.Match(PutSite("--size", "640K").Fails(1, "nothing was changed").Error, @"--size (\w+)")
            .Groups[1].Value;
        AssertChipHolds(Blank(1 << 20));
        Assert.Equal("704K", size);
        Assert.Contains("11 files, 452582 bytes", PutSite("--size", size).Succeeds().Output);
    }

    [Fact]
    public void A_blank_range_that_is_too_small_stays_blank()
    {
        Run("files", "put", Put("a", new byte[30_000]), "--length", "32K").Fails(1, "It fits with --length 64K");
        AssertChipHolds(Blank(Small));
    }

    [Fact]
    public void Version_control_and_desktop_files_are_skipped_unless_asked_for()
    {
        Site(".git/config", ".DS_Store", "img/._a.png", "img/a.png", ".well-known/x");
        string notes = PutSite("--size", "64K").Succeeds().Error;
        Assert.Contains("Skipped .DS_Store, .git, img/._a.png. --hidden", notes);
        Assert.Contains("not skipped: .well-known.", notes);
        Assert.Equal(["www/.well-known/x", "www/img/a.png"], Stored());
        PutSite("--hidden").Succeeds();
        Assert.Contains("www/.git/config", Stored());
        PutSite("--sync").Succeeds();
        Assert.Equal(["www/.well-known/x", "www/img/a.png"], Stored());
    }

    [Fact]
    public void Sync_removes_only_what_is_below_the_name_and_not_excluded()
    {
        Store("www/old", "www/a", "www/b", "www/up/photo", "www2/x", "www");
        Site("a", "new");
        Put("site/b", "www/b");
        byte[] before = File.ReadAllBytes(ChipFile);
        string[] expected = ["www/a changed", "www/b equal", "www/new added", "www/old removed"];
        Assert.Equal(expected, Statuses(PutSite("--sync", "--exclude", "up/", "--dry-run", "--json")));
        AssertChipHolds(before);
        Assert.Equal(expected, Statuses(PutSite("--sync", "--exclude", "up/", "--json")));
        Assert.Equal(["www", "www/a", "www/b", "www/new", "www/up/photo", "www2/x"], Stored());
        Run("files", "put", At("site/a"), "www/", "--sync").Fails(2, "go with a folder");
    }

    [Fact]
    public void Sync_removes_first_where_that_makes_the_room()
    {
        Site();
        Put("site/one", RandomBytes(25_000));
        PutSite("--size", "64K").Succeeds();
        File.Move(At("site/one"), At("site/two"));
        PutSite().Fails(1, "more room");
        PutSite("--sync").Succeeds();
        Assert.Equal(["www/two"], Stored());
    }

    [Fact]
    public void A_dry_run_makes_no_partition()
    {
        Site("a");
        Outcome outcome = PutSite("--size", "64K", "--dry-run").Succeeds();
        Assert.StartsWith("added    www/a\nWould store 1 file", outcome.Output);
        Assert.Contains("Would make the partition", outcome.Error);
        AssertChipHolds(Blank(Small));
    }

    [Theory]
    [InlineData("*.map", "a.js lib/b.js lib/raw/c raw/d")]
    [InlineData("raw", "a.js a.map lib/b.js lib/b.map")]
    [InlineData("./raw/ /*.map", "a.js lib/b.js lib/b.map lib/raw/c")]
    [InlineData("lib/** A.JS", "a.js a.map raw/d")]
    [InlineData("lib/*.js **/raw/*", "a.js a.map lib/b.map")]
    public void Patterns_leave_out_files_and_folders(string patterns, string kept)
    {
        Site("a.js", "a.map", "lib/b.js", "lib/b.map", "lib/raw/c", "raw/d");
        PutSite(["--size", "64K", .. patterns.Split(' ').SelectMany(each => new[] { "--exclude", each })]).Succeeds();
        Assert.Equal(kept.Split(' ').Select(name => "www/" + name), Stored());
    }

    [Fact]
    public void A_folder_is_removed_by_its_name_with_a_slash()
    {
        Store("www/a", "www/b/c", "www2", "odd/", "odd/x");
        Run("files", "remove", "www").Fails(1, "The folder is 'www/'");
        Run("files", "remove", "www/", "gone/").Fails(1, "no folder 'gone/'");
        Run("files", "remove", "./").Fails(1, "no folder");
        Assert.Equal("Removed 3 files.\n", Run("files", "remove", "./www/", "www/a", "odd/").Succeeds().Output);
        Assert.Equal(["odd/x", "www2"], Stored());
    }

    [Fact]
    public void Times_are_kept_both_ways()
    {
        Site("a");
        File.SetLastWriteTimeUtc(At("site/a"), s_time);
        PutSite("--size", "64K").Succeeds();
        Assert.StartsWith("        1  2024-05-06 07:08:09  www/a", Run("files", "list", "--times").Succeeds().Output);
        Assert.Equal(
            "2024-05-06T07:08:09.123Z", (string)Run("files", "list", "--json").Json["files"][0]["lastWriteTimeUtc"]);
        Run("files", "get", "www", At("back")).Succeeds();
        Run("files", "get", "www/a", At("one")).Succeeds();
        Assert.All(["back/a", "one"], name => Assert.Equal(s_time, File.GetLastWriteTimeUtc(At(name))));
    }

    [Fact]
    public void With_SOURCE_DATE_EPOCH_two_checkouts_give_one_image()
    {
        SourceDateEpoch = "1500000000";
        foreach (int day in new[] { 1, 2 })
        {
            Site("b", "a/c");
            File.SetLastWriteTimeUtc(At("site/b"), s_time.AddDays(day));
            string[] image = ["--image", At($"{day}.bin")];
            Run(["volume", "format", "--length", "128K", .. image]).Succeeds();
            PutSite(["--size", "64K", .. image]).Succeeds();
            Run(["files", "put", "-", "piped", .. image], [1], default).Succeeds();
        }

        AssertSame(File.ReadAllBytes(At("1.bin")), File.ReadAllBytes(At("2.bin")));
        Assert.Contains("2017-07-14 02:40:00  piped", Run("files", "list", "--times", "--image", At("1.bin")).Output);
        SourceDateEpoch = "yesterday";
        PutSite().Fails(2, "SOURCE_DATE_EPOCH");
    }

    [Theory]
    [InlineData("./w", "w/style.css")]
    [InlineData("././w/./x/.", "w/x/style.css")]
    [InlineData("./", "style.css")]
    [InlineData("/w./", "/w./style.css")]
    public void A_dot_for_this_folder_is_no_part_of_a_name(string name, string stored)
    {
        Site("style.css");
        Run("files", "put", At("site"), name, "--size", "64K").Succeeds();
        Assert.Equal([stored], Stored());
    }

    [Theory]
    [InlineData(Decomposed + "/a", Composed)]
    [InlineData(Composed + "/a", Decomposed)]
    [InlineData("./w/a", "w")]
    [InlineData("w/a", "./w")]
    public void A_stored_name_is_reached_by_another_spelling(string stored, string folder)
    {
        Store(stored);
        Assert.Equal(stored, Run("files", "get", folder + "/a").Succeeds().Output);
        Assert.Contains(stored, Run("files", "list", folder).Succeeds().Output);
        Run("files", "get", folder, At("out")).Succeeds();
        Assert.Equal(stored, File.ReadAllText(At("out/a")));
        Run("files", "remove", folder + "/").Succeeds();
        Assert.Empty(Stored());
    }

    [Fact]
    public void A_name_is_stored_composed_and_takes_the_place_of_an_older_spelling()
    {
        Store("www/" + Decomposed, "./www/b");
        Site(Decomposed, "か\u3099/\u1112\u1161\u11AB");
        Put("site/b", "./www/b");
        Assert.Contains("'./www/b' was respelled as 'www/b'", PutSite().Succeeds().Error);
        Assert.Equal(["www/b", "www/" + Composed, "www/\u304C/\uD55C"], Stored());
        Assert.Equal(Decomposed, Run("files", "get", "www/" + Composed).Output);
    }

    [SkippableFact]
    public void Two_files_that_differ_only_in_spelling_both_stay_reachable()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Other file systems may take the two names for one.");
        Site(Composed, Decomposed);
        PutSite("--size", "64K").Succeeds();
        Assert.Contains("2 equal, 0 removed", PutSite("--sync").Succeeds().Output);
        Assert.All([Composed, Decomposed], name => Assert.Equal(name, Run("files", "get", "www/" + name).Output));
    }

    [SkippableFact]
    public void Every_letter_is_composed_as_the_system_composes_it()
    {
        Skip.If(Decomposed.Normalize() != Composed, "This machine has no Unicode data for .NET.");
        IEnumerable<string> letters = Enumerable.Range(0, 0xFFFE).Where(Rune.IsValid).Select(char.ConvertFromUtf32)
            .Where(letter => letter.IsNormalized());
        Assert.All(letters, each => Assert.Equal(each, Composition.Compose(each.Normalize(NormalizationForm.FormD))));
    }

    [Fact]
    public void A_damaged_file_is_stored_again()
    {
        Site("z");
        Put("site/a", [.. RandomBytes(3000), .. "marker"u8, .. RandomBytes(3000, 2)]);
        PutSite("--size", "64K").Succeeds();
        byte[] contents = File.ReadAllBytes(ChipFile);
        contents[contents.AsSpan().IndexOf("marker"u8)] = 0;
        UseChip("W25Q40CL", contents);
        Assert.Equal(["www/a changed", "www/z equal"], Statuses(PutSite("--json")));
        AssertSame(File.ReadAllBytes(At("site/a")), Run("files", "get", "www/a").Succeeds().Bytes);
    }

    private static IEnumerable<string> Statuses(Outcome outcome) =>
        outcome.Succeeds().Json.AsArray().Select(each => $"{each["name"]} {each["status"]}");

    // Each file holds its own name.
    private void Site(params string[] names)
    {
        Directory.CreateDirectory(At("site"));
        foreach (string name in names)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(At("site/" + name)));
            Put("site/" + name, name);
        }
    }

    private Outcome PutSite(params string[] more) => Run(["files", "put", At("site"), "www", .. more]);

    private string[] Stored() =>
        [.. Run("files", "list", "--json").Succeeds().Json["files"].AsArray().Select(each => (string)each["name"])];
}

using Microsoft.Extensions.FileProviders;

namespace WinbondFlash.Hosting.Tests;

public class FileProviderTests
{
    private static readonly DateTime Noon = new(2024, 5, 6, 12, 0, 0, 250, DateTimeKind.Utc);

    private readonly SimulatedMemory _memory = new(256 * 1024);
    private readonly FileStore _files;

    public FileProviderTests()
    {
        _files = FileStore.Open(_memory);
        _files.Clock = () => Noon;
        string[] names =
        [
            "www/index.html", "www/css/site.css", "www/css/old/a.css", "www/v1.js/a.js", "www/grüße 1.txt",
            "www/../up.txt", "www2/other.txt", "secret.txt",
        ];
        Array.ForEach(names, name => _files.WriteAllText(name, "in " + name));
        _files.Clock = null;
    }

    [Fact]
    public async Task Files_are_served_with_their_times_and_folders_with_their_default_pages()
    {
        await using Server server = await Server.Start(_files);

        Answer page = await server.Get("/");

        Assert.Equal((200, "in www/index.html"), (page.Status, page.Text));
        Assert.Equal(new DateTimeOffset(2024, 5, 6, 12, 0, 0, TimeSpan.Zero), page.LastModified);
        Assert.Equal("in www/grüße 1.txt", (await server.Get("/gr%C3%BC%C3%9Fe%201.txt")).Text);
        Assert.Matches("(?s)old/.*site.css", (await server.Get("/css")).Text);
        Assert.Equal(304, (await server.Get("/", page.IfNoneMatch)).Status);
        Assert.Equal(304, (await server.Get("/", page.IfModifiedSince)).Status);
        Assert.Equal(412, (await server.Get("/", "If-Match: \"other\"")).Status);
    }

    [Theory]
    [InlineData("www/")]
    [InlineData("www")]
    public async Task What_is_outside_the_prefix_or_cannot_exist_is_not_found(string prefix)
    {
        string[] paths =
        [
            "/secret.txt", "/../secret.txt", "/%2E%2E/secret.txt", "/..%2Fsecret.txt", "/../up.txt", "/2/other.txt",
            "/INDEX.html", "/cs/", "/index.html/", "/css/./../../www2/other.txt", "/%F0%9F%98%80.txt",
            $"/{new string('a', 121)}.txt", $"/{new string('a', 4000)}.txt", $"/{new string('a', 4000)}/",
            $"/{string.Concat(Enumerable.Repeat("%C3%BC", 100))}.txt",
        ];
        await using Server server = await Server.Start(_files, prefix);
        var provider = new FlashFileProvider(_files, prefix);

        foreach (string path in paths)
        {
            Assert.Equal((path, 404), (path, (await server.Get(path)).Status));
        }

        // A server resolves dots before the provider sees them. Other callers do not.
        Assert.All([.. paths, "2/other.txt", "..", "a\0b", "\uD800", null], path =>
            Assert.False(provider.GetFileInfo(path).Exists || provider.GetDirectoryContents(path).Exists));
        Assert.Equal(200, (await server.Get("/index.html")).Status);
    }

    [Fact]
    public void Prefixes_are_listed_as_folders()
    {
        var provider = new FlashFileProvider(_files, "www/");

        Assert.Equal(
            [("css", true, -1), ("grüße 1.txt", false, 20), ("index.html", false, 17), ("v1.js", true, -1)],
            provider.GetDirectoryContents("/").Select(each => (each.Name, each.IsDirectory, each.Length)));
        Assert.All(provider.GetDirectoryContents("css"), each => Assert.Equal(Noon, each.LastModified));
        Assert.Equal(["a.css"], provider.GetDirectoryContents("/css/old/").Select(each => each.Name));
        Assert.False(provider.GetFileInfo("v1.js").Exists || provider.GetFileInfo("").Exists);
        Assert.False(provider.GetDirectoryContents("index.html").Exists);
        Assert.True(new FlashFileProvider(_files, "empty/").GetDirectoryContents("").Exists);
        Assert.Equal(["secret.txt", "www", "www2"], new FlashFileProvider(_files).GetDirectoryContents("").Select(each => each.Name));
    }

    [Fact]
    public async Task Ranges_are_served_without_reading_the_whole_file_and_never_across_versions()
    {
        byte[] bytes = new byte[100_000];
        new Random(1).NextBytes(bytes);
        _files.Clock = () => Noon;
        _files.WriteAllBytes("www/a.zip", bytes);
        _files.Clock = null;
        await using Server server = await Server.Start(_files);
        long before = _memory.Reads;

        Answer part = await server.Get("/a.zip", "Range: bytes=70000-70999");

        Assert.InRange(_memory.Reads - before, 1, 100);
        Assert.Equal(206, part.Status);
        Assert.Equal(bytes[70_000..71_000], part.Bytes);
        Assert.Equal(bytes[^5..], (await server.Get("/a.zip", "Range: bytes=-5", $"If-Range: {part.ETag}")).Bytes);
        Assert.Equal(416, (await server.Get("/a.zip", "Range: bytes=100000-")).Status);

        using (FileWriter writer = _files.OpenWrite("www/a.zip"))
        {
            writer.WriteByte(++bytes[0]);
            writer.SetLastWriteTimeUtc(Noon);
            writer.Commit();
        }

        Answer whole = await server.Get("/a.zip", "Range: bytes=-5", $"If-Range: {part.ETag}");
        Assert.Equal(200, whole.Status);
        Assert.True(bytes.AsSpan().SequenceEqual(whole.Bytes));
    }

    [Fact]
    public void A_file_that_has_changed_since_its_lookup_is_not_opened_under_the_old_length()
    {
        IFileInfo page = new FlashFileProvider(_files, "www/").GetFileInfo("index.html");
        _files.WriteAllText("www/index.html", "a page that is longer than it was");
        Assert.Contains("has changed", Assert.Throws<IOException>(page.CreateReadStream).Message);
    }

    [Fact]
    public async Task A_damaged_file_is_an_error_and_the_others_are_served()
    {
        Images.Damage(_memory, "in www/css/site.css"u8);
        await using Server server = await Server.Start(_files);

        Assert.Equal(500, (await server.Get("/css/site.css")).Status);
        Assert.Equal(200, (await server.Get("/index.html")).Status);
    }
}

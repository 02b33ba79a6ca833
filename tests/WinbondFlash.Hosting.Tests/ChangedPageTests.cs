namespace WinbondFlash.Hosting.Tests;

/// <summary>A changed page is sent anew, whatever its times were, and an unchanged one is not.</summary>
public class ChangedPageTests
{
    private static readonly DateTime Noon = new(2024, 5, 6, 12, 0, 0, DateTimeKind.Utc);

    private readonly FileStore _files = FileStore.Open(new SimulatedMemory(64 * 1024));

    /// <summary>The times of the versions, in seconds after noon. Those far before it are of a clock that is unset.</summary>
    public static TheoryData<double[]> Histories => new()
    {
        new[] { 0, 0.3, 0.6, 1.1 },
        new double[] { 0, 0, 0 },
        new double[] { 0, -3600, -3599, 0, 5 },
        new[] { -1e9, -1e9, -1e9 },
        new[] { 0, -1e9, 1, -1e9 },
    };

    [Theory]
    [MemberData(nameof(Histories))]
    public async Task No_earlier_version_passes_for_the_present_one(double[] seconds)
    {
        await using Server server = await Server.Start(_files);
        List<Answer> earlier = [];
        foreach (double second in seconds)
        {
            // Deleting the file must not make the provider forget it.
            _ = earlier.Count == 2 && _files.Delete("www/a.html");
            string text = Write($"version {earlier.Count}", Noon.AddSeconds(second));
            foreach (Answer old in earlier)
            {
                Assert.Equal(text, (await server.Get("/a.html", old.IfNoneMatch)).Text);
                Assert.Equal(text, (await server.Get("/a.html", old.IfModifiedSince)).Text);
                Assert.Equal(text, (await server.Get("/a.html", old.IfNoneMatch, old.IfModifiedSince)).Text);
            }

            earlier.Add(await server.Get("/a.html"));
            Assert.Equal(304, (await server.Get("/a.html", earlier[^1].IfNoneMatch, earlier[^1].IfModifiedSince)).Status);
        }
    }

    [Fact]
    public async Task A_change_at_once_after_a_request_is_seen_after_a_restart_too()
    {
        _files.WriteAllText("www/a.html", "one");
        Answer old = await GetFromNewServer(_files, "/a.html");
        DateTime written = _files.GetInfo("www/a.html").LastWriteTimeUtc;
        _files.WriteAllText("www/a.html", "two");

        Assert.Equal(written.AddMilliseconds(-written.Millisecond), old.LastModified);
        Assert.Equal("two", (await GetFromNewServer(_files, "/a.html", old.IfNoneMatch)).Text);
        Assert.Equal("two", (await GetFromNewServer(_files, "/a.html", old.IfModifiedSince)).Text);
    }

    [Fact]
    public async Task A_page_that_an_earlier_run_served_is_known_when_the_clock_starts_in_the_past()
    {
        Write("one", Noon);
        Answer old = await GetFromNewServer(_files, "/a.html");
        await using Server server = await Server.Start(_files);
        Write("two", Noon.AddHours(-1));

        Assert.Equal("two", (await server.Get("/a.html", old.IfModifiedSince)).Text);
    }

    [Fact]
    public async Task A_file_of_version_1_is_told_by_its_content_across_restarts()
    {
        SimulatedMemory memory = Images.FilesOfVersion1();
        FileStore files = FileStore.Mount(memory);
        files.Move("www/tail", "www/a.html");
        Answer old = await GetFromNewServer(files, "/a.html");
        Assert.Equal((FileEntry.UnknownTime, 600), (files.GetInfo("www/a.html").LastWriteTimeUtc, old.Bytes.Length));
        Assert.Equal(304, (await GetFromNewServer(files, "/a.html", old.IfNoneMatch)).Status);

        // Other content in the same blocks, as a new image from the same tool would have.
        BlockStore store = BlockStore.Mount(memory);
        byte[] block = new byte[store.BlockSize];
        int number = Enumerable.Range(0, store.BlockCount)
            .First(each => store.TryRead(each, block, 0, out _) && old.Bytes.AsSpan().StartsWith(block));
        block[0]++;
        store.Write(number, block, 0, block.Length);

        Answer changed = await GetFromNewServer(FileStore.Mount(memory), "/a.html", old.IfNoneMatch, old.IfModifiedSince);
        Assert.Equal((200, block[0]), (changed.Status, changed.Bytes[0]));
    }

    private static async Task<Answer> GetFromNewServer(FileStore files, string path, params string[] headers)
    {
        await using Server server = await Server.Start(files);
        return await server.Get(path, headers);
    }

    private string Write(string text, DateTime time)
    {
        _files.Clock = () => time;
        _files.WriteAllText("www/a.html", text);
        _files.Clock = null;
        return text;
    }
}

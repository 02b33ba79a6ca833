namespace WinbondFlash.Named.Tests;

public class FileReadingTests
{
    private readonly FileStore _files = FileStore.Open(new SimulatedMemory(256 * KiB));
    private readonly byte[] _old = Noise(40_100);

    public FileReadingTests() => _files.WriteAllBytes("file", _old);

    [Fact]
    public void A_stream_seeks_and_reads_as_a_memory_stream_does()
    {
        using Stream stream = _files.OpenRead("file");
        var model = new MemoryStream(_old);
        var random = new Random(1);
        for (int step = 0; step < 500; step++)
        {
            var origin = (SeekOrigin)random.Next(3);
            long from = origin == SeekOrigin.End ? model.Length : origin == SeekOrigin.Current ? model.Position : 0;
            long offset = random.Next(_old.Length + 500) - from;
            Assert.Equal(model.Seek(offset, origin), stream.Seek(offset, origin));
            byte[] expected = new byte[random.Next(1, 900)];
            byte[] actual = new byte[expected.Length];
            Assert.Equal(model.Read(expected, 1, expected.Length - 1), stream.Read(actual, 1, actual.Length - 1));
            Assert.Equal(expected, actual);
            Assert.Equal(model.ReadByte(), stream.ReadByte());
        }

        Assert.Throws<IOException>(() => stream.Seek(-1, SeekOrigin.Begin));
        stream.Position = long.MaxValue;
        Assert.Equal(0, stream.Read(new byte[1], 0, 1));
        stream.Dispose();
        Assert.Throws<ObjectDisposedException>(() => stream.ReadByte());
    }

    [Theory]
    [InlineData("replace")]
    [InlineData("delete and create")]
    [InlineData("move over")]
    [InlineData("move away")]
    [InlineData("overwrite")]
    [InlineData("cut and append")]
    [InlineData("delete all")]
    public void A_reader_never_sees_the_bytes_of_a_later_file(string how)
    {
        using Stream stream = _files.OpenRead("file");
        stream.ReadExactly(new byte[1000]);
        byte[] later = Noise(_old.Length, seed: 2);
        switch (how)
        {
            case "replace":
                _files.WriteAllBytes("file", later);
                break;
            case "delete and create":
                _files.Delete("file");
                _files.Append("file", later, 0, later.Length);
                break;
            case "move over":
                _files.WriteAllBytes("new", later);
                _files.Move("new", "file", overwrite: true);
                break;
            case "overwrite" or "cut and append":
                using (FileWriter writer = _files.OpenWrite("file"))
                {
                    writer.SetLength(how == "overwrite" ? _old.Length : 20_000);
                    writer.Position = 20_000;
                    writer.Write(later);
                    writer.Commit();
                }

                break;
            case "delete all":
                _files.DeleteAll("fi");
                break;
            default:
                _files.Move("file", "old");
                _files.Delete("old");
                break;
        }

        _files.WriteAllBytes("takes the room", later);
        Assert.Contains("Open it again", Assert.Throws<IOException>(() => stream.CopyTo(Stream.Null)).Message);
    }

    [Fact]
    public void Appends_and_other_files_do_not_disturb_a_reader()
    {
        using Stream stream = _files.OpenRead("file");
        _files.OpenRead("file").Dispose();
        var read = new MemoryStream();
        byte[] piece = new byte[1000];
        for (int count; (count = stream.Read(piece)) > 0;)
        {
            read.Write(piece, 0, count);
            _files.Append("file", Noise(100), 0, 100);
            using FileWriter writer = _files.OpenWrite("file");
            writer.Seek(0, SeekOrigin.End);
            writer.Write(Noise(70));
            writer.Commit();
            _files.DeleteAll("o");
            _files.WriteAllBytes("other", Noise(3000, count));
        }

        Assert.Equal(_old, read.ToArray());
    }

    [Fact]
    public void Text_is_whole_wherever_a_block_cuts_a_character_and_a_broken_one_is_refused()
    {
        for (int shift = 0; shift < 10; shift++)
        {
            string text = new string('a', shift) + string.Concat(Enumerable.Repeat("😀\uFEFFäa", 80));
            _files.WriteAllText("text", "\uFEFF" + text);
            Assert.Equal(text, _files.ReadAllText("text"));

            _files.WriteAllBytes("text", [.. new byte[250 + shift], 0xF0, 0x9F, 0x98, .. new byte[shift]]);
            Assert.Throws<IOException>(() => _files.ReadAllText("text"));
        }
    }

    [Fact]
    public async Task Disposing_of_a_stream_does_not_wait_for_the_store()
    {
        var memory = new Interrupted(new SimulatedMemory(64 * KiB));
        FileStore files = FileStore.Open(memory);
        files.WriteAllBytes("file", Noise(1000));
        long free = files.FreeBytes;
        Stream[] streams = [files.OpenRead("file"), files.OpenWrite("file")];
        streams[1].Write(Noise(3000));

        var disposal = new Task(() => Array.ForEach(streams, stream => stream.Dispose()));
        memory.OnNextRead = () =>
        {
            disposal.Start();
            Assert.True(SpinWait.SpinUntil(() => disposal.IsCompleted, TimeSpan.FromMinutes(1)));
        };
        Assert.Equal(Noise(1000), files.ReadAllBytes("file"));
        await disposal;
        Assert.Equal(free, files.FreeBytes);
    }

    [Fact]
    public void Threads_that_replace_append_and_read_see_only_whole_files()
    {
        int wholeReads = 0;
        Parallel.For(0, 4, new ParallelOptions { MaxDegreeOfParallelism = 4 }, thread =>
        {
            for (int round = 0; round < 60; round++)
            {
                _files.WriteAllBytes("shared", [.. Enumerable.Repeat((byte)((60 * thread) + round), 3000)]);
                _files.Append("log", [(byte)thread], 0, 1);
                try
                {
                    using Stream stream = _files.OpenRead("shared");
                    var copy = new MemoryStream();
                    stream.CopyTo(copy, 500);
                    Assert.Equal(Enumerable.Repeat(copy.ToArray()[0], 3000), copy.ToArray());
                    Interlocked.Increment(ref wholeReads);
                }
                catch (IOException e) when (e.Message.Contains("was replaced"))
                {
                    // Another thread was quicker.
                }
            }
        });

        Assert.NotEqual(0, wholeReads);
        Assert.Equal([60, 60, 60, 60], _files.ReadAllBytes("log").CountBy(thread => thread).Select(group => group.Value));
        Assert.Empty(_files.Check().Findings);
    }

    private sealed class Interrupted(SimulatedMemory cells) : WrappedMemory(cells)
    {
        public Action OnNextRead { get; set; }

        public override void Read(int address, byte[] buffer, int offset, int count)
        {
            (Action action, OnNextRead) = (OnNextRead, null);
            action?.Invoke();
            base.Read(address, buffer, offset, count);
        }
    }
}

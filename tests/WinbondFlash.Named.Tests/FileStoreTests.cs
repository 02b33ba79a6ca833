namespace WinbondFlash.Named.Tests;

public class FileStoreTests
{
    private readonly SimulatedMemory _memory = new(256 * KiB);
    private readonly FileStore _files;

    public FileStoreTests() => _files = FileStore.Open(_memory);

    [Fact]
    public void The_old_file_stays_until_the_commit()
    {
        _files.WriteAllText("page", "old");
        using FileWriter writer = _files.Create("page");
        new MemoryStream(Noise(5000)).CopyTo(writer);
        writer.Flush();
        Assert.Equal("old", _files.ReadAllText("page"));
        Assert.Equal("old", FileStore.Mount(_memory.Clone()).ReadAllText("page"));

        writer.Commit();
        Assert.Equal(Noise(5000), FileStore.Mount(_memory.Clone()).ReadAllBytes("page"));
        Assert.Throws<InvalidOperationException>(() => writer.WriteByte(1));
        Assert.Throws<InvalidOperationException>(writer.Commit);
    }

    [Fact]
    public void An_abandoned_writer_makes_no_file_and_gives_its_room_back()
    {
        long free = _files.FreeBytes;
        using (FileWriter writer = _files.Create("draft"))
        {
            writer.Write(Noise(50_000));
            Assert.InRange(_files.FreeBytes, 0, free - 49_000);
            Assert.Equal(free, FileStore.Mount(_memory.Clone()).FreeBytes);
        }

        Assert.Equal(free, _files.FreeBytes);
        Assert.False(_files.Exists("draft"));
    }

    [Fact]
    public void Writers_that_are_open_together_keep_apart_and_the_last_commit_wins()
    {
        FileWriter[] writers = [_files.Create("a"), _files.Create("b"), _files.Create("a")];
        for (int piece = 0; piece < 10; piece++)
        {
            for (int i = 0; i < writers.Length; i++)
            {
                writers[i].Write(Noise(7000, i), piece * 700, 700);
            }

            _files.WriteAllBytes("other", Noise(900, piece));
        }

        Array.ForEach(writers, writer => writer.Commit());
        Assert.Equal(Noise(7000, 2), _files.ReadAllBytes("a"));
        Assert.Equal(Noise(7000, 1), _files.ReadAllBytes("b"));
        Assert.Empty(_files.Check().Findings);
    }

    [Theory]
    [InlineData(32 * KiB)]
    [InlineData(300 * KiB)]
    [InlineData(4 * MiB)]
    public void A_file_can_be_as_large_as_the_free_room(int size)
    {
        FileStore files = FileStore.Open(new SimulatedMemory(size));
        string name = new('n', FileStore.MaxNameLength);
        byte[] data = Noise((int)files.FreeBytes);
        files.WriteAllBytes(name, data);
        Assert.Equal(0, files.FreeBytes);
        Assert.Equal(data, files.ReadAllBytes(name));
    }

    [Fact]
    public void A_full_store_keeps_the_old_file_and_can_still_rename_and_delete()
    {
        _files.WriteAllText("small", "old");
        long free = _files.FreeBytes;
        _files.WriteAllBytes("big", Noise((int)free));

        Fails(StorageError.Full, () => _files.WriteAllBytes("small", Noise(2000)));
        Fails(StorageError.Full, () => _files.Append("small", Noise(2000), 0, 2000));
        Fails(StorageError.Full, () => _files.WriteAllBytes("new", Noise(1)));
        Assert.Equal("old", _files.ReadAllText("small"));

        _files.Move("big", "large");
        Assert.True(_files.Delete("large"));
        Assert.Equal(free, _files.FreeBytes);
    }

    [Fact]
    public void A_file_that_cannot_fit_is_refused_before_it_is_written() =>
        WritesNothing(_memory, () => Fails(StorageError.Full, () => _files.WriteAllBytes("huge", new byte[MiB])));

    [Fact]
    public void A_writer_whose_write_failed_cannot_commit_a_part()
    {
        long free = _files.FreeBytes;
        using FileWriter writer = _files.Create("download");
        Fails(StorageError.Full, () => new MemoryStream(new byte[MiB]).CopyTo(writer, 1000));
        Assert.Throws<InvalidOperationException>(writer.Commit);
        Assert.False(_files.Exists("download"));
        Assert.Equal(free, _files.FreeBytes);
    }

    [Fact]
    public void An_instance_that_another_has_overtaken_throws_once_and_overwrites_nothing()
    {
        using FileWriter writer = _files.Create("begun");
        writer.Write(Noise(1000, seed: 3));
        FileStore.Open(_memory).WriteAllBytes("theirs", Noise(3000, seed: 1));

        WritesNothing(_memory, () => Assert.Throws<FlashException>(() => _files.WriteAllBytes("ours", Noise(3000))));
        Assert.Throws<IOException>(writer.Commit);
        _files.WriteAllBytes("ours", Noise(3000, seed: 2));

        FileStore files = FileStore.Open(_memory);
        Assert.Equal([Noise(3000, seed: 2), Noise(3000, seed: 1)], files.GetNames().Select(files.ReadAllBytes));
    }

    [Fact]
    public void Purge_erases_deleted_files_and_spares_an_open_writer()
    {
        using FileWriter writer = _files.Create("begun");
        writer.Write(Noise(1000, seed: 2));
        _files.WriteAllBytes("secret", Noise(5000));
        _files.Delete("secret");

        _files.Purge();
        byte[] image = Dump(_memory);
        Assert.All(Noise(5000).Chunk(128), piece => Assert.Equal(-1, image.AsSpan().IndexOf(piece)));
        writer.Commit();
        Assert.Equal(Noise(1000, seed: 2), _files.ReadAllBytes("begun"));
    }

    [Fact]
    public void Move_replaces_a_file_only_when_told_to()
    {
        _files.WriteAllText("new", "2");
        _files.WriteAllText("current", "1");
        Assert.Contains("overwrite", Assert.Throws<IOException>(() => _files.Move("new", "current")).Message);
        WritesNothing(_memory, () => _files.Move("new", "new"));

        _files.Move("new", "current", overwrite: true);
        Assert.Equal(["current"], _files.GetNames());
        Assert.Equal("2", _files.ReadAllText("current"));
    }

    [Fact]
    public void A_missing_file_is_named_in_the_error()
    {
        Action[] calls =
        [
            () => _files.OpenRead("x"),
            () => _files.ReadAllBytes("x"),
            () => _files.GetLength("x"),
            () => _files.Move("x", "y"),
        ];
        Assert.All(calls, call => Assert.Equal("x", Assert.Throws<FileNotFoundException>(call).FileName));
        WritesNothing(_memory, () => Assert.False(_files.Delete("x")));
    }

    [Fact]
    public void An_empty_file_exists()
    {
        _files.WriteAllBytes("written", []);
        _files.Append("appended", [], 0, 0);
        Assert.Equal(["appended", "written"], _files.GetNames());
        Assert.Equal("", _files.ReadAllText("written"));
        Assert.Equal(-1, _files.OpenRead("appended").ReadByte());
    }

    [Fact]
    public void Names_are_any_unicode_and_come_sorted_by_prefix()
    {
        string[] names =
            ["../x", "/", "A", "a", "e\u0301", "www/a", "www/b/c", "wwwx", "é", "日本語", new string('語', 42) + "ab", "😀"];
        foreach (string name in Enumerable.Reverse(names))
        {
            _files.WriteAllText(name, name);
        }

        Assert.Equal(names, _files.GetNames());
        Assert.Equal(["www/a", "www/b/c"], _files.GetNames("www/"));
        Assert.All(names, name => Assert.Equal(name, _files.ReadAllText(name)));
    }

    [Fact]
    public void Bad_names_and_text_are_refused_and_write_nothing() => WritesNothing(_memory, () =>
    {
        string[] names =
            [null, "", "a\0b", "\uD800", new string('a', 129), new string('語', 43), new string('a', 10_000_000)];
        Assert.All(names, name => Assert.ThrowsAny<ArgumentException>(() => _files.Create(name)));
        Assert.Throws<ArgumentException>(() => _files.WriteAllText("a", "\uDC00"));
        Assert.Throws<ArgumentNullException>(() => _files.WriteAllBytes("a", null));
        Assert.Throws<ArgumentOutOfRangeException>(() => _files.Append("a", new byte[4], 2, 3));
    });

    [Fact]
    public void Text_is_read_without_a_byte_order_mark()
    {
        _files.WriteAllBytes("notepad.txt", [0xEF, 0xBB, 0xBF, (byte)'h', (byte)'i']);
        Assert.Equal("hi", _files.ReadAllText("notepad.txt"));
    }

    [Fact]
    public void Among_2000_files_a_name_is_found_in_as_few_reads_as_among_200()
    {
        var memory = new SimulatedMemory(4 * MiB);
        FileStore files = FileStore.Open(memory);
        var reads = new List<long>();
        for (int count = 1; count <= 2000; count++)
        {
            files.WriteAllBytes($"file{count}.bin", BitConverter.GetBytes(count));
            if (count is 200 or 2000)
            {
                reads.Add(Enumerable.Range(1, 200).Sum(i => CountReads(memory, () => files.GetLength($"file{i}.bin"))));
            }
        }

        // A bucket of more than 128 bytes takes one read more.
        Assert.InRange(reads[1], 200, reads[0] + 200);
        Assert.Equal(2000, FileStore.Mount(memory).Check().IntactCount);
    }

    [Fact]
    public void The_memory_of_writing_a_file_does_not_grow_with_its_size()
    {
        FileStore files = FileStore.Open(new ArrayMemory(4 * MiB));
        byte[] piece = Noise(1460);
        long Allocated(int pieces)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            using FileWriter writer = files.Create($"file{pieces}");
            for (int i = 0; i < pieces; i++)
            {
                writer.Write(piece, 0, piece.Length);
            }

            writer.Commit();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        long small = Allocated(20);
        Assert.InRange(Allocated(1800), 0, small + (16 * KiB));

        long before = GC.GetAllocatedBytesForCurrentThread();
        using FileWriter editor = files.OpenWrite("file1800");
        editor.Position = MiB;
        editor.Write(piece, 0, 16);
        editor.Commit();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 24 * KiB);
    }

    /// <summary>Flash that, unlike the simulator, allocates nothing as it fills.</summary>
    private sealed class ArrayMemory(int capacity) : IFlashMemory
    {
        private readonly byte[] _cells = [.. Enumerable.Repeat(byte.MaxValue, capacity)];

        public int Capacity => capacity;

        public int PageSize => 256;

        public int SectorSize => 4096;

        public void Read(int address, byte[] buffer, int offset, int count) =>
            Array.Copy(_cells, address, buffer, offset, count);

        public void Erase(int address, int length) => Array.Fill(_cells, byte.MaxValue, address, length);

        public void Program(int address, byte[] data, int offset, int count)
        {
            for (int i = 0; i < count; i++)
            {
                _cells[address + i] &= data[offset + i];
            }
        }
    }
}

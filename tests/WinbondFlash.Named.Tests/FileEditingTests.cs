namespace WinbondFlash.Named.Tests;

/// <summary>OpenWrite. In 256 KiB a block has 256 bytes, and a list has 64 blocks.</summary>
public class FileEditingTests
{
    private readonly SimulatedMemory _memory = new(256 * KiB);
    private readonly FileStore _files;
    private readonly byte[] _old = Noise(100_090);

    public FileEditingTests()
    {
        _files = FileStore.Open(_memory);
        _files.WriteAllBytes("file", _old);
    }

    [Fact]
    public void A_file_of_version_1_takes_appends_past_damage_and_a_repair_then_makes_it_whole()
    {
        var memory = new SimulatedMemory(64 * KiB);
        byte[] data = Noise(1100);
        FileStore.Open(memory).WriteAllBytes("old.csv", data[..600]);
        BlockStore blocks = BlockStore.Mount(memory);
        int at = Enumerable.Range(0, blocks.BlockCount)
            .Single(block => ReadBlock(blocks, block).AsSpan().IndexOf("old.csv"u8) >= 0);
        byte[] current = ReadBlock(blocks, at);
        byte[] firstVersion = [current[0], 0, .. current[2..8], .. current[18..]];
        blocks.Write(at, firstVersion, 0, firstVersion.Length);
        Damage(memory, data[..16]);

        FileStore.Mount(memory).Append("old.csv", data, 600, 500);
        FileStore.Repair(memory);
        Assert.Equal(data, FileStore.Mount(memory).ReadAllBytes("old.csv"));
    }

    [Fact]
    public void A_change_in_the_middle_writes_a_few_blocks_and_counts_only_after_the_commit()
    {
        long used = _files.UsedBytes;
        long programmed = _memory.BytesProgrammed;
        using FileWriter writer = _files.OpenWrite("file");
        Assert.Equal((true, 0, _old.Length), (writer.CanSeek, writer.Position, writer.Length));
        Assert.Equal(50_000, writer.Seek(50_000 - _old.Length, SeekOrigin.End));
        writer.Write("header"u8);
        Assert.Equal(_old, _files.ReadAllBytes("file"));

        writer.Commit();
        Assert.InRange(_memory.BytesProgrammed - programmed, 256, 6 * 256);
        Assert.Equal(used, _files.UsedBytes);
        byte[] expected = [.. _old[..50_000], .. "header"u8, .. _old[50_006..]];
        Assert.Equal(expected, SpecificationReader.ReadEntries(_memory, 'F')["file"].Data);
    }

    [Fact]
    public void Writing_the_same_places_again_and_again_takes_their_room_once()
    {
        long free = _files.FreeBytes;
        using FileWriter writer = _files.OpenWrite("file");
        for (int round = 0; round < 400; round++)
        {
            writer.Position = round % 2 * 90_000;
            writer.WriteByte((byte)round);
        }

        Assert.InRange(free - _files.FreeBytes, 0, 4 * 256);
        writer.Commit();
        (_old[0], _old[90_000]) = (398 % 256, 399 % 256);
        Assert.Equal(_old, _files.ReadAllBytes("file"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(255)]
    [InlineData(16 * 256)]
    [InlineData((17 * 256) - 1)]
    [InlineData(64 * 256)]
    [InlineData(99_000)]
    [InlineData(100_000)]
    public void A_shortened_file_takes_the_room_of_a_new_one_and_grows_again_with_zeros(int length)
    {
        FileStore fresh = FileStore.Open(new SimulatedMemory(256 * KiB));
        fresh.WriteAllBytes("file", _old[..length]);
        foreach (int next in (int[])[length, length + 600])
        {
            using FileWriter writer = _files.OpenWrite("file");
            writer.Seek(0, SeekOrigin.End);
            writer.SetLength(next);
            Assert.Equal(length, writer.Position);
            writer.Commit();
            Assert.True(next > length || fresh.UsedBytes == _files.UsedBytes);
        }

        Assert.Equal([.. _old[..length], .. new byte[600]], SpecificationReader.ReadEntries(_memory, 'F')["file"].Data);
    }

    [Fact]
    public void A_commit_without_a_change_writes_nothing_but_makes_a_missing_file()
    {
        WritesNothing(_memory, () => _files.OpenWrite("file").Commit());
        _files.OpenWrite("new").Commit();
        Assert.Equal(0, _files.GetLength("new"));
    }

    [Theory]
    [InlineData("file")]
    [InlineData("missing")]
    public void A_writer_whose_file_has_changed_throws_and_loses_nothing_of_that_change(string name)
    {
        Action[] changes =
        [
            () => _files.Append(name, [1], 0, 1),
            () => _files.WriteAllText(name, "other"),
            () => _files.Move(name, "moved"),
            () => _files.Move("moved", name),
            () => _files.DeleteAll(name),
        ];
        foreach (Action change in changes)
        {
            using FileWriter committing = _files.OpenWrite(name);
            using FileWriter writing = _files.OpenWrite(name);
            committing.Write(Noise(600));
            change();
            WritesNothing(_memory, () =>
            {
                Assert.Contains("Open it again", Assert.Throws<IOException>(committing.Commit).Message);
                Assert.Throws<IOException>(() => writing.Write(Noise(600)));
            });
        }

        Assert.Empty(_files.Check().Findings);
    }

    [Fact]
    public void Bad_places_are_refused_and_lengths_that_cannot_fit_write_nothing() => WritesNothing(_memory, () =>
    {
        using FileWriter writer = _files.OpenWrite("file");
        Assert.Throws<IOException>(() => writer.Seek(-1, SeekOrigin.Begin));
        Assert.Throws<ArgumentOutOfRangeException>(() => writer.Position = long.MaxValue);
        Assert.Throws<ArgumentOutOfRangeException>(() => writer.SetLength(-1));
        writer.Position = int.MaxValue;
        Fails(StorageError.Full, () => writer.Write(new byte[10]));
        Assert.Throws<InvalidOperationException>(writer.Commit);
        Fails(StorageError.Full, () => _files.OpenWrite("file").SetLength(int.MaxValue));
        Assert.Throws<NotSupportedException>(() => _files.Create("file").Position = 0);
    });

    [Fact]
    public void A_damaged_block_stops_only_changes_that_need_it()
    {
        _files.WriteAllText("later", "write");
        Damage(_memory, _old[80_000..80_016]);
        using FileWriter failing = _files.OpenWrite("file");
        failing.Position = 80_000;
        Fails(StorageError.Damaged, () => failing.WriteByte(1));

        using FileWriter writer = _files.OpenWrite("file");
        writer.SetLength(1000);
        writer.Commit();
        Assert.Equal(_old[..1000], _files.ReadAllBytes("file"));
        Assert.Empty(_files.Check().Findings);
    }
}

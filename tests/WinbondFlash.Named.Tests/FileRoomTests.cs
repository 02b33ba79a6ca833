namespace WinbondFlash.Named.Tests;

/// <summary>Full stores, plans, and what deleted files cost.</summary>
public class FileRoomTests
{
    private static readonly string LongName = new('n', FileStore.MaxNameLength);

    private readonly SimulatedMemory _memory = new(128 * KiB);
    private readonly FileStore _files;

    public FileRoomTests() => _files = FileStore.Open(_memory);

    /// <summary>
    /// The tail no longer fits beside the long name. With 16 blocks, its block needs a first list too.
    /// </summary>
    [Theory]
    [InlineData(0)]
    [InlineData(16)]
    [InlineData(64)]
    [InlineData(70)]
    public void A_full_store_gives_a_longer_name_again_and_again(int blocks)
    {
        byte[] data = Noise((blocks * 256) + 190);
        _files.WriteAllBytes("a", data);
        Fill();
        long used = _files.UsedBytes;
        for (int round = 0; round < 4; round++)
        {
            _files.Move("a", LongName);
            _files.Move("fill0", "fill0 renamed");
            _files.Move("fill0 renamed", "fill0");
            _files.Move(LongName, "a");
        }

        Assert.Equal(used, _files.UsedBytes);
        Assert.Equal(data, SpecificationReader.ReadEntries(_memory, 'F')["a"].Data);
    }

    [Fact]
    public void Longer_names_never_take_the_last_block_that_other_renames_need()
    {
        Array.ForEach(["a", "b", "c"], name => _files.WriteAllBytes(name, Noise(240)));
        Fill();
        _files.Move("a", "a" + LongName[1..]);
        _files.Move("b", "b" + LongName[1..]);
        Fails(StorageError.Full, () => _files.Move("c", LongName));
        _files.Move("c", "d");
        Assert.Equal(Noise(240), _files.ReadAllBytes("d"));
    }

    [Fact]
    public void A_rename_takes_the_reserve_back_from_an_open_writer_which_then_says_so()
    {
        _files.WriteAllBytes("a", Noise(4300));
        _files.WriteAllBytes("b", Noise(600));
        Fill();
        using FileWriter writer = _files.Create("b");
        writer.Write(new byte[600]);

        // One block is left, which is enough for the first rename.
        _files.Move("a", "c");
        Assert.True(writer.CanWrite);
        _files.Move("c", LongName);
        Assert.Contains("a Move has taken them", Fails(StorageError.Full, writer.Commit).Message);
        Assert.Equal(Noise(4300), _files.ReadAllBytes(LongName));
        Assert.Equal(Noise(600), _files.ReadAllBytes("b"));
        Assert.Empty(_files.Check().Findings);
    }

    [Fact]
    public void A_rename_that_is_refused_leaves_an_open_writer_alone()
    {
        Array.ForEach(["a", "b", "c"], name => _files.WriteAllBytes(name, Noise(240)));
        Fill();
        _files.Move("a", "a" + LongName[1..]);
        _files.Move("b", "b" + LongName[1..]);
        using FileWriter writer = _files.Create("d");
        writer.Write(new byte[256]);
        WritesNothing(_memory, () => Assert.Contains(
            "256 more must be free", Fails(StorageError.Full, () => _files.Move("c", LongName)).Message));
        Assert.True(writer.CanWrite);
    }

    [Fact]
    public void What_an_open_writer_holds_counts_towards_the_reserve_of_another_change()
    {
        _files.WriteAllBytes("a", Noise(600));
        Fill();
        _files.Delete("fill0");
        using FileWriter writer = _files.Create("a");
        writer.Write(new byte[600]);
        _files.WriteAllText("b", "fits");
        writer.Commit();
        Assert.Equal(new byte[600], _files.ReadAllBytes("a"));
    }

    /// <summary>Release 1.1.0 had 8 bytes before the name and the block numbers; the tail filled the rest.</summary>
    [Theory]
    [InlineData(1, 2, 2)]
    [InlineData(16, 32, 17)]
    [InlineData(64, 2, 66)]
    public void Without_a_time_the_longest_tail_takes_no_more_room_than_in_the_first_release(
        int blocks, int numberBytes, int expectedBlocks)
    {
        byte[] data = Noise((blocks * 256) + 256 - 8 - 1 - numberBytes);
        _files.Clock = () => default;
        _files.WriteAllBytes("a", data);
        Assert.Equal(expectedBlocks * 256, _files.UsedBytes);
        Assert.Equal(data, SpecificationReader.ReadEntries(_memory, 'F')["a"].Data);
        Assert.Empty(_files.Check().Findings);

        var memory = new SimulatedMemory(64 * KiB);
        SettingsStore settings = SettingsStore.Open(memory);
        settings.Set("a", data[..(128 + 128 - 8 - 1 - 2)]);
        Assert.Equal(2 * 128, settings.UsedBytes);
        Assert.Equal(data[..245], SettingsStore.Mount(memory).GetBytes("a"));
    }

    [Fact]
    public void A_full_store_does_without_a_time_that_would_take_a_block()
    {
        byte[] data = Noise(256 + 256 - 8 - 1 - 2);
        _files.Clock = () => Noon;
        _files.WriteAllBytes("a", data[..^10]);
        _files.WriteAllBytes("b", data);
        Fill();
        _files.Append("a", data, data.Length - 10, 10);
        Assert.Equal(data, _files.ReadAllBytes("a"));
        Assert.Equal(FileEntry.UnknownTime, _files.GetInfo("a").LastWriteTimeUtc);
        Assert.Equal(Noon, _files.GetInfo("b").LastWriteTimeUtc);
        _files.WriteAllBytes("a", new byte[data.Length]);

        // To set the time is all that this writer is for, so it is refused.
        using FileWriter writer = _files.OpenWrite("a");
        writer.SetLastWriteTimeUtc(Noon);
        Fails(StorageError.Full, writer.Commit);
    }

    [Fact]
    public void A_full_store_changes_one_block_of_a_large_file()
    {
        _files.WriteAllBytes("a", new byte[30_000]);
        Fill();
        using FileWriter writer = _files.OpenWrite("a");
        writer.Position = 20_000;
        writer.WriteByte(1);
        writer.Commit();
        Assert.Equal(20_000, Array.IndexOf(_files.ReadAllBytes("a"), (byte)1));
    }

    [Fact]
    public void A_refusal_says_what_is_needed_and_freeing_that_much_is_enough()
    {
        // Four blocks of data and a descriptor.
        Fill();
        string message = Fails(StorageError.Full, () => _files.WriteAllBytes("a", Noise(1024))).Message;
        Assert.Contains("needs at least 1280 bytes, and 1280 more must be free", message);
        Array.ForEach(_files.GetNames()[..5], name => _files.Delete(name));
        _files.WriteAllBytes("a", Noise(1024));
    }

    [Fact]
    public void A_plan_says_of_every_step_whether_it_fits()
    {
        var random = new Random(1);
        int refusals = 0;
        for (int step = 0; step < 400; step++)
        {
            string name = new('n', 1 + (random.Next(16) * 8));
            int length =
                random.Next(3) == 0 ? Math.Max((int)_files.FreeBytes + random.Next(-300, 2000), 0) : random.Next(5000);
            string deleted = new('n', 1 + (random.Next(60) * 8));
            FileStorePlan plan = _files.Plan();
            if (deleted != name)
            {
                plan.Delete(deleted);
                plan.Write(name, length);
                _files.Delete(deleted);
                Exception thrown = Record.Exception(() =>
                {
                    using FileWriter writer = _files.Create(name);
                    writer.Write(new byte[length]);
                    writer.Commit();
                });
                Assert.Equal(plan.Fits, thrown == null);
                Assert.True(thrown is null or StorageException { Error: StorageError.Full }, thrown?.Message);
                refusals += plan.Fits ? 0 : 1;
            }
        }

        Assert.InRange(refusals, 40, 360);
    }

    [Fact]
    public void A_writer_may_borrow_the_reserve_for_a_replacement_and_a_plan_knows_it()
    {
        _files.WriteAllBytes("a", Noise(600));
        Fill();
        FileStorePlan plan = _files.Plan();
        plan.Write("a", 600);
        Assert.True(plan.Fits);
        using FileWriter writer = _files.Create("a");
        writer.Write(new byte[600]);
        writer.Commit();
        Assert.Equal(new byte[600], _files.ReadAllBytes("a"));
    }

    [Fact]
    public void A_plan_for_a_new_store_takes_as_many_files_as_the_store_does()
    {
        Fill();
        var plan = new FileStorePlan(128 * KiB);
        Array.ForEach(_files.GetNames(), name => plan.Write(name, 0));
        Assert.True(plan.Fits);
        plan.Write("one more", 0);
        Assert.Equal(256, plan.MissingBytes);
        plan.Write("vast", 1L << 40);
        Assert.InRange(plan.MissingBytes, 1L << 40, 1L << 41);
        Assert.Throws<ArgumentOutOfRangeException>(() => new FileStorePlan(4096));
    }

    [Theory]
    [InlineData("deleted")]
    [InlineData("deleted before the mount")]
    [InlineData("abandoned")]
    public void A_store_that_was_full_wears_little_more_than_a_new_one(string how)
    {
        static long Wear(SimulatedMemory memory, FileStore files)
        {
            long before = memory.Erases;
            for (int round = 0; round < 500; round++)
            {
                files.WriteAllBytes($"{round % 7}", Noise(600));
            }

            return memory.Erases - before;
        }

        using (FileWriter writer = _files.Create("old"))
        {
            writer.Write(Noise((int)_files.FreeBytes));
            if (how != "abandoned")
            {
                writer.Commit();
                _files.Delete("old");
            }
        }

        var fresh = new SimulatedMemory(128 * KiB);
        long wear = Wear(_memory, how.EndsWith("mount", StringComparison.Ordinal) ? FileStore.Open(_memory) : _files);
        Assert.InRange(wear, 1, Wear(fresh, FileStore.Open(fresh)) * 1.2);
        CheckReport report = FileStore.Open(_memory).Check();
        Assert.Equal((7, 0), (report.IntactCount, report.DamageCount));
    }

    private void Fill() => Fails(StorageError.Full, () =>
    {
        for (int index = 0; ; index++)
        {
            _files.WriteAllText($"fill{index}", "");
        }
    });
}

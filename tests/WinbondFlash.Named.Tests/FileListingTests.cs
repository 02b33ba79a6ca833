namespace WinbondFlash.Named.Tests;

/// <summary>Times and folders.</summary>
public class FileListingTests
{
    private readonly SimulatedMemory _memory = new(128 * KiB);
    private readonly FileStore _files;

    public FileListingTests() => _files = FileStore.Open(_memory);

    [Theory]
    [InlineData(10)]
    [InlineData(5000)]
    public void Each_change_of_content_sets_the_time_and_a_move_keeps_it(int length)
    {
        DateTime Stored(string name) => FileStore.Mount(_memory, readOnly: true).GetInfo(name).LastWriteTimeUtc;
        _files.Clock = () => Noon.AddTicks(12_345);
        _files.WriteAllBytes("a", Noise(length));
        Assert.Equal((Noon.AddMilliseconds(1), DateTimeKind.Utc), (Stored("a"), Stored("a").Kind));

        _files.Clock = () => Noon.AddDays(1);
        _files.Append("a", [1], 0, 1);
        _files.Clock = () => Noon.AddDays(2);
        _files.Append("a", [], 0, 0);
        _files.Move("a", new string('b', 128));
        Assert.Equal(Noon.AddDays(1), Stored(new string('b', 128)));
    }

    [Fact]
    public void The_time_is_the_system_clock_s_unless_that_was_never_set()
    {
        DateTime before = DateTime.UtcNow.AddMilliseconds(-1);
        _files.WriteAllText("a", "");
        Assert.InRange(_files.GetInfo("a").LastWriteTimeUtc, before, DateTime.UtcNow);

        _files.Clock = () => DateTime.UnixEpoch.AddHours(3);
        _files.WriteAllText("a", "");
        Assert.Equal(new DateTime(1601, 1, 1), _files.GetInfo("a").LastWriteTimeUtc);
    }

    [Theory]
    [InlineData("1970-01-01T00:00:00.000", "1970-01-01T00:00:00.000")]
    [InlineData("9999-12-31T23:59:59.999", "9999-12-31T23:59:59.999")]
    [InlineData("0001-01-01T00:00:00.000", "1601-01-01T00:00:00.000")]
    public void A_caller_can_give_any_time_also_without_writing(string given, string kept)
    {
        _files.WriteAllBytes("a", Noise(1000));
        using FileWriter writer = _files.OpenWrite("a");
        writer.SetLastWriteTimeUtc(DateTime.ParseExact(given, "yyyy-MM-ddTHH:mm:ss.fff", null));
        writer.Commit();
        Assert.Equal(kept, $"{_files.GetInfo("a").LastWriteTimeUtc:yyyy-MM-ddTHH:mm:ss.fff}");
        Assert.Equal(Noise(1000), _files.ReadAllBytes("a"));
    }

    [Fact]
    public void A_time_is_stored_as_milliseconds_since_1601()
    {
        _files.Clock = () => Noon;
        _files.WriteAllText("marked name", "");
        byte[] time = BitConverter.GetBytes(Noon.ToFileTimeUtc() / 10_000)[..6];
        byte[] descriptor = [11, 5 << 5, .. time, .. "marked name"u8];
        Assert.True(Dump(_memory).AsSpan().IndexOf(descriptor) >= 0);
    }

    [Fact]
    public void A_folder_is_listed_and_deleted_from_a_full_store_and_its_neighbours_stay()
    {
        _files.WriteAllText("www2", "stays");
        long free = _files.FreeBytes;
        int count = 0;
        for (; _files.FreeBytes > 0; count++)
        {
            _files.WriteAllBytes($"www/{count:D3}", Noise(Math.Min(count * 37, (int)_files.FreeBytes), count));
        }

        Assert.Equal(
            _files.GetNames("www/").Select(name => (name, _files.GetLength(name))),
            _files.List("www/").Select(file => (file.Name, file.Length)).Order());
        Assert.Equal(count, _files.DeleteAll("www/"));
        WritesNothing(_memory, () => Assert.Equal(0, _files.DeleteAll("www/")));
        Assert.Equal(("www2", free), (Assert.Single(FileStore.Mount(_memory).List()).Name, _files.FreeBytes));
    }

    [Fact]
    public void A_listing_reads_as_it_goes_and_ends_although_its_files_change()
    {
        for (int index = 0; index < 40; index++)
        {
            _files.WriteAllText($"{index}", "x");
        }

        Assert.InRange(CountReads(_memory, () => _ = _files.List().First()), 1, 4);
        var seen = new List<string>();
        foreach (FileEntry file in _files.List())
        {
            seen.Add(file.Name);
            _files.Delete("39");
            _files.Append(file.Name, Noise(600), 0, 600);
        }

        Assert.Equal(Enumerable.Range(0, 39).Select(index => $"{index}").Order(), seen.Distinct().Order());
    }

    [Fact]
    public void A_file_whose_name_is_damaged_is_listed_as_such_and_goes_with_all_others()
    {
        long free = _files.FreeBytes;
        _files.WriteAllBytes("www/marked name", Noise(3000));
        _files.WriteAllBytes("www/other", Noise(3000, seed: 2));
        Damage(_memory, "marked name"u8.ToArray());

        Assert.StartsWith("?damaged-", Assert.Single(_files.List(), file => file.IsDamaged).Name);
        Fails(StorageError.Damaged, () => _files.GetInfo("www/marked name"));
        Assert.Equal((1, 1, free), (_files.DeleteAll("www/"), _files.DeleteAll(""), _files.FreeBytes));
    }

    [Fact]
    public void A_name_that_cannot_exist_is_not_found()
    {
        _files.WriteAllText(new string('a', 128), "");
        _files.WriteAllText("\uFFFD", "what half a surrogate pair would be replaced by");
        SettingsStore settings = SettingsStore.Open(new SimulatedMemory(32 * KiB));
        foreach (string name in (string[])["a\0", "\uD800", new('a', 129), new('語', 43), new('a', 10_000_000)])
        {
            Assert.False(
                _files.Exists(name) || _files.Delete(name) || settings.Contains(name) || settings.Remove(name));
            Assert.Equal(0, _files.List(name).Count() + _files.GetNames(name).Length + _files.DeleteAll(name));
            Assert.InRange(Assert.Throws<FileNotFoundException>(() => _files.GetInfo(name)).Message.Length, 1, 200);
            Assert.Equal(7, settings.GetInt32(name, 7));
        }

        Assert.False(_files.Exists(""));
        Assert.Throws<ArgumentNullException>(() => _files.DeleteAll(null));
    }
}

using System.Text;

namespace WinbondFlash.Named.Tests;

public class SettingsTests
{
    private readonly SimulatedMemory _memory = new(64 * KiB);
    private readonly SettingsStore _settings;

    public SettingsTests() => _settings = SettingsStore.Open(_memory);

    [Fact]
    public void Every_type_comes_back_after_a_mount()
    {
        _settings.Set("string", "häuschen 🏠");
        _settings.Set("empty", "");
        _settings.Set("bool", true);
        _settings.Set("int", int.MinValue);
        _settings.Set("long", long.MaxValue);
        _settings.Set("float", float.NaN);
        _settings.Set("double", -0.1);
        _settings.Set("bytes", Noise(SettingsStore.MaxValueLength));

        SettingsStore settings = SettingsStore.Mount(_memory);
        Assert.Equal("häuschen 🏠", settings.GetString("string"));
        Assert.Equal("", settings.GetString("empty", "fallback"));
        Assert.True(settings.GetBoolean("bool"));
        Assert.Equal(int.MinValue, settings.GetInt32("int"));
        Assert.Equal(long.MaxValue, settings.GetInt64("long"));
        Assert.Equal(float.NaN, settings.GetSingle("float"));
        Assert.Equal(-0.1, settings.GetDouble("double"));
        Assert.Equal(Noise(SettingsStore.MaxValueLength), settings.GetBytes("bytes"));
        Assert.Equal(
            "Boolean Bytes Double String Single Int32 Int64 String",
            string.Join(' ', settings.GetNames().Select(settings.GetTypeOf)));
    }

    [Fact]
    public void A_missing_setting_gives_the_fallback()
    {
        _settings.Set("Name", 1);
        _settings.Set("name", 2);
        Assert.True(_settings.Remove("name"));
        Assert.False(_settings.Remove("name"));
        Assert.False(_settings.Contains("name"));
        Assert.Equal(SettingType.None, _settings.GetTypeOf("name"));
        Assert.Equal(
            ("x", true, 3),
            (_settings.GetString("name", "x"), _settings.GetBoolean("name", true), _settings.GetInt32("name", 3)));
        Assert.Equal(
            (4L, 5f, 6d),
            (_settings.GetInt64("name", 4), _settings.GetSingle("name", 5), _settings.GetDouble("name", 6)));
        Assert.Null(_settings.GetBytes("name"));
        Assert.Equal(1, _settings.GetInt32("Name"));
    }

    [Fact]
    public void Reading_another_type_names_both_and_setting_one_replaces_it()
    {
        _settings.Set("port", 0);
        Assert.Contains(
            "\"port\" has the type Int32, not Boolean",
            Assert.Throws<InvalidCastException>(() => _settings.GetBoolean("port")).Message);
        _settings.Set("port", 0f);
        Assert.Equal(SettingType.Single, _settings.GetTypeOf("port"));
    }

    [Fact]
    public void An_equal_value_writes_nothing()
    {
        _settings.Set("ssid", "home");
        _settings.Set("key", Noise(1024));
        WritesNothing(_memory, () =>
        {
            _settings.Set("ssid", "home");
            _settings.Set("key", Noise(1024));
            SettingsBatch batch = _settings.BeginBatch();
            batch.Set("ssid", "away");
            batch.Set("ssid", "home");
            batch.Remove("absent");
            batch.Commit();
        });
    }

    [Fact]
    public void A_batch_changes_nothing_until_its_commit_and_then_all_it_was_given()
    {
        _settings.Set("gone", 1);
        byte[] key = [1, 2];
        SettingsBatch batch = _settings.BeginBatch();
        WritesNothing(_memory, () =>
        {
            batch.Remove("gone");
            batch.Set("a", "text");
            batch.Set("b", true);
            batch.Set("c", 3);
            batch.Set("d", 4L);
            batch.Set("e", 5f);
            batch.Set("f", 6d);
            batch.Set("g", key);
        });
        key[0] = 9;
        Assert.Equal(["gone"], _settings.GetNames());

        batch.Commit();
        Assert.Equal(["a", "b", "c", "d", "e", "f", "g"], _settings.GetNames());
        Assert.Equal(("text", true, 3), (_settings.GetString("a"), _settings.GetBoolean("b"), _settings.GetInt32("c")));
        Assert.Equal((4L, 5f, 6d), (_settings.GetInt64("d"), _settings.GetSingle("e"), _settings.GetDouble("f")));
        Assert.Equal([1, 2], _settings.GetBytes("g"));

        _settings.Set("c", 30);
        batch.Commit();
        Assert.Equal(30, _settings.GetInt32("c"));
    }

    [Fact]
    public void A_batch_can_replace_a_hundred_settings()
    {
        for (int round = 0; round < 3; round++)
        {
            SettingsBatch batch = _settings.BeginBatch();
            for (int i = 0; i < 100; i++)
            {
                batch.Set($"s{i}", i + round);
            }

            batch.Commit();
        }

        Assert.All(Enumerable.Range(0, 100), i => Assert.Equal(i + 2, _settings.GetInt32($"s{i}")));
        Assert.Equal(100 * 128, _settings.UsedBytes);
    }

    [Fact]
    public void Over_250_of_the_longest_names_fit_and_a_full_store_can_still_change_and_remove_them()
    {
        static string Name(int i) => i.ToString().PadLeft(SettingsStore.MaxNameLength, 'n');
        int count = 0;
        Fails(StorageError.Full, () =>
        {
            for (; ; count++)
            {
                _settings.Set(Name(count), Noise(56, count));
            }
        });
        Assert.InRange(count, 251, 512);
        Assert.Equal(0, _settings.FreeBytes);

        SettingsBatch batch = _settings.BeginBatch();
        batch.Set(Name(0), "changed");
        batch.Set(Name(1), Noise(1024));
        Fails(StorageError.Full, batch.Commit);
        Assert.All(Enumerable.Range(0, count), i => Assert.Equal(Noise(56, i), _settings.GetBytes(Name(i))));

        _settings.Set(Name(2), "changed");
        Assert.All(Enumerable.Range(3, 12), i => Assert.True(_settings.Remove(Name(i))));
        batch.Commit();
        Assert.Equal(Noise(1024), _settings.GetBytes(Name(1)));
        Assert.Empty(_settings.Check().Findings);
    }

    [Fact]
    public void Names_that_all_fall_in_one_bucket_and_overflow_it_are_kept_too()
    {
        // 64 KiB has 24 buckets of 32 hints.
        IEnumerable<string> candidates = Enumerable.Range(0, 5000).Select(i => $"n{i}");
        string[] names = [.. candidates.Where(name => SpecificationReader.Bucket(name, 24) == 0).Take(40)];
        Assert.Equal(40, names.Length);
        Array.ForEach(names, name => _settings.Set(name, name));
        Assert.All(names, name => Assert.Equal(name, _settings.GetString(name)));
        Assert.All(names[..20], name => Assert.True(_settings.Remove(name)));
        Assert.Equal(names[20..].Order(StringComparer.Ordinal), _settings.GetNames());
        Assert.InRange(CountReads(_memory, () => _settings.GetString(names[39])), 1, 4);
    }

    [Fact]
    public void Purge_leaves_no_trace_of_old_values_and_keeps_the_rest_through_any_cut()
    {
        string[] secrets = ["overwritten", "removed", "replaced in a batch"];
        void Arrange(SimulatedMemory memory)
        {
            SettingsStore settings = SettingsStore.Open(memory);
            Array.ForEach(secrets, secret => settings.Set(secret[..3], string.Concat(Enumerable.Repeat(secret, 10))));
            SettingsBatch batch = settings.BeginBatch();
            batch.Set("rep", "new");
            batch.Remove("rem");
            batch.Commit();
            settings.Set("ove", "new");
        }

        PowerCutTest.Run(32 * KiB, Arrange, memory => SettingsStore.Open(memory).Purge(), memory =>
        {
            SettingsStore settings = SettingsStore.Open(memory);
            settings.Purge();
            Assert.Equal(["new", "new"], settings.GetNames().Select(name => settings.GetString(name)));
            Assert.All(secrets, secret => Assert.DoesNotContain(secret, Encoding.Latin1.GetString(Dump(memory))));
        }, Effort.Seeds);
    }

    [Fact]
    public void What_is_past_a_limit_is_refused_and_writes_nothing() => WritesNothing(_memory, () =>
    {
        Assert.Contains("64 bytes", Assert.Throws<ArgumentException>(() => _settings.Set(new string('ä', 33), 1)).Message);
        Assert.Contains("4096", Assert.Throws<ArgumentException>(() => _settings.Set("a", new string('ä', 2049))).Message);
        Assert.Contains(
            "4096", Assert.Throws<ArgumentOutOfRangeException>(() => _settings.Set("a", new byte[4097])).Message);
        Assert.Throws<ArgumentNullException>(() => _settings.Set("a", (string)null));
        Assert.Throws<ArgumentException>(() => _settings.BeginBatch().Set("", 1));
    });

    [Fact]
    public void Threads_that_commit_batches_leave_the_values_of_one()
    {
        Parallel.For(0, 200, i =>
        {
            SettingsBatch batch = _settings.BeginBatch();
            batch.Set("ssid", i);
            batch.Set("password", i);
            batch.Commit();
            Assert.InRange(_settings.GetInt32("ssid", -1), 0, 199);
        });
        Assert.Equal(_settings.GetInt32("ssid"), _settings.GetInt32("password"));
        Assert.Empty(_settings.Check().Findings);
    }
}

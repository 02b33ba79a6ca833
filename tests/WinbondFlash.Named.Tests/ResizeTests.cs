namespace WinbondFlash.Named.Tests;

public class ResizeTests
{
    private static readonly DateTime Noon = new(2026, 3, 1, 12, 0, 0, DateTimeKind.Utc);

    private readonly SimulatedMemory _memory = new(1 * MiB);
    private readonly FlashVolume _volume;

    public ResizeTests() => _volume = FlashVolume.Open(_memory);

    [Fact]
    public void A_second_firmware_enlarges_each_partition_and_the_first_still_runs_after_a_rollback()
    {
        int Start(int size)
        {
            FlashVolume volume = FlashVolume.OpenOrFormat(_memory);
            SettingsStore settings = volume.OpenSettings("settings", size, grow: true);
            int starts = settings.GetInt32("starts", 0);
            settings.Set("starts", starts + 1);
            FileStore files = volume.OpenFiles("files", size, grow: true);
            files.Append("starts", [1], 0, 1);
            Assert.Equal(starts + 1, files.ReadAllBytes("starts").Length);
            Assert.Equal(starts, volume.OpenLog("log", size, grow: true).Append([1], 0, 1));
            FlashPartition raw = volume.OpenPartition("raw", size, grow: true);
            Assert.Equal(starts, Bytes(raw).Count(value => value != 0xFF));
            raw.Program(starts, [0], 0, 1);
            return Assert.Single(volume.Partitions.Select(row => row.Size).Distinct());
        }

        Assert.Equal([64 * KiB, 128 * KiB, 128 * KiB], [Start(64 * KiB), Start(128 * KiB), Start(64 * KiB)]);
    }

    [Theory]
    [InlineData(64)]
    [InlineData(448)]
    public void Files_keep_their_names_bytes_and_times(int kib)
    {
        FileStore files = _volume.OpenFiles("files", 128 * KiB);
        files.Clock = () => Noon;
        int[] lengths = [0, 1, 200, 255, 256, 257, 511, 512, 4096, 9000, 17_000];
        Array.ForEach(lengths, length => files.WriteAllBytes($"www/{length}", Noise(length, length)));

        _volume.Resize("files", kib * KiB);
        files = FlashVolume.Mount(_memory).OpenFiles("files", kib * KiB);
        Assert.Equal(lengths.Length, files.GetNames().Length);
        Assert.All(lengths, length => Assert.Equal(Noise(length, length), files.ReadAllBytes($"www/{length}")));
        Assert.All(files.List(), file => Assert.Equal(Noon, file.LastWriteTimeUtc));
        Assert.Equal(0, files.Check().DamageCount);
    }

    [Theory]
    [InlineData(32)]
    [InlineData(256)]
    public void Settings_keep_their_types(int kib)
    {
        SettingsStore settings = _volume.OpenSettings();
        settings.Set("id", ulong.MaxValue);
        settings.Set("ssid", "home");
        settings.Set("key", Noise(1000));
        _volume.Resize("settings", kib * KiB);
        settings = _volume.OpenSettings(size: kib * KiB);
        Assert.Equal((ulong.MaxValue, "home"), (settings.GetUInt64("id"), settings.GetString("ssid")));
        Assert.Equal(Noise(1000), settings.GetBytes("key"));
    }

    [Fact]
    public void A_log_that_has_wrapped_keeps_every_record_and_its_number_also_past_a_damaged_one()
    {
        RecordLog log = _volume.OpenLog("log", 32 * KiB);
        for (int number = 0; number < 500; number++)
        {
            log.Append(Noise(100, number), 0, 100);
        }

        long first = log.FirstSequence;
        Damage(_memory, Noise(100, 490));
        log = _volume.OpenLog("log", 128 * KiB, grow: true);
        Assert.Equal((first, 500), (log.FirstSequence, log.NextSequence));
        Assert.InRange(first, 1, 450);
        LogCursor cursor = log.ReadFrom(first);
        byte[] record = new byte[100];
        for (int number = (int)first; number < 500; number++)
        {
            if (number == 490)
            {
                Fails(StorageError.Damaged, () => cursor.TryRead(record, 0, out _));
                continue;
            }

            Assert.True(cursor.TryRead(record, 0, out _));
            Assert.Equal(Noise(100, number), record);
        }
    }

    [Fact]
    public void An_empty_log_goes_on_with_its_numbers()
    {
        RecordLog log = _volume.OpenLog("log", 128 * KiB);
        log.Append([1], 0, 1);
        log.Clear();
        _volume.Resize("log", 32 * KiB);
        Assert.Equal(1, _volume.OpenLog("log", 32 * KiB).Append([2], 0, 1));
    }

    [Fact]
    public void Raw_bytes_stay_in_place_if_they_can_and_gain_erased_bytes()
    {
        FlashPartition raw = _volume.OpenPartition("raw", 8 * KiB);
        raw.Program(0, Noise(5000), 0, 5000);
        _volume.OpenPartition("passing", 8 * KiB).Program(0, Noise(100), 0, 100);
        _volume.Remove("passing");
        byte[] Expected(int size) => [.. Noise(5000), .. Enumerable.Repeat(byte.MaxValue, size - 5000)];

        FlashPartition larger = _volume.OpenPartition("raw", 16 * KiB, grow: true);
        Assert.Equal(raw.Start, larger.Start);
        Assert.Equal(Expected(16 * KiB), Bytes(larger));

        _volume.OpenPartition("behind", 4 * KiB);
        Assert.Equal(Expected(20 * KiB), Bytes(_volume.OpenPartition("raw", 20 * KiB, grow: true)));

        _volume.Resize("raw", 8 * KiB);
        Assert.Equal(Expected(8 * KiB), Bytes(_volume.OpenPartition("raw", 8 * KiB)));
    }

    [Theory]
    [InlineData(PartitionKind.Settings)]
    [InlineData(PartitionKind.Files)]
    [InlineData(PartitionKind.Log)]
    [InlineData(PartitionKind.Raw)]
    public void A_size_too_small_for_the_contents_is_refused_with_the_least_that_will_do(PartitionKind kind)
    {
        Action<int> add = Adder(kind, 256 * KiB);
        for (int index = 0; index < 60; index++)
        {
            add(index);
        }

        string message = null;
        WritesNothing(_memory, () => message = Fails(StorageError.Full, () => _volume.Resize("p", 32 * KiB)).Message);
        int needed = KiB * int.Parse(message.Split("they need ")[1].Split(' ')[0], provider: null);
        Assert.InRange(needed, 60_000, 128 * KiB);
        Fails(StorageError.Full, () => _volume.Resize("p", needed - (4 * KiB)));
        _volume.Resize("p", needed);
        Assert.Equal(needed, _volume.Partitions[0].Size);
    }

    [Theory]
    [InlineData(PartitionKind.Settings)]
    [InlineData(PartitionKind.Files)]
    [InlineData(PartitionKind.Log)]
    [InlineData(PartitionKind.Raw)]
    public void What_was_open_throws_after_a_resize_but_not_after_a_refusal(PartitionKind kind)
    {
        Action<int> add = Adder(kind, 64 * KiB);
        WritesNothing(_memory, () => Assert.Contains(
            "needs 1024 KiB of free room in one piece. The largest piece has 896 KiB",
            Fails(StorageError.Full, () => _volume.Resize("p", 1 * MiB)).Message));
        _volume.Resize("p", 64 * KiB);
        add(0);

        _volume.Resize("p", 128 * KiB);
        WritesNothing(_memory, () => Assert.Throws<InvalidOperationException>(() => add(1)));
        Adder(kind, 128 * KiB)(1);
    }

    [Fact]
    public void A_partition_grows_over_its_own_room_if_its_contents_fit_beside_that()
    {
        FileStore files = _volume.OpenFiles("files", 512 * KiB);
        files.WriteAllBytes("large", Noise(200 * KiB));
        WritesNothing(_memory, () => Assert.Matches(
            @"needs 768 KiB of free room in one piece, or \d+ KiB to hold its contents",
            Fails(StorageError.Full, () => _volume.OpenFiles("files", 768 * KiB, grow: true)).Message));

        files.WriteAllBytes("large", Noise(100 * KiB));
        Assert.Equal(Noise(100 * KiB), _volume.OpenFiles("files", 768 * KiB, grow: true).ReadAllBytes("large"));
        Assert.Equal(192 * KiB, _volume.LargestFree);
    }

    [Fact]
    public void A_damaged_file_is_left_where_a_repair_can_mend_it()
    {
        FileStore files = _volume.OpenFiles("files", 64 * KiB);
        files.WriteAllBytes("faded", Noise(3000));
        files.WriteAllText("other", "text");
        Damage(_memory, Noise(3000)[1024..1040]);
        WritesNothing(_memory, () => Assert.Matches(
            "FlashVolume.Repair.*\"faded\"",
            Fails(StorageError.Damaged, () => _volume.Resize("files", 128 * KiB)).Message));

        FlashVolume.Repair(_memory);
        Assert.Equal(Noise(3000), _volume.OpenFiles("files", 128 * KiB, grow: true).ReadAllBytes("faded"));
    }

    [Fact]
    public void A_file_that_fails_its_checksum_is_not_given_a_new_one()
    {
        _volume.OpenFiles("files", 64 * KiB).WriteAllBytes("mixed", Noise(512));
        BlockStore blocks = BlockStore.Mount(new FlashPartition(_memory, _volume.Partitions[0].Start, 64 * KiB));
        int first = Enumerable.Range(0, blocks.BlockCount)
            .Single(block => Noise(512).AsSpan(0, 256).SequenceEqual(ReadBlock(blocks, block)));
        blocks.Write(first, new byte[256], 0, 256);
        Fails(StorageError.Damaged, () => FlashVolume.Open(_memory).Resize("files", 128 * KiB));
    }

    [Fact]
    public void A_store_is_not_made_so_small_that_renames_lose_their_reserve()
    {
        long most = FileStore.Open(new SimulatedMemory(32 * KiB)).FreeBytes;
        FileStore files = _volume.OpenFiles("files", 64 * KiB);
        files.WriteAllBytes("a", new byte[most]);
        files.WriteAllText("b", "");
        Fails(StorageError.Full, () => _volume.Resize("files", 32 * KiB));
        files.Delete("b");
        _volume.Resize("files", 32 * KiB);
        Assert.Equal(0, _volume.OpenFiles("files", 32 * KiB).FreeBytes);
    }

    [Fact]
    public async Task No_append_that_has_returned_on_another_thread_is_lost()
    {
        RecordLog log = _volume.OpenLog("log", 64 * KiB);
        long returned = 0;
        Task appending = Task.Run(() => Assert.Throws<InvalidOperationException>(() =>
        {
            while (returned >= 0)
            {
                Interlocked.Exchange(ref returned, log.Append([1], 0, 1) + 1);
            }
        }));
        Assert.True(SpinWait.SpinUntil(() => Interlocked.Read(ref returned) > 10, 60_000));
        _volume.Resize("log", 128 * KiB);
        await appending.WaitAsync(TimeSpan.FromMinutes(1));
        Assert.InRange(_volume.OpenLog("log", 128 * KiB).NextSequence, returned, returned + 1);
    }

    [Fact]
    public void Another_size_is_refused_with_the_calls_that_keep_the_contents()
    {
        _volume.OpenLog("log", 64 * KiB);
        Assert.All([32 * KiB, 128 * KiB], size => Assert.Matches(
            "^(?!.*Remove).*grow: true.*Resize",
            Fails(StorageError.OtherGeometry, () => _volume.OpenLog("log", size)).Message));
    }

    [Fact]
    public void Bad_arguments_and_a_read_only_volume_change_nothing()
    {
        _volume.OpenLog("log", 64 * KiB);
        WritesNothing(_memory, () =>
        {
            Assert.All(
                [null, "", "absent"],
                name => Assert.ThrowsAny<ArgumentException>(() => _volume.Resize(name, 64 * KiB)));
            foreach (int size in (int[])[-4096, 0, 28 * KiB, 100_000, 65 * MiB])
            {
                Assert.ThrowsAny<ArgumentException>(() => _volume.Resize("log", size));
                Assert.ThrowsAny<ArgumentException>(() => _volume.OpenLog("log", size, grow: true));
            }

            Fails(StorageError.Foreign, () => _volume.OpenFiles("log", 128 * KiB, grow: true));
            FlashVolume readOnly = FlashVolume.Mount(_memory, readOnly: true);
            Assert.Equal(0, readOnly.OpenLog("log", 128 * KiB, grow: true).NextSequence);
            Action[] changes = [() => readOnly.Resize("log", 128 * KiB), readOnly.Grow, readOnly.Purge];
            Assert.All(changes, change => Assert.Throws<InvalidOperationException>(change));
        });
    }

    [Fact]
    public void An_image_for_a_smaller_chip_grows_into_the_rest()
    {
        SimulatedMemory memory = Load(Noise(1 * MiB));
        FlashVolume.Format(new FlashPartition(memory, 0, 128 * KiB)).OpenFiles("files", 64 * KiB)
            .WriteAllText("a", "text");
        FlashVolume volume = FlashVolume.OpenOrFormat(memory);
        Assert.Contains(
            "FlashVolume.Grow",
            Fails(StorageError.Full, () => volume.OpenFiles("files", 512 * KiB, grow: true)).Message);

        volume.Grow();
        WritesNothing(memory, volume.Grow);
        Assert.Equal((1 * MiB, 1 * MiB), (volume.Capacity, FlashVolume.Mount(memory).Capacity));
        Assert.Equal("text", volume.OpenFiles("files", 512 * KiB, grow: true).ReadAllText("a"));
    }

    private static byte[] Bytes(FlashPartition raw)
    {
        byte[] bytes = new byte[raw.Capacity];
        raw.Read(0, bytes, 0, bytes.Length);
        return bytes;
    }

    /// <summary>Opens the partition "p", and returns a call that adds 1,000 bytes to it.</summary>
    private Action<int> Adder(PartitionKind kind, int size)
    {
        byte[] data = Noise(1000);
        object open = kind switch
        {
            PartitionKind.Settings => _volume.OpenSettings("p", size),
            PartitionKind.Files => _volume.OpenFiles("p", size),
            PartitionKind.Log => _volume.OpenLog("p", size),
            _ => _volume.OpenPartition("p", size),
        };
        return open switch
        {
            SettingsStore settings => index => settings.Set($"{index}", data),
            FileStore files => index => files.WriteAllBytes($"{index}", data),
            RecordLog log => _ => log.Append(data, 0, data.Length),
            _ => index => ((FlashPartition)open).Program(index * data.Length, data, 0, data.Length),
        };
    }
}

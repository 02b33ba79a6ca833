namespace WinbondFlash.Named.Tests.Support;

/// <summary>One change, the state that it starts from, and a way to put all that a store holds into words.</summary>
internal sealed record Scenario(
    int Capacity, Func<IFlashMemory, object> Open, Action<object> Arrange, Action<object> Change)
{
    public static Dictionary<string, Scenario> All { get; } = new()
    {
        ["set"] = Settings(settings => settings.Set("ssid", "away")),
        ["set anew"] = Settings(settings => settings.Set("port", 80)),
        ["set large"] = Settings(settings => settings.Set("key", Noise(400, seed: 2))),
        ["remove"] = Settings(settings => settings.Remove("key")),
        ["batch"] = Settings(settings =>
        {
            SettingsBatch batch = settings.BeginBatch();
            batch.Set("ssid", "away");
            batch.Set("password", "other");
            batch.Set("port", 80);
            batch.Remove("key");
            batch.Commit();
        }),
        ["clear"] = Settings(settings => settings.Clear()),
        ["format settings"] =
            Settings(_ => { }) with { Open = Later(SettingsStore.Open), Change = Reformat(SettingsStore.Format) },
        ["commit"] = Files(files => files.WriteAllBytes("large", Noise(4400, seed: 2))),
        ["commit small"] = Files(files => files.WriteAllText("small", "new")),
        ["append to the tail"] = Files(files => files.Append("large", Noise(10), 0, 10)),
        ["append blocks"] = Files(files => files.Append("large", Noise(600), 0, 600)),
        ["move"] = Files(files => files.Move("large", new string('m', 128))),
        ["move over"] = Files(files => files.Move("small", "large", overwrite: true)),
        ["delete"] = Files(files => files.Delete("large")),
        ["delete all"] = Files(files => files.DeleteAll("")),
        ["change the middle"] = Files(files => Edit(files, writer =>
        {
            writer.Position = 1000;
            writer.Write(Noise(50, seed: 2));
        })),
        ["shorten"] = Files(files => Edit(files, writer => writer.SetLength(3000))),
        ["new settings"] = Volume(volume => volume.OpenSettings("more", 32 * KiB)),
        ["new log"] = Volume(volume => volume.OpenLog("more", 32 * KiB)),
        ["new raw"] = Volume(volume => volume.OpenPartition("more", 32 * KiB)),
        ["remove partition"] = Volume(volume => volume.Remove("settings")),
        ["resize files"] = Resizing(volume => volume.Resize("files", 64 * KiB), volume =>
        {
            FileStore files = volume.OpenFiles("files", 32 * KiB);
            files.Clock = () => Noon;
            files.WriteAllText("small", "text");
            files.WriteAllBytes("large", Noise(700));
        }),
        ["resize log"] = Resizing(volume => volume.Resize("log", 32 * KiB), volume =>
        {
            RecordLog log = volume.OpenLog("log", 36 * KiB);
            log.Append([1], 0, 1);
            log.Clear();
            log.Append([2], 0, 1);
            log.Append(Noise(300), 0, 300);
        }),
        ["resize raw"] = Resizing(volume => volume.Resize("raw", 12 * KiB), volume =>
        {
            volume.OpenPartition("raw", 8 * KiB).Program(4000, Noise(300), 0, 300);
            volume.OpenPartition("behind", 4 * KiB);
        }),
        ["resize raw in place"] = Resizing(volume => volume.Resize("raw", 8 * KiB), volume =>
        {
            volume.OpenPartition("raw", 4 * KiB).Program(0, Noise(300), 0, 300);
            volume.OpenPartition("removed", 4 * KiB).Program(0, Noise(300), 0, 300);
            volume.Remove("removed");
        }),
        ["resize over its own room"] = Resizing(
            volume => volume.OpenSettings("settings", 64 * KiB, grow: true),
            volume => volume.OpenSettings(size: 36 * KiB).Set("ssid", "home")) with
        {
            Thinning = 8,
        },
        ["grow volume"] = Resizing(volume => volume.Grow(), volume => volume.OpenPartition("raw", 4 * KiB)) with
        {
            Format = memory => FlashVolume.Open(new FlashPartition(memory, 0, 64 * KiB)),
        },
        ["format volume"] = Volume(_ => { }) with { Open = Later(FlashVolume.Open), Change = Reformat(FlashVolume.Format) },
    };

    public static TheoryData<string> Names => [.. All.Keys];

    /// <summary>Comes before the first <see cref="Open"/>.</summary>
    public Action<IFlashMemory> Format { get; init; }

    /// <summary>A long change meets bad reads at so many times fewer places.</summary>
    public int Thinning { get; init; } = 1;

    /// <summary>The free room is part of it, so a leak makes a state differ from both the old and the new.</summary>
    public static string Describe(object store) => store switch
    {
        SettingsStore settings =>
            Join(settings.FreeBytes, settings.GetNames().Select(name => $"{name}={Value(settings, name)}")),
        FileStore files =>
            Join(files.FreeBytes, files.GetNames().Select(name => $"{name}={Value(files, name)}")),
        FlashVolume volume =>
            Join(volume.LargestFree, volume.Partitions.Select(row => $"{row.Name}@{row.Start}[{Content(volume, row)}]")),
        Unopened unopened => Describe(unopened.Open(unopened.Memory)),
        _ => throw new ArgumentException("That is no named store.", nameof(store)),
    };

    public void Prepare(IFlashMemory memory)
    {
        Format?.Invoke(memory);
        object store = Open(memory);
        Arrange(store is Unopened unopened ? unopened.Open(memory) : store);
    }

    public string Look(IFlashMemory memory) => Describe(Open(memory));

    /// <summary>A memory in the old state, and the words for the old state and the new.</summary>
    public (SimulatedMemory Start, string Old, string New) Begin()
    {
        var start = new SimulatedMemory(Capacity);
        Prepare(start);
        SimulatedMemory changed = start.Clone();
        Change(Open(changed));
        (string old, string changedTo) = (Look(start.Clone()), Look(changed));
        Assert.NotEqual(old, changedTo);
        return (start, old, changedTo);
    }

    /// <summary>
    /// Two mounts must agree on the old state or the new, and from the old the change must still be possible.
    /// </summary>
    public void Judge(SimulatedMemory memory, string old, string changed)
    {
        string found = Look(memory);
        Assert.Contains(found, new[] { old, changed });
        memory.PowerOn();
        object store = Open(memory);
        Assert.Equal(found, Describe(store));
        if (found != changed)
        {
            Change(store);
            Assert.Equal(changed, Describe(store));
        }
    }

    // Each starts from a region that has wrapped, so that the change also meets collection.
    private static Scenario Settings(Action<SettingsStore> change) => new(32 * KiB, SettingsStore.Open, store =>
    {
        var settings = (SettingsStore)store;
        settings.Set("ssid", "home");
        settings.Set("password", "secret");
        settings.Set("key", Noise(300));
        for (int count = 0; count < 260; count++)
        {
            settings.Set("count", count);
        }
    }, store => change((SettingsStore)store));

    private static Scenario Files(Action<FileStore> change) => new(32 * KiB, FileStore.Open, store =>
    {
        var files = (FileStore)store;
        files.Clock = () => Noon;
        files.WriteAllText("small", "old");
        for (int round = 0; round < 6; round++)
        {
            files.WriteAllBytes("large", Noise(4500));
        }
    }, store =>
    {
        ((FileStore)store).Clock = () => Noon.AddHours(1);
        change((FileStore)store);
    });

    private static void Edit(FileStore files, Action<FileWriter> edit)
    {
        using FileWriter writer = files.OpenWrite("large");
        edit(writer);
        writer.Commit();
    }

    // A new partition gets the room of one that was removed.
    private static Scenario Volume(Action<FlashVolume> change) => new(96 * KiB, FlashVolume.Open, store =>
    {
        var volume = (FlashVolume)store;
        volume.OpenSettings(size: 32 * KiB).Set("ssid", "home");
        volume.OpenSettings("removed", 32 * KiB).Set("password", "secret");
        volume.Remove("removed");
    }, store => change((FlashVolume)store));

    private static Scenario Resizing(Action<FlashVolume> change, Action<FlashVolume> arrange) =>
        new(160 * KiB, FlashVolume.Open, store => arrange((FlashVolume)store), store => change((FlashVolume)store))
        {
            Thinning = 6,
        };

    private static Func<IFlashMemory, object> Later(Func<IFlashMemory, object> open) =>
        memory => new Unopened(memory, open);

    private static Action<object> Reformat(Func<IFlashMemory, object> format) =>
        unopened => format(((Unopened)unopened).Memory);

    private static string Join(long free, IEnumerable<string> items) => $"{string.Join(' ', items)} free={free}";

    private static string Value(SettingsStore settings, string name) =>
        settings.GetValue(name) is byte[] bytes ? Digest(bytes) : $"{settings.GetValue(name)}";

    private static string Value(FileStore files, string name)
    {
        DateTime time = files.GetInfo(name).LastWriteTimeUtc;
        return Digest(files.ReadAllBytes(name)) + (time == FileEntry.UnknownTime ? "" : $"~{time:s}");
    }

    private static string Content(FlashVolume volume, PartitionInfo row) => row.Kind switch
    {
        PartitionKind.Settings => Describe(volume.OpenSettings(row.Name, row.Size)),
        PartitionKind.Files => Describe(volume.OpenFiles(row.Name, row.Size)),
        PartitionKind.Log => Records(volume.OpenLog(row.Name, row.Size)),
        _ => Bytes(volume.OpenPartition(row.Name, row.Size)),
    };

    private static string Records(RecordLog log)
    {
        string records = $"{log.FirstSequence}";
        byte[] record = new byte[RecordLog.MaxRecordLength];
        for (LogCursor cursor = log.ReadFrom(0); cursor.TryRead(record, 0, out int count);)
        {
            records += " " + Digest(record[..count]);
        }

        return records;
    }

    private static string Bytes(FlashPartition raw)
    {
        byte[] bytes = new byte[raw.Capacity];
        raw.Read(0, bytes, 0, bytes.Length);
        return Digest(bytes);
    }

    /// <summary>Stands for a store in the scenarios that format, which need the memory and no instance.</summary>
    private sealed record Unopened(IFlashMemory Memory, Func<IFlashMemory, object> Open);
}

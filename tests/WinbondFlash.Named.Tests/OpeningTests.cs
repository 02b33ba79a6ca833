namespace WinbondFlash.Named.Tests;

/// <summary>Open, Mount and Format mean for each named kind what they mean for a block store.</summary>
public class OpeningTests
{
    private static readonly Dictionary<string, Action<SimulatedMemory>> Contents = new()
    {
        ["volume"] = memory => FlashVolume.Open(memory).OpenPartition("raw", 4 * KiB),
        ["settings"] = memory => SettingsStore.Open(memory).Set("a", 1),
        ["files"] = memory => FileStore.Open(memory).WriteAllText("a", "1"),
        ["log"] = memory => RecordLog.Open(memory).Append([1], 0, 1),
        ["empty block store"] = memory => BlockStore.Open(memory, 256, 100),
        ["block store"] = memory => WriteTwice(BlockStore.Open(memory, 256, 100)),
        ["block store of a table's size"] =
            memory => WriteTwice(BlockStore.Open(new FlashPartition(memory, 0, 32 * KiB), 16, 4)),
        ["boot image"] = memory => memory.Poke(0, Noise(1000), 0, 1000),
        ["one byte at the end"] = memory => memory.Poke(memory.Capacity - 1, [0xFE], 0, 1),
    };

    public static TheoryData<string> Kinds => ["volume", "settings", "files"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Anything_else_is_refused_and_left_as_it_is_until_Format(string kind)
    {
        foreach ((string content, Action<SimulatedMemory> fill) in Contents.Where(content => content.Key != kind))
        {
            var memory = new SimulatedMemory(256 * KiB);
            fill(memory);
            WritesNothing(memory, () =>
            {
                StorageError[] refusals =
                    kind == "volume" ? [StorageError.Foreign] : [StorageError.Foreign, StorageError.OtherGeometry];
                Assert.Contains(Assert.Throws<StorageException>(() => Contents[kind](memory)).Error, refusals);
                Assert.Contains(Assert.Throws<StorageException>(() => CountAfterMount(kind, memory)).Error, refusals);
            });

            Format(kind, memory);
            Assert.True(CountAfterMount(kind, memory) == 0, content);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Mount_refuses_a_blank_memory(string kind)
    {
        var memory = new SimulatedMemory(64 * KiB);
        WritesNothing(memory, () => Fails(StorageError.Blank, () => CountAfterMount(kind, memory)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_newer_format_is_refused(string kind)
    {
        var memory = new SimulatedMemory(64 * KiB);
        Contents[kind](memory);
        BlockStore blocks = BlockStore.Mount(kind == "volume" ? new FlashPartition(memory, 0, 32 * KiB) : memory);
        byte[] root = ReadBlock(blocks, 0);
        root[4] = 3;
        blocks.Write(0, root, 0, root.Length);
        Fails(StorageError.NewerVersion, () => Contents[kind](memory));
    }

    [Fact]
    public void A_write_protected_volume_can_be_read_also_after_a_refused_change()
    {
        var chip = new SimulatedChip("W25Q40CL");
        using SpiFlash flash = SpiFlash.Detect(chip.CreateBus(), new SpiFlashOptions { Clock = chip.Clock });
        FlashVolume.Open(flash).OpenFiles("files", 64 * KiB).WriteAllBytes("a", Noise(1000));
        flash.Protection.Protect(0, flash.Capacity);

        FileStore files = FlashVolume.Open(flash).OpenFiles("files", 64 * KiB);
        Assert.Throws<FlashProtectedException>(() => files.Delete("a"));
        Assert.Equal(Noise(1000), files.ReadAllBytes("a"));
    }

    [Fact]
    public void The_wrong_kind_is_named()
    {
        var memory = new SimulatedMemory(256 * KiB);
        SettingsStore.Open(memory);
        Assert.Contains("holds a SettingsStore", Fails(StorageError.Foreign, () => FileStore.Open(memory)).Message);
    }

    [Fact]
    public void Every_size_of_region_has_a_geometry_that_the_block_store_takes()
    {
        IEnumerable<int> small = Enumerable.Range(8, 140).Select(sectors => sectors * 4 * KiB);
        IEnumerable<int> large =
            Enumerable.Range(1, 64).SelectMany(mebibytes => new[] { (mebibytes * MiB) - (4 * KiB), mebibytes * MiB });
        Assert.All(small.Concat(large), size =>
        {
            Assert.InRange(
                FileStore.Format(new SimulatedMemory(size)).FreeBytes, size < MiB ? size / 3 : size * 0.69, size);
            Assert.InRange(SettingsStore.Format(new SimulatedMemory(size)).FreeBytes, size / 4, size);
        });
    }

    private static void WriteTwice(BlockStore store)
    {
        store.Write(0, Noise(16), 0, 16);
        store.Write(1, Noise(16), 0, 16);
    }

    private static object Format(string kind, SimulatedMemory memory) => kind switch
    {
        "volume" => FlashVolume.Format(memory),
        "files" => FileStore.Format(memory),
        _ => SettingsStore.Format(memory),
    };

    private static int CountAfterMount(string kind, SimulatedMemory memory) => kind switch
    {
        "volume" => FlashVolume.Mount(memory).Partitions.Length,
        "files" => FileStore.Mount(memory).GetNames().Length,
        _ => SettingsStore.Mount(memory).GetNames().Length,
    };
}

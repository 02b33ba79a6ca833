namespace WinbondFlash.Named.Tests;

public class RepairTests
{
    private static readonly Lazy<RuinedSector> s_files = new(RuinedSector.OfFiles);
    private static readonly Lazy<RuinedSector> s_settings = new(RuinedSector.OfSettings);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_ruined_sector_costs_few_files_and_the_rest_take_writes(bool erase)
    {
        // The stride is odd, so the sample has every place within a segment.
        RuinedSector store = s_files.Value;
        for (int sector = erase ? 0 : 7; sector < store.SectorCount; sector += Effort.Stride(31))
        {
            SimulatedMemory memory = store.Copy(sector, erase);
            Assert.Empty(store.Read(memory).Mixed);
            if (Record.Exception(() => FileStore.Open(memory.Clone()).WriteAllText("new", "text")) is Exception thrown)
            {
                Assert.Equal(StorageError.Damaged, Assert.IsType<StorageException>(thrown).Error);
                Assert.Contains("Repair", thrown.Message);
            }

            store.Repair(memory);
            RuinedSector.Reading after = store.Read(memory);
            Assert.Empty(after.Mixed);
            Assert.InRange(after.Lost, 0, 12);
            Assert.True(store.TakesWrites(memory));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_ruined_sector_costs_only_the_settings_that_it_held(bool erase)
    {
        RuinedSector store = s_settings.Value;
        for (int sector = 0; sector < store.SectorCount; sector++)
        {
            SimulatedMemory memory = store.Copy(sector, erase);
            CheckReport report = store.Repair(memory);
            RuinedSector.Reading after = store.Read(memory);
            Assert.Empty(after.Mixed);
            Assert.InRange(after.Lost, 0, store.CountHeldBy(sector));
            Assert.True(report.DamageCount == 0 || after.CountOlderUnnamedBy(report) == 0);
            WritesNothing(memory, () => Assert.Empty(store.Repair(memory).Findings));
            Assert.True(store.TakesWrites(memory));
        }
    }

    [Fact]
    public void A_flipped_bit_is_mended_and_its_file_is_named()
    {
        (SimulatedMemory memory, FileStore files) = ThreeFiles();
        Damage(memory, Noise(5000, 2)[3000..3016]);
        Assert.Contains("Repair", Fails(StorageError.Damaged, () => files.ReadAllBytes("listed")).Message);

        CheckReport report = FileStore.Repair(memory);
        Assert.Equal(["Had a flipped bit, which is mended: \"listed\"."], report.Findings);
        Assert.Equal(2, report.IntactCount);
        Assert.Equal(Noise(5000, 2), FileStore.Mount(memory).ReadAllBytes("listed"));
    }

    [Fact]
    public void A_file_that_cannot_be_mended_is_named_and_removed_with_all_its_room()
    {
        (SimulatedMemory memory, _) = ThreeFiles();
        FileStore sound = FileStore.Mount(memory.Clone());
        sound.Delete("listed");
        Garble(memory, Noise(5000, 2)[3000..3016]);

        Assert.Equal(["Lost: \"listed\"."], FileStore.Repair(memory).Findings);
        FileStore files = FileStore.Mount(memory);
        Assert.Equal(["direct", "tiny"], files.GetNames());
        Assert.Equal(sound.FreeBytes, files.FreeBytes);
    }

    [Fact]
    public void A_file_whose_name_is_destroyed_is_counted()
    {
        (SimulatedMemory memory, _) = ThreeFiles();
        Garble(memory, "listed"u8.ToArray());
        Assert.Equal(["1 file is lost, and its name is not known."], FileStore.Repair(memory).Findings);
        Assert.Equal(["direct", "tiny"], FileStore.Mount(memory).GetNames());
    }

    [Fact]
    public void Files_outlive_the_loss_of_every_root_and_a_deleted_one_stays_deleted()
    {
        (SimulatedMemory memory, FileStore files) = ThreeFiles();
        files.Delete("direct");
        files.WriteAllText("tiny", "last");
        files.WriteAllText("tiny", "very last");
        Garble(memory, "WBNF"u8.ToArray());
        Assert.Contains("Repair", Fails(StorageError.Damaged, () => FileStore.Open(memory)).Message);

        Assert.Contains("changes may be lost", FileStore.Repair(memory).Findings[0]);
        files = FileStore.Mount(memory);
        Assert.Equal(["listed", "tiny"], files.GetNames());
        Assert.Equal(Noise(5000, 2), files.ReadAllBytes("listed"));
    }

    [Fact]
    public void A_file_is_reported_missing_when_its_block_falls_back_to_the_entry_that_had_it_before()
    {
        var memory = new SimulatedMemory(64 * KiB);
        FileStore files = FileStore.Open(memory);
        files.WriteAllText("a", "first");
        files.WriteAllBytes("a", Noise(300));
        files.WriteAllText("victim", "takes the block of the first");
        files.WriteAllText("last", "write");
        Garble(memory, "victim"u8.ToArray());

        Assert.Equal(["1 file is lost, and its name is not known."], FileStore.Repair(memory).Findings);
        Assert.Equal(["a", "last"], FileStore.Mount(memory).GetNames());
        Assert.Equal(Noise(300), FileStore.Mount(memory).ReadAllBytes("a"));
    }

    [Fact]
    public void A_setting_whose_last_value_is_destroyed_gets_the_one_before_and_is_named()
    {
        var memory = new SimulatedMemory(64 * KiB);
        SettingsStore settings = SettingsStore.Open(memory);
        settings.Set("password", "first");
        settings.Set("password", "second");
        settings.Set("ssid", "home");
        Garble(memory, "second"u8.ToArray());

        Assert.Equal(["Whole, but may be an older version: \"password\"."], SettingsStore.Repair(memory).Findings);
        Assert.Equal("first", SettingsStore.Mount(memory).GetString("password"));
    }

    [Fact]
    public void What_is_healthy_or_of_another_kind_is_not_written_to()
    {
        (SimulatedMemory memory, _) = ThreeFiles();
        WritesNothing(memory, () => Assert.Equal(3, FileStore.Repair(memory).IntactCount));
        WritesNothing(memory, () => Fails(StorageError.Foreign, () => SettingsStore.Repair(memory)));
        Garble(memory, "WBNF"u8.ToArray());
        WritesNothing(memory, () => Fails(StorageError.Foreign, () => SettingsStore.Repair(memory)));

        SimulatedMemory[] others = [new(64 * KiB), new(64 * KiB), Load(Noise(64 * KiB))];
        BlockStore.Open(others[0], 256, 50).Write(0, Noise(20), 0, 20);
        RecordLog.Open(others[1]).Append(Noise(20), 0, 20);
        Assert.All(
            others, other => WritesNothing(other, () => Fails(StorageError.Foreign, () => FileStore.Repair(other))));
        Fails(StorageError.Blank, () => FileStore.Repair(new SimulatedMemory(64 * KiB)));
    }

    [Fact]
    public void A_volume_is_checked_without_a_write_and_repaired_partition_by_partition()
    {
        var memory = new SimulatedMemory(256 * KiB);
        FlashVolume volume = FlashVolume.Open(memory);
        volume.OpenSettings().Set("password", "secret");
        volume.OpenFiles("files", 64 * KiB).WriteAllBytes("page", Noise(1000));
        volume.OpenLog("log", 32 * KiB).Append(Noise(20, 2), 0, 20);
        WritesNothing(memory, () => Assert.Empty(FlashVolume.Repair(memory).Findings));

        Damage(memory, "secret"u8.ToArray());
        Garble(memory, Noise(1000)[300..316]);
        WritesNothing(memory, () => Assert.Collection(
            FlashVolume.Check(memory).Findings.Order(),
            finding => Assert.StartsWith("Partition \"files\": \"page\" is damaged.", finding),
            finding => Assert.StartsWith("Partition \"settings\": ", finding)));

        Assert.Equal(
            [
                "Partition \"files\": Lost: \"page\".",
                "Partition \"settings\": Had a flipped bit, which is mended: \"password\".",
            ],
            FlashVolume.Repair(memory).Findings.Order());
        Assert.Empty(FlashVolume.Check(memory).Findings);
        Assert.Equal("secret", FlashVolume.Open(memory).OpenSettings().GetString("password"));
    }

    private static (SimulatedMemory Memory, FileStore Files) ThreeFiles()
    {
        var memory = new SimulatedMemory(64 * KiB);
        FileStore files = FileStore.Open(memory);
        files.WriteAllBytes("direct", Noise(1000, 1));
        files.WriteAllBytes("listed", Noise(5000, 2));
        files.WriteAllBytes("tiny", Noise(20, 3));
        return (memory, files);
    }
}

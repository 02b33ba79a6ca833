namespace WinbondFlash.Named.Tests;

/// <summary>Repairs of stores with any history, also while the power or the wire fails.</summary>
public class RepairFaultTests
{
    private const int Capacity = 32 * KiB;
    private const int Sectors = Capacity / RuinedSector.SectorSize;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_repair_that_is_cut_shows_no_mixture_and_the_next_keeps_the_same_names(bool isFiles)
    {
        foreach ((RandomChanges changes, SimulatedMemory ruined, SimulatedMemory repaired) in Ruins(isFiles))
        {
            string[] kept = [.. Survivors(changes, repaired).Keys.Intersect(changes.Entries.Keys)];
            for (int step = 1; step <= repaired.Programs + repaired.Erases; step += Effort.Stride(9))
            {
                SimulatedMemory memory = ruined.Clone();
                memory.Faults.Seed = step;
                memory.Faults.CutPowerAt(step);
                Assert.NotNull(Record.Exception(() => changes.Repair(memory)));
                memory.PowerOn();
                Assert.True(Record.Exception(() => Survivors(changes, memory.Clone())) is null or StorageException);

                changes.Repair(memory);
                Assert.Empty(kept.Except(Survivors(changes, memory).Keys));
                WritesNothing(memory, () => changes.Repair(memory));
            }
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Bad_reads_in_a_repair_cost_no_entry(bool isFiles)
    {
        var random = new Random(1);
        foreach ((RandomChanges changes, SimulatedMemory ruined, SimulatedMemory repaired) in Ruins(isFiles))
        {
            int reads = (int)repaired.Reads;
            string[] kept = [.. Survivors(changes, repaired).Keys.Intersect(changes.Entries.Keys)];
            Action<FlashFaults>[] faults =
            [
                wire => wire.ReadNoise = 0.001,
                wire => wire.FlipReadAddress(random.Next(1, reads), random.Next(15)),
                wire => wire.SpoilReads(random.Next(1, reads), 5, ReadFault.AllOnes),
                wire => wire.SpoilReads(random.Next(1, reads), int.MaxValue, ReadFault.AllZeros),
            ];
            foreach (Action<FlashFaults> fault in faults)
            {
                SimulatedMemory memory = ruined.Clone();
                fault(memory.Faults);
                Assert.True(Record.Exception(() => changes.Repair(memory)) is null or FlashException);
                memory.Faults.ReadNoise = 0;
                memory.Faults.CancelBurst();
                memory.Faults.CancelFlips();

                changes.Repair(memory);
                Assert.Empty(kept.Except(Survivors(changes, memory).Keys));
            }
        }
    }

    [Theory]
    [InlineData(ReadFault.AllZeros)]
    [InlineData(ReadFault.AllOnes)]
    public void A_long_burst_makes_no_healthy_partition_look_damaged(ReadFault fault)
    {
        var healthy = new SimulatedMemory(160 * KiB);
        FlashVolume volume = FlashVolume.Open(healthy);
        volume.OpenSettings("settings", Capacity).Set("password", "secret");
        volume.OpenLog("log", Capacity).Append(Noise(20), 0, 20);

        // A second start settles the last writes, which a repair that is in doubt would do too.
        volume = FlashVolume.Open(healthy);
        volume.OpenSettings("settings", Capacity);
        volume.OpenLog("log", Capacity);
        FlashVolume.Open(healthy).OpenLog("log", Capacity);
        long reads = CountReads(healthy, () => FlashVolume.Repair(healthy));
        foreach (int length in new[] { 120, 160, 300, 1500 })
        {
            for (int first = 1; first < reads; first += Effort.Stride(3))
            {
                SimulatedMemory memory = healthy.Clone();
                memory.Faults.SpoilReads(first, length, fault);
                Exception e = Record.Exception(() => Assert.Empty(FlashVolume.Repair(memory).Findings));
                Assert.True(e is null or FlashException, $"{length} reads from {first}: {e}");
                Assert.Equal(0, memory.Programs + memory.Erases);
            }
        }
    }

    [Fact]
    public void A_file_of_the_first_version_keeps_its_name_only_while_its_blocks_are_beyond_doubt()
    {
        SimulatedMemory start = FirstVersionPartition(128 * KiB);
        Dictionary<string, byte[]> stored = RandomChanges.ReadAll(FileStore.Mount(start, readOnly: true));
        int setAside = 0;
        for (int sector = 0; sector < start.Capacity / RuinedSector.SectorSize; sector++)
        {
            SimulatedMemory memory = start.Clone();
            RuinedSector.Ruin(memory, sector, erase: false);
            string findings = string.Concat(FileStore.Repair(memory).Findings);
            foreach ((string name, byte[] data) in RandomChanges.ReadAll(FileStore.Mount(memory)))
            {
                if (name.StartsWith("?unverified/", StringComparison.Ordinal))
                {
                    Assert.Contains($"\"{name["?unverified/".Length..]}\"", findings);
                    setAside++;
                }
                else
                {
                    // "appended" has older versions, which are its beginnings.
                    Assert.Equal(name == "appended" ? stored[name][..data.Length] : stored[name], data);
                }
            }
        }

        Assert.InRange(setAside, 1, int.MaxValue);
    }

    [Fact]
    public void Settings_of_the_first_version_are_raised_by_a_write_and_not_by_a_change_that_needs_none()
    {
        SimulatedMemory memory = FirstVersionPartition(64 * KiB);
        SettingsStore settings = SettingsStore.Open(memory);
        WritesNothing(memory, () => settings.Set("int", -500));
        WritesNothing(memory, () => settings.Remove("absent"));
        WritesNothing(memory, () => SettingsStore.Repair(memory));

        settings.Set("int", 1);
        Assert.Equal("WBNS\x02"u8.ToArray(), ReadBlock(BlockStore.Mount(memory), 0)[..5]);
    }

    [Fact]
    public void Data_that_looks_like_a_descriptor_does_not_become_a_setting()
    {
        // A name of one byte, the form with a time and the type of bytes, a time, and "a".
        byte[] lookalike = [1, 0xA7, 1, 2, 3, 4, 5, 6, (byte)'a', .. new byte[300]];
        var memory = new SimulatedMemory(Capacity);
        SettingsStore settings = SettingsStore.Open(memory);
        settings.Set("kept", 1);
        settings.Set("removed", lookalike);
        settings.Remove("removed");
        for (int block = 0; block < 2 + 11; block++)
        {
            BlockStore.Mount(memory).Write(block, Noise(16, seed: 5), 0, 16);
        }

        BlockStore.Mount(memory).Write(100, [], 0, 0);
        Garble(memory, Noise(16, seed: 5));
        SettingsStore.Repair(memory);
        Assert.Equal(["kept"], SettingsStore.Mount(memory).GetNames());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void After_any_ruined_sector_of_a_young_volume_a_repair_lets_every_partition_be_written(bool erase)
    {
        static void Write(FlashVolume volume)
        {
            SettingsStore settings = volume.OpenSettings(size: Capacity);
            settings.Set("starts", settings.GetInt32("starts") + 1);
            volume.OpenFiles("files", Capacity).Append("page", Noise(1000), 0, 1000);
            volume.OpenLog("log", Capacity).Append(Noise(20), 0, 20);
        }

        var start = new SimulatedMemory(4 * Capacity);
        Write(FlashVolume.Open(start));
        for (int sector = Sectors; sector < 4 * Sectors; sector++)
        {
            SimulatedMemory memory = start.Clone();
            RuinedSector.Ruin(memory, sector, erase);
            FlashVolume.Repair(memory);
            Write(FlashVolume.Open(memory));

            // A log goes on reporting the records that it may have lost.
            Assert.All(FlashVolume.Check(memory).Findings, finding => Assert.StartsWith("Partition \"log\"", finding));
        }
    }

    /// <summary>In the frozen volume, the settings and the files each start at their own size.</summary>
    private static SimulatedMemory FirstVersionPartition(int size) =>
        Load(Frozen.Read("volume-v1.bin.gz")[size..(2 * size)]);

    /// <summary>An aged store with each sector in turn ruined, and a copy that was repaired undisturbed.</summary>
    private static IEnumerable<(RandomChanges, SimulatedMemory, SimulatedMemory)> Ruins(bool isFiles)
    {
        for (int seed = 1; seed <= Effort.Seeds / 2; seed++)
        {
            var start = new SimulatedMemory(Capacity);
            var changes = new RandomChanges(isFiles, seed, mostLength: 800);
            changes.Run(changes.Open(start), 100);
            for (int sector = 0; sector < Sectors; sector++)
            {
                SimulatedMemory ruined = start.Clone();
                RuinedSector.Ruin(ruined, sector, erase: sector % 3 == 0);
                SimulatedMemory repaired = ruined.Clone();
                changes.Repair(repaired);
                yield return (changes, ruined, repaired);
            }
        }
    }

    private static Dictionary<string, byte[]> Survivors(RandomChanges changes, SimulatedMemory memory)
    {
        Dictionary<string, byte[]> entries = RandomChanges.ReadAll(changes.Open(memory.Clone()));
        Assert.All(entries, entry => Assert.True(changes.WasCommitted(entry.Key, entry.Value), entry.Key));
        return entries;
    }
}

namespace WinbondFlash.Named.Tests;

/// <summary>No one sector of the first 32 KiB loses a volume's table, or brings an older one back.</summary>
public class TableDamageTests
{
    private const int Sector = 4 * KiB;
    private const int Size = 64 * KiB;

    private static readonly Action<SimulatedMemory, int>[] Ruins =
    [
        (memory, at) => memory.Erase(at, Sector),
        (memory, at) => memory.Program(at, Noise(Sector, seed: at + 1), 0, Sector),
        (memory, at) => memory.Program(at, new byte[Sector], 0, Sector),
    ];

    [Theory]
    [InlineData("Open")]
    [InlineData("OpenOrFormat")]
    [InlineData("Format")]
    public void A_table_of_any_age_outlasts_the_ruin_of_any_sector(string madeBy)
    {
        SimulatedMemory memory = madeBy == "Open" ? new SimulatedMemory(Size) : Load(Noise(Size));
        _ = madeBy == "Format" ? FlashVolume.Format(memory) : FlashVolume.OpenOrFormat(memory);
        for (int age = 0; age < 3 * Effort.Seeds; age++)
        {
            OutlastsAnyRuin(memory);
            Change(memory, age);
        }

        FlashVolume.Mount(memory).Purge();
        OutlastsAnyRuin(memory);
        FlashVolume.Format(memory);
        OutlastsAnyRuin(memory);
    }

    [Fact]
    public void So_does_one_that_cuts_have_filled_with_torn_writes()
    {
        var memory = new SimulatedMemory(Size);
        FlashVolume.Open(memory).OpenPartition("kept", Sector);
        var random = new Random(1);
        for (int round = 0; round < 20 * Effort.Seeds; round++)
        {
            for (int cuts = random.Next(1, 6); cuts > 0; cuts--)
            {
                memory.Faults.CutPowerAt(random.Next(1, random.Next(2) == 0 ? 6 : 25));
                Assert.True(Record.Exception(() => Change(memory, round)) is null or PowerLossException);
                memory.Faults.CancelCut();
                memory.PowerOn();
            }

            OutlastsAnyRuin(memory, Ruins[round % 2]);
        }
    }

    [Fact]
    public void One_ruin_after_another_loses_nothing_with_a_start_between()
    {
        var memory = new SimulatedMemory(Size);
        FlashVolume.Open(memory).OpenPartition("kept", Sector);
        var random = new Random(1);
        for (int round = 0; round < 350 * Effort.Seeds; round++)
        {
            string rows = Rows(FlashVolume.Mount(memory));
            Ruins[random.Next(Ruins.Length)](memory, Sector * random.Next(8));
            Assert.Equal(rows, Rows(FlashVolume.OpenOrFormat(memory)));
            if (round % 5 == 0)
            {
                Change(memory, round);
            }
        }
    }

    [Fact]
    public void A_cut_in_the_start_after_a_ruin_loses_nothing()
    {
        SimulatedMemory start = Aged();
        string rows = Rows(FlashVolume.Mount(start));
        for (int run = 0; run < 16; run++)
        {
            Exception thrown = null;
            for (int step = 1; step == 1 || thrown != null; step += Effort.Stride(2))
            {
                SimulatedMemory memory = start.Clone();
                Ruins[run % 2](memory, run / 2 * Sector);
                memory.Faults.Seed = (100 * run) + step;
                memory.Faults.CutPowerAt(step);
                thrown = Record.Exception(() => FlashVolume.OpenOrFormat(memory));
                Assert.True(thrown is null or PowerLossException, $"Run {run}, step {step}: {thrown}");
                memory.Faults.CancelCut();
                memory.PowerOn();
                Assert.Equal(rows, Rows(FlashVolume.OpenOrFormat(memory)));
            }
        }
    }

    [Fact]
    public void Two_ruined_sectors_never_bring_an_older_table_back()
    {
        SimulatedMemory start = Aged();
        string rows = Rows(FlashVolume.Mount(start));
        for (int pair = 0; pair < 2 * 64; pair++)
        {
            SimulatedMemory memory = start.Clone();
            Ruins[pair / 64](memory, pair % 8 * Sector);
            Ruins[pair / 64](memory, pair / 8 % 8 * Sector);
            string found = rows;
            Exception thrown = Record.Exception(() => found = Rows(FlashVolume.OpenOrFormat(memory)));
            Assert.True(thrown is null or StorageException { Error: StorageError.Damaged }, $"Pair {pair}: {thrown}");
            Assert.Equal(rows, found);
        }
    }

    [Fact]
    public void A_table_of_version_1_is_as_safe_after_one_mount_that_may_write()
    {
        foreach (byte[] image in Frozen.TablesOfVersion1())
        {
            SimulatedMemory memory = Load(image);
            string rows = Rows(FlashVolume.Mount(memory, readOnly: true));
            Assert.Equal(rows, Rows(FlashVolume.Mount(memory)));
            OutlastsAnyRuin(memory, Ruins[0], Ruins[1]);
        }
    }

    [Fact]
    public void Before_that_mount_a_ruin_is_never_formatted_and_only_an_erased_second_sector_can_roll_it_back()
    {
        foreach (byte[] image in Frozen.TablesOfVersion1())
        {
            string rows = Rows(FlashVolume.Mount(Load(image), readOnly: true));
            for (int run = 0; run < 16; run++)
            {
                SimulatedMemory memory = Load(image);
                Ruins[run / 8](memory, run % 8 * Sector);
                string found = null;
                Record.Exception(() => found = Rows(FlashVolume.Mount(memory, readOnly: true)));
                if (found != null)
                {
                    Assert.True(found == rows || run is 1 or 3 or 5 or 7, $"Run {run}: [{found}] for [{rows}]");
                    Assert.Equal(found, Rows(FlashVolume.OpenOrFormat(memory)));
                }
                else if (rows.Length > 0)
                {
                    Fails(StorageError.Damaged, () => FlashVolume.OpenOrFormat(memory));
                }
            }
        }
    }

    [Fact]
    public void A_write_protected_table_opens_also_with_a_ruined_sector()
    {
        foreach (byte[] image in new[] { Frozen.TablesOfVersion1()[3], Dump(Aged()) })
        {
            string rows = Rows(FlashVolume.Mount(Load(image), readOnly: true));
            Assert.Equal(rows, Rows(FlashVolume.OpenOrFormat(Protected(Load(image)))));
        }

        for (int run = 0; run < 16; run++)
        {
            SimulatedMemory memory = Aged();
            string rows = Rows(FlashVolume.Mount(memory));
            Ruins[run / 8](memory, run % 8 * Sector);
            Assert.Equal(rows, Rows(FlashVolume.OpenOrFormat(Protected(memory))));
        }
    }

    [Fact]
    public void A_cut_in_that_mount_only_puts_it_off()
    {
        byte[] image = Frozen.TablesOfVersion1()[5];
        string rows = Rows(FlashVolume.Mount(Load(image), readOnly: true));
        PowerCutTest.Run(
            image.Length,
            memory => memory.Program(0, image, 0, image.Length),
            memory => FlashVolume.Mount(memory),
            memory =>
            {
                Assert.Equal(rows, Rows(FlashVolume.Mount(memory)));
                OutlastsAnyRuin(memory, Ruins[0]);
            },
            Effort.Seeds / 2);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Repair_gives_back_every_partition_of_a_table_that_is_refused(int lostSegments)
    {
        SimulatedMemory memory = Load(Frozen.Read("volume-v1.bin.gz"));
        string[] Contents() =>
            [.. Scenario.Describe(FlashVolume.Mount(memory.Clone())).Split('@')[1..].Select(row => row.Split(']')[0])];
        string[] before = Contents();
        if (lostSegments > 0)
        {
            FlashVolume.Mount(memory);
        }

        // A table of version 1 is refused once its newest segment has lost its first sector.
        int refusals = 0;
        SimulatedMemory start = memory;
        for (int first = 0; first < 4; first++)
        {
            memory = start.Clone();
            for (int segment = first; segment < first + Math.Max(lostSegments, 1); segment++)
            {
                memory.Erase(segment % 4 * 8 * KiB, Sector);
            }

            if (Record.Exception(() => FlashVolume.OpenOrFormat(memory)) is StorageException refusal)
            {
                refusals++;
                Assert.Contains("FlashVolume.Repair", refusal.Message);
                Assert.Contains(FlashVolume.Repair(memory).Findings, finding => finding.Contains("may be lost"));
                Assert.Equal(before, Contents());
                Assert.Empty(FlashVolume.Check(memory).Findings);
            }
        }

        Assert.NotEqual(0, refusals);
    }

    [Fact]
    public void Check_names_a_ruined_sector_of_the_table_and_Repair_mends_it()
    {
        SimulatedMemory start = Aged();
        int found = 0;
        for (int run = 0; run < 16; run++)
        {
            SimulatedMemory memory = start.Clone();
            Ruins[run % 2](memory, run / 2 * Sector);
            found += FlashVolume.Check(memory).DamageCount > 0 ? 1 : 0;
            FlashVolume.Repair(memory);
            Assert.Empty(FlashVolume.Check(memory).Findings);
            Assert.Equal(Rows(FlashVolume.Mount(start)), Rows(FlashVolume.Mount(memory)));
        }

        // The first sectors of the two segments in use, at least.
        Assert.InRange(found, 4, 16);
    }

    [Fact]
    public void A_start_writes_nothing_to_a_healthy_table()
    {
        SimulatedMemory memory = Aged();
        FlashVolume.Mount(memory);
        WritesNothing(memory, () => FlashVolume.OpenOrFormat(memory));
    }

    [Fact]
    public void A_table_with_a_worn_segment_settles_down()
    {
        SimulatedMemory memory = Aged();
        memory.Faults.FailToProgram((16 * KiB) + 1, 0xFF);
        memory.Faults.FailToProgram((16 * KiB) + 97, 0xFF);
        for (int age = 0; age < 8; age++)
        {
            Change(memory, age);
        }

        OutlastsAnyRuin(memory, Ruins[0]);
        WritesNothing(memory, () => FlashVolume.OpenOrFormat(memory));
    }

    private static string Rows(FlashVolume volume) =>
        string.Join(' ', volume.Partitions.Select(row => $"{row.Name}@{row.Start}"));

    private static SpiFlash Protected(SimulatedMemory memory)
    {
        var chip = new SimulatedChip("W25Q40CL");
        chip.Memory.Poke(0, Dump(memory), 0, memory.Capacity);
        SpiFlash flash = SpiFlash.Detect(chip.CreateBus(), new SpiFlashOptions { Clock = chip.Clock });
        flash.Protection.Protect(0, flash.Capacity);
        return flash;
    }

    private static SimulatedMemory Aged()
    {
        var memory = new SimulatedMemory(Size);
        FlashVolume.Open(memory);
        for (int age = 0; age < 4; age++)
        {
            Change(memory, age);
        }

        return memory;
    }

    /// <summary>Makes a table unlike the last few.</summary>
    private static void Change(SimulatedMemory memory, int age)
    {
        FlashVolume volume = FlashVolume.OpenOrFormat(memory);
        if (volume.Partitions.Length > 3)
        {
            volume.Remove(volume.Partitions[age % 4].Name);
        }
        else
        {
            volume.OpenPartition($"p{age}", Sector);
        }
    }

    private static void OutlastsAnyRuin(SimulatedMemory start, params Action<SimulatedMemory, int>[] ruins)
    {
        string rows = Rows(FlashVolume.Mount(start));
        foreach (Action<SimulatedMemory, int> ruin in ruins.Length == 0 ? Ruins : ruins)
        {
            for (int sector = 0; sector < FlashVolume.TableSize; sector += Sector)
            {
                SimulatedMemory memory = start.Clone();
                ruin(memory, sector);
                Exception thrown = Record.Exception(() =>
                {
                    WritesNothing(memory, () => Assert.Equal(rows, Rows(FlashVolume.Mount(memory, readOnly: true))));
                    FlashVolume volume = FlashVolume.OpenOrFormat(memory);
                    Assert.Equal(rows, Rows(volume));
                    volume.OpenPartition("after", Sector);
                    Assert.True(FlashVolume.Mount(memory).Remove("after"));
                    Assert.Equal(rows, Rows(FlashVolume.Mount(memory)));
                });
                Assert.True(thrown == null, $"Ruin {Array.IndexOf(Ruins, ruin)} at {sector:X} of [{rows}]: {thrown}");
            }
        }
    }
}

namespace WinbondFlash.Named.Tests;

/// <summary>
/// The faults after which the host runs on. A call may throw; the same instance and a clean mount must then agree.
/// A dip that the host cannot notice leaves no unstable bits here: those are beyond the block store's promises.
/// </summary>
public class WireAndSupplyTests
{
    private static readonly int[] BurstLengths = [1, 2, 5, 40, int.MaxValue];

    public static TheoryData<string> VolumeScenarios =>
        [.. Scenario.All.Where(scenario => scenario.Value.Capacity > 32 * KiB).Select(scenario => scenario.Key)];

    [Theory]
    [MemberData(nameof(Scenario.Names), MemberType = typeof(Scenario))]
    public void A_burst_of_bad_reads_anywhere_in_a_change_harms_nothing(string name)
    {
        Scenario scenario = Scenario.All[name];
        (SimulatedMemory start, string old, string changed) = scenario.Begin();
        SimulatedMemory counted = start.Clone();
        long reads = CountReads(counted, () => scenario.Change(scenario.Open(counted)));
        foreach ((int first, int length, ReadFault fault) in Bursts(reads, scenario.Thinning))
        {
            // A line that stays low reads like zeroed flash, which Format has to erase.
            if (name.StartsWith("format", StringComparison.Ordinal) && fault == ReadFault.AllZeros && length == int.MaxValue)
            {
                continue;
            }

            SimulatedMemory memory = start.Clone();
            memory.Faults.Seed = first;
            memory.Faults.SpoilReads(first, length, fault);
            Survives(
                $"{length} x {fault} from read {first}",
                scenario,
                memory,
                memory,
                old,
                changed,
                memory.Faults.CancelBurst);
        }
    }

    [Theory]
    [InlineData("batch")]
    [InlineData("commit")]
    [InlineData("remove partition")]
    public void A_burst_of_bad_reads_never_shows_a_wrong_value_or_hides_one(string name)
    {
        Scenario scenario = Scenario.All[name];
        (SimulatedMemory start, string old, _) = scenario.Begin();
        SimulatedMemory counted = start.Clone();
        foreach ((int first, int length, ReadFault fault) in Bursts(CountReads(counted, () => scenario.Look(counted))))
        {
            SimulatedMemory memory = start.Clone();
            memory.Faults.SpoilReads(first, length, fault);
            string found = old;
            Exception thrown = Record.Exception(() => found = scenario.Look(memory));
            memory.Faults.CancelBurst();
            Assert.True(thrown is null or FlashException, $"{length} x {fault} from read {first}: {thrown}");
            Assert.True(found == old && scenario.Look(memory) == old, $"{length} x {fault} from read {first}: {found}");
        }
    }

    [Theory]
    [MemberData(nameof(VolumeScenarios))]
    public void Steady_noise_in_a_change_of_a_volume_harms_nothing(string name)
    {
        Scenario scenario = Scenario.All[name];
        (SimulatedMemory start, string old, string changed) = scenario.Begin();
        for (int seed = 1; seed <= 6 * Effort.Seeds; seed++)
        {
            SimulatedMemory memory = start.Clone();
            memory.Faults.Seed = seed;
            memory.Faults.ReadNoise = Math.Pow(10, -3 - (seed % 3));
            Survives($"noise, seed {seed}", scenario, memory, memory, old, changed, () => memory.Faults.ReadNoise = 0);
        }
    }

    [Theory]
    [MemberData(nameof(VolumeScenarios))]
    public void A_flipped_address_bit_in_any_read_of_a_change_of_a_volume_harms_nothing(string name)
    {
        Scenario scenario = Scenario.All[name];
        (SimulatedMemory start, string old, string changed) = scenario.Begin();
        SimulatedMemory counted = start.Clone();
        long reads = CountReads(counted, () => scenario.Change(scenario.Open(counted)));
        for (int run = 0; run < reads * 17; run += Effort.Stride(109))
        {
            SimulatedMemory memory = start.Clone();
            (int read, int bit) = (1 + (run / 17), run % 17);
            memory.Faults.FlipReadAddress(read, bit);
            Survives($"bit {bit} of read {read}", scenario, memory, memory, old, changed, memory.Faults.CancelFlips);
        }
    }

    [Fact]
    public void A_flipped_bit_in_a_program_of_the_table_loses_no_partition()
    {
        Scenario scenario = Scenario.All["remove partition"];
        (SimulatedMemory start, string old, string changed) = scenario.Begin();
        SimulatedMemory counted = start.Clone();
        scenario.Change(scenario.Open(counted));

        // Higher bits would lead into a partition, and cost what they overwrite there.
        for (int run = 0; run < counted.Programs * 16; run++)
        {
            SimulatedMemory memory = start.Clone();
            (int program, int bit) = (1 + (run / 16), run % 16);
            if (bit == 15)
            {
                memory.Faults.FlipProgramData(program);
            }
            else
            {
                memory.Faults.FlipProgramAddress(program, bit);
            }

            Survives(
                $"bit {bit} of program {program}", scenario, memory, memory, old, changed, memory.Faults.CancelFlips);
        }
    }

    [Fact]
    public void A_burst_of_ones_does_not_make_foreign_data_pass_for_a_blank_chip()
    {
        var start = new SimulatedMemory(64 * KiB);
        start.Poke(50 * KiB, Noise(100), 0, 100);
        SimulatedMemory counted = start.Clone();
        long reads = CountReads(counted, () => Fails(StorageError.Foreign, () => FlashVolume.Open(counted)));
        for (int first = 1; first <= reads; first++)
        {
            foreach (int length in BurstLengths)
            {
                SimulatedMemory memory = start.Clone();
                memory.Faults.SpoilReads(first, length, ReadFault.AllOnes);
                Assert.ThrowsAny<FlashException>(() => FlashVolume.Open(memory));
                memory.Faults.CancelBurst();
                Fails(StorageError.Foreign, () => FlashVolume.Open(memory));
                Assert.Equal(Dump(start)[FlashVolume.TableSize..], Dump(memory)[FlashVolume.TableSize..]);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Scenario.Names), MemberType = typeof(Scenario))]
    public void A_dip_that_tears_any_program_or_erase_harms_nothing(string name)
    {
        Scenario scenario = Scenario.All[name];
        (SimulatedMemory start, string old, string changed) = scenario.Begin();
        SimulatedMemory counted = start.Clone();
        scenario.Change(scenario.Open(counted));
        for (int step = 1; step <= counted.Programs + counted.Erases; step++)
        {
            for (int seed = 1; seed <= Effort.Seeds / 2; seed++)
            {
                SimulatedMemory memory = start.Clone();
                memory.Faults.Seed = (1000 * seed) + step;
                memory.Faults.UnstableBits = false;
                memory.Faults.DipSupplyAt(step);
                Survives(
                    $"a dip in step {step}, seed {seed}",
                    scenario,
                    memory,
                    memory,
                    old,
                    changed,
                    memory.Faults.CancelDip);
            }
        }
    }

    [Theory]
    [InlineData("batch")]
    [InlineData("append blocks")]
    [InlineData("new raw")]
    [InlineData("new settings")]
    [InlineData("resize raw")]
    public void A_reset_of_the_chip_before_any_frame_harms_nothing(string name)
    {
        Scenario scenario = Scenario.All[name];
        (SimulatedMemory start, string old, string changed) = scenario.Begin();
        byte[] image = Dump(start);
        bool wasReached = true;
        for (int frame = 1; wasReached; frame += Effort.Stride(151 * scenario.Thinning) | 1)
        {
            var chip = new SimulatedChip("W25Q40CL");
            chip.Memory.Poke(0, image, 0, image.Length);
            using SpiFlash flash = SpiFlash.Detect(chip.CreateBus(), new SpiFlashOptions { Clock = chip.Clock });
            chip.Memory.Faults.Seed = frame;
            int stall = frame % 2 * 20_000;
            chip.Memory.Faults.UnstableBits = stall == 0;
            chip.DipSupplyBefore(frame, stall);
            var region = new FlashPartition(flash, 0, image.Length);
            Survives($"a dip before frame {frame}", scenario, region, null, old, changed, () =>
            {
                wasReached = !chip.IsDipPending;
                chip.CancelDip();
                chip.Clock.Sleep(20_000);
            });
        }
    }

    [Fact]
    public void An_unnoticed_dip_in_the_erase_of_a_new_partition_lets_no_old_byte_show_in_a_later_boot()
    {
        var start = new SimulatedMemory(64 * KiB);
        FlashVolume.Open(start).OpenPartition("old", 4 * KiB).Program(0, Noise(100), 0, 100);
        FlashVolume.Open(start).Remove("old");
        for (int seed = 1; seed <= 30 * Effort.Seeds; seed++)
        {
            SimulatedMemory memory = start.Clone();
            memory.Faults.Seed = seed;
            FlashPartition fresh = FlashVolume.Open(new DipInFirstErase(memory)).OpenPartition("new", 4 * KiB);
            for (int boot = 0; boot < 5; boot++)
            {
                memory.PowerOn();
                byte[] bytes = new byte[100];
                fresh.Read(0, bytes, 0, bytes.Length);
                Assert.Equal(Enumerable.Repeat(byte.MaxValue, bytes.Length), bytes);
            }
        }
    }

    [Fact]
    public void A_store_that_wears_out_keeps_every_setting_readable()
    {
        var memory = new SimulatedMemory(64 * KiB);
        memory.Faults.Endurance = 3;
        SettingsStore settings = SettingsStore.Open(memory);
        int round = 0;
        Fails(StorageError.WornOut, () =>
        {
            for (; round < 100_000; round++)
            {
                SettingsBatch batch = settings.BeginBatch();
                batch.Set("ssid", round);
                batch.Set("password", round);
                batch.Commit();
            }
        });

        int kept = settings.GetInt32("ssid");
        Assert.InRange(kept, Math.Max(round - 1, 20), round);
        Assert.Equal(kept, settings.GetInt32("password"));
        settings = SettingsStore.Open(memory);
        Assert.Equal((kept, kept), (settings.GetInt32("ssid"), settings.GetInt32("password")));
    }

    /// <summary>At each read, some of the 25 pairs of a length and a fault, in turn.</summary>
    private static IEnumerable<(int First, int Length, ReadFault Fault)> Bursts(long reads, int thinning = 1)
    {
        ReadFault[] faults = Enum.GetValues<ReadFault>();
        int pairs = faults.Length * BurstLengths.Length;
        for (int index = 0; index < reads * pairs; index += Effort.Stride((13 * thinning) | 1))
        {
            yield return (
                1 + (index / pairs),
                BurstLengths[index % BurstLengths.Length],
                faults[index % pairs / BurstLengths.Length]);
        }
    }

    private static void Survives(
        string fault,
        Scenario scenario,
        IFlashMemory memory,
        SimulatedMemory cells,
        string old,
        string changed,
        Action endFault)
    {
        object store = null;
        Exception thrown = Record.Exception(() => scenario.Change(store = scenario.Open(memory)));
        endFault();
        Exception failure = Record.Exception(() =>
        {
            Assert.True(thrown is null or FlashException, thrown?.ToString());
            string found = Scenario.Describe(store ?? scenario.Open(memory));
            Assert.Contains(found, thrown == null ? [changed] : new[] { old, changed });
            cells?.PowerOn();
            Assert.Equal(found, scenario.Look(memory));
        });
        Assert.True(failure == null, $"After {fault}: {failure}");
    }

    /// <summary>Tears the first erase behind a volume's table.</summary>
    private sealed class DipInFirstErase(SimulatedMemory cells) : WrappedMemory(cells)
    {
        private bool _hasDipped;

        public override void Erase(int address, int length)
        {
            if (!_hasDipped && address >= FlashVolume.TableSize)
            {
                _hasDipped = true;
                Faults.DipSupplyAt(1);
            }

            base.Erase(address, length);
        }
    }
}

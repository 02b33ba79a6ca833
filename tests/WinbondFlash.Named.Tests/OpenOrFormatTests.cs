namespace WinbondFlash.Named.Tests;

/// <summary>OpenOrFormat formats what holds no volume, and never a volume.</summary>
public class OpenOrFormatTests
{
    private const int Size = 192 * KiB;
    private const int Sector = 4 * KiB;

    private static readonly int[] BurstLengths = [1, 3, 20, 90, 200, int.MaxValue];

    private static readonly Dictionary<string, Action<SimulatedMemory>> Others = new()
    {
        ["blank"] = _ => { },
        ["noise"] = memory => memory.Poke(0, Noise(Size), 0, Size),
        ["noise behind a blank table"] = memory => memory.Poke(32 * KiB, Noise(Size), 0, Size - (32 * KiB)),
        ["one byte"] = memory => memory.Poke(0, [0x12], 0, 1),
        ["zeros and then blank"] = memory => memory.Poke(0, new byte[100 * KiB], 0, 100 * KiB),
        ["a disk image filled with zeros"] = memory =>
        {
            memory.Poke(0, new byte[Size], 0, Size);
            memory.Poke(510, [0x55, 0xAA], 0, 2);
        },
        ["settings"] = memory => SettingsStore.Open(memory).Set("a", 1),
        ["settings of a table's size"] = memory => SettingsStore.Open(new FlashPartition(memory, 0, 32 * KiB)).Set("a", 1),
        ["log"] = memory => RecordLog.Open(memory).Append([1], 0, 1),
    };

    // A young table of version 1 has one header, and any other has four.
    private static readonly Dictionary<string, Action<SimulatedMemory>> Volumes = new()
    {
        ["young"] = memory => FlashVolume.Open(memory).OpenSettings().Set("a", 1),
        ["young, of version 1"] = memory => memory.Poke(0, Frozen.TablesOfVersion1()[1], 0, 64 * KiB),
        ["made over noise"] = memory => AddRaw(FlashVolume.OpenOrFormat(Filled(Others["noise"], memory))),
        ["formatted over noise"] = memory => AddRaw(FlashVolume.Format(Filled(Others["noise"], memory))),
        ["old"] = memory =>
        {
            FlashVolume volume = FlashVolume.Open(memory);
            AddRaw(volume);
            for (int round = 0; round < 9; round++)
            {
                volume.OpenPartition("passing", Sector);
                volume.Remove("passing");
            }
        },
    };

    public static TheoryData<string> OtherNames => [.. Others.Keys];

    public static TheoryData<string> VolumeNames => [.. Volumes.Keys];

    [Theory]
    [MemberData(nameof(OtherNames))]
    public void What_holds_no_volume_is_formatted_once_and_only_where_room_is_needed(string name)
    {
        SimulatedMemory memory = Filled(Others[name]);
        byte[] before = Dump(memory);
        Assert.Equal([1, 2, 3], [CountStart(memory), CountStart(memory), CountStart(memory)]);
        Assert.Equal(before[(32 * KiB)..(64 * KiB)], Dump(memory)[(32 * KiB)..(64 * KiB)]);
        Assert.Equal(before[(128 * KiB)..], Dump(memory)[(128 * KiB)..]);
    }

    [Theory]
    [MemberData(nameof(OtherNames))]
    public void A_first_start_that_is_cut_twice_anywhere_is_finished_by_the_next(string name)
    {
        SimulatedMemory start = Filled(Others[name]);
        SimulatedMemory counted = start.Clone();
        CountStart(counted);
        for (int run = 0; run < (counted.Programs + counted.Erases) * Effort.Seeds; run++)
        {
            SimulatedMemory memory = start.Clone();
            memory.Faults.Seed = run;
            foreach (int step in new[] { 1 + (run / Effort.Seeds), 1 + (run % 13) })
            {
                memory.Faults.CutPowerAt(step);
                Record.Exception(() => CountStart(memory));
                memory.Faults.CancelCut();
                memory.PowerOn();
            }

            Exception thrown = Record.Exception(() => Assert.Equal(CountStart(memory) + 1, CountStart(memory)));
            Assert.True(thrown == null, $"Run {run}: {thrown}");
        }
    }

    [Fact]
    public void A_first_Open_that_was_cut_is_finished()
    {
        for (int step = 1; step < 10; step++)
        {
            var memory = new SimulatedMemory(Size);
            memory.Faults.CutPowerAt(step);
            Record.Exception(() => FlashVolume.Open(memory));
            memory.Faults.CancelCut();
            memory.PowerOn();
            Assert.Equal(1, CountStart(memory));
        }
    }

    [Theory]
    [MemberData(nameof(VolumeNames))]
    public void A_volume_that_is_cut_in_a_change_keeps_its_partitions(string name)
    {
        SimulatedMemory start = Filled(Volumes[name]);
        string first = FlashVolume.Mount(start, readOnly: true).Partitions[0].Name;
        for (int step = 1; step < 40; step++)
        {
            SimulatedMemory memory = start.Clone();
            memory.Faults.Seed = step;
            memory.Faults.CutPowerAt(step);
            Record.Exception(() => FlashVolume.OpenOrFormat(memory).OpenPartition("more", Sector));
            memory.Faults.CancelCut();
            memory.PowerOn();
            Assert.Contains(FlashVolume.OpenOrFormat(memory).Partitions, row => row.Name == first);
        }
    }

    [Fact]
    public void A_volume_whose_whole_table_is_gone_is_known_by_its_first_store()
    {
        SimulatedMemory memory = Filled(Volumes["young"]);
        memory.Erase(0, FlashVolume.TableSize);
        byte[] before = Dump(memory);
        Assert.Contains("0x010000", Fails(StorageError.Foreign, () => FlashVolume.OpenOrFormat(memory)).Message);
        Assert.Equal(before[FlashVolume.TableSize..], Dump(memory)[FlashVolume.TableSize..]);
    }

    [Fact]
    public void A_volume_that_is_newer_larger_or_further_on_is_left_alone()
    {
        SimulatedMemory memory = Filled(Volumes["young"]);
        Fails(StorageError.OtherGeometry, () => FlashVolume.OpenOrFormat(new FlashPartition(memory, 0, 128 * KiB)));

        BlockStore table = BlockStore.Mount(new FlashPartition(memory, 0, FlashVolume.TableSize));
        byte[] root = ReadBlock(table, 0);
        root[4] = 200;
        table.Write(0, root, 0, root.Length);
        Fails(StorageError.NewerVersion, () => FlashVolume.OpenOrFormat(memory));
        Assert.Equal(root, ReadBlock(BlockStore.Mount(new FlashPartition(memory, 0, FlashVolume.TableSize)), 0));

        memory = Filled(Others["noise"]);
        FlashVolume.OpenOrFormat(new FlashPartition(memory, 128 * KiB, 64 * KiB));
        WritesNothing(memory, () => Assert.Contains(
            "a volume at 0x020000", Fails(StorageError.Foreign, () => FlashVolume.OpenOrFormat(memory)).Message));
    }

    [Theory]
    [MemberData(nameof(VolumeNames))]
    public void A_burst_of_bad_reads_of_any_length_never_gets_a_volume_formatted_or_called_foreign(string name)
    {
        SimulatedMemory start = Filled(Volumes[name]);
        string partitions = Names(FlashVolume.Mount(start, readOnly: true));
        int[] lengths = [.. Enumerable.Range(1, 220).Where(length => length % Effort.Stride(3) == 0), int.MaxValue];
        foreach (ReadFault fault in Enum.GetValues<ReadFault>())
        {
            foreach (int length in lengths)
            {
                foreach (Func<IFlashMemory, FlashVolume> open in new[] { FlashVolume.OpenOrFormat, FlashVolume.Open })
                {
                    SimulatedMemory memory = start.Clone();
                    memory.Faults.Seed = length;
                    memory.Faults.SpoilReads(1, length, fault);
                    Exception thrown = Record.Exception(() => Assert.Equal(partitions, Names(open(memory))));
                    memory.Faults.CancelBurst();
                    Assert.True(
                        thrown == null || (thrown is FlashException && thrown.Message.Contains("Check the wiring")),
                        $"{length} x {fault}: {thrown}");
                    Assert.Equal(partitions, Names(FlashVolume.Mount(memory)));
                }
            }
        }
    }

    [Fact]
    public void Ones_in_the_first_90_reads_of_a_start_give_the_volume_or_an_error_about_the_wiring()
    {
        SimulatedMemory start = Filled(Volumes["young"]);
        Func<IFlashMemory, FlashVolume>[] opens =
            [FlashVolume.OpenOrFormat, FlashVolume.Open, memory => FlashVolume.Mount(memory, readOnly: true)];
        foreach (Func<IFlashMemory, FlashVolume> open in opens)
        {
            SimulatedMemory memory = start.Clone();
            memory.Faults.SpoilReads(1, 90, ReadFault.AllOnes);
            Exception thrown = Record.Exception(() => Assert.Equal(1, open(memory).OpenSettings().GetInt32("a")));
            Assert.True(thrown is null || (thrown is FlashException && thrown.Message.Contains("wiring")), $"{thrown}");
            Assert.DoesNotContain("Format", thrown?.Message ?? "");
            memory.Faults.CancelBurst();
            Assert.Equal(1, open(memory).OpenSettings().GetInt32("a"));
        }
    }

    [Theory]
    [InlineData(ReadFault.AllOnes)]
    [InlineData(ReadFault.AllZeros)]
    [InlineData(ReadFault.OnesFromSomeByte)]
    [InlineData(ReadFault.SameFlippedBit)]
    public void A_burst_anywhere_does_not_hide_the_last_sign_of_a_damaged_volume(ReadFault fault)
    {
        SimulatedMemory start = Load(Frozen.TablesOfVersion1()[1]);
        start.Erase(0, Sector);
        SimulatedMemory counted = start.Clone();
        long reads = CountReads(counted, () => Fails(StorageError.Damaged, () => FlashVolume.OpenOrFormat(counted)));
        for (int first = 1; first <= reads; first += Effort.Stride(3))
        {
            foreach (int length in BurstLengths)
            {
                SimulatedMemory memory = start.Clone();
                memory.Faults.Seed = first;
                memory.Faults.SpoilReads(first, length, fault);
                Assert.ThrowsAny<FlashException>(() => FlashVolume.OpenOrFormat(memory));
                memory.Faults.CancelBurst();
                Assert.Equal(0, memory.Erases);
                Fails(StorageError.Damaged, () => FlashVolume.OpenOrFormat(memory));
            }
        }
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.01)]
    [InlineData(0.5)]
    public void Steady_noise_never_gets_a_volume_formatted(double chance)
    {
        foreach (Action<SimulatedMemory> fill in Volumes.Values)
        {
            SimulatedMemory start = Filled(fill);
            string first = FlashVolume.Mount(start, readOnly: true).Partitions[0].Name;
            for (int seed = 1; seed <= 10 * Effort.Seeds; seed++)
            {
                SimulatedMemory memory = start.Clone();
                Exception thrown = Record.Exception(() => FlashVolume.OpenOrFormat(new Noisy(memory, chance, seed)));
                Assert.True(thrown is null or FlashException, thrown?.ToString());
                Assert.Contains(FlashVolume.Mount(memory).Partitions, row => row.Name == first);
            }
        }
    }

    [Theory]
    [InlineData(SimulatedWiring.UnpluggedReadsOnes, ReadFault.AllOnes)]
    [InlineData(SimulatedWiring.UnpluggedReadsZeros, ReadFault.AllZeros)]
    public void A_stuck_data_line_changes_no_byte_of_a_volume_on_a_chip(SimulatedWiring wiring, ReadFault fault)
    {
        var chip = new SimulatedChip("W25Q40CL");
        using SpiFlash flash = SpiFlash.Detect(chip.CreateBus(), new SpiFlashOptions { Clock = chip.Clock });
        CountStart(flash);
        byte[] before = Dump(chip.Memory);

        chip.Memory.Faults.SpoilReads(1, int.MaxValue, fault);
        Assert.Contains("wiring", Assert.ThrowsAny<FlashException>(() => FlashVolume.OpenOrFormat(flash)).Message);
        chip.Memory.Faults.CancelBurst();
        chip.Wiring = wiring;
        Assert.ThrowsAny<FlashException>(() => FlashVolume.OpenOrFormat(flash));
        chip.Wiring = SimulatedWiring.Connected;

        Assert.Equal(before, Dump(chip.Memory));
        Assert.Equal(2, CountStart(flash));
    }

    [Theory]
    [MemberData(nameof(VolumeNames))]
    public void Reads_that_are_steadily_wrong_never_get_a_volume_formatted(string name)
    {
        // The bits that each of four lanes carries, each of two, and /WP with /HOLD.
        int[] lanes = [0x11, 0x22, 0x44, 0x88, 0x55, 0xAA, 0xCC];
        Func<int, int, int>[] distortions =
        [
            .. lanes.Select(bits => (Func<int, int, int>)((_, value) => value | bits)),
            .. lanes.Select(bits => (Func<int, int, int>)((_, value) => value & ~bits)),
            (before, value) => (before << 7) | (value >> 1),
            (_, value) => (value & 0x33) | ((value & 0x44) << 1) | ((value & 0x88) >> 1),
        ];
        SimulatedMemory start = Filled(Volumes[name]);
        foreach (Func<int, int, int> distort in distortions)
        {
            SimulatedMemory memory = start.Clone();
            Exception thrown = Assert.ThrowsAny<FlashException>(() => FlashVolume.OpenOrFormat(new Miswired(memory, distort)));
            Assert.Contains("Check the wiring", thrown.Message);
            Assert.Equal(0, memory.Erases);
            Assert.Equal(Names(FlashVolume.Mount(start, readOnly: true)), Names(FlashVolume.Mount(memory)));
        }
    }

    [Fact]
    public void A_volume_at_any_sector_of_the_first_block_is_left_alone()
    {
        for (int start = Sector; start <= 64 * KiB; start += Sector)
        {
            SimulatedMemory memory = Filled(Others["noise"]);
            AddRaw(FlashVolume.OpenOrFormat(new FlashPartition(memory, start, Size - start)));
            WritesNothing(memory, () => Assert.Throws<StorageException>(() => FlashVolume.OpenOrFormat(memory)));
        }
    }

    [Fact]
    public void A_burst_of_ones_does_not_leave_old_bytes_in_a_new_partition()
    {
        var start = new SimulatedMemory(Size);
        start.Poke(100 * KiB, Noise(100), 0, 100);
        for (int first = 1; first < 80; first++)
        {
            SimulatedMemory memory = start.Clone();
            FlashVolume volume = FlashVolume.OpenOrFormat(memory);
            memory.Faults.SpoilReads(first, BurstLengths[first % 3], ReadFault.AllOnes);
            Record.Exception(() => volume.OpenSettings());
            memory.Faults.CancelBurst();
            volume.OpenSettings();
            Assert.Equal(Blank(100), Dump(memory).AsSpan(100 * KiB, 100).ToArray());
        }
    }

    private static byte[] Blank(int length) => [.. Enumerable.Repeat(byte.MaxValue, length)];

    private static string Names(FlashVolume volume) => string.Join(' ', volume.Partitions.Select(row => row.Name));

    private static void AddRaw(FlashVolume volume) =>
        volume.OpenPartition("raw", 64 * KiB).Program(60 * KiB, Noise(100), 0, 100);

    private static SimulatedMemory Filled(Action<SimulatedMemory> fill, SimulatedMemory memory = null)
    {
        fill(memory ??= new SimulatedMemory(Size));
        return memory;
    }

    private static int CountStart(IFlashMemory memory)
    {
        SettingsStore settings = FlashVolume.OpenOrFormat(memory).OpenSettings();
        settings.Set("starts", settings.GetInt32("starts", 0) + 1);
        return settings.GetInt32("starts");
    }

    /// <summary>Makes each byte that is read from the true one and the one before it.</summary>
    private sealed class Miswired(SimulatedMemory cells, Func<int, int, int> distort) : WrappedMemory(cells)
    {
        public override void Read(int address, byte[] buffer, int offset, int count)
        {
            base.Read(address, buffer, offset, count);
            for (int at = offset + count - 1; at >= offset; at--)
            {
                buffer[at] = (byte)distort(at > offset ? buffer[at - 1] : byte.MaxValue, buffer[at]);
            }
        }
    }

    /// <summary>Flips each bit that is read with a chance.</summary>
    private sealed class Noisy(SimulatedMemory cells, double chance, int seed) : WrappedMemory(cells)
    {
        private readonly Random _random = new(seed);

        public override void Read(int address, byte[] buffer, int offset, int count)
        {
            base.Read(address, buffer, offset, count);
            for (int bit = Gap(); bit < 8 * count; bit += 1 + Gap())
            {
                buffer[offset + (bit / 8)] ^= (byte)(1 << (bit % 8));
            }
        }

        private int Gap() => (int)(Math.Log(1 - _random.NextDouble()) / Math.Log(1 - chance));
    }
}

namespace WinbondFlash.Named.Tests;

/// <summary>What stays in the room that a partition has left: no secret after a purge, and the erase counts.</summary>
public class FreeRoomTests
{
    private static readonly byte[] Secret = Noise(32, seed: 99);

    private readonly SimulatedMemory _memory = new(256 * KiB);

    [Theory]
    [InlineData("Remove")]
    [InlineData("Resize")]
    [InlineData("Format")]
    public void Purge_erases_a_password_that_no_partition_holds(string leftBy)
    {
        FlashVolume volume = FlashVolume.Open(_memory);
        volume.OpenPartition("raw", 4 * KiB).Program(0, Noise(100), 0, 100);
        volume.OpenSettings().Set("password", Secret);
        volume.OpenSettings().Remove("password");
        _ = leftBy switch
        {
            "Remove" => volume.Remove("settings"),
            "Resize" => volume.OpenSettings("settings", 128 * KiB, grow: true),
            _ => (object)(volume = FlashVolume.Format(_memory)),
        };
        string before = Scenario.Describe(volume);
        Assert.True(HasSecret(_memory));

        volume.Purge();
        Assert.False(HasSecret(_memory));
        Assert.Equal(before, Scenario.Describe(FlashVolume.Mount(_memory)));
    }

    [Fact]
    public void Purge_erases_all_between_the_partitions_and_nothing_outside_the_volume()
    {
        byte[] expected = Noise(256 * KiB);
        SimulatedMemory memory = Load(expected);
        FlashVolume.Format(new FlashPartition(memory, 20 * KiB, 200 * KiB))
            .OpenPartition("raw", 64 * KiB).Program(0, Secret, 0, 32);
        FlashVolume.Mount(new FlashPartition(memory, 20 * KiB, 236 * KiB)).Purge();

        Dump(memory).AsSpan(20 * KiB, 32 * KiB).CopyTo(expected.AsSpan(20 * KiB));
        expected.AsSpan((52 * KiB)..(220 * KiB)).Fill(0xFF);
        Secret.CopyTo(expected, 64 * KiB);
        Assert.Equal(expected, Dump(memory));
    }

    [Fact]
    public void Purge_erases_what_the_room_of_the_table_held_before()
    {
        for (int sector = 0; sector < FlashVolume.TableSize; sector += 4 * KiB)
        {
            _memory.Poke(sector + 3000, Secret, 0, 32);
        }

        FlashVolume volume = FlashVolume.Format(_memory);
        Assert.True(HasSecret(_memory));
        volume.Purge();
        Assert.False(HasSecret(_memory));
    }

    [Fact]
    public void Purge_after_a_cut_one_leaves_no_secret_in_any_later_boot() => PowerCutTest.Run(
        96 * KiB,
        memory =>
        {
            FlashVolume volume = FlashVolume.Open(memory);
            volume.OpenSettings(size: 32 * KiB).Set("ssid", "home");
            volume.OpenSettings("removed", 32 * KiB).Set("password", Secret);
            volume.Remove("removed");
        },
        memory => FlashVolume.Mount(memory).Purge(),
        memory =>
        {
            FlashVolume volume = FlashVolume.Mount(memory);
            volume.Purge();
            memory.PowerOn();
            Assert.False(HasSecret(memory));
            Assert.Equal("home", volume.OpenSettings(size: 32 * KiB).GetString("ssid"));
            Assert.Empty(volume.OpenSettings("new", 32 * KiB).GetNames());
        },
        Effort.Seeds);

    [Fact]
    public void Purge_reports_cells_that_do_not_erase_after_it_has_erased_the_rest()
    {
        FlashVolume volume = FlashVolume.Open(_memory);
        volume.OpenPartition("kept", 64 * KiB);
        _memory.Poke(40 * KiB, [0], 0, 1);
        _memory.Faults.FailToErase(40 * KiB, 1);
        _memory.Poke(200 * KiB, Secret, 0, 32);
        Fails(StorageError.WornOut, volume.Purge);
        Assert.False(HasSecret(_memory));
    }

    [Theory]
    [InlineData(64, false)]
    [InlineData(192, false)]
    [InlineData(64, true)]
    public void A_partition_that_is_made_again_keeps_the_erase_counts_of_its_room(int kib, bool purges)
    {
        FlashVolume volume = FlashVolume.Open(_memory);
        RecordLog log = volume.OpenLog("old", 64 * KiB);
        for (int count = 0; count < 300; count++)
        {
            log.Append(new byte[4000], 0, 4000);
        }

        int worn = log.GetWear().MostErases;
        Assert.InRange(worn, 15, 40);
        volume.Remove("old");
        if (purges)
        {
            volume.Purge();
        }

        WearReport wear = FlashVolume.Mount(_memory).OpenFiles("new", kib * KiB).GetWear();
        int overOld = 64 * KiB / wear.SegmentSize;
        Assert.All(wear.EraseCounts[..overOld], count => Assert.InRange(count, worn, worn + 6));
        Assert.All(wear.EraseCounts[overOld..], count => Assert.InRange(count, 0, 4));
    }

    private static bool HasSecret(SimulatedMemory memory)
    {
        byte[] image = new byte[memory.Capacity];
        memory.Read(0, image, 0, image.Length);
        return image.AsSpan().IndexOf(Secret) >= 0;
    }
}

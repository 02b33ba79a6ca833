namespace WinbondFlash.Named.Tests;

/// <summary>What was opened earlier never reaches room that has been given to another partition.</summary>
public class OldInstanceTests
{
    private readonly SimulatedMemory _memory = new(256 * KiB);

    [Fact]
    public void After_Format_what_was_opened_on_the_old_volume_throws()
    {
        FlashVolume old = FlashVolume.Open(_memory);
        SettingsStore settings = old.OpenSettings();
        RecordLog log = old.OpenLog("log", 32 * KiB);
        FlashPartition raw = old.OpenPartition("raw", 4 * KiB);
        SettingsStore reader = FlashVolume.Mount(_memory, readOnly: true).OpenSettings();

        FlashVolume.Format(new FlashPartition(_memory, 0, 256 * KiB)).OpenSettings().Set("new", 1);
        Action[] calls =
        [
            () => settings.Set("old", 1),
            () => log.Append([1], 0, 1),
            () => raw.Erase(0, 4 * KiB),
            () => reader.GetInt32("new"),
        ];
        WritesNothing(_memory, () => Assert.All(
            [.. calls, .. calls], call => Assert.Throws<InvalidOperationException>(call)));
        Assert.Equal(["settings"], old.Partitions.Select(row => row.Name));
        Assert.Equal(["new"], old.OpenSettings().GetNames());
    }

    [Fact]
    public void So_does_a_store_that_reaches_the_chip_through_another_object()
    {
        SettingsStore settings = FlashVolume.Open(new Gated(_memory)).OpenSettings();
        settings.Set("old", 1);
        FlashVolume.Format(_memory).OpenSettings().Set("new", 1);
        Assert.ThrowsAny<FlashException>(() => settings.Set("old", 2));
        Assert.Equal(["new"], FlashVolume.Mount(_memory).OpenSettings().GetNames());
    }

    [Fact]
    public void An_older_instance_of_the_volume_follows_what_a_newer_one_removes()
    {
        FlashVolume older = FlashVolume.Open(_memory);
        FlashPartition raw = older.OpenPartition("raw", 64 * KiB);
        FlashVolume newer = FlashVolume.Mount(_memory);
        newer.Remove("raw");
        newer.OpenSettings().Set("a", 1);

        Assert.Throws<InvalidOperationException>(() => raw.Erase(0, 4 * KiB));
        older.OpenPartition("raw", 64 * KiB).Erase(0, 64 * KiB);
        Assert.Equal(1, older.OpenSettings().GetInt32("a"));
    }

    [Fact]
    public void Formatting_a_volume_in_a_raw_partition_leaves_the_outer_one_open()
    {
        FlashVolume outer = FlashVolume.Open(_memory);
        SettingsStore settings = outer.OpenSettings();
        FlashPartition raw = outer.OpenPartition("raw", 128 * KiB);
        SettingsStore inner = FlashVolume.Format(raw).OpenSettings();
        inner.Set("a", 1);
        settings.Set("a", 1);

        outer.Remove("raw");
        Assert.Throws<InvalidOperationException>(() => inner.Set("a", 2));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_program_that_another_thread_has_begun_lands_before_Remove_returns(bool isNested)
    {
        var memory = new Gated(_memory);
        FlashVolume volume = FlashVolume.Open(memory);
        FlashPartition raw = volume.OpenPartition("raw", 4 * KiB);
        raw = isNested ? new FlashPartition(raw, 0, 4 * KiB) : raw;
        var writer = new Thread(() => raw.Program(0, [0], 0, 1));
        var remover = new Thread(() =>
        {
            volume.Remove("raw");
            volume.OpenPartition("next", 4 * KiB);
        });

        memory.Held = writer;
        writer.Start();
        Assert.True(SpinWait.SpinUntil(() => memory.IsWaiting, 60_000));
        remover.Start();
        Assert.True(SpinWait.SpinUntil(
            () => remover.ThreadState is ThreadState.WaitSleepJoin or ThreadState.Stopped, 60_000));
        remover.Join(100);
        memory.Held = null;
        Assert.True(writer.Join(60_000) && remover.Join(60_000));
        Assert.Equal(0xFF, Dump(_memory)[volume.OpenPartition("next", 4 * KiB).Start]);
    }

    /// <summary>Holds one thread back just before its program reaches the cells.</summary>
    private sealed class Gated(SimulatedMemory cells) : WrappedMemory(cells)
    {
        public volatile Thread Held;
        public volatile bool IsWaiting;

        public override void Program(int address, byte[] data, int offset, int count)
        {
            while (Held == Thread.CurrentThread)
            {
                IsWaiting = true;
                Thread.Sleep(1);
            }

            base.Program(address, data, offset, count);
        }
    }
}

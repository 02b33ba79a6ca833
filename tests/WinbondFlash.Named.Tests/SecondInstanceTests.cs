namespace WinbondFlash.Named.Tests;

public class SecondInstanceTests
{
    private static readonly Dictionary<string, Action<SettingsStore>> s_restoring = new()
    {
        ["set"] = settings => settings.Set("mode", 1),
        ["remove"] = settings => settings.Remove("added"),
        ["batch"] = settings =>
        {
            SettingsBatch batch = settings.BeginBatch();
            batch.Set("mode", 1);
            batch.Commit();
        },
    };

    private readonly SimulatedMemory _memory = new(64 * KiB);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_read_only_instance_shows_every_change_of_a_writer_beside_it(bool isFiles)
    {
        var changes = new RandomChanges(isFiles, seed: 1);
        object writer = changes.Open(_memory);
        object reader = isFiles
            ? FileStore.Mount(_memory, readOnly: true)
            : SettingsStore.Mount(_memory, readOnly: true);
        for (int round = 0; round < 40; round++)
        {
            // Now and then the writer goes round the whole region.
            changes.Run(writer, round % 10 == 9 ? 150 : 1);
            Assert.Equal(
                RandomChanges.Describe(changes.Entries), RandomChanges.Describe(RandomChanges.ReadAll(reader)));
        }
    }

    [Fact]
    public void A_stream_of_a_read_only_instance_does_not_mix_versions()
    {
        FileStore writer = FileStore.Open(_memory);
        writer.WriteAllBytes("page", Noise(3000, 1));
        using Stream stream = FileStore.Mount(_memory, readOnly: true).OpenRead("page");
        stream.ReadExactly(new byte[1000]);
        writer.WriteAllBytes("page", Noise(3000, 2));
        writer.WriteAllBytes("page", Noise(3000, 3));
        Assert.Throws<IOException>(() => stream.ReadExactly(new byte[1000]));
    }

    [Theory]
    [InlineData("set")]
    [InlineData("remove")]
    [InlineData("batch")]
    public void An_old_instance_that_asks_for_what_it_last_saw_is_told_of_the_other_and_can_try_again(string call)
    {
        SettingsStore old = SettingsStore.Open(_memory);
        old.Set("mode", 1);
        Assert.Equal((1, false), (old.GetInt32("mode"), old.Contains("added")));
        SettingsStore.Open(_memory).Set(call == "remove" ? "added" : "mode", 2);

        Assert.Contains("Another instance", Assert.Throws<FlashException>(() => s_restoring[call](old)).Message);
        s_restoring[call](old);
        SettingsStore fresh = SettingsStore.Mount(_memory);
        Assert.Equal((1, false), (fresh.GetInt32("mode"), fresh.Contains("added")));
    }
}

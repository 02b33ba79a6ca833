using System.IO.Hashing;
using System.Reflection;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Runs each recipe from the text of its page, and meets the traps that the page names.</summary>
public sealed class RecipeTests : RecipeRig
{
    private const int FirmwareLength = 600_000;

    [Fact]
    public void The_network_is_there_at_the_next_start()
    {
        Recipes.Call("SaveNetwork", Settings, "café", "secret");
        Restart();
        Assert.Equal(("café", "secret"), (Settings.GetString("ssid"), Settings.GetString("password")));
    }

    [Fact]
    public void An_old_password_stays_on_the_flash_until_it_is_erased()
    {
        Settings.Set("port", 80);
        Recipes.Call("SaveNetwork", Settings, "home", "first secret");
        Recipes.Call("SaveNetwork", Settings, "office", "second secret");
        Assert.NotEqual(-1, AddressOf("first secret"u8));

        Assert.True(IsCutAt(3, () => Recipes.Call("EraseOldPasswords", Settings)));
        Recipes.Call("EraseOldPasswords", Settings);
        Restart();
        Assert.Equal(-1, AddressOf("first secret"u8));
        Assert.Equal(["password", "port", "ssid"], Settings.GetNames());
    }

    [Fact]
    public void The_power_cut_test_passes_the_batch_and_fails_two_calls_of_Set()
    {
        Assert.InRange((int)Recipes.Call("TestSaveNetwork"), 8, int.MaxValue);

        Type unbatched = CompileRecipes(
            code => code.Replace("batch.Set", "settings.Set").Replace("batch.Commit();", ""));
        var failure = Assert.Throws<PowerCutTestException>(() => unbatched.Call("TestSaveNetwork"));
        Assert.Contains("another network", failure.InnerException.Message);
    }

    [Fact]
    public void The_last_ten_readings_and_the_last_hour_come_from_a_log_that_has_wrapped()
    {
        const int Minutes = 15_000;
        AddReadings(Minutes);
        Restart();
        Assert.True(Log.FirstSequence > 0);

        Recipes.Call("PrintLastTen", Log);
        Recipes.Call("PrintLastHour", Log, Noon.AddMinutes(Minutes));

        IEnumerable<int> expected = Enumerable.Range(Minutes - 10, 10).Concat(Enumerable.Range(Minutes - 60, 60));
        Assert.Equal(string.Concat(expected.Select(n => $"{Noon.AddMinutes(n):s} {n}\n")), Printed.ToString());
    }

    [Fact]
    public void Twenty_readings_make_one_record_with_the_time_of_the_first()
    {
        Type type = Recipes.GetNestedType("PackedReadings", BindingFlags.NonPublic);
        object packed = Activator.CreateInstance(type);
        for (int n = 0; n < 59; n++)
        {
            type.GetMethod("Add").Invoke(packed, [Log, Noon.AddSeconds(n), (float)n]);
        }

        Restart();
        byte[] record = new byte[RecordLog.MaxRecordLength];
        Assert.Equal(2, Log.NextSequence);
        Assert.True(Log.ReadFrom(1).TryRead(record, 0, out int count));
        Assert.Equal(Noon.AddSeconds(20).Ticks, BitConverter.ToInt64(record));
        Assert.Equal(
            Enumerable.Range(20, 20).Select(n => (float)n),
            record[8..count].Chunk(4).Select(value => BitConverter.ToSingle(value)));
    }

    [Fact]
    public void The_index_has_a_line_for_each_file_of_the_site()
    {
        Files.WriteAllText("www/é.html", "12345");
        Files.WriteAllText("www/a/b.css", "");
        Files.WriteAllText("other", "");
        Recipes.Call("WriteIndex", Files);
        Assert.Equal(["", "www/a/b.css 0", "www/é.html 5"], Files.ReadAllText("index.txt").Split('\n').Order());
    }

    [Fact]
    public void The_old_page_is_served_until_a_whole_new_one_is_in()
    {
        byte[] old = RandomBytes(3000, seed: 1);
        byte[] next = RandomBytes(5000, seed: 2);
        ReplacePage(old, old.Length);

        Assert.Throws<IOException>(() => ReplacePage(next[..4000], next.Length));
        Assert.Equal(old, ServePage());

        Memory.Faults.CutPowerAt(10);
        Assert.Throws<PowerLossException>(() => ReplacePage(next, next.Length));
        Restart();
        Assert.Equal(old, ServePage());

        ReplacePage(next, next.Length);
        Restart();
        Assert.Equal(next, ServePage());
    }

    [Fact]
    public void Text_counts_once_its_StreamWriter_is_flushed_and_the_error_says_so()
    {
        using FileWriter file = Files.Create("www/index.html");
        var text = new StreamWriter(file);
        text.Write("flushed");
        text.Flush();
        text.Write(" and not");
        file.Commit();

        Assert.Contains("before Commit", Assert.Throws<InvalidOperationException>(text.Dispose).Message);
        Assert.Equal("flushed"u8.ToArray(), ServePage());
    }

    [Fact]
    public void A_download_that_is_cut_again_and_again_resumes_where_it_was()
    {
        byte[] old = RandomBytes(FirmwareLength, seed: 1);
        byte[] next = RandomBytes(FirmwareLength, seed: 2);
        Files.WriteAllBytes("firmware.bin", old);

        int cuts = 0;
        for (int from = 0; from < next.Length; from = (int)(long)Recipes.Call("Received", Files))
        {
            using var rest = new MemoryStream(next, from, next.Length - from);
            cuts += IsCutAt(400 + (7 * cuts), () => Recipes.Call("Receive", Files, rest)) ? 1 : 0;

            // No more is lost than what came since the last commit.
            Assert.InRange(from + rest.Position - (long)Recipes.Call("Received", Files), 0, 64 * 1024);
            Assert.True(cuts < 100, "The download does not advance.");
        }

        Assert.True(cuts >= 5);
        for (int step = 1; Files.Exists("firmware.part"); step++)
        {
            Assert.True(old.SequenceEqual(Files.ReadAllBytes("firmware.bin")));
            IsCutAt(step, () => Recipes.Call("Install", Files, Crc32.HashToUInt32(next)));
        }

        Assert.True(next.SequenceEqual(Files.ReadAllBytes("firmware.bin")));
    }

    [Fact]
    public void A_download_from_a_server_that_ignores_the_range_is_thrown_away()
    {
        byte[] next = RandomBytes(10_000, seed: 2);
        Files.WriteAllText("firmware.bin", "old");
        Recipes.Call("Receive", Files, new MemoryStream(next[..5000]));
        Recipes.Call("Receive", Files, new MemoryStream(next[..5000]));

        Assert.Throws<IOException>(() => Recipes.Call("Install", Files, Crc32.HashToUInt32(next)));
        Assert.Equal(0L, Recipes.Call("Received", Files));
        Assert.Equal("old", Files.ReadAllText("firmware.bin"));
    }

    [Fact]
    public void Forwarding_loses_no_record_to_cuts_and_repeats_at_most_one_for_each()
    {
        AddReadings(50);
        var sent = new List<long>();
        int cuts = 0;
        while (IsCutAt(5 + cuts, () => Forward(sent.Add)))
        {
            cuts++;
        }

        Assert.True(cuts >= 3);
        Assert.Equal(Enumerable.Range(0, 50).Select(n => (long)n), sent.Distinct());
        Assert.InRange(sent.Count, 50, 50 + cuts);
    }

    [Fact]
    public void Forwarding_goes_on_after_a_failed_send_a_damaged_record_and_Clear()
    {
        AddReadings(4);
        Memory.Poke(AddressOf(BitConverter.GetBytes(Noon.AddMinutes(1).Ticks)), new byte[8], 0, 8);
        var sent = new List<long>();

        Assert.Throws<TimeoutException>(() => Forward(_ => throw new TimeoutException()));
        Forward(sent.Add);
        Forward(sent.Add);
        Log.Clear();
        AddReadings(1);
        Forward(sent.Add);

        Assert.Equal([0, 2, 3, 4], sent);
        Assert.StartsWith("Record 1 is damaged", Printed.ToString());
    }

    [Fact]
    public void Forwarding_starts_again_if_the_saved_position_is_beyond_the_log()
    {
        AddReadings(3);
        Forward(_ => { });
        Log = RecordLog.Format(new SimulatedMemory(64 * 1024));
        var sent = new List<long>();

        Forward(sent.Add);
        AddReadings(5);
        Forward(sent.Add);
        Assert.Equal([0, 1, 2, 3, 4], sent);
    }

    private void ReplacePage(byte[] upload, long length) =>
        Recipes.Call("ReplacePage", Files, new MemoryStream(upload), length);

    private byte[] ServePage()
    {
        using var response = new MemoryStream();
        Recipes.Call("ServePage", Files, response);
        return response.ToArray();
    }

    private void Forward(Action<long> receive)
    {
        Action<long, byte[], int> send = (number, _, count) =>
        {
            Assert.Equal(12, count);
            receive(number);
        };
        Type sendType = Recipes.GetNestedType("Send", BindingFlags.NonPublic);
        Recipes.Call("Forward", Log, Settings, Delegate.CreateDelegate(sendType, send.Target, send.Method));
    }
}

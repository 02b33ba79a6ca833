using System.IO.Hashing;
using System.Reflection;
using System.Text;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Runs each recipe from the text of its page, and meets the traps that the page names.</summary>
public sealed class RecipeTests : IDisposable
{
    internal const string Page = "docs/recipes.md";

    private const int FirmwareLength = 600_000;

    private static readonly Type Recipes = CompileRecipes(code => code);
    private static readonly DateTime Noon = new(2030, 5, 17, 12, 0, 0);

    private readonly StringWriter _printed = new() { NewLine = "\n" };
    private readonly SimulatedMemory _memory = new(4 << 20);
    private SettingsStore _settings;
    private FileStore _files;
    private RecordLog _log;

    public RecipeTests()
    {
        Recipes.GetField("Console").SetValue(null, _printed);
        Start(_memory);
    }

    public void Dispose() => _printed.Dispose();

    [Fact]
    public void The_network_is_there_at_the_next_start()
    {
        Recipes.Call("SaveNetwork", _settings, "café", "secret");
        Restart();
        Assert.Equal(("café", "secret"), (_settings.GetString("ssid"), _settings.GetString("password")));
    }

    [Fact]
    public void An_old_password_stays_on_the_flash_until_the_network_is_forgotten()
    {
        _settings.Set("port", 80);
        Recipes.Call("SaveNetwork", _settings, "home", "first secret");
        Recipes.Call("SaveNetwork", _settings, "office", "second secret");
        Assert.NotEqual(-1, AddressOf("first secret"u8));

        Recipes.Call("ForgetNetwork", _settings);
        Assert.True(IsCutAt(3, () => Recipes.Call("EraseOldPasswords", _settings)));
        Recipes.Call("EraseOldPasswords", _settings);
        Restart();
        Assert.Equal(-1, AddressOf("secret"u8));
        Assert.Equal(["port"], _settings.GetNames());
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
        Assert.True(_log.FirstSequence > 0);

        Recipes.Call("PrintLastTen", _log);
        Recipes.Call("PrintLastHour", _log, Noon.AddMinutes(Minutes));

        IEnumerable<int> expected = Enumerable.Range(Minutes - 10, 10).Concat(Enumerable.Range(Minutes - 60, 60));
        Assert.Equal(string.Concat(expected.Select(n => $"{Noon.AddMinutes(n):s} {n}\n")), _printed.ToString());
    }

    [Fact]
    public void Twenty_readings_make_one_record_with_the_time_of_the_first()
    {
        Type type = Recipes.GetNestedType("PackedReadings", BindingFlags.NonPublic);
        object packed = Activator.CreateInstance(type);
        for (int n = 0; n < 59; n++)
        {
            type.GetMethod("Add").Invoke(packed, [_log, Noon.AddSeconds(n), (float)n]);
        }

        Restart();
        byte[] record = new byte[RecordLog.MaxRecordLength];
        Assert.Equal(2, _log.NextSequence);
        Assert.True(_log.ReadFrom(1).TryRead(record, 0, out int count));
        Assert.Equal(Noon.AddSeconds(20).Ticks, BitConverter.ToInt64(record));
        Assert.Equal(
            Enumerable.Range(20, 20).Select(n => (float)n),
            record[8..count].Chunk(4).Select(value => BitConverter.ToSingle(value)));
    }

    [Fact]
    public void The_index_has_a_line_for_each_file_of_the_site()
    {
        _files.WriteAllText("www/é.html", "12345");
        _files.WriteAllText("www/a/b.css", "");
        _files.WriteAllText("other", "");
        Recipes.Call("WriteIndex", _files);
        Assert.Equal(["", "www/a/b.css 0", "www/é.html 5"], _files.ReadAllText("index.txt").Split('\n').Order());
    }

    [Fact]
    public void The_old_page_is_served_until_a_whole_new_one_is_in()
    {
        byte[] old = RandomBytes(3000, seed: 1);
        byte[] next = RandomBytes(5000, seed: 2);
        ReplacePage(old, old.Length);

        Assert.Throws<IOException>(() => ReplacePage(next[..4000], next.Length));
        Assert.Equal(old, ServePage());

        _memory.Faults.CutPowerAt(10);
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
        using FileWriter file = _files.Create("www/index.html");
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
        _files.WriteAllBytes("firmware.bin", old);

        int cuts = 0;
        for (int from = 0; from < next.Length; from = (int)(long)Recipes.Call("Received", _files))
        {
            using var rest = new MemoryStream(next, from, next.Length - from);
            cuts += IsCutAt(400 + (7 * cuts), () => Recipes.Call("Receive", _files, rest)) ? 1 : 0;

            // No more is lost than what came since the last commit.
            Assert.InRange(from + rest.Position - (long)Recipes.Call("Received", _files), 0, 64 * 1024);
            Assert.True(cuts < 100, "The download does not advance.");
        }

        Assert.True(cuts >= 5);
        for (int step = 1; _files.Exists("firmware.part"); step++)
        {
            Assert.True(old.SequenceEqual(_files.ReadAllBytes("firmware.bin")));
            IsCutAt(step, () => Recipes.Call("Install", _files, Crc32.HashToUInt32(next)));
        }

        Assert.True(next.SequenceEqual(_files.ReadAllBytes("firmware.bin")));
    }

    [Fact]
    public void A_download_from_a_server_that_ignores_the_range_is_thrown_away()
    {
        byte[] next = RandomBytes(10_000, seed: 2);
        _files.WriteAllText("firmware.bin", "old");
        Recipes.Call("Receive", _files, new MemoryStream(next[..5000]));
        Recipes.Call("Receive", _files, new MemoryStream(next[..5000]));

        Assert.Throws<IOException>(() => Recipes.Call("Install", _files, Crc32.HashToUInt32(next)));
        Assert.Equal(0L, Recipes.Call("Received", _files));
        Assert.Equal("old", _files.ReadAllText("firmware.bin"));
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
        _memory.Poke(AddressOf(BitConverter.GetBytes(Noon.AddMinutes(1).Ticks)), new byte[8], 0, 8);
        var sent = new List<long>();

        Assert.Throws<TimeoutException>(() => Forward(_ => throw new TimeoutException()));
        Forward(sent.Add);
        Forward(sent.Add);
        _log.Clear();
        AddReadings(1);
        Forward(sent.Add);

        Assert.Equal([0, 2, 3, 4], sent);
        Assert.StartsWith("Record 1 is damaged", _printed.ToString());
    }

    [Fact]
    public void A_position_from_before_Format_throws_and_later_skips_records()
    {
        AddReadings(3);
        Forward(_ => { });
        _log = RecordLog.Format(new SimulatedMemory(64 * 1024));
        var sent = new List<long>();

        Assert.Throws<ArgumentOutOfRangeException>(() => Forward(sent.Add));
        AddReadings(5);
        Forward(sent.Add);
        Assert.Equal([3, 4], sent);
    }

    [Fact]
    public async Task A_folder_that_the_tool_loaded_is_served_by_the_program()
    {
        string tool = Path.Combine(
            Needs.RepoRoot,
            "src/WinbondFlash.Cli",
            Path.GetRelativePath(Path.Combine(Needs.RepoRoot, "tests/WinbondFlash.Tests"), AppContext.BaseDirectory),
            "wbflash.dll");
        string folder = Directory.CreateTempSubdirectory("recipes-").FullName;
        try
        {
            byte[] logo = RandomBytes(20_000, seed: 1);
            Directory.CreateDirectory(Path.Combine(folder, "site/images"));
            File.WriteAllText(Path.Combine(folder, "site/index.html"), "<p>Hello</p>");
            File.WriteAllBytes(Path.Combine(folder, "site/images/logo.png"), logo);

            string listing = null;
            foreach (string line in Assert.Single(Manual.Blocks(Page, "sh")).TrimEnd().Split('\n'))
            {
                Assert.Matches("^wbflash .* --device sim:", line);
                listing = await Manual.Run(tool, folder, line.Split(' ')[1..]);
            }

            byte[] image = File.ReadAllBytes(Path.Combine(folder, "chip.bin"));
            var chip = new SimulatedChip("W25Q128JV");
            chip.Memory.Poke(0, image, 0, image.Length);
            using SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), new SpiFlashOptions { Clock = chip.Clock });
            Start(flash);

            Assert.Matches("(?s)www/images/logo.png.*www/index.html", listing);
            Assert.Equal("<p>Hello</p>", Encoding.UTF8.GetString(ServePage()));
            Assert.Equal(logo, _files.ReadAllBytes("www/images/logo.png"));
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    /// <summary>The first block opens the stores. The others are members of a class that prints to a field.</summary>
    private static Type CompileRecipes(Func<string, string> edit)
    {
        string[] blocks = Manual.Blocks(Page, "csharp");
        string code = $$"""
            {{Manual.UsingsOf(string.Concat(blocks))}}
            class Recipes
            {
                public static TextWriter Console;

                static (SettingsStore, FileStore, RecordLog) Open(Iot.Device.WinbondFlash.IFlashMemory flash)
                {
                    {{Manual.WithoutUsings(blocks[0])}}
                    return (settings, files, log);
                }

                {{Manual.WithoutUsings(string.Concat(blocks[1..]))}}
            }
            """;
        return Manual.Compile((Page, edit(code))).GetType("Recipes");
    }

    private void Start(IFlashMemory flash) =>
        (_settings, _files, _log) = ((SettingsStore, FileStore, RecordLog))Recipes.Call("Open", flash);

    private void Restart()
    {
        _memory.Faults.CancelCut();
        _memory.PowerOn();
        Start(_memory);
    }

    /// <summary>Cuts the power in that program or erase, if the work gets so far, and then restarts.</summary>
    private bool IsCutAt(int step, Action work)
    {
        _memory.Faults.CutPowerAt(step);
        Exception failure = Record.Exception(work);
        Assert.True(failure is null or PowerLossException, failure?.ToString());
        Restart();
        return failure is not null;
    }

    private int AddressOf(ReadOnlySpan<byte> bytes)
    {
        byte[] image = new byte[_memory.Capacity];
        _memory.Peek(0, image, 0, image.Length);
        return image.AsSpan().IndexOf(bytes);
    }

    private void AddReadings(int minutes)
    {
        for (int n = 0; n < minutes; n++)
        {
            Recipes.Call("AddReading", _log, Noon.AddMinutes(n), (float)n);
        }
    }

    private void ReplacePage(byte[] upload, long length) =>
        Recipes.Call("ReplacePage", _files, new MemoryStream(upload), length);

    private byte[] ServePage()
    {
        using var response = new MemoryStream();
        Recipes.Call("ServePage", _files, response);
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
        Recipes.Call("Forward", _log, _settings, Delegate.CreateDelegate(sendType, send.Target, send.Method));
    }
}

using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Primitives;

namespace WinbondFlash.Hosting.Tests;

public class SettingsTests
{
    private readonly SimulatedMemory _memory = new(64 * 1024);
    private readonly SettingsStore _settings;

    public SettingsTests() => _settings = SettingsStore.Open(_memory);

    [Fact]
    public async Task A_running_server_sees_each_change_through_IOptionsMonitor()
    {
        _settings.Set("wifi:SSID", "home");
        await using Server server = await Server.Start(
            builder =>
            {
                builder.Configuration.AddFlashSettings(_settings);
                builder.Services.Configure<Wifi>(builder.Configuration.GetSection("Wifi"));
            },
            app => app.MapGet("/", (IOptionsMonitor<Wifi> wifi) => $"{wifi.CurrentValue.Ssid} {wifi.CurrentValue.Channel}"));
        Assert.Equal("home 1", (await server.Get("/")).Text);

        SettingsBatch batch = _settings.BeginBatch();
        batch.Set("wifi:SSID", "shed");
        batch.Set("Wifi:Channel", 6);
        batch.Commit();
        Assert.Equal("shed 6", (await server.Get("/")).Text);

        _settings.Remove("Wifi:Channel");
        Assert.Equal("shed 1", (await server.Get("/")).Text);
        _settings.Clear();
        Assert.Equal("none 1", (await server.Get("/")).Text);
    }

    [Fact]
    public void Every_type_binds_whatever_the_culture()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (",", "−");
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            IConfiguration configuration = Build();
            _settings.Set("float", 1.02f);
            _settings.Set("double", -0.1);
            _settings.Set("long", long.MinValue);
            _settings.Set("id", ulong.MaxValue);
            _settings.Set("on", true);
            _settings.Set("key", new byte[] { 0, 255, 16 });

            Assert.Equal(("1.02", "-0.1", "AP8Q"), (configuration["FLOAT"], configuration["double"], configuration["key"]));
            Assert.Equal((long.MinValue, ulong.MaxValue), (configuration.GetValue<long>("long"), configuration.GetValue<ulong>("id")));
            Assert.True(configuration.GetValue<bool>("on"));
            Assert.Equal([0, 255, 16], configuration.GetValue<byte[]>("key"));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void Keys_and_their_order_are_those_of_Microsofts_own_provider()
    {
        string[] keys = [.. Enumerable.Range(0, 12).Select(index => $"List:{index}"), "a:B:c", "a:b:D", "a", "a:", "Z", "_"];
        Array.ForEach(keys, key => _settings.Set(key, key));
        var below = new Dictionary<string, string> { ["List:20"] = "below", ["z"] = "hidden" };

        IConfiguration ours = new ConfigurationBuilder().AddInMemoryCollection(below).AddFlashSettings(_settings).Build();
        IConfiguration theirs = new ConfigurationBuilder()
            .AddInMemoryCollection(below).AddInMemoryCollection(keys.ToDictionary(key => key, key => key)).Build();

        Assert.Equal(theirs.GetSection("list").Get<string[]>(), ours.GetSection("list").Get<string[]>());
        Assert.Equal(
            theirs.AsEnumerable().Select(pair => (pair.Key.ToUpperInvariant(), pair.Value)),
            ours.AsEnumerable().Select(pair => (pair.Key.ToUpperInvariant(), pair.Value)));
    }

    [Fact]
    public void Names_that_differ_only_in_case_are_one_key_if_they_agree_and_an_error_if_not()
    {
        _settings.Set("Ssid", "home");
        _settings.Set("ssid", "home");
        _settings.Set("other", 1);
        IConfiguration configuration = Build();
        Assert.Equal(["other", "Ssid"], configuration.GetChildren().Select(child => child.Key));
        Assert.Equal("home", configuration["SSID"]);

        _settings.Set("ssid", "shed");
        Assert.Contains("\"Ssid\" and \"ssid\"", Assert.Throws<InvalidOperationException>(() => configuration["Ssid"]).Message);
        Assert.Equal("1", configuration["other"]);

        _settings.Remove("Ssid");
        Assert.Equal("shed", configuration["Ssid"]);
    }

    [Fact]
    public void A_damaged_setting_fails_only_its_own_key()
    {
        _settings.Set("short", "a short value");
        _settings.Set("long", "a long value" + new string('.', 1000));
        _settings.Set("sound", 1);
        Images.Damage(_memory, "a short value"u8);
        Images.Damage(_memory, "a long value"u8);

        IConfiguration configuration = Build();

        Assert.Equal(StorageError.Damaged, Assert.Throws<StorageException>(() => configuration["short"]).Error);
        Assert.Equal(StorageError.Damaged, Assert.Throws<StorageException>(() => configuration["long"]).Error);
        Assert.Equal(("1", null), (configuration["sound"], configuration["missing"]));
    }

    [Fact]
    public void Only_a_change_of_the_text_reloads_and_nothing_does_after_disposal()
    {
        IConfigurationRoot configuration = Build();
        int reloads = 0;
        ChangeToken.OnChange(configuration.GetReloadToken, () => reloads++);

        _settings.Set("a", 1);
        _settings.Set("a", "1");
        configuration["b"] = "not stored";
        Assert.Equal((1, "not stored", false), (reloads, configuration["b"], _settings.Contains("b")));

        ((IDisposable)configuration).Dispose();
        _settings.Set("a", 2);
        Assert.Equal((1, "1"), (reloads, configuration["a"]));
    }

    [Fact]
    public void After_changes_from_several_threads_the_configuration_has_the_last_values()
    {
        IConfiguration configuration = Build();
        Parallel.For(0, 4, thread => Enumerable.Range(1, 20).ToList().ForEach(value => _settings.Set($"t{thread}", value)));
        Assert.Equal(["20", "20", "20", "20"], configuration.GetChildren().Select(child => child.Value));
    }

    private IConfigurationRoot Build() => new ConfigurationBuilder().AddFlashSettings(_settings).Build();

    public sealed class Wifi
    {
        public string Ssid { get; set; } = "none";

        public int Channel { get; set; } = 1;
    }
}

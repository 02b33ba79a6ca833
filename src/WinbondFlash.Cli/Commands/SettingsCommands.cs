using System.Text;
using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'settings', with 'list', 'get' and 'remove'.</summary>
internal static class SettingsCommands
{
    private static readonly Parameter s_name = new("NAME", null, "The setting.", Required: true);
    private static readonly Parameter s_names =
        new("NAME", null, "One or more settings.", Required: true) { Repeats = true };

    public static Verb Settings { get; } = new("settings", "Show and change settings by name, on a chip or in an image.")
    {
        Children =
        [
            new("list", "List the settings, with their types and values.")
            {
                Takes = [Parameter.Json, .. RegionArguments.All],
                Examples = ["settings list --device spi:0.0", "settings list --json --image backup.bin"],
                Run = call => Region(call).Look(region => List(call, SettingsStore.Mount(region, readOnly: true))),
            },
            new("get", "Print the value of a setting. Bytes are given in hex.")
            {
                Takes = [s_name, Parameter.Json, .. RegionArguments.All],
                Examples = ["settings get ssid --device spi:0.0"],
                Run = call => Region(call).Look(region => Get(call, SettingsStore.Mount(region, readOnly: true))),
            },
            SettingsSetCommands.Set,
            new("remove", "Remove settings.")
            {
                Takes = [s_names, Parameter.Json, .. RegionArguments.All],
                Examples = ["settings remove ssid password --device spi:0.0"],
                Run = call => Region(call).Change(region => Remove(call, SettingsStore.Mount(region))),
            },
            SettingsExportCommand.Export,
            SettingsSetCommands.Import,
            StorePurge.Of(PartitionKind.Settings, region => SettingsStore.Mount(region).Purge()),
        ],
    };

    private static RegionArguments Region(Invocation call) => new(call, PartitionKind.Settings);

    private static FlashException Missing(SettingsStore store, string name) => new(
        $"There is no setting '{name}'.{Spelling.Suggest(name, store.GetNames())} 'wbflash settings list' shows "
        + "them all.");

    private static JsonObject Read(SettingsStore store, string name)
    {
        (_, SettingKind kind, object value) = Setting.Read(store, name) ?? throw Missing(store, name);
        return new() { ["name"] = name, ["type"] = kind.Name, ["value"] = Json.Value(value), ["damaged"] = false };
    }

    private static int List(Invocation call, SettingsStore store)
    {
        JsonArray settings = Json.Array(store.GetNames(), name => Damage.Try(() => Read(store, name))
            ?? new JsonObject { ["name"] = name, ["type"] = null, ["value"] = null, ["damaged"] = true });
        if (call.Flag(Parameter.Json))
        {
            call.Terminal.Print(settings);
        }
        else
        {
            foreach (JsonNode each in settings.OfType<JsonNode>())
            {
                string? type = (string?)each["type"];
                string value = type == "string" ? $"\"{each["value"]}\"" : $"{each["value"]}";
                call.Terminal.Print((string)each["name"]!, type is null ? "damaged" : $"{type,-6}  {value}");
            }

            call.Terminal.Print(
                $"{Numbers.Count(settings.Count, "setting")}, {store.UsedBytes} bytes used, {store.FreeBytes} free.");
        }

        return settings.Any(each => (bool)each!["damaged"]!) ? Tool.Failed : Tool.Done;
    }

    private static int Get(Invocation call, SettingsStore store)
    {
        JsonObject setting = Read(store, call.Text(s_name)!);
        if (call.Flag(Parameter.Json))
        {
            call.Terminal.Print(setting);
        }
        else
        {
            call.Terminal.WriteBytes(
                stream => stream.Write(Encoding.UTF8.GetBytes(setting["value"] + Environment.NewLine)));
        }

        return Tool.Done;
    }

    private static Result Remove(Invocation call, SettingsStore store)
    {
        string[] names = [.. call.Texts(s_names).Distinct()];
        if (names.FirstOrDefault(name => !store.Contains(name)) is { } missing)
        {
            throw Missing(store, missing);
        }

        Array.ForEach(names, name => store.Remove(name));
        return new($"Removed {Numbers.Count(names.Length, "setting")}.", Json.Array(names, name => name));
    }
}

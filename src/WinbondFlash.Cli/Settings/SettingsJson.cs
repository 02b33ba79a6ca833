using System.Text.Json;
using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>Settings as a JSON array of name, type and value. An object is read as an appsettings.json.</summary>
internal static class SettingsJson
{
    // JavaScript and jq round a larger number.
    private const long LargestExact = 1L << 53;

    public static string Write(IEnumerable<Setting> settings)
    {
        JsonArray array = Json.Array(
            settings,
            each => new JsonObject { ["name"] = each.Name, ["type"] = each.Kind.Name, ["value"] = Value(each) });
        return array.ToJsonString(new() { WriteIndented = true, NewLine = "\n" }) + "\n";
    }

    public static IEnumerable<GivenSetting> Read(string text, string path, Action<string> tell)
    {
        JsonItem root = JsonItem.Parse(text, path);
        return root.Type switch
        {
            JsonTokenType.StartArray => root.Children.Select(ReadEntry),
            JsonTokenType.StartObject => root.Children.SelectMany(child => Flatten(child, child.Key, tell)),
            _ => throw root.Line.Fault(
                "this is one value. Give an object, or an array as 'settings export' writes it."),
        };
    }

    private static JsonNode? Value(Setting setting) =>
        setting.Value is (long and (> LargestExact or < -LargestExact)) or (ulong and > LargestExact)
            or float.NaN or double.NaN
            ? setting.ExactText
            : Json.Value(setting.Value);

    private static GivenSetting ReadEntry(JsonItem entry)
    {
        JsonItem? Member(string key) =>
            entry.Children.FindAll(each => each.Key.Equals(key, StringComparison.OrdinalIgnoreCase)) switch
            {
                [_, JsonItem again, ..] => throw again.Line.Fault($"this setting has \"{key}\" twice."),
                [{ IsContainer: false, Type: not JsonTokenType.Null } one] => one,
                _ => null,
            };

        // Without a type, a further member may be one that is misspelt.
        JsonItem? type = Member("type");
        return Member("name") is { } name && Member("value") is { } value
            && (type is not null || entry.Children.Count == 2)
            ? Given(name.Text, value) with { Kind = type is null ? null : SettingsFile.KindNamed(type.Text, type.Line) }
            : throw entry.Line.Fault(
                "each setting in an array needs \"name\", \"type\" and \"value\", and none may be null.");
    }

    // The names are those that Microsoft.Extensions.Configuration gives: "Wifi:Ssid", "Servers:0".
    private static IEnumerable<GivenSetting> Flatten(JsonItem item, string name, Action<string> tell)
    {
        if (item.Type == JsonTokenType.Null)
        {
            tell($"{item.Line}: '{name}' is null, and was left out.");
            return [];
        }

        return item.IsContainer
            ? item.Children.SelectMany(child => Flatten(child, $"{name}:{child.Key}", tell))
            : [Given(name, item)];
    }

    private static GivenSetting Given(string name, JsonItem value) => new(name, value.Text, Kind: null, value.Line)
    {
        Implied = value.Type switch
        {
            JsonTokenType.Number => SettingKind.ForNumber(value.Text),
            JsonTokenType.String => SettingKind.Named("string"),
            _ => SettingKind.Named("bool"),
        },
    };
}

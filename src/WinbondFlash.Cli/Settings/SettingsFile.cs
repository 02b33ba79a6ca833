using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>Reads the settings of a JSON or CSV file, and checks their names.</summary>
internal static partial class SettingsFile
{
    private const int MostBytes = 16 * Numbers.MiB;

    // No store has room for more.
    private const int MostSettings = 65_536;

    public static bool IsNamedCsv(string path) => Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".TSV";

    public static GivenSetting[] Read(Invocation call, string path, char? decimalMark)
    {
        string text = TextFile.Read(call, path, MostBytes, "a file of settings");
        bool isJson = JsonStart().IsMatch(text)
            || Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase);
        OrderedDictionary<string, GivenSetting> settings = [];
        foreach (GivenSetting setting in isJson
            ? SettingsJson.Read(text, path, call.Terminal.Tell)
            : SettingsCsv.Read(text, path, decimalMark, call.Terminal.Tell))
        {
            string? fault = Names.Fault(setting.Name, SettingsStore.MaxNameLength, "setting")
                ?? (settings.TryAdd(setting.Name, setting) ? null
                    : $"'{setting.Name}' is also on line {settings[setting.Name].Line!.Number}. Remove one.")
                ?? (settings.Count > MostSettings ? "These are more settings than any store holds." : null);
            if (fault is not null)
            {
                throw setting.Line!.Fault(fault);
            }
        }

        return [.. settings.Values];
    }

    public static SettingKind KindNamed(string type, FileLine line) => SettingKind.Find(type) ?? throw line.Fault(
        $"'{type}' is no type.{Spelling.Suggest(type, SettingKind.All.Select(kind => kind.Name))} "
        + $"Choose from {SettingKind.AllNames}.");

    // A title of CSV may start with a bracket too.
    [GeneratedRegex(@"\A\s*(\{|\[\s*[{\]/]|/[/*])")]
    private static partial Regex JsonStart();
}

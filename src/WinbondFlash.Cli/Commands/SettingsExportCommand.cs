using System.Text;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'settings export'.</summary>
internal static class SettingsExportCommand
{
    private static readonly Parameter s_file =
        new("FILE", null, "It gets CSV if its name ends in .csv, and otherwise JSON. Default: standard output.");

    private static readonly Parameter s_csv = new("--csv", null, "Write CSV, whatever the name.");

    public static Verb Export { get; } = new("export", "Save all settings, with their types, for 'settings import'.")
    {
        Takes = [s_file, s_csv, Parameter.Json, .. RegionArguments.All],
        Examples = ["settings export board.json --device spi:0.0", "settings export board.csv --image backup.bin"],
        Run = call => new RegionArguments(call, PartitionKind.Settings)
            .Look(region => Run(call, SettingsStore.Mount(region, readOnly: true))),
    };

    private static int Run(Invocation call, SettingsStore store)
    {
        string path = call.Text(s_file) ?? Files.Standard;
        string[] names = store.GetNames();
        List<Setting> settings = [];
        foreach (string name in names)
        {
            call.Terminal.Interrupt.ThrowIfCancellationRequested();
            if (Damage.Try(() => Setting.Read(store, name)) is { } setting)
            {
                settings.Add(setting);
            }
            else
            {
                call.Terminal.Tell($"'{name}' is damaged, and was left out.");
            }
        }

        string text = call.Flag(s_csv) || SettingsFile.IsNamedCsv(path)
            ? SettingsCsv.Write(settings)
            : SettingsJson.Write(settings);

        // Excel needs a byte order mark to read UTF-8, and a terminal would get hex for it. The JSON is all ASCII.
        bool isShown = Files.IsStandardOutput(path) && call.Terminal.OutputScreen is not null;
        byte[] bytes = Encoding.UTF8.GetBytes(isShown || Ascii.IsValid(text) ? text : '\uFEFF' + text);
        call.WriteFile(path, stream => stream.Write(bytes));
        if (!Files.IsStandardOutput(path))
        {
            call.Report(new(
                $"Saved {Numbers.Count(settings.Count, "setting")} to {path}.",
                Json.Array(settings, each => each.Describe())));
        }

        return settings.Count == names.Length ? Tool.Done : Tool.Failed;
    }
}

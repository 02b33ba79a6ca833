using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'settings set' and 'import', which set all that they are given or nothing.</summary>
internal static class SettingsSetCommands
{
    private static readonly Parameter s_pairs = new(
        "NAME VALUE", null, "One or more pairs, also as NAME=VALUE. They are set all or none.", Required: true)
    {
        Repeats = true,
        TakesValues = true,
    };

    private static readonly Parameter s_type =
        new("--type", "TYPE", $"{SettingKind.AllNames}. Default: the setting's type so far, or string.");

    private static readonly Parameter s_size =
        new("--size", "N", "The size of the partition, if it has to be made. Default: 64K.");

    private static readonly Parameter s_file = new(
        "FILE", null, "An export, an appsettings.json, CSV of name, type and value, or -.", Required: true);

    private static readonly Parameter s_decimal =
        new("--decimal", "MARK", "point or comma: the mark before the decimals in CSV, where 1,020 leaves it open.");

    public static Verb Set { get; } = new(
        "set", "Set settings. The partition, and on a blank chip the volume, is made if there is none.")
    {
        Takes = [s_pairs, s_type, s_size, Parameter.Json, .. RegionArguments.All],
        Examples =
        [
            "settings set ssid=home password=secret --device spi:0.0",
            "settings set port 8080 --type int --image volume.bin",
        ],
        Run = call => Store(
            call,
            ReadPairs(call),
            settings => $"Set {string.Join(", ", settings.Select(each => $"'{each.Name}' ({each.Kind.Name})"))}."),
    };

    public static Verb Import { get; } = new(
        "import", "Set all the settings of a JSON or CSV file, or none. Others stay. A missing partition is made.")
    {
        Takes = [s_file, TextFile.EncodingOption, s_decimal, s_size, Parameter.Json, .. RegionArguments.All],
        Examples =
            ["settings import appsettings.json --device spi:0.0", "settings import board.csv --image volume.bin"],
        Run = call => Store(
            call,
            SettingsFile.Read(call, call.Text(s_file)!, DecimalMark(call)),
            settings => $"Imported {Numbers.Count(settings.Length, "setting")}."),
    };

    private static char? DecimalMark(Invocation call) => call.Text(s_decimal) switch
    {
        null => null,
        [('.' or ',') and char mark] => mark,
        string typed => Spelling.Choose(typed, ["point", "comma"], "mark") == "point" ? '.' : ',',
    };

    private static GivenSetting[] ReadPairs(Invocation call)
    {
        string[] words = call.Texts(s_pairs);
        List<string[]> pairs = [];
        for (int i = 0; i < words.Length; i++)
        {
            pairs.Add(words[i].IndexOf('=') > 0 ? words[i].Split('=', 2) : [.. words.Skip(i++).Take(2)]);
        }

        // Words that only pair off as NAME VALUE are taken so: a name may hold '='.
        if (pairs[^1] is [string lone])
        {
            pairs = words.Length % 2 == 0 ? [.. words.Chunk(2)] : throw new UsageException(
                $"'{lone}' has no value. Give pairs of NAME VALUE, with quotes around a value that holds spaces.");
            call.Terminal.Tell(
                "The words are taken as pairs of NAME VALUE, so a name holds '='. If you meant NAME=VALUE, remove that "
                + "setting, and put quotes around a value that holds spaces.");
        }

        SettingKind? kind = call.Text(s_type) is { } typed ? SettingKind.Named(typed) : null;
        pairs.ForEach(pair => Names.Require(pair[0], SettingsStore.MaxNameLength, "setting"));
        return [.. pairs.Select(pair => new GivenSetting(pair[0], pair[1], kind))];
    }

    private static int Store(Invocation call, GivenSetting[] given, Func<Setting[], string> describe)
    {
        int? size = call.Number(s_size);
        var where = new RegionArguments(call, PartitionKind.Settings)
        {
            NewSize = size,
            Rehearse = region => Commit(SettingsStore.Open(region), given),
            Create = (volume, name) =>
                _ = size is null ? volume.OpenSettings(name) : volume.OpenSettings(name, size.Value),
        };
        return where.Change(region =>
        {
            Setting[] settings = Commit(SettingsStore.Open(region), given);
            return new(
                describe(settings) + AdviseOnTypes(given, settings) + AdviseOnNames(given),
                Json.Array(settings, each => each.Describe()));
        });
    }

    // A name that was pasted into a file may look right, and never be found by the program.
    private static string AdviseOnNames(GivenSetting[] given) =>
        given.FirstOrDefault(each => each.Line is not null && Terminal.Printable(each.Name) != each.Name) is { } odd
            ? $" The name '{odd.Name}' on line {odd.Line!.Number} has a character that an editor may not show."
            : "";

    private static string AdviseOnTypes(GivenSetting[] given, Setting[] stored)
    {
        GivenSetting[] doubtful =
            [.. given.Where((each, i) => stored[i].Value is string && each.LooksLike is not null)];
        if (doubtful is not [{ LooksLike: { } kind } first, ..])
        {
            return "";
        }

        string names = string.Join(", ", doubtful.Select(each => $"'{each.Name}'"));
        string how = first.Line is null ? $"add --type {kind.Name}"
            : first.Implied is not null ? "remove the setting, and import it without quotes"
            : $"put {kind.Name} in a column 'type'";
        return $" {names} {(doubtful.Length == 1 ? "is" : "are")} stored as text. "
            + $"To store a {(kind.IsNumber ? "number" : "truth value")}, {how}.";
    }

    private static Setting[] Commit(SettingsStore store, GivenSetting[] given)
    {
        Setting[] settings = [.. given.Select(each => each.Resolve(store))];
        SettingsBatch batch = store.BeginBatch();
        Array.ForEach(settings, setting => setting.AddTo(batch));
        batch.Commit();
        return settings;
    }
}

using System.Globalization;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A setting as the command line or a file gives it. Its type may depend on what the store has.</summary>
/// <param name="Name">The setting's name.</param>
/// <param name="Text">Its value.</param>
/// <param name="Kind">Null if the user named no type.</param>
/// <param name="Line">Where in a file it is, or null on the command line.</param>
internal sealed record GivenSetting(string Name, string Text, SettingKind? Kind, FileLine? Line = null)
{
    /// <summary>The type that the value's form shows, as in JSON. It counts for a new setting.</summary>
    public SettingKind? Implied { get; init; }

    /// <summary>Set if a spreadsheet may have written the value.</summary>
    public SpreadsheetNumbers? Spreadsheet { get; init; }

    /// <summary>
    /// The type that the user may have meant, if none is named and the text is a number or a truth value.
    /// </summary>
    public SettingKind? LooksLike =>
        Kind is not null ? null
            : bool.TryParse(Text, out _) ? SettingKind.Named("bool")
            : double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                && double.IsFinite(number) ? SettingKind.ForNumber(Text)
            : null;

    public Setting Resolve(SettingsStore store)
    {
        SettingKind kind = Kind ?? SettingKind.Of(store.GetTypeOf(Name)) ?? Implied ?? SettingKind.Named("string");
        string text = Spreadsheet?.Plain(Text, kind, Fault) ?? Text;
        return new(Name, kind, kind.Parse(text) ?? throw Fault(
            $"is no {kind.Name}{(Kind is null && store.Contains(Name) ? ", which is its type so far" : "")}. "
            + $"Give {kind.Example}, or another {(Line is null ? "--type" : "type")}."));
    }

    private InvalidDataException Fault(string cause) =>
        Line?.Fault($"the value for '{Name}' {cause}") ?? new($"The value for '{Name}' {cause} Nothing was changed.");
}

using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A type of setting, with its values as users type them and as JSON has them.</summary>
/// <param name="Name">As --type takes it.</param>
/// <param name="Type">The library's name for it.</param>
/// <param name="Example">Shows a user how to write a value.</param>
/// <param name="Get">Reads a setting of this type.</param>
/// <param name="Parse">Gives the step that sets a name to the typed value, or null if the text is no such value.</param>
internal sealed record SettingKind(
    string Name,
    SettingType Type,
    string Example,
    Func<SettingsStore, string, JsonNode> Get,
    Func<string, Action<SettingsBatch, string>?> Parse)
{
    private const int MostBytes = SettingsStore.MaxValueLength;

    public static SettingKind[] All { get; } =
    [
        new("string", SettingType.String, $"text of up to {MostBytes} bytes", (store, name) => store.GetString(name),
            text => Encoding.UTF8.GetByteCount(text) <= MostBytes ? (batch, name) => batch.Set(name, text) : null),
        new("bool", SettingType.Boolean, "true or false", (store, name) => store.GetBoolean(name),
            text => ParseBoolean(text) is bool value ? (batch, name) => batch.Set(name, value) : null),
        new("int", SettingType.Int32, "a whole number of 32 bits, like -5 or 0x1F", (store, name) => store.GetInt32(name),
            text => ParseWhole<int>(text) is int value ? (batch, name) => batch.Set(name, value) : null),
        new("long", SettingType.Int64, "a whole number of 64 bits, like -5 or 0x1F", (store, name) => store.GetInt64(name),
            text => ParseWhole<long>(text) is long value ? (batch, name) => batch.Set(name, value) : null),
        new("float", SettingType.Single, "a number like 21.5 or 1e-3", (store, name) => Json.Real(store.GetSingle(name)),
            text => ParseReal<float>(text) is float value ? (batch, name) => batch.Set(name, value) : null),
        new("double", SettingType.Double, "a number like 21.5 or 1e-3", (store, name) => Json.Real(store.GetDouble(name)),
            text => ParseReal<double>(text) is double value ? (batch, name) => batch.Set(name, value) : null),
        new("bytes", SettingType.Bytes, $"up to {MostBytes} pairs of hex digits",
            (store, name) => Convert.ToHexString(store.GetBytes(name)!),
            text => ParseBytes(text) is { } value ? (batch, name) => batch.Set(name, value) : null),
    ];

    /// <summary>The type that a setting has, or null if there is no such setting.</summary>
    public static SettingKind? Of(SettingsStore store, string name)
    {
        SettingType type = store.GetTypeOf(name);
        return All.FirstOrDefault(kind => kind.Type == type);
    }

    public static SettingKind Named(string typed)
    {
        string name = Spelling.Choose(typed, [.. All.Select(kind => kind.Name)], "type");
        return All.First(kind => kind.Name == name);
    }

    private static bool? ParseBoolean(string text) =>
        text.Trim().ToUpperInvariant() switch { "TRUE" or "1" => true, "FALSE" or "0" => false, _ => null };

    // The leading zero keeps 0xFFFFFFFF from becoming -1.
    private static T? ParseWhole<T>(string text)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T>
    {
        (string digits, NumberStyles style) = text is ['0', 'x' or 'X', _, ..]
            ? ("0" + text[2..], NumberStyles.HexNumber)
            : (text, NumberStyles.Integer);
        bool isNumber = BigInteger.TryParse(digits, style, CultureInfo.InvariantCulture, out BigInteger value);
        return isNumber && value >= BigInteger.CreateChecked(T.MinValue) && value <= BigInteger.CreateChecked(T.MaxValue)
            ? T.CreateChecked(value)
            : null;
    }

    // .NET reads a number that is too large as an infinity.
    private static T? ParseReal<T>(string text)
        where T : struct, IFloatingPointIeee754<T> =>
        T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value)
            && (T.IsFinite(value) || !text.Any(char.IsAsciiDigit))
            ? value
            : null;

    private static byte[]? ParseBytes(string text) =>
        text.Length % 2 == 0 && text.Length / 2 <= MostBytes && text.All(char.IsAsciiHexDigit)
            ? Convert.FromHexString(text)
            : null;
}

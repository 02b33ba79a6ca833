using System.Globalization;
using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>
/// The JSON forms that several commands share. All JSON is built from nodes of primitive values, since a trimmed tool
/// cannot serialize by reflection.
/// </summary>
internal static class Json
{
    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) =>
        new([.. items.Select(convert)]);

    /// <summary>JSON has no number for NaN or an infinity, so those become strings.</summary>
    public static JsonNode Real(double value) => double.IsFinite(value)
        ? JsonValue.Create(value)
        : JsonValue.Create(value.ToString(CultureInfo.InvariantCulture));

    /// <summary>Keeps a float's own short digits, which widening it to a double would lose.</summary>
    public static JsonNode Real(float value) => float.IsFinite(value) ? JsonValue.Create(value) : Real((double)value);

    /// <summary>The value of a setting or of a record's field. A time is in ISO 8601, and bytes are in hex.</summary>
    public static JsonNode? Value(object? value) => value switch
    {
        null => null,
        string text => text,
        bool flag => flag,
        int whole => whole,
        long whole => whole,
        ulong whole => whole,
        float real => Real(real),
        double real => Real(real),
        DateTime time => time,
        byte[] bytes => Convert.ToHexString(bytes),
        _ => throw new NotSupportedException($"A {value.GetType().Name} has no JSON form."),
    };

    public static JsonArray Ranges(IEnumerable<Extent> ranges) =>
        Array(ranges, range => new JsonObject { ["offset"] = range.Start, ["length"] = range.Length });
}

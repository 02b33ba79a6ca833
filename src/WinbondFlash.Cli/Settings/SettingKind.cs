using System.Globalization;
using System.Numerics;
using System.Text;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A type of setting, with its values as users type them.</summary>
/// <param name="Name">As --type takes it.</param>
/// <param name="Type">The library's name for it.</param>
/// <param name="Example">Shows a user how to write a value.</param>
/// <param name="Parse">Gives the value, or null if the text is no such value.</param>
internal sealed record SettingKind(string Name, SettingType Type, string Example, Func<string, object?> Parse)
{
    private const int MostBytes = SettingsStore.MaxValueLength;
    private const string RealExample = "a number like 21.5 or 1e-3";

    public static SettingKind[] All { get; } =
    [
        new("string", SettingType.String, $"text of up to {MostBytes} bytes", ParseString),
        new("bool", SettingType.Boolean, "true or false", ParseBoolean),
        new("int", SettingType.Int32, "a whole number of 32 bits, like -5 or 0x1F", ParseWhole<int>),
        new("long", SettingType.Int64, "a whole number of 64 bits, like -5 or 0x1F", ParseWhole<long>),
        new("ulong", SettingType.UInt64, "a whole number of 64 bits without a sign, like 5 or 0x1F", ParseWhole<ulong>),
        new("float", SettingType.Single, RealExample,
            text => ParseReal<float, uint>(text, BitConverter.UInt32BitsToSingle)),
        new("double", SettingType.Double, RealExample,
            text => ParseReal<double, ulong>(text, BitConverter.UInt64BitsToDouble)),
        new("bytes", SettingType.Bytes, $"up to {MostBytes} pairs of hex digits", ParseBytes),
    ];

    public static string AllNames => string.Join(", ", All.Select(kind => kind.Name));

    public bool IsWhole => Type is SettingType.Int32 or SettingType.Int64 or SettingType.UInt64;

    public bool IsNumber => IsWhole || Type is SettingType.Single or SettingType.Double;

    /// <summary>Null for <see cref="SettingType.None"/>.</summary>
    public static SettingKind? Of(SettingType type) => All.FirstOrDefault(kind => kind.Type == type);

    public static SettingKind? Find(string typed) =>
        All.FirstOrDefault(kind => kind.Name.Equals(typed.Trim(), StringComparison.OrdinalIgnoreCase));

    public static SettingKind Named(string typed) =>
        Find(Spelling.Choose(typed.Trim(), [.. All.Select(kind => kind.Name)], "type"))!;

    /// <summary>
    /// The first type that holds a number as JSON writes it. A whole number is never rounded to a double.
    /// </summary>
    public static SettingKind ForNumber(string text) => text.AsSpan().ContainsAny(".eE")
        ? Named("double")
        : All.FirstOrDefault(kind => kind.IsWhole && kind.Parse(text) is not null) ?? Named("long");

    private static string? ParseString(string text) => Encoding.UTF8.GetByteCount(text) <= MostBytes ? text : null;

    private static object? ParseBoolean(string text) =>
        text.Trim().ToUpperInvariant() switch { "TRUE" or "1" => true, "FALSE" or "0" => false, _ => null };

    // The leading zero keeps 0xFFFFFFFF from becoming -1.
    private static object? ParseWhole<T>(string text)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T>
    {
        (string digits, NumberStyles style) = text is ['0', 'x' or 'X', _, ..]
            ? ("0" + text[2..], NumberStyles.HexNumber)
            : (text, NumberStyles.Integer);
        return text.Length <= MostBytes
            && BigInteger.TryParse(digits, style, CultureInfo.InvariantCulture, out BigInteger value)
            && value >= BigInteger.CreateChecked(T.MinValue) && value <= BigInteger.CreateChecked(T.MaxValue)
            ? T.CreateChecked(value)
            : null;
    }

    private static object? ParseReal<T, TBits>(string text, Func<TBits, T> fromBits)
        where T : struct, IFloatingPointIeee754<T>
        where TBits : struct, IBinaryInteger<TBits>, IMinMaxValue<TBits>
    {
        if (text is ['N', 'a', 'N', '(', .. string bits, ')'])
        {
            return ParseWhole<TBits>(bits) is TBits whole && T.IsNaN(fromBits(whole)) ? fromBits(whole) : null;
        }

        // .NET reads a number that is too large as an infinity.
        return T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value)
            && (T.IsFinite(value) || !text.Any(char.IsAsciiDigit))
            ? value
            : null;
    }

    private static byte[]? ParseBytes(string text) =>
        text.Length % 2 == 0 && text.Length / 2 <= MostBytes && text.All(char.IsAsciiHexDigit)
            ? Convert.FromHexString(text)
            : null;
}

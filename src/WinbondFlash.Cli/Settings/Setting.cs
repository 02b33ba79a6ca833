using System.Globalization;
using System.Text.Json.Nodes;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A setting with its value, which is of the .NET type that the kind names.</summary>
internal sealed record Setting(string Name, SettingKind Kind, object Value)
{
    /// <summary>The text from which <see cref="SettingKind.Parse"/> gives the same bits, also those of a NaN.</summary>
    public string ExactText => Value switch
    {
        float real when float.IsNaN(real) && Bits(real) != Bits(float.NaN) => $"NaN(0x{Bits(real):X})",
        double real when double.IsNaN(real) && Bits(real) != Bits(double.NaN) => $"NaN(0x{Bits(real):X})",
        bool flag => flag ? "true" : "false",
        byte[] bytes => Convert.ToHexString(bytes),
        _ => Convert.ToString(Value, CultureInfo.InvariantCulture)!,
    };

    /// <summary>Null if there is no such setting.</summary>
    public static Setting? Read(SettingsStore store, string name) =>
        SettingKind.Of(store.GetTypeOf(name)) is { } kind ? new(name, kind, store.GetValue(name)!) : null;

    /// <summary>
    /// For a result. It leaves out the value, which may be a password, since the result may go into a log.
    /// </summary>
    public JsonObject Describe() => new() { ["name"] = Name, ["type"] = Kind.Name };

    public void AddTo(SettingsBatch batch)
    {
        Action set = Value switch
        {
            bool flag => () => batch.Set(Name, flag),
            int whole => () => batch.Set(Name, whole),
            long whole => () => batch.Set(Name, whole),
            ulong whole => () => batch.Set(Name, whole),
            float real => () => batch.Set(Name, real),
            double real => () => batch.Set(Name, real),
            byte[] bytes => () => batch.Set(Name, bytes),
            _ => () => batch.Set(Name, (string)Value),
        };
        set();
    }

    private static uint Bits(float real) => BitConverter.SingleToUInt32Bits(real);

    private static ulong Bits(double real) => BitConverter.DoubleToUInt64Bits(real);
}

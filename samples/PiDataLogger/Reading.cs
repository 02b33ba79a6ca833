using System.Runtime.InteropServices;
using Iot.Device.Bmxx80;
using Iot.Device.Bmxx80.ReadResult;

namespace PiDataLogger;

/// <summary>One record of the log, stored as it lies in memory. A value that the sensor did not give is NaN.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly record struct Reading(long UnixSeconds, float Celsius, float Hectopascals, float HumidityPercent)
{
    public const int Size = sizeof(long) + (3 * sizeof(float));
    public const string CsvHeader = "sequence,time,celsius,hectopascals,humidity";

    public static Reading Take(Bme280 sensor)
    {
        Bme280ReadResult result = sensor.Read();
        return new Reading(
            DateTimeOffset.UtcNow.ToUnixTimeSeconds(),
            (float)(result.Temperature?.DegreesCelsius ?? double.NaN),
            (float)(result.Pressure?.Hectopascals ?? double.NaN),
            (float)(result.Humidity?.Percent ?? double.NaN));
    }

    public static Reading FromBytes(byte[] record) => MemoryMarshal.Read<Reading>(record);

    public byte[] ToBytes() => MemoryMarshal.AsBytes<Reading>([this]).ToArray();

    public string ToCsv(long sequence) =>
        $"{sequence},{DateTimeOffset.FromUnixTimeSeconds(UnixSeconds):s}Z,"
        + $"{Celsius:F2},{Hectopascals:F2},{HumidityPercent:F1}";
}

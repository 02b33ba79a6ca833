using System.Text;
using System.Text.Unicode;
using static System.Buffers.Binary.BinaryPrimitives;

namespace WinbondFlash.Cli;

/// <summary>What the values of a field are, which decides how they are aligned and plotted.</summary>
internal enum FieldKind
{
    Number,
    Time,
    Text,
}

/// <summary>Stands in place of a value whose bytes are not of the field's type.</summary>
internal sealed record Misfit(string Reason);

/// <summary>
/// A type that --fields takes. Numbers are little-endian, as BitConverter writes them on both runtimes.
/// </summary>
/// <param name="Name">As the user types it.</param>
/// <param name="Kind">What its values are.</param>
/// <param name="Size">In bytes, or null for the rest of the record.</param>
/// <param name="Read">Gives a long, ulong, float, double, bool, DateTime, string or <see cref="Misfit"/>.</param>
internal sealed record FieldType(string Name, FieldKind Kind, int? Size, Func<ReadOnlySpan<byte>, object?> Read)
{
    public static FieldType Bytes { get; } = new("bytes", FieldKind.Text, null, bytes => Convert.ToHexString(bytes));

    public static FieldType[] All { get; } =
    [
        new("byte", FieldKind.Number, 1, bytes => (long)bytes[0]),
        new("sbyte", FieldKind.Number, 1, bytes => (long)(sbyte)bytes[0]),
        new("short", FieldKind.Number, 2, bytes => (long)ReadInt16LittleEndian(bytes)),
        new("ushort", FieldKind.Number, 2, bytes => (long)ReadUInt16LittleEndian(bytes)),
        new("int", FieldKind.Number, 4, bytes => (long)ReadInt32LittleEndian(bytes)),
        new("uint", FieldKind.Number, 4, bytes => (long)ReadUInt32LittleEndian(bytes)),
        new("long", FieldKind.Number, 8, bytes => ReadInt64LittleEndian(bytes)),
        new("ulong", FieldKind.Number, 8, bytes => ReadUInt64LittleEndian(bytes)),
        new("float", FieldKind.Number, 4, bytes => ReadSingleLittleEndian(bytes)),
        new("double", FieldKind.Number, 8, bytes => ReadDoubleLittleEndian(bytes)),
        new("bool", FieldKind.Number, 1, bytes => bytes[0] <= 1 ? bytes[0] == 1 : new Misfit("is neither 0 nor 1")),
        new("ticks", FieldKind.Time, 8, bytes => TimeOf(ReadInt64LittleEndian(bytes))),
        new("unix", FieldKind.Time, 4, bytes => UnixTime(ReadUInt32LittleEndian(bytes), TimeSpan.TicksPerSecond)),
        new("unix64", FieldKind.Time, 8, bytes => UnixTime(ReadInt64LittleEndian(bytes), TimeSpan.TicksPerSecond)),
        new("unixms", FieldKind.Time, 8, bytes => UnixTime(ReadInt64LittleEndian(bytes), TimeSpan.TicksPerMillisecond)),
        new("text", FieldKind.Text, null, ReadText),
        Bytes,
    ];

    private static object UnixTime(long count, long ticksEach) =>
        TimeOf(DateTime.UnixEpoch.Ticks + ((Int128)count * ticksEach));

    private static object TimeOf(Int128 ticks) => ticks >= 0 && ticks <= DateTime.MaxValue.Ticks
        ? new DateTime((long)ticks, DateTimeKind.Utc)
        : new Misfit("is no time in the years 1 to 9999");

    // Text in a field of a fixed size is padded with NUL.
    private static object ReadText(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes.TrimEnd((byte)0)) : new Misfit("is not UTF-8");
}

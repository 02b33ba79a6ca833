using System.Globalization;
using System.Text;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>A named value at an offset in each record.</summary>
internal sealed record Field(string Name, FieldType Type, int Offset);

/// <summary>The fields of a log's records, as --fields gives them.</summary>
internal sealed class RecordLayout
{
    /// <summary>The name of the column that comes before the fields.</summary>
    public const string Sequence = "sequence";

    private const int MostFields = 256;

    private RecordLayout(Field[] fields) => Fields = fields;

    /// <summary>Any record, as its bytes in hex and as its text, which is null if it is no text.</summary>
    public static RecordLayout Raw { get; } = new(
    [
        new("data", FieldType.Bytes, 0),
        new("text", FieldType.Bytes with { Read = TextOrNull }, 0),
    ]);

    public Field[] Fields { get; }

    public IEnumerable<string> Columns => Fields.Select(each => each.Name).Prepend(Sequence);

    private int LeastLength => Fields[^1].Offset + (Fields[^1].Type.Size ?? 0);

    /// <summary>Reads a list such as "time:ticks,celsius:float,place:text8".</summary>
    public static RecordLayout Parse(string text)
    {
        List<Field> fields = [];
        int offset = 0;
        foreach (string item in text.Split(',', StringSplitOptions.TrimEntries))
        {
            if (item.Split(':', StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } type])
            {
                throw Wrong($"'{item}' is not NAME:TYPE. Write it like time:ticks,celsius:float.");
            }

            if (name == Sequence || fields.Any(field => field.Name == name))
            {
                throw Wrong($"there is already a column '{name}'. Give this one another name.");
            }

            if (fields is [.., { Type.Size: null } open])
            {
                throw Wrong(
                    $"'{open.Name}' takes the rest of the record. Put it last, or size it, as in {open.Type.Name}8.");
            }

            fields.Add(new(name, ParseType(type), offset));
            offset += fields[^1].Type.Size ?? 0;
            if (offset > RecordLog.MaxRecordLength || fields.Count > MostFields)
            {
                throw Wrong($"the most is {MostFields} fields, of {RecordLog.MaxRecordLength} bytes in all.");
            }
        }

        return new([.. fields]);
    }

    /// <summary>A value as a table and CSV have it. Spreadsheets take a time in this form as a time.</summary>
    public static string Format(object? value) => value switch
    {
        DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
        bool flag => flag ? "true" : "false",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>Fills in a value for each field. Returns null, or why the record does not fit.</summary>
    public string? Decode(ReadOnlySpan<byte> record, object?[] values)
    {
        if (record.Length < LeastLength || (record.Length > LeastLength && Fields[^1].Type.Size is not null))
        {
            return $"it has {Numbers.Count(record.Length, "byte")}, and the fields take {LeastLength}";
        }

        for (int i = 0; i < Fields.Length; i++)
        {
            (string name, FieldType type, int offset) = Fields[i];
            values[i] = type.Read(record.Slice(offset, type.Size ?? record.Length - offset));
            if (values[i] is Misfit misfit)
            {
                return $"'{name}' {misfit.Reason}";
            }
        }

        return null;
    }

    private static FieldType ParseType(string typed)
    {
        foreach (FieldType type in FieldType.All.Where(type => type.Size is null))
        {
            if (typed.StartsWith(type.Name, StringComparison.OrdinalIgnoreCase)
                && ushort.TryParse(typed.AsSpan(type.Name.Length), NumberStyles.None, null, out ushort size)
                && size > 0)
            {
                return type with { Size = size };
            }
        }

        string name = Spelling.Choose(typed, [.. FieldType.All.Select(type => type.Name)], "type of field");
        return FieldType.All.First(type => type.Name == name);
    }

    private static string? TextOrNull(ReadOnlySpan<byte> record) =>
        Terminal.IsPlainText(record, "\t\r\n") ? Encoding.UTF8.GetString(record) : null;

    private static UsageException Wrong(string fault) => new($"--fields: {fault}");
}

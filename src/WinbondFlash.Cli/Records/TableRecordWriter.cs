namespace WinbondFlash.Cli;

/// <summary>
/// Records in aligned columns. The first rows set the widths, and a longer value later widens its column.
/// </summary>
internal sealed class TableRecordWriter(TextWriter output, RecordLayout layout) : IRecordWriter
{
    private const int RowsHeld = 200;
    private const int WidestColumn = 40;

    private readonly List<string[]> _held = [[.. layout.Columns.Select(name => Terminal.Printable(name))]];
    private readonly int[] _widths = new int[layout.Fields.Length + 1];
    private long _count;

    public void Write(long sequence, object?[] values)
    {
        string[] row = new string[_widths.Length];
        row[0] = RecordLayout.Format(sequence);
        for (int i = 0; i < values.Length; i++)
        {
            row[i + 1] = values[i] is string text ? Terminal.Printable(text) : RecordLayout.Format(values[i]);
        }

        _held.Add(row);
        if (++_count >= RowsHeld)
        {
            Finish();
        }
    }

    public void Finish()
    {
        _held.ForEach(Widen);
        _held.ForEach(Print);
        _held.Clear();
    }

    private void Widen(string[] row)
    {
        for (int i = 0; i < row.Length; i++)
        {
            _widths[i] = Math.Clamp(row[i].Length, _widths[i], WidestColumn);
        }
    }

    private void Print(string[] row)
    {
        for (int i = 0; i < row.Length; i++)
        {
            bool isNumber = i == 0 || layout.Fields[i - 1].Type.Kind == FieldKind.Number;
            bool isLast = i == row.Length - 1;
            output.Write(isNumber ? row[i].PadLeft(_widths[i]) : isLast ? row[i] : row[i].PadRight(_widths[i]));
            output.Write(isLast ? output.NewLine : "  ");
        }
    }
}

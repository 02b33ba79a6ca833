using nietras.SeparatedValues;

namespace WinbondFlash.Cli;

/// <summary>Records as CSV, below a line of names.</summary>
internal sealed class CsvRecordWriter : IRecordWriter
{
    private readonly SepWriter _csv;
    private readonly bool _isTerminal;

    public CsvRecordWriter(TextWriter output, RecordLayout layout, bool isTerminal)
    {
        _csv = Csv.OpenWriter(output);
        _isTerminal = isTerminal;
        Csv.WriteRow(_csv, [.. layout.Columns.Select(Cell)]);
    }

    public void Write(long sequence, object?[] values)
    {
        using SepWriter.Row row = _csv.NewRow();
        row[0].Format(sequence);
        for (int i = 0; i < values.Length; i++)
        {
            row[i + 1].Set(Cell(values[i]));
        }
    }

    public void Finish() => _csv.Dispose();

    // A spreadsheet takes -Infinity for a formula.
    private string Cell(object? value) => value switch
    {
        string text => Csv.Guard(Terminal.Printable(text, allowed: _isTerminal ? "" : "\t\r\n")),
        float.NegativeInfinity or double.NegativeInfinity => Csv.Guard(RecordLayout.Format(value)),
        _ => RecordLayout.Format(value),
    };
}

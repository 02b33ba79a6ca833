using nietras.SeparatedValues;

namespace WinbondFlash.Cli;

/// <summary>A row of a CSV file. Its cells are as the file has them, with their quotes.</summary>
internal sealed record CsvRow(FileLine Line, string[] Raw)
{
    private const char Quote = '"';

    /// <summary>How many cells are not empty.</summary>
    public int Filled => Enumerable.Range(0, Raw.Length).Count(column => Word(column) != "");

    /// <summary>The rows that are not empty.</summary>
    public static IEnumerable<CsvRow> Read(string text, string path, char separator)
    {
        using SepReader reader = Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
            .FromText(text);

        // Without a header, Sep's own number for the first line is wrong.
        for (int line = 1; reader.MoveNext(); line++)
        {
            var row = new CsvRow(new(path, line), reader.Current[..].ToStringsArray());
            line += row.Raw.Sum(cell => cell.Replace("\r\n", "\n").Count(letter => letter is '\r' or '\n'));
            if (row.Filled > 0)
            {
                yield return row;
            }
        }
    }

    /// <summary>
    /// A cell without the quotes and spaces around it, to compare with a keyword. Empty past the row's end.
    /// </summary>
    public string Word(int column) => column < 0 || column >= Raw.Length ? ""
        : Raw[column].Trim() is [Quote, .. string inner, Quote] ? inner.Trim()
        : Raw[column].Trim();

    public bool IsQuoted(int column) => Raw[column].AsSpan().TrimStart().StartsWith(Quote);

    /// <summary>
    /// A cell's text. A stray quote is refused, since it has joined the cells or rows after it to this one.
    /// </summary>
    public string Cell(int column)
    {
        string raw = Raw[column];
        if (raw.Trim() is [Quote, .. string inner, Quote] && !inner.Replace("\"\"", "").Contains(Quote))
        {
            return inner.Replace("\"\"", "\"");
        }

        bool isPlain = !raw.Contains(Quote)
            || (!IsQuoted(column) && raw.Count(Quote) % 2 == 0 && !raw.AsSpan().ContainsAny(",;\t\r\n"));
        return isPlain ? raw : throw Line.Fault(
            "a quote is not closed, or stands within a cell. Put the cell in quotes, and double each quote in it.");
    }
}

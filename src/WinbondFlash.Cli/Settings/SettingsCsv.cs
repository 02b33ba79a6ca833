using nietras.SeparatedValues;

namespace WinbondFlash.Cli;

/// <summary>Settings as CSV with the columns name, type and value.</summary>
internal static class SettingsCsv
{
    private const string Separators = ",;\t|";
    private const int RowsSearchedForHeader = 100;

    // A spreadsheet rounds a number with more digits.
    private const int MostDigits = 15;

    public static string Write(IEnumerable<Setting> settings)
    {
        var output = new StringWriter { NewLine = "\n" };
        using (SepWriter csv = Csv.OpenWriter(output))
        {
            Csv.WriteRow(csv, "name", "type", "value");
            foreach (Setting setting in settings)
            {
                Csv.WriteRow(csv, Csv.Guard(setting.Name), setting.Kind.Name, Cell(setting));
            }
        }

        return output.ToString();
    }

    public static IEnumerable<GivenSetting> Read(string text, string path, char? decimalMark, Action<string> tell)
    {
        Columns columns = FindColumns(text, path);
        var spreadsheet = new SpreadsheetNumbers(decimalMark, MayUseComma: columns.Separator != ',');
        foreach (CsvRow row in CsvRow.Read(text, path, columns.Separator))
        {
            // It throws for a stray quote, which would take later rows with it even in a cell that is not used.
            string[] cells = [.. Enumerable.Range(0, row.Raw.Length).Select(row.Cell)];
            if (row.Line.Number < columns.Start.Line.Number)
            {
                RequireTitle(row, columns, tell);
            }
            else if (!IsHeader(row) && !(row.Filled == 1 && row.Word(0).StartsWith('#')))
            {
                yield return ReadRow(row, cells, columns, spreadsheet);
            }
        }
    }

    private static string Cell(Setting setting)
    {
        string text = setting.ExactText;
        bool isKept = setting.Value is bool || (setting.Kind.IsNumber && text is not ("-0" or "-Infinity")
            && text.Count(char.IsAsciiDigit) <= MostDigits);
        return isKept ? text : Csv.Guard(text);
    }

    private static bool IsHeader(CsvRow row) => NameColumn(row) >= 0 && Find(row, "value") >= 0 && !HasType(row);

    private static int NameColumn(CsvRow row) => Find(row, "name", "key", "setting");

    private static bool HasType(CsvRow row) =>
        Enumerable.Range(0, row.Raw.Length).Any(column => SettingKind.Find(row.Word(column)) is not null);

    private static int Find(CsvRow row, params string[] headings) => Enumerable.Range(0, row.Raw.Length)
        .FirstOrDefault(column => headings.Contains(row.Word(column), StringComparer.OrdinalIgnoreCase), -1);

    // The separator is the one with which a header shows, or else the earliest row with a type in its second cell.
    private static Columns FindColumns(string text, string path)
    {
        (char Separator, CsvRow Row)[] rows =
        [
            .. Separators
                .SelectMany(each =>
                    CsvRow.Read(text, path, each).Take(RowsSearchedForHeader).Select(row => (each, row)))
                .OrderBy(each => each.row.Line.Number),
        ];
        if (rows.FirstOrDefault(each => IsHeader(each.Row)) is (char separator, { } header))
        {
            return new(separator, header, NameColumn(header), Find(header, "type"), Find(header, "value"));
        }

        return rows.FirstOrDefault(each => SettingKind.Find(each.Row.Word(1)) is not null) is (char other, { } first)
            ? new(other, first, Name: 0, Type: 1, Value: 2)
            : throw (rows.FirstOrDefault().Row?.Line ?? new(path, 1)).Fault(
                "no settings were found. Start CSV with the line name,type,value, or give JSON.");
    }

    private static void RequireTitle(CsvRow row, Columns columns, Action<string> tell)
    {
        if (IsHeader(columns.Start) ? SettingKind.Find(row.Word(columns.Type)) is not null : row.Filled > 1)
        {
            throw row.Line.Fault("this is neither a title nor a setting below the line name,type,value.");
        }

        if (!row.Word(0).StartsWith("sep=", StringComparison.Ordinal))
        {
            tell($"{row.Line} is taken as a title.");
        }
    }

    private static GivenSetting ReadRow(CsvRow row, string[] cells, Columns columns, SpreadsheetNumbers spreadsheet)
    {
        if (Enumerable.Range(0, cells.Length).Any(column => row.Word(column) != "" && !columns.Has(column)))
        {
            throw row.Line.Fault(
                $"a cell is in no named column. If a value holds '{columns.Separator}', put it in quotes.");
        }

        string type = row.Word(columns.Type);
        if (cells.Length <= Math.Max(columns.Name, columns.Value) || (columns.Type >= 0 && row.Filled == 1))
        {
            throw row.Line.Fault(
                "a setting needs a name and a value. For empty text, write name,string, with its last comma.");
        }

        // A file typed as "name, type, value" has a space before each cell.
        bool isPadded = columns.Start.Raw.Any(cell => cell != cell.Trim())
            || (type != "" && row.Raw[columns.Type] != row.Raw[columns.Type].Trim());
        string name = Csv.IsGuarded(cells[columns.Name]) ? cells[columns.Name][1..] : cells[columns.Name].Trim();
        string value = isPadded && !row.IsQuoted(columns.Value) ? cells[columns.Value].Trim() : cells[columns.Value];
        SettingKind? kind = type == "" ? null : SettingsFile.KindNamed(type, row.Line);
        return Csv.IsGuarded(value)
            ? new(name, value[1..], kind, row.Line)
            : new(name, value, kind, row.Line) { Spreadsheet = spreadsheet };
    }

    /// <summary>
    /// <paramref name="Start"/> is the header, or without one the first setting. A missing column is -1.
    /// </summary>
    private sealed record Columns(char Separator, CsvRow Start, int Name, int Type, int Value)
    {
        public bool Has(int column) =>
            column == Name || column == Type || column == Value || (IsHeader(Start) && Start.Word(column) != "");
    }
}

using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace WinbondFlash.Cli;

/// <summary>Writes CSV in which text stays text when a spreadsheet opens it.</summary>
internal static partial class Csv
{
    /// <summary>Before a cell, it says that the rest is text.</summary>
    public const char Mark = '\'';

    public static SepWriter OpenWriter(TextWriter output) =>
        Sep.New(',').Writer(options => options with { WriteHeader = false, Escape = true }).To(output, leaveOpen: true);

    public static void WriteRow(SepWriter csv, params ReadOnlySpan<string> cells)
    {
        using SepWriter.Row row = csv.NewRow();
        for (int i = 0; i < cells.Length; i++)
        {
            row[i].Set(cells[i]);
        }
    }

    /// <summary>
    /// Marks text that a spreadsheet would run as a formula, turn into a number, date or truth value, or trim.
    /// </summary>
    public static string Guard(string text) => NeedsMark(text) ? Mark + text : text;

    /// <summary>
    /// Whether a cell is one that <see cref="Guard"/> marked. Any other apostrophe is part of the text.
    /// </summary>
    public static bool IsGuarded(string cell) => cell.StartsWith(Mark) && NeedsMark(cell);

    // Marks that the text has already are passed over, so that Guard can be undone.
    private static bool NeedsMark(string text)
    {
        ReadOnlySpan<char> rest = text.AsSpan().TrimStart(Mark);
        return FormulaOrSpace().IsMatch(rest) || Converted().IsMatch(rest);
    }

    // Japanese spreadsheets take the full-width signs too.
    [GeneratedRegex(@"\A[-+=@#\s\uFF0D\uFF0B\uFF1D\uFF20]|\s\z")]
    private static partial Regex FormulaOrSpace();

    // Numbers, times, dates such as 1/2 or MARCH1, and truth values.
    [GeneratedRegex(
        @"\A(true|false|(?=\D*\d)(?>([-+\d.,:/%()$ ]|(?<=\d)e(?=[-+\d])|[ap]m"
        + @"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6})+))\z",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Converted();
}

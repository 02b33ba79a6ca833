using Iot.Device.WinbondFlash.Storage;
using Spectre.Console;

namespace WinbondFlash.Cli;

/// <summary>
/// Draws erase counts, a cell for each segment. The digit carries the level, so the map also reads without colour.
/// </summary>
internal static class HeatMap
{
    private const int Levels = 10;
    private const int CellsPerRow = 32;
    private const char Retired = 'X';

    private static readonly Color[] s_colors =
    [
        Color.DodgerBlue1, Color.DeepSkyBlue1, Color.Turquoise2, Color.SpringGreen2, Color.Green1,
        Color.GreenYellow, Color.Yellow1, Color.Orange1, Color.DarkOrange, Color.Red1,
    ];

    /// <summary><paramref name="start"/> is the chip address of the first segment.</summary>
    public static void Draw(Terminal terminal, WearReport wear, int start)
    {
        // Counts that are nearly even should look even, so a level is at least one erase.
        int step = ((wear.MostErases - wear.LeastErases) / Levels) + 1;
        foreach (int[] row in Enumerable.Range(0, wear.EraseCounts.Length).Chunk(CellsPerRow))
        {
            DrawRow(
                terminal,
                Numbers.Address(start + (row[0] * wear.SegmentSize)),
                row.Select(
                    segment =>
                        wear.IsRetired(segment) ? Retired : Digit((wear.EraseCounts[segment] - wear.LeastErases) / step)));
        }

        terminal.Print();
        DrawRow(terminal, "Scale", Enumerable.Range(0, Levels).Select(Digit));
        terminal.Say(
            $"A cell is {Numbers.Bytes(wear.SegmentSize)}. Level 0 is {Numbers.Count(wear.LeastErases, "erase")}, "
            + $"each level adds {step}, and {Retired} is retired.");
    }

    private static char Digit(int level) => (char)('0' + level);

    private static void DrawRow(Terminal terminal, string label, IEnumerable<char> cells)
    {
        label = $"{label,-10}";
        if (terminal.OutputScreen is not { } screen)
        {
            terminal.Print(label + string.Join(' ', cells));
            return;
        }

        var row = new Paragraph(label);
        foreach (char cell in cells)
        {
            row.Append(
                $" {cell}",
                cell == Retired ? new Style(Color.White, Color.Grey23) : new Style(Color.Black, s_colors[cell - '0']));
        }

        screen.Write(row);
        screen.WriteLine();
    }
}

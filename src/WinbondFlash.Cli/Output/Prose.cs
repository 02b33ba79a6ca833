using System.Text;
using System.Text.RegularExpressions;
using Spectre.Console;

namespace WinbondFlash.Cli;

/// <summary>
/// Lays text out for a terminal. Spectre's own wrapping would cut a long path in two, which then cannot be copied.
/// </summary>
internal static partial class Prose
{
    private const int NarrowestColumn = 20;

    /// <summary>
    /// Gives a label and then text, which wraps at words and goes on below its own start. Without a
    /// <paramref name="screen"/>, the result is one plain line.
    /// </summary>
    public static string Lay(IAnsiConsole? screen, string label, Tone labelTone, string text, Tone tone)
    {
        if (screen is null)
        {
            return label + text;
        }

        int width = screen.Profile.Width;
        int indent = width - label.Length < NarrowestColumn ? 0 : label.Length;
        return Paint(screen, label, labelTone) + Paint(screen, Wrap(text, label.Length, indent, width), tone);
    }

    private static string Wrap(string text, int column, int indent, int width)
    {
        var lines = new StringBuilder();
        foreach (Match piece in SpacesAndWord().Matches(text))
        {
            string word = piece.Value;
            if (column > indent && column + word.GetCellWidth() > width)
            {
                lines.AppendLine().Append(' ', indent);
                (column, word) = (indent, word.TrimStart(' '));
            }

            lines.Append(word);
            column += word.GetCellWidth();
        }

        return lines.ToString();
    }

    // Spectre reports no colours when NO_COLOR is set.
    private static string Paint(IAnsiConsole screen, string text, Tone tone) =>
        tone != Tone.Plain && text.Length > 0
            && screen.Profile.Capabilities is { Ansi: true, ColorSystem: not ColorSystem.NoColors }
            ? $"\e[{(int)tone}m{text}\e[0m"
            : text;

    // A unit stays with its number.
    [GeneratedRegex(@" *[^ ]+((?<=[0-9]) ([KM]iB|[kM]Hz|m?s)\b[^ ]*)?")]
    private static partial Regex SpacesAndWord();
}

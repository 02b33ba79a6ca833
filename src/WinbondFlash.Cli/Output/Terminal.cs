using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spectre.Console;

namespace WinbondFlash.Cli;

/// <summary>The tool's surroundings. All text leaves through here, and is made harmless to a terminal on the way.</summary>
internal sealed class Terminal(Stream input, Stream output, TextWriter error)
{
    private static readonly JsonSerializerOptions s_indented = new() { WriteIndented = true };

    /// <summary>Standard input, for a file named "-".</summary>
    public Stream Input => input;

    /// <summary>Standard output, for bytes that are not text.</summary>
    public Stream Output => output;

    public TextWriter Text { get; } = new StreamWriter(output, leaveOpen: true) { AutoFlush = true };

    /// <summary>Draws on standard output. Null if that is not a terminal.</summary>
    public IAnsiConsole? OutputScreen { get; init; }

    /// <summary>Draws on standard error. Null if that is not a terminal.</summary>
    public IAnsiConsole? ErrorScreen { get; init; }

    /// <summary>The value of WBFLASH_DEVICE.</summary>
    public string? DefaultDevice { get; init; }

    /// <summary>Set by Ctrl-C and by the signals that end a process.</summary>
    public CancellationToken Interrupt { get; init; }

    /// <summary>Spells out the characters that a terminal would obey or hide: escapes, line breaks, changes of direction.</summary>
    public static string Printable(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool obeyed = Rune.GetUnicodeCategory(rune)
                is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
            safe.Append(!obeyed ? rune.ToString() : rune.IsAscii ? $"\\x{rune.Value:X2}" : $"\\u{rune.Value:X4}");
        }

        return safe.ToString();
    }

    /// <summary>One line of the result.</summary>
    public void Print(string line = "") => Text.WriteLine(Printable(line));

    /// <summary>One line of the result, with its value in a second column.</summary>
    public void Print(string label, string value) => Print($"{label,-14} {value}");

    public void Print(JsonNode json) => Text.WriteLine(json.ToJsonString(s_indented));

    /// <summary>One line on standard error.</summary>
    public void Tell(string line) => error.WriteLine("wbflash: " + Printable(line));
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Spectre.Console;

namespace WinbondFlash.Cli;

/// <summary>
/// The tool's surroundings. All text leaves through here, and is made harmless to a terminal on the way.
/// </summary>
internal sealed class Terminal(Stream? input, Stream output, TextWriter error)
{
    private static readonly JsonSerializerOptions s_indented = new() { WriteIndented = true };

    /// <summary>Standard input, for a file named "-".</summary>
    public Stream OpenInput() =>
        new InterruptibleInput(input ?? throw new IOException("Standard input is closed. Name a file."), Interrupt);

    public TextWriter Text { get; } = new StreamWriter(output, leaveOpen: true) { AutoFlush = true };

    /// <summary>Draws on standard output. Null if that is not a terminal.</summary>
    public IAnsiConsole? OutputScreen { get; init; }

    /// <summary>Draws on standard error. Null if that is not a terminal.</summary>
    public IAnsiConsole? ErrorScreen { get; init; }

    /// <summary>The value of WBFLASH_DEVICE.</summary>
    public string? DefaultDevice { get; init; }

    /// <summary>The value of SOURCE_DATE_EPOCH.</summary>
    public string? SourceDateEpoch { get; init; }

    /// <summary>Set by Ctrl-C and by the signals that end a process.</summary>
    public CancellationToken Interrupt { get; init; }

    /// <summary>
    /// Spells out the characters that a terminal would obey or hide: escapes, line breaks, changes of direction.
    /// Those in <paramref name="allowed"/> stay.
    /// </summary>
    public static string Printable(string text, string allowed = "")
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return text;
        }

        var safe = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            safe.Append(
                IsPlain(rune, allowed) ? rune.ToString()
                    : rune.IsAscii ? $"\\x{rune.Value:X2}" : $"\\u{rune.Value:X4}");
        }

        return safe.ToString();
    }

    /// <summary>
    /// Standard output for millions of lines, which the caller makes <see cref="Printable"/>. Disposing flushes it.
    /// </summary>
    public TextWriter OpenBuffered() =>
        new StreamWriter(output, null, 16 * Numbers.KiB, leaveOpen: true) { AutoFlush = OutputScreen is not null };

    /// <summary>One line of data, which is never wrapped.</summary>
    public void Print(string line = "") => Text.WriteLine(Printable(line));

    /// <summary>A label, and a value in a second column, within which a terminal wraps it.</summary>
    public void Print(string label, string value, Tone tone = Tone.Plain, int labelWidth = 14) => Text.WriteLine(
        Prose.Lay(OutputScreen, Printable(label.PadRight(labelWidth)) + " ", Tone.Label, Printable(value), tone));

    /// <summary>Sentences of the result. A terminal gets them wrapped and in colour, and a pipe as one line.</summary>
    public void Say(string text, Tone tone = Tone.Plain) =>
        Text.WriteLine(Prose.Lay(OutputScreen, "", Tone.Plain, Printable(text), tone));

    public void Print(JsonNode json) => Text.WriteLine(json.ToJsonString(s_indented));

    /// <summary>
    /// Whether bytes are UTF-8 with nothing that a terminal would obey, besides the characters in
    /// <paramref name="allowed"/>.
    /// </summary>
    public static bool IsPlainText(ReadOnlySpan<byte> bytes, string allowed = "") =>
        Utf8.IsValid(bytes) && Encoding.UTF8.GetString(bytes).EnumerateRunes().All(rune => IsPlain(rune, allowed));

    /// <summary>
    /// A pipe gets the bytes as they are. A terminal does only if they are plain text, and otherwise gets them in hex.
    /// </summary>
    public void WriteBytes(Action<Stream> write)
    {
        if (OutputScreen is null)
        {
            write(output);
            return;
        }

        var held = new MemoryStream();
        write(held);
        ReadOnlySpan<byte> bytes = held.GetBuffer().AsSpan(0, (int)held.Length);
        if (IsPlainText(bytes, "\t\r\n"))
        {
            output.Write(bytes);
        }
        else
        {
            Dump(bytes);
        }
    }

    /// <summary>Sixteen bytes a line, after their position.</summary>
    public void Dump(ReadOnlySpan<byte> bytes)
    {
        const int Width = 16;
        for (int at = 0; at < bytes.Length; at += Width)
        {
            Interrupt.ThrowIfCancellationRequested();
            byte[] row = bytes.Slice(at, Math.Min(Width, bytes.Length - at)).ToArray();
            string letters = string.Concat(row.Select(value => (char)value is >= ' ' and <= '~' ? (char)value : '.'));
            Print($"{at:X4}  {BitConverter.ToString(row).Replace('-', ' '),-(3 * Width)} {letters}");
        }
    }

    /// <summary>A warning or a note on standard error. A pipe gets it as one line.</summary>
    public void Tell(string text) => Tell(text, Tone.Warning);

    /// <summary>Why the command failed, on standard error.</summary>
    public void TellFailure(string text) => Tell(text, Tone.Bad);

    private void Tell(string text, Tone tone) =>
        error.WriteLine(Prose.Lay(ErrorScreen, "wbflash: ", tone, Printable(text), Tone.Plain));

    private static bool IsPlain(Rune rune, string allowed) =>
        !IsObeyed(rune) || (rune.IsAscii && allowed.Contains((char)rune.Value));

    private static bool IsObeyed(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.Control or UnicodeCategory.Format
        or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}

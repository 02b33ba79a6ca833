namespace WinbondFlash.Cli;

/// <summary>
/// A line for each record of <see cref="RecordLayout.Raw"/>: its text in quotes, or its bytes in hex.
/// </summary>
internal sealed class RawRecordWriter(TextWriter output) : IRecordWriter
{
    public void Write(long sequence, object?[] values) =>
        output.WriteLine(
            values[1] is string text ? $"{sequence} \"{Terminal.Printable(text)}\"" : $"{sequence} {values[0]}");

    public void Finish()
    {
    }
}

using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>A JSON array with an object on each line.</summary>
internal sealed class JsonRecordWriter(TextWriter output, RecordLayout layout) : IRecordWriter
{
    private bool _isEmpty = true;

    public void Write(long sequence, object?[] values)
    {
        var entry = new JsonObject { [RecordLayout.Sequence] = sequence };
        for (int i = 0; i < values.Length; i++)
        {
            entry[layout.Fields[i].Name] = Json.Value(values[i]);
        }

        output.Write(_isEmpty ? '[' : ',');
        output.WriteLine(entry.ToJsonString());
        _isEmpty = false;
    }

    public void Finish() => output.WriteLine(_isEmpty ? "[]" : "]");
}

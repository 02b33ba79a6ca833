using System.Text;
using System.Text.Json;

namespace WinbondFlash.Cli;

/// <summary>A value in a JSON file with its line, which .NET's own documents do not keep.</summary>
/// <param name="Key">Its property's name, or its index in an array.</param>
/// <param name="Line">Where its key, or else the value, starts.</param>
/// <param name="Type">Its first token.</param>
/// <param name="Text">A string's text, or a number or literal as it is written.</param>
internal sealed record JsonItem(string Key, FileLine Line, JsonTokenType Type, string Text)
{
    public List<JsonItem> Children { get; } = [];

    public bool IsContainer => Type is JsonTokenType.StartObject or JsonTokenType.StartArray;

    /// <summary>Takes comments and trailing commas, as appsettings.json may have them.</summary>
    public static JsonItem Parse(string text, string path)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        var reader = new Utf8JsonReader(
            bytes, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        var line = new FileLine(path, 1);
        Stack<JsonItem> open = new([new("", line, JsonTokenType.StartArray, "")]);
        (string? key, int counted) = (null, 0);
        try
        {
            while (reader.Read())
            {
                if (key is null)
                {
                    int at = (int)reader.TokenStartIndex;
                    line = line with { Number = line.Number + bytes.AsSpan(counted..at).Count((byte)'\n') };
                    counted = at;
                }

                key = Take(ref reader, open, key, line);
            }
        }
        catch (JsonException e)
        {
            throw new FileLine(path, (int)(e.LineNumber ?? 0) + 1).Fault(
                $"this is not JSON. {e.Message.Split(" LineNumber:")[0]}");
        }
        catch (InvalidOperationException)
        {
            throw line.Fault(@"a \u escape is half of a surrogate pair.");
        }

        return open.Pop().Children[0];
    }

    /// <summary>Adds a token to the tree. Returns the name of the property whose value comes next, if any.</summary>
    private static string? Take(ref Utf8JsonReader reader, Stack<JsonItem> open, string? key, FileLine line)
    {
        if (reader.TokenType == JsonTokenType.PropertyName)
        {
            return reader.GetString();
        }

        if (reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
        {
            open.Pop();
            return null;
        }

        string text =
            reader.TokenType == JsonTokenType.String ? reader.GetString()! : Encoding.UTF8.GetString(reader.ValueSpan);
        var item = new JsonItem(key ?? $"{open.Peek().Children.Count}", line, reader.TokenType, text);
        open.Peek().Children.Add(item);
        if (item.IsContainer)
        {
            open.Push(item);
        }

        return null;
    }
}

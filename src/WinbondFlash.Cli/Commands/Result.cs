using System.Text.Json.Nodes;

namespace WinbondFlash.Cli;

/// <summary>What a command did: as a line, and for --json if the command takes that.</summary>
internal sealed record Result(string Line, JsonNode? Json = null)
{
    /// <summary>Lines of data that come before <see cref="Line"/>.</summary>
    public string[] Details { get; init; } = [];
}

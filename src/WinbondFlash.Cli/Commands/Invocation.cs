using System.CommandLine;

namespace WinbondFlash.Cli;

/// <summary>One run of a command: its parameters, its terminal and the way to its chip.</summary>
internal sealed class Invocation(ParseResult parsed, Terminal terminal)
{
    public Terminal Terminal => terminal;

    public string? Text(Parameter parameter) => parsed.GetValue<string>(parameter.Name);

    public bool Flag(Parameter parameter) => parsed.GetValue<bool>(parameter.Name);

    public int? Number(Parameter parameter) => (int?)Parse(parameter, text => Numbers.Parse(text));

    public long? Parse(Parameter parameter, Func<string, long> parse)
    {
        try
        {
            return Text(parameter) is { } text ? parse(text) : null;
        }
        catch (UsageException e)
        {
            throw new UsageException($"{parameter.Name}: {e.Message}");
        }
    }
}

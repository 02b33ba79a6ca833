using System.CommandLine;
using System.CommandLine.Parsing;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>Parses the command line, runs the command, and turns every failure into one line and an exit code.</summary>
internal static class Tool
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongUsage = 2;

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            ParseResult parsed = CommandTree.Parse(terminal, args);
            return parsed.Errors.Count > 0
                ? throw new UsageException(Explain(parsed))
                : parsed.Invoke(new() { Output = terminal.Text, EnableDefaultExceptionHandler = false });
        }
        catch (Exception e)
        {
            terminal.TellFailure(Describe(e));
            return e is UsageException ? WrongUsage : Failed;
        }
    }

    public static string Describe(Exception e) => e switch
    {
        _ when ArgumentRange.Of(e) is { } range => $"{AsTyped(range.Name)} is {range.Value} and must be {Allowed(range)}.",

        // .NET adds the parameter's name, which means nothing on a command line.
        ArgumentException { ParamName: { } name } =>
            e.Message.Replace(new ArgumentException("", name).Message, "", StringComparison.Ordinal),
        FlashIdException unknown when !Parts.IsNand(unknown.JedecId) =>
            e.Message + " To drive it as a part that you know it to match, give --part.",
        StorageException { Error: StorageError.Blank } =>
            "The region is blank. Check --offset and --length, or --partition. "
                + "'store format', 'settings set' or 'files put' starts it.",
        StorageException { Error: StorageError.Foreign } =>
            "The region holds another kind of data. Check --offset and --length, and whether it is a store, a log, "
                + "settings or files.",
        StorageException { Error: StorageError.OtherGeometry } =>
            e.Message + " Give the --offset and --length that it was formatted with.",
        OperationCanceledException => "Interrupted. Nothing was changed.",
        UsageException or IOException or InvalidDataException or TimeoutException or NotSupportedException
            or UnauthorizedAccessException or ArgumentException or InvalidOperationException or FormatException =>
                e.Message,
        _ => $"Unexpected {e.GetType().Name}: {e.Message} Please report this, with the command that you ran.",
    };

    private static string AsTyped(string parameter) => parameter switch
    {
        "blockSize" => "--block-size",
        "blockCount" => "--block-count",
        "die" => "--die",
        "block" => "BLOCK",
        "size" => "--size",
        "capacity" => "The region's --length",
        _ => parameter,
    };

    private static string Allowed(ArgumentRange range) =>
        range.Least == range.Most ? $"{range.Least}"
            : range.Most == int.MaxValue ? $"at least {range.Least}"
            : $"from {range.Least} to {range.Most}";

    private static string Explain(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        List<string> path = [];
        List<string> names = [.. command.Subcommands.Select(child => child.Name)];
        for (CommandResult? level = parsed.CommandResult; level is not null; level = level.Parent as CommandResult)
        {
            path.Insert(0, level.Parent is null ? "wbflash" : level.Command.Name);
            names.AddRange(level.Command.Options.Select(option => option.Name));
        }

        // The parser hands a misspelt option to the first argument that is still free. All after a wrong word may be
        // its fault.
        string? stray = parsed.Tokens
            .Where(token => token.Type == TokenType.Argument)
            .Select(token => token.Value)
            .Where(word => word.StartsWith("--", StringComparison.Ordinal) || parsed.UnmatchedTokens.Contains(word))
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault();
        string[] commands = [.. command.Subcommands.Select(child => child.Name)];
        string fault = stray is [not '-', ..] && commands.Length > 0
            ? $"Unknown command '{stray}'.{Spelling.Suggest(stray, commands)} Choose from {string.Join(", ", commands)}."
            : stray is not null ? $"'{stray}' is not understood here.{Spelling.Suggest(stray, names)}"
            : command.Action is null ? $"Name a command: {string.Join(", ", commands)}."
            : parsed.Errors[0].Message;
        return $"{fault} See '{string.Join(' ', path)} --help'.";
    }
}

using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace WinbondFlash.Cli;

/// <summary>Lists the commands, and gives them to System.CommandLine.</summary>
internal static class CommandTree
{
    public static Verb Root { get; } = new(
        "wbflash", "Read, write and inspect SPI NOR flash chips. Numbers are decimal, 0x..., or end in K or M.")
    {
        Takes = [Parameter.Device, Parameter.Part, Parameter.Clock, Parameter.ForceInUse],
        Examples =
        [
            "info --device spi:0.0",
            "write firmware.hex --device ft232h",
            "read backup.bin --device serprog:/dev/ttyACM0",
            "erase --all --device sim:W25Q80JV:chip.bin",
        ],
        Children =
        [
            .. Group("Read and write", ReadCommands.Read, WriteCommand.Write, ReadCommands.Verify, EraseCommand.Erase),
            .. Group(
                "Stored data",
                VolumeCommands.Volume,
                SettingsCommands.Settings,
                FilesCommands.Files,
                LogCommands.Log,
                StoreCommands.Store),
            .. Group(
                "The chip",
                InfoCommand.Info,
                ProtectCommands.Protect,
                StatusCommands.Status,
                OtpCommands.Otp,
                SfdpCommand.Sfdp),
            .. Group("The connection", SelfTestCommand.SelfTest, ServeCommand.Serve),
        ],
    };

    /// <summary>
    /// <paramref name="literals"/> are the words after "--", which are arguments whatever they look like.
    /// </summary>
    public static Command Build(Terminal terminal, params string[] literals)
    {
        Dictionary<Command, Verb> verbs = [];
        Command root = Build(Root, terminal, verbs, literals);
        root.Add(new HelpOption { Action = new HelpAction(verbs, terminal) });
        root.Add(new VersionOption());
        return root;
    }

    public static ParseResult Parse(Terminal terminal, string[] args)
    {
        // Without the replacer, a file name that starts with @ would be read as a list of arguments.
        var rules = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        string[] literals = [.. args.SkipWhile(word => word != "--").Skip(1)];
        ParseResult parsed = Build(terminal, literals).Parse(args, rules);
        if (parsed.Action is not HelpAction help || !help.IsAmongValues(parsed))
        {
            return parsed;
        }

        // Beside a name, /h and /? are values.
        Command root = Build(terminal, literals);
        ICollection<string> aliases = root.Options.OfType<HelpOption>().Single().Aliases;
        aliases.Remove("/h");
        aliases.Remove("/?");
        return root.Parse(args, rules);
    }

    private static IEnumerable<Verb> Group(string heading, params Verb[] verbs) =>
        verbs.Select(verb => verb with { Group = heading });

    private static Command Build(Verb verb, Terminal terminal, Dictionary<Command, Verb> verbs, string[] literals)
    {
        var command = new Command(verb.Name);
        verbs.Add(command, verb);
        foreach (Parameter parameter in verb.Takes)
        {
            if (parameter.IsOption)
            {
                command.Add(BuildOption(parameter, inherited: verb == Root));
            }
            else
            {
                command.Add(BuildArgument(parameter, literals));
            }
        }

        foreach (Verb child in verb.Children)
        {
            command.Add(Build(child, terminal, verbs, literals));
        }

        if (verb.Run is { } run)
        {
            command.SetAction(parsed => run(new Invocation(parsed, terminal)));
        }

        return command;
    }

    private static Option BuildOption(Parameter parameter, bool inherited)
    {
        Option option = parameter.Value is null
            ? new Option<bool>(parameter.Name) { Arity = ArgumentArity.Zero }
            : parameter.Repeats ? new Option<string[]>(parameter.Name) { Arity = ArgumentArity.OneOrMore }
            : new Option<string>(parameter.Name) { Required = parameter.Required };
        option.Recursive = inherited;
        if (parameter.Alias is { } alias)
        {
            option.Aliases.Add(alias);
        }

        return option;
    }

    private static Argument BuildArgument(Parameter parameter, string[] literals)
    {
        Argument argument = parameter.Repeats
            ? new Argument<string[]>(parameter.Name) { Arity = ArgumentArity.OneOrMore }
            : new Argument<string>(parameter.Name)
            {
                Arity = parameter.Required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
            };

        // Otherwise a misspelt option would become the name of a file.
        argument.Validators.Add(result =>
        {
            IEnumerable<string?> faults = result.Tokens.Select(token => Fault(parameter, token.Value, literals));
            if (faults.OfType<string>().FirstOrDefault() is { } fault)
            {
                result.AddError(fault);
            }
        });
        return argument;
    }

    private static string? Fault(Parameter argument, string word, string[] literals) => word switch
    {
        "" or ['-', (>= '0' and <= '9') or '.', ..] when argument.TakesValues => null,
        "" => $"{argument.Name} is empty.",
        ['-', _, ..] when !literals.Contains(word) =>
            $"'{word}' cannot be {argument.Name}. Put words that start with a dash last, after --, "
                + "or put ./ before a file's name.",
        _ => null,
    };

    private sealed class HelpAction(Dictionary<Command, Verb> verbs, Terminal terminal) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            Help.Print(terminal, PathTo(parseResult.CommandResult.Command));
            return Tool.Done;
        }

        public bool IsAmongValues(ParseResult parsed) =>
            verbs[parsed.CommandResult.Command].Takes.Any(
                parameter => parameter.TakesValues && parsed.GetResult(parameter.Name)?.Tokens.Count > 0);

        private Verb[] PathTo(Command command) =>
            [.. command.Parents.OfType<Command>().SelectMany(PathTo), verbs[command]];
    }
}

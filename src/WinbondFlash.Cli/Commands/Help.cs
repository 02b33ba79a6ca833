namespace WinbondFlash.Cli;

/// <summary>Prints what --help shows.</summary>
internal static class Help
{
    /// <summary><paramref name="path"/> leads from the root to the command that is described.</summary>
    public static void Print(Terminal terminal, Verb[] path)
    {
        Verb verb = path[^1];
        Parameter[] arguments = [.. verb.Takes.Where(parameter => !parameter.IsOption)];
        List<Row> rows =
        [
            .. arguments.Select(argument => new Row("Arguments", argument.Name, argument.Summary)),
            .. verb.Children.Select(child => new Row(child.Group, child.Name, child.Summary)),
            .. verb.Takes.Where(parameter => parameter.IsOption).Select(option => RowOf("Options", option)),
        ];
        if (path.Length == 1)
        {
            rows.Add(new("Options", "--version", "Show the tool's version."));
            rows.Add(new("Options", "-h, --help", "Show help. Each command has its own."));
        }
        else
        {
            rows.AddRange(path[0].Takes.Select(option => RowOf("Options of every command", option)));
        }

        terminal.Say(verb.Summary);
        PrintHeading(terminal, "Usage");
        string command = verb.Children.Length == 0 ? "" : verb.Run is null ? " COMMAND" : " [COMMAND]";
        string names = string.Join(' ', path.Select(each => each.Name));
        terminal.Print($"  {names}{command}{string.Concat(arguments.Select(Usage))} [options]");
        foreach (IGrouping<string, Row> section in rows.GroupBy(row => row.Heading))
        {
            PrintHeading(terminal, section.Key);
            int width = rows.Where(row => row.IsOption == section.First().IsOption).Max(row => row.Name.Length) + 3;
            foreach (Row row in section)
            {
                terminal.Print("  " + row.Name, row.Summary, labelWidth: width);
            }
        }

        PrintHeading(terminal, "Examples");
        IEnumerable<string> examples =
            verb.Examples.Length > 0 ? verb.Examples : verb.Children.Select(child => child.Examples[0]);
        foreach (string example in examples)
        {
            terminal.Print("  wbflash " + example);
        }
    }

    private static void PrintHeading(Terminal terminal, string heading)
    {
        terminal.Print();
        terminal.Say(heading + ":", Tone.Good);
    }

    private static string Usage(Parameter argument)
    {
        string name = argument.Name + (argument.Repeats ? "..." : "");
        return argument.Required || argument.Repeats ? $" {name}" : $" [{name}]";
    }

    private static Row RowOf(string heading, Parameter option) => new(
        heading,
        $"{(option.Alias is null ? "" : option.Alias + ", ")}{option.Name} {option.Value}".TrimEnd(),
        option.Summary + (option.Required ? " Required." : ""));

    private sealed record Row(string Heading, string Name, string Summary)
    {
        public bool IsOption => Name.StartsWith('-');
    }
}

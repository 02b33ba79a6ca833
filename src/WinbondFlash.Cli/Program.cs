using Spectre.Console;
using WinbondFlash.Cli;

using var interruption = new Interruption();
using var error = new ForgivingWriter(Console.Error);
return Tool.Run(args, new Terminal(Console.OpenStandardInput(), Console.OpenStandardOutput(), error)
{
    OutputScreen = Screen(Console.Out, Console.IsOutputRedirected),
    ErrorScreen = Screen(error, Console.IsErrorRedirected),
    DefaultDevice = Environment.GetEnvironmentVariable("WBFLASH_DEVICE"),
    Interrupt = interruption.Token,
});

// Left to itself, Spectre draws no bar as soon as any one of the three streams is redirected.
static IAnsiConsole? Screen(TextWriter writer, bool redirected) =>
    redirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
        ? null
        : AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(writer), Interactive = InteractionSupport.Yes });

using System.Runtime.InteropServices;
using Spectre.Console;
using WinbondFlash.Cli;

using var interruption = new Interruption();
using var error = new ForgivingWriter(Console.Error);
return Tool.Run(args, new Terminal(IsInputClosed() ? null : Console.OpenStandardInput(), Console.OpenStandardOutput(), error)
{
    OutputScreen = Screen(Console.Out, Console.IsOutputRedirected),
    ErrorScreen = Screen(error, Console.IsErrorRedirected),
    DefaultDevice = Environment.GetEnvironmentVariable("WBFLASH_DEVICE"),
    SourceDateEpoch = Environment.GetEnvironmentVariable("SOURCE_DATE_EPOCH"),
    Interrupt = interruption.Token,
});

// With no standard input, the runtime takes descriptor 0 for a pipe of its own, on which a read would wait for ever.
// An inherited descriptor cannot have close-on-exec set.
static bool IsInputClosed()
{
    const int GetDescriptorFlags = 1;
    return OperatingSystem.IsLinux() && fcntl(0, GetDescriptorFlags) != 0;

    [DllImport("libc")]
    static extern int fcntl(int descriptor, int command);
}

// Left to itself, Spectre draws no bar as soon as any one of the three streams is redirected.
static IAnsiConsole? Screen(TextWriter writer, bool redirected) =>
    redirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
        ? null
        : AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(writer), Interactive = InteractionSupport.Yes });

using System.Globalization;

namespace WinbondFlash.Cli;

/// <summary>How long an adapter or a programmer may stay silent before the command fails.</summary>
internal static class ProgrammerTimeout
{
    public const string Variable = "WBFLASH_TIMEOUT";

    private const int DefaultSeconds = 5;
    private const int MostSeconds = 3600;

    public static int Milliseconds => Parse(Environment.GetEnvironmentVariable(Variable));

    public static int Parse(string? text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return DefaultSeconds * 1000;
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out int seconds) && seconds is >= 1 and <= MostSeconds
            ? seconds * 1000
            : throw new UsageException($"{Variable} is '{text}'. Set it to whole seconds, from 1 to {MostSeconds}.");
    }
}

namespace WinbondFlash.Cli;

/// <summary>What text means, which a terminal shows as colour. The values are the colours' ANSI codes.</summary>
internal enum Tone
{
    Plain = 0,
    Bad = 31,
    Good = 32,
    Warning = 33,
    Label = 36,
}

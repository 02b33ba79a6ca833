namespace WinbondFlash.Cli;

/// <summary>A line of a file that the user named, counted from 1.</summary>
internal sealed record FileLine(string Path, int Number)
{
    public InvalidDataException Fault(string cause) => new($"{this}: {cause} Nothing was changed.");

    public override string ToString() => $"{(Path == Files.Standard ? "Standard input" : Path)}, line {Number}";
}

namespace WinbondFlash.Cli;

/// <summary>A command: its help, what it takes, and either what it does or the commands below it.</summary>
internal sealed record Verb(string Name, string Summary)
{
    public Parameter[] Takes { get; init; } = [];

    /// <summary>Command lines for --help, without the leading "wbflash".</summary>
    public string[] Examples { get; init; } = [];

    /// <summary>The heading under which its parent's help lists it.</summary>
    public string Group { get; init; } = "Commands";

    public Verb[] Children { get; init; } = [];

    /// <summary>Returns the exit code.</summary>
    public Func<Invocation, int>? Run { get; init; }
}

/// <summary>
/// An option if the name starts with a dash, otherwise an argument. An option without a <paramref name="Value"/> is a
/// flag.
/// </summary>
internal sealed record Parameter(string Name, string? Value, string Summary, bool Required = false)
{
    public static Parameter Device { get; } =
        new("--device", "DEVICE", $"{Cli.Device.Forms}. Default: the variable WBFLASH_DEVICE.") { Alias = "-d" };

    public static Parameter Part { get; } = new(
        "--part",
        "PART",
        $"Drive the chip as this part, and not as detection finds it: {string.Join(", ", SpiFlashParts.Names)}.");

    public static Parameter Clock { get; } =
        new("--clock", "HZ", "The bus clock, such as 500K or 20M. Default: 10M, and 20M on the simulator.");

    public static Parameter ForceInUse { get; } =
        new("--force-in-use", null, "Change the chip even though another process has its spidev node open.");

    public static Parameter Json { get; } = new("--json", null, "Print the result as JSON.");

    public static Parameter Offset { get; } = new("--offset", "N", "The first address. Default: 0.");

    public static Parameter Length { get; } = new("--length", "N", "The number of bytes. Default: up to the end.");

    public static Parameter Die { get; } = new("--die", "N", "The die, on a W25M512JV. Default: 0.");

    /// <summary>An option's short name.</summary>
    public string? Alias { get; init; }

    /// <summary>Whether an argument takes all the words that are left, or an option may be repeated.</summary>
    public bool Repeats { get; init; }

    /// <summary>Whether an argument's words may be empty, or negative numbers.</summary>
    public bool TakesValues { get; init; }

    public bool IsOption => Name.StartsWith('-');
}

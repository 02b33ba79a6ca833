namespace WinbondFlash.Cli;

/// <summary>A kind of image file.</summary>
/// <param name="Name">As --format takes it.</param>
/// <param name="Title">As a sentence names it.</param>
/// <param name="Extensions">The ends of a file's name that stand for it.</param>
internal sealed record ImageFormat(string Name, string Title, params string[] Extensions)
{
    public static ImageFormat Raw { get; } = new("raw", "raw bytes", ".bin");

    public static ImageFormat Hex { get; } = new("hex", "Intel HEX", ".hex", ".mcs", ".ihex", ".ihx");

    public static ImageFormat Srec { get; } = new("srec", "S-records", ".srec", ".s19", ".s28", ".s37", ".mot", ".sx");

    public static ImageFormat TiText { get; } = new("ti-txt", "TI-TXT");

    public static ImageFormat Digits { get; } = new("digits", "plain hex digits");

    public static ImageFormat Fs { get; } = new("fs", "binary digits", ".fs");

    public static ImageFormat Uf2 { get; } = new("uf2", "UF2", ".uf2");

    public static ImageFormat Elf { get; } = new("elf", "an ELF file");

    public static ImageFormat Bit { get; } = new("bit", "a Xilinx .bit file");

    public static ImageFormat[] All { get; } = [Raw, Hex, Srec, TiText, Digits, Fs, Uf2, Elf, Bit];

    /// <summary>Those that 'read' can save.</summary>
    public static ImageFormat[] Savable { get; } = [Raw, Hex, Srec, TiText, Digits];

    public bool HasAddresses => this != Raw && this != Bit && this != Fs;

    /// <summary>The format that a file's extension stands for, if any.</summary>
    public static ImageFormat? OfName(string path) => All.FirstOrDefault(
        format => format.Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase));

    public override string ToString() => Name;
}

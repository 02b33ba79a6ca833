namespace WinbondFlash.Cli;

/// <summary>The kinds of image file, named as --format takes them.</summary>
internal enum ImageFormat
{
    Raw,
    Hex,
    Srec,
}

namespace WinbondFlash.Cli;

/// <summary>Decides which blocks of a UF2 file are for the user's board.</summary>
/// <param name="chosen">The family that --family names, if any.</param>
internal sealed class Uf2Families(uint? chosen)
{
    /// <summary>An RP2350's blocks that belong to no program.</summary>
    public const uint Rp2350Absolute = 0xE48BFF57, Rp2350Data = 0xE48BFF58;

    // Arm secure, RISC-V and Arm non-secure programs follow the two above.
    private const uint LastRp2350 = 0xE48BFF5B;

    private uint? _first;
    private bool _hasChosen;
    private uint? _firstLeftOut;
    private int _leftOutBlocks;

    /// <summary>What --family left out, in words, or null.</summary>
    public string? LeftOut => _firstLeftOut is uint family
        ? $"{Numbers.Count(_leftOutBlocks, "block")} for other families, such as {Name(family)}"
        : null;

    /// <summary>Whether to write a block of this family. One that names none is for every board.</summary>
    /// <exception cref="InvalidDataException">The file is for two boards, and the user chose neither.</exception>
    public bool Takes(uint? named)
    {
        if (named is not uint family)
        {
            return true;
        }

        if (chosen is null)
        {
            uint first = _first ??= family;
            return family == first || (IsRp2350(family) && IsRp2350(first))
                ? true
                : throw new InvalidDataException(
                    "it holds programs for two families of board. "
                    + $"Choose yours with --family {Name(first)} or --family {Name(family)}.");
        }

        _hasChosen |= family == chosen;
        if (family == chosen || (IsRp2350(chosen.Value) && family is Rp2350Absolute or Rp2350Data))
        {
            return true;
        }

        _firstLeftOut ??= family;
        _leftOutBlocks++;
        return false;
    }

    /// <exception cref="InvalidDataException">The file had no block of the chosen family.</exception>
    public void RequireChosen()
    {
        if (chosen is uint family && !_hasChosen)
        {
            throw new InvalidDataException(
                $"it has no block of the family {Name(family)}"
                + $"{(_firstLeftOut is uint other ? $", but has some of {Name(other)}" : "")}. Check --family.");
        }
    }

    private static bool IsRp2350(uint family) => family is >= Rp2350Absolute and <= LastRp2350;

    private static string Name(uint family) => $"0x{family:X8}";
}

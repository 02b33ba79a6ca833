using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>Reads numbers as spreadsheets save them, with a decimal comma or with digits in groups.</summary>
/// <param name="DecimalMark">The mark that the user named, if any.</param>
/// <param name="MayUseComma">The cells are parted by semicolons, as they are where the decimal mark is a comma.</param>
internal sealed partial record SpreadsheetNumbers(char? DecimalMark, bool MayUseComma)
{
    /// <summary>The value as <see cref="SettingKind.Parse"/> takes it. <paramref name="fault"/> gets a cause.</summary>
    public string Plain(string text, SettingKind kind, Func<string, Exception> fault)
    {
        if (kind.Type == SettingType.String && text != text.Trim())
        {
            throw fault("starts or ends with a space. Remove it, or put an apostrophe before the value to keep it.");
        }

        string bare = text.Trim();
        if ((kind.IsWhole || !kind.IsNumber) && Rounded().IsMatch(bare))
        {
            throw fault(
                $"is {bare}, which is how a spreadsheet rounds a long number. "
                + "Type it again in a cell that is formatted as text, after an apostrophe if it is meant so.");
        }

        if (!kind.IsNumber)
        {
            return bare;
        }

        bare = bare.Replace('\u2212', '-');
        string? byPoint = DecimalMark == ',' ? null : Read(WithPoint().Match(bare));
        string? byComma = DecimalMark == '.' ? null : Read(WithComma().Match(bare));
        bool isDoubtful = bare.Contains(',') || MayUseComma;
        if (byPoint is not null && byComma is not null && byPoint != byComma && isDoubtful)
        {
            throw fault(
                $"is {bare}, which may mean {byPoint} or {byComma}. Give --decimal point or --decimal comma to say "
                + "which mark comes before the decimals.");
        }

        string? number = byPoint ?? byComma;
        return number is null && DecimalMark == ',' && bare.Contains('.')
            ? throw fault("has a decimal point, and --decimal says comma.")
            : number ?? bare;
    }

    // Zeros after the mark are dropped, since a cell formatted with decimals saves the int 80 as 80.00.
    private static string? Read(Match match) => !match.Success ? null : string.Concat(
        match.Groups["sign"].Value,
        string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit)),
        ("." + match.Groups["decimals"].Value).TrimEnd('0').TrimEnd('.'),
        match.Groups["exponent"].Value);

    [GeneratedRegex(@"\A-?[0-9]([.,][0-9]+)?E\+[0-9]{2}\z")]
    private static partial Regex Rounded();

    [GeneratedRegex(
        @"\A(?<sign>[-+]?)(?<whole>[0-9]+|[1-9][0-9]{0,2}([,'\u2019\s][0-9]{3})+)"
        + @"(\.(?<decimals>[0-9]+))?(?<exponent>[eE][-+]?[0-9]+)?\z")]
    private static partial Regex WithPoint();

    [GeneratedRegex(
        @"\A(?<sign>[-+]?)(?<whole>[0-9]+|[1-9][0-9]{0,2}([.'\u2019\s][0-9]{3})+)"
        + @"(,(?<decimals>[0-9]+))?(?<exponent>[eE][-+]?[0-9]+)?\z")]
    private static partial Regex WithComma();
}

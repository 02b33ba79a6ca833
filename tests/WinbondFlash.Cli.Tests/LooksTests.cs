using System.Text;
using System.Text.RegularExpressions;
using Spectre.Console;

namespace WinbondFlash.Cli.Tests;

public class LooksTests : Workspace
{
    [Fact]
    public void The_help_lists_every_command_once_under_a_heading()
    {
        string[] sections = Run("--help").Succeeds().Output.Split("\n\n")[2..6];
        Assert.Equal(
            [
                "Read and write: read write verify erase",
                "Stored data: volume settings files log store",
                "The chip: info protect status otp sfdp",
                "The connection: selftest serve",
            ],
            sections.Select(section => Regex.Replace(section, @"\n  (\w+).*", " $1")));
    }

    [Fact]
    public void A_terminal_wraps_at_words_and_keeps_paths_and_sizes_whole() => Assert.Equal(
        "Read the first part, which is\n64 KiB, into\n/a/path/that/is/wider/than/the/screen\nat once.\n"
            + "Label          one two three four\n               five six\n",
        Shown(35, ColorSystem.NoColors, terminal =>
        {
            terminal.Say("Read the first part, which is 64 KiB, into /a/path/that/is/wider/than/the/screen at once.");
            terminal.Print("Label", "one two three four five six");
        }));

    [Theory]
    [InlineData(ColorSystem.Standard, "\e[32m[red]Done\e[0m\n\e[31mwbflash: \e[0mNo\n")]
    [InlineData(ColorSystem.NoColors, "[red]Done\nwbflash: No\n")]
    public void Colour_goes_only_to_a_terminal_that_wants_it(ColorSystem colors, string expected) => Assert.Equal(
        expected,
        Shown(80, colors, terminal =>
        {
            terminal.Say("[red]Done", Tone.Good);
            terminal.TellFailure("No");
        }));

    [Fact]
    public void Results_give_their_time_and_rate()
    {
        // 512 KiB on one lane at 1 MHz is 4,194,304 clocks.
        UseChip("W25Q40CL");
        const string Took = " in 4.2 s of simulated time (122 KiB/s)";
        Assert.Contains(Took, Run("read", At("a.bin"), "--clock", "1M").Succeeds().Output);
        Assert.Contains(Took, Run("verify", At("a.bin"), "--clock", "1M").Succeeds().Output);
        Assert.Matches(@" in \d+ ms .*/s\)", Run("write", Put("b.bin", RandomBytes(4096))).Succeeds().Output);
        Assert.Matches(@" in \d+ ms .*/s\)", Run("erase", "--offset", "0", "--length", "4K").Succeeds().Output);
    }

    private static string Shown(int width, ColorSystem colors, Action<Terminal> show)
    {
        var output = new MemoryStream();
        var writer = new StreamWriter(output) { AutoFlush = true };
        IAnsiConsole screen = Screen(writer);
        (screen.Profile.Width, screen.Profile.Capabilities.ColorSystem) = (width, colors);
        show(new Terminal(Stream.Null, output, writer) { OutputScreen = screen, ErrorScreen = screen });
        return Encoding.UTF8.GetString(output.ToArray()).ReplaceLineEndings("\n");
    }
}

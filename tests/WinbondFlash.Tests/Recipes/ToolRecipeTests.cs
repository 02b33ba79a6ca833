using System.Xml.Linq;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>The recipes that are command lines, with the program's recipes on the same chip.</summary>
public sealed class ToolRecipeTests : RecipeRig
{
    private static readonly string Tool = Path.Combine(
        Needs.RepoRoot,
        "src/WinbondFlash.Cli",
        Path.GetRelativePath(Path.Combine(Needs.RepoRoot, "tests/WinbondFlash.Tests"), AppContext.BaseDirectory),
        "wbflash.dll");

    private readonly string _folder = Directory.CreateTempSubdirectory("recipes-").FullName;

    [Fact]
    public async Task A_provisioned_board_serves_its_site_and_its_readings_reach_a_spreadsheet()
    {
        try
        {
            Assert.Equal(2, Manual.Blocks(Page, "sh").Length);
            byte[] logo = RandomBytes(20_000, seed: 1);
            Directory.CreateDirectory(PathOf("site/images"));
            File.WriteAllText(PathOf("site/index.html"), "<p>Hello</p>");
            File.WriteAllBytes(PathOf("site/images/logo.png"), logo);
            File.WriteAllText(PathOf("appsettings.json"), """{ "Wifi": { "Ssid": "factory" }, "Port": 80 }""");
            await RunBlockWith("volume format");

            using (SimulatedChipFile file = SimulatedChipFile.Open("W25Q128JV", PathOf("chip.bin")))
            {
                var options = new SpiFlashOptions { Clock = file.Chip.Clock };
                using SpiFlash flash = SpiFlash.Detect(file.Chip.CreateSpiDevice(), options);
                Start(flash);
                Assert.Equal("<p>Hello</p>", Files.ReadAllText("www/index.html"));
                Assert.Equal(logo, Files.ReadAllBytes("www/images/logo.png"));
                Assert.Equal(("factory", 80), (Settings.GetString("Wifi:Ssid"), Settings.GetInt32("Port")));
                Assert.Equal("A-0042", FlashVolume.Mount(flash, readOnly: true).OpenSettings("device").GetString("serial"));
                AddReadings(3);
            }

            await RunBlockWith("log dump");
            string[] rows = File.ReadAllLines(PathOf("readings.csv"));
            Assert.Equal(4, rows.Length);
            Assert.Equal("sequence,time,celsius", rows[0]);
            Assert.Matches("^2,2030-05-17.12:02:00[^,]*,2$", rows[3]);
            Assert.Contains("celsius", XDocument.Load(PathOf("readings.svg")).Root.Value);
        }
        finally
        {
            Directory.Delete(_folder, recursive: true);
        }
    }

    private string PathOf(string name) => Path.Combine(_folder, name);

    private async Task RunBlockWith(string command)
    {
        string block = Manual.Blocks(Page, "sh").Single(each => each.Contains(command));
        foreach (string line in block.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            Assert.Matches("^wbflash .* --(device sim:|image )", line);
            string[] sides = line.Split(" > ");
            string output = await Manual.Run(Tool, _folder, sides[0].Split(' ')[1..]);
            if (sides is [_, string target])
            {
                File.WriteAllText(PathOf(target), output);
            }
        }
    }
}

using System.Device.Spi;
using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Tests;

/// <summary>The code, links and first command of the manual work.</summary>
public class ManualTests
{
    private const string Imports = """
        using System; using System.IO; using System.Linq; using System.Threading; using System.Threading.Tasks;
        using System.Device.Gpio; using System.Device.Spi;
        using Microsoft.AspNetCore.Builder; using Microsoft.Extensions.DependencyInjection;
        using Iot.Device.WinbondFlash; using Iot.Device.WinbondFlash.Simulation; using Iot.Device.WinbondFlash.Storage;
        """;

    // A block is the body of an async method, and may use these names without declaring them.
    private const string Fields = """
        SpiDevice spiDevice; SpiFlash flash; SimulatedChip chip; SimulatedMemory memory; IFlashMemory region, newRegion;
        BlockStore store; RecordLog log; FlashVolume volume; SettingsStore settings; FileStore files;
        byte[] data, buffer; int seed;
        """;

    private static readonly string[] Pages =
    [
        "README.md",
        .. from folder in new[] { "docs", "hardware", "nuget", "samples/PiDataLogger" }
           from file in Directory.GetFiles(Path.Combine(Needs.RepoRoot, folder), "*.md")
           select $"{folder}/{Path.GetFileName(file)}",
    ];

    [Fact]
    public void Every_csharp_block_compiles()
    {
        // RecipeTests compiles the recipes, which call each other.
        var sources = Pages.Except([RecipeRig.Page])
            .SelectMany(page => Manual.Blocks(page, "csharp").Select(block => (page, block)))
            .Select((each, number) => (each.page, $$"""
                {{Imports}} {{Manual.UsingsOf(each.block)}}
                class Block{{number}} { {{Fields}} async Task Run() {
                {{Manual.WithoutUsings(each.block)}}
                } }
                """))
            .ToList();
        Assert.True(sources.Count >= 10);

        const string PinFunctions = "src/WinbondFlash.Nano/References/Esp32/Esp32.cs";
        Manual.Compile([.. sources, (PinFunctions, Manual.Read(PinFunctions))]);
    }

    [Fact]
    public void Every_relative_link_leads_to_a_file_and_to_its_heading()
    {
        string[] broken =
        [
            .. from page in Pages
               from Match link in Regex.Matches(Prose(page), @"\]\(([^):#]*)(?:#([^)]*))?\)")
               let path = link.Groups[1].Value
               let target = path == "" ? page : Path.Combine(Path.GetDirectoryName(page), path)
               where !Path.Exists(Path.Combine(Needs.RepoRoot, target))
                   || (link.Groups[2].Success && !Anchors(target).Contains(link.Groups[2].Value))
               select $"{page}: {link.Value}",
        ];
        Assert.True(broken.Length == 0, string.Join('\n', broken));
    }

    [Fact]
    public void The_readme_lists_every_page_of_the_manual() => Assert.All(
        Pages.Where(page => page.StartsWith("docs/", StringComparison.Ordinal)),
        page => Assert.Contains($"]({page}) |", Manual.Read("README.md")));

    [Theory]
    [InlineData("README.md", "W25Q128JV")]
    [InlineData("README.md", "W25Q40CL")]
    [InlineData("nuget/WinbondFlash.md", "W25Q40CL")]
    public void The_first_example_keeps_a_setting_a_file_and_a_record_over_two_starts(string page, string part)
    {
        // The example has only the usings that it shows and those of a new project. A simulated chip is on its bus.
        string block = Manual.Blocks(page, "csharp")[0];
        Type example = Manual.Compile((page, $$"""
            using System; using System.IO; {{Manual.UsingsOf(block)}}
            class Example { static void Run(Func<SpiConnectionSettings, SpiDevice> connect, TextWriter Console) {
            {{Manual.WithoutUsings(block).Replace("SpiDevice.Create(", "connect(")}}
            } }
            """)).GetType("Example");
        var chip = new SimulatedChip(part) { SkipWaits = true };
        Func<SpiConnectionSettings, SpiDevice> connect = settings => chip.CreateSpiDevice(settings.ClockFrequency);
        using var output = new StringWriter { NewLine = "\n" };

        example.Call("Run", connect, output);
        chip.PowerCycle();
        example.Call("Run", connect, output);

        Assert.Matches(@"^W25Q\w+, start 1\nW25Q\w+, start 2\n\z", output.ToString());
        FlashVolume volume = FlashVolume.Mount(chip.Memory, readOnly: true);
        Assert.Equal(2, volume.OpenSettings().GetInt32("starts"));
        Assert.Equal("<p>Hello</p>", volume.OpenFiles("files", 256 * 1024).ReadAllText("www/index.html"));
        LogCursor cursor = volume.OpenLog("readings", 128 * 1024).ReadFrom(1);
        byte[] record = new byte[sizeof(double)];
        Assert.True(cursor.TryRead(record, 0, out _));
        Assert.Equal(21.5, BitConverter.ToDouble(record));
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public async Task QuickStart_says_that_it_is_simulated_and_loses_nothing_in_its_power_cut() => Assert.Matches(
        @"(?s)simulated.*back intact.*Cut the power.*Boot number 2\. The log ends with: boot 1, boot 2\. Nothing is lost",
        await Manual.Run(Path.Combine(AppContext.BaseDirectory, "QuickStart.dll"), AppContext.BaseDirectory));

    private static string Prose(string page) => Regex.Replace(Manual.Read(page), "(?s)```.*?```", "");

    /// <summary>GitHub's names for a page's headings: lower case, no punctuation, and hyphens for spaces.</summary>
    private static IEnumerable<string> Anchors(string page) =>
        from Match heading in Regex.Matches(Prose(page), "(?m)^#+ (.*)")
        select Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-');
}

using System.Diagnostics;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace WinbondFlash.Tests;

/// <summary>The code, links and first command of the manual work.</summary>
public class ManualTests
{
    // A block is the body of an async method, and may use these names without declaring them.
    private const string Imports = """
        using System; using System.IO; using System.Linq; using System.Threading; using System.Threading.Tasks;
        using System.Device.Gpio; using System.Device.Spi;
        using Iot.Device.WinbondFlash; using Iot.Device.WinbondFlash.Simulation; using Iot.Device.WinbondFlash.Storage;
        """;

    private const string Fields = "SpiDevice spiDevice; SpiFlash flash; SimulatedChip chip; IFlashMemory region; BlockStore store; RecordLog log; byte[] data, buffer;";

    private static readonly string[] Pages =
    [
        Path.Combine(Needs.RepoRoot, "README.md"),
        .. new[] { "docs", "hardware", "nuget" }.SelectMany(folder => Directory.GetFiles(Path.Combine(Needs.RepoRoot, folder), "*.md")),
    ];

    [Fact]
    public void Every_csharp_block_compiles()
    {
        var trees = new List<SyntaxTree>();
        foreach (string page in Pages)
        {
            foreach (Match block in Regex.Matches(File.ReadAllText(page), "```csharp\n(.*?)```", RegexOptions.Singleline))
            {
                ILookup<bool, string> lines = block.Groups[1].Value.Split('\n').ToLookup(line => Regex.IsMatch(line, @"^using [\w.]+;"));
                string code = $"{Imports}{string.Join('\n', lines[true])}\nclass Block{trees.Count} {{ {Fields} async Task Run() {{\n{string.Join('\n', lines[false])}\n}} }}";
                trees.Add(CSharpSyntaxTree.ParseText(code, path: Path.GetFileName(page)));
            }
        }

        // The ESP32's pin functions, as declared for the nanoFramework build.
        trees.Add(CSharpSyntaxTree.ParseText(File.ReadAllText(Path.Combine(Needs.RepoRoot, "src/WinbondFlash.Nano/References/Esp32/Esp32.cs"))));
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create("Manual", trees, references, new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary));
        Assert.True(trees.Count >= 10);
        string errors = string.Join('\n', compilation.GetDiagnostics().Where(d => d.Severity == DiagnosticSeverity.Error));
        Assert.True(errors.Length == 0, errors);
    }

    [Fact]
    public void Every_relative_link_leads_to_a_file() =>
        Assert.Empty(
            from page in Pages
            from Match link in Regex.Matches(File.ReadAllText(page), @"\]\(([^):#]+)(#[^)]*)?\)")
            where !Path.Exists(Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value))
            select $"{Path.GetFileName(page)}: {link.Value}");

    [Fact]
    public async Task QuickStart_says_that_it_is_simulated_and_loses_nothing_in_its_power_cut()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using Process process = Process.Start(new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "QuickStart.dll")]) { RedirectStandardOutput = true });
        string output = await process.StandardOutput.ReadToEndAsync(patience.Token);
        await process.WaitForExitAsync(patience.Token);
        Assert.Matches(@"(?s)simulated.*back intact.*Cut the power.*Boot number 2\. The log ends with: boot 1, boot 2\. Nothing is lost", output);
        Assert.Equal(0, process.ExitCode);
    }
}

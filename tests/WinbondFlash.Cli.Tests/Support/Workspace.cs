using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CsCheck;
using Spectre.Console;

namespace WinbondFlash.Cli.Tests;

/// <summary>What a run of a program gave.</summary>
public sealed record Outcome(int ExitCode, byte[] Bytes, string Error)
{
    public string Output => Encoding.UTF8.GetString(Bytes).ReplaceLineEndings("\n");

    /// <summary>The line that calls the chip's file new. Most tests get it, so it is kept out of the errors.</summary>
    public string NewChipNotice { get; init; }

    public JsonNode Json => JsonNode.Parse(Bytes);

    public Outcome Succeeds()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}{Output}");
        Assert.DoesNotContain("violation", Error);
        return this;
    }

    /// <summary>Asserts the exit code, and one line on standard error that holds each of the words.</summary>
    public Outcome Fails(int exitCode, params string[] words)
    {
        Assert.True(ExitCode == exitCode, $"Exit code {ExitCode}: {Error}{Output}");
        Assert.Matches(@"^wbflash: (?!Unexpected)[^\n]+\n\z", Error);
        Assert.All(words, word => Assert.Contains(word, Error));
        return this;
    }
}

/// <summary>A folder of its own for each test, and the tool run in this process.</summary>
public abstract class Workspace : IDisposable
{
    /// <summary>The capacity of a W25Q40CL.</summary>
    protected const int Small = 512 * 1024;

    protected string Folder { get; } = Directory.CreateTempSubdirectory("wbflash-test-").FullName;

    /// <summary>What WBFLASH_DEVICE holds for the tool.</summary>
    protected string DeviceVariable { get; set; }

    protected string SourceDateEpoch { get; set; }

    protected string ChipFile => At("chip.bin");

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static byte[] RandomBytes(int count, int seed = 1)
    {
        byte[] bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    /// <summary>Checks the same 150 samples on every run. CsCheck's own seed fixes only the first.</summary>
    protected static void Sample<T>(Gen<T> generator, Action<T> check)
    {
        var random = new PCG(1, 1);
        for (int i = 0; i < 150; i++)
        {
            check(generator.Generate(random, null, out _));
        }
    }

    protected static byte[] Blank(int count)
    {
        byte[] bytes = new byte[count];
        Array.Fill(bytes, (byte)0xFF);
        return bytes;
    }

    protected static void AssertSame(ReadOnlySpan<byte> expected, ReadOnlySpan<byte> actual) => Assert.True(
        expected.SequenceEqual(actual), $"The bytes differ from index 0x{expected.CommonPrefixLength(actual):X} on.");

    protected static byte[] Contents(SimulatedChip chip)
    {
        byte[] bytes = new byte[chip.Memory.Capacity];
        chip.Memory.Peek(0, bytes, 0, bytes.Length);
        return bytes;
    }

    /// <summary>A W25Q40CL for a host that keeps its own time.</summary>
    protected static SimulatedChip SmallChip(byte[] contents = null)
    {
        var chip = new SimulatedChip("W25Q40CL") { SkipWaits = true };
        chip.Memory.Poke(0, contents ?? [], 0, contents?.Length ?? 0);
        return chip;
    }

    protected static IAnsiConsole Screen(TextWriter writer) => AnsiConsole.Create(new()
    {
        Out = new AnsiConsoleOutput(writer),
        Ansi = AnsiSupport.Yes,
        ColorSystem = ColorSystemSupport.EightBit,
        Interactive = InteractionSupport.Yes,
        Enrichment = new() { UseDefaultEnrichers = false },
        EnvironmentVariables = [],
    });

    protected static Process Start(string program, params string[] args) =>
        Process.Start(new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true });

    protected static Outcome Finish(Process process)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            Task<string> error = process.StandardError.ReadToEndAsync();
            if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
            {
                process.Kill();
                Assert.Fail($"{process.StartInfo.FileName} did not end.");
            }

            return new(process.ExitCode, Encoding.UTF8.GetBytes(output.Result), error.Result);
        }
    }

    protected string At(string name) => Path.Combine(Folder, name);

    protected string Put(string name, byte[] bytes)
    {
        File.WriteAllBytes(At(name), bytes);
        return At(name);
    }

    protected string Put(string name, string text) => Put(name, Encoding.UTF8.GetBytes(text));

    protected string[] FileNames() => [.. Directory.GetFileSystemEntries(Folder).Select(Path.GetFileName).Order()];

    /// <summary>Makes a simulated chip, kept in <see cref="ChipFile"/>, the device of every later run.</summary>
    protected void UseChip(string part, byte[] contents = null)
    {
        DeviceVariable = $"sim:{part}:{ChipFile}";
        if (contents is not null)
        {
            File.WriteAllBytes(ChipFile, contents);
        }
    }

    protected void AssertChipHolds(byte[] expected) => AssertSame(expected, File.ReadAllBytes(ChipFile));

    protected Outcome Run(params string[] args) => Run(args, [], CancellationToken.None);

    protected Outcome Run(string[] args, byte[] input, CancellationToken interrupt)
    {
        var output = new MemoryStream();
        var error = new StringWriter();
        int exitCode = Tool.Run(
            args,
            new Terminal(new MemoryStream(input), output, error)
            {
                DefaultDevice = DeviceVariable,
                SourceDateEpoch = SourceDateEpoch,
                Interrupt = interrupt,
            });
        Match notice = Regex.Match(error.ToString(), @"\A.* did not exist, so it is a new, blank .*\n");
        return new(exitCode, output.ToArray(), error.ToString()[notice.Length..]) { NewChipNotice = notice.Value };
    }
}

using System.Diagnostics;

namespace WinbondFlash.Interop.Tests;

/// <summary>Runs the sample as a user does, with no hardware.</summary>
public sealed class PiDataLoggerTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("logger");

    [Fact]
    public async Task Readings_wait_on_the_chip_through_a_restart_and_are_forwarded_once()
    {
        string stick = Path.Combine(_folder.FullName, "stick");
        string[] arguments = ["--to", Path.Combine(stick, "readings.csv"), "--count", "3", "--interval", "0"];

        (int exitCode, string errors) = await Run(arguments);
        Assert.Equal(0, exitCode);
        Assert.Contains("simulated", errors);
        Assert.Contains("Readings waiting in the log: 3.", errors);

        Directory.CreateDirectory(stick);
        Assert.Equal(0, (await Run(arguments)).ExitCode);
        File.AppendAllText(arguments[1], "torn");
        Assert.Equal(0, (await Run(arguments)).ExitCode);

        string[][] rows = [.. File.ReadLines(arguments[1]).Select(line => line.Split(','))];
        Assert.Equal(["sequence", "0", "1", "2", "3", "4", "5", "torn", "6", "7", "8"], rows.Select(row => row[0]));

        // The results of Bosch's worked example, whose registers the simulated sensor has.
        Assert.All(rows[1..7], row => Assert.Equal(["25.08", "1006.53"], row[2..4]));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(512 * 1024)]
    public async Task Other_data_is_refused_and_left_as_it_is(int size)
    {
        string image = Path.Combine(_folder.FullName, "logger-chip.bin");
        File.WriteAllBytes(image, Frames.Noise(size));
        (int exitCode, string errors) = await Run("--count", "1");
        Assert.Equal(1, exitCode);
        Assert.DoesNotContain("Exception", errors);
        Assert.Equal(Frames.Noise(size), File.ReadAllBytes(image));
    }

    [Fact]
    public async Task Places_that_cannot_keep_readings_are_named()
    {
        (int exitCode, string errors) = await Run("--count", "1", "--image", Path.Combine("missing", "chip.bin"));
        Assert.Equal(1, exitCode);
        Assert.Contains("chip.bin", errors);
        Assert.Empty(_folder.GetFiles());
        if (OperatingSystem.IsLinux())
        {
            Assert.Contains("Readings waiting in the log: 1. /dev/stdout is a pipe", (await Run("--count", "1", "--to", "/dev/stdout")).Errors);
        }
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private async Task<(int ExitCode, string Errors)> Run(params string[] arguments)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "PiDataLogger.dll");
        var start = new ProcessStartInfo("dotnet", [program, .. arguments])
        {
            WorkingDirectory = _folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using CancellationTokenRegistration kill = patience.Token.Register(process.Kill);
        string errors = await process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return (process.ExitCode, errors);
    }
}

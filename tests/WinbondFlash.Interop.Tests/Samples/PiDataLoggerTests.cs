using System.Diagnostics;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Interop.Tests;

/// <summary>Runs the sample as a user does, with no hardware.</summary>
public sealed class PiDataLoggerTests : IDisposable
{
    private const int ChipSize = 512 * 1024;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("logger");

    private string Image => Path.Combine(_folder.FullName, "logger-chip.bin");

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

    [Fact]
    public async Task Other_data_is_given_up_only_in_the_room_of_the_volume()
    {
        File.WriteAllBytes(Image, Frames.Noise(ChipSize));
        Assert.Equal(0, (await Run("--count", "1")).ExitCode);
        Assert.Equal(Frames.Noise(ChipSize)[(256 * 1024)..], File.ReadAllBytes(Image)[(256 * 1024)..]);
    }

    [Fact]
    public Task A_file_that_is_no_image_of_the_chip_is_left_as_it_is() => IsRefused(Frames.Noise(100));

    [Fact]
    public Task The_log_that_the_sample_kept_without_a_volume_is_left_as_it_is()
    {
        var memory = new SimulatedMemory(ChipSize);
        BlockStore.Open(new FlashPartition(memory, 0, 32 * 1024), 16, 1).Write(0, [1], 0, 1);
        RecordLog.Open(new FlashPartition(memory, 32 * 1024, 224 * 1024)).Append([1], 0, 1);
        byte[] cells = new byte[ChipSize];
        memory.Peek(0, cells, 0, ChipSize);
        return IsRefused(cells);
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

    private async Task IsRefused(byte[] cells)
    {
        File.WriteAllBytes(Image, cells);
        (int exitCode, string errors) = await Run("--count", "1");
        Assert.Equal(1, exitCode);
        Assert.DoesNotContain("Exception", errors);
        Assert.Equal(cells, File.ReadAllBytes(Image));
    }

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

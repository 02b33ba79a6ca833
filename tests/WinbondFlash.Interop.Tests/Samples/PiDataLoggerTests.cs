using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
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

        // The simulated sensor swings about Bosch's worked example.
        Assert.All(rows[1..7], row => Assert.Equal(25.08, double.Parse(row[2], CultureInfo.InvariantCulture), 1.1));
        Assert.All(rows[1..7], row => Assert.Equal(1006.53, double.Parse(row[3], CultureInfo.InvariantCulture), 2.5));
    }

    [Fact]
    public async Task The_service_goes_on_with_a_chip_of_release_1_1_and_takes_its_options_and_page_from_the_flash()
    {
        // That release's sample left three readings, of which it had forwarded two.
        string frozen = Path.Combine(Needs.RepoRoot, "tests", "WinbondFlash.Interop.Tests", "Samples", "logger-1.1.0.bin.gz");
        using (var zip = new GZipStream(File.OpenRead(frozen), CompressionMode.Decompress))
        using (FileStream image = File.Create(Image))
        {
            zip.CopyTo(image);
        }

        using (var file = SimulatedChipFile.Open("W25Q40CL", Image))
        {
            SettingsStore settings = OpenSettings(file);
            settings.Set("logger:to", "stored.csv");
            settings.Set("Logger:Interval", 3600);
        }

        using Process service = Start("--urls", "http://127.0.0.1:0");
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        try
        {
            await service.StandardError.ReadLineAsync(patience.Token);
            string notice = await service.StandardError.ReadLineAsync(patience.Token);
            Assert.StartsWith("The page is at http://127.0.0.1:", notice);
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(notice.Split(' ')[^1]) };
            Assert.StartsWith("3,", await service.StandardOutput.ReadLineAsync(patience.Token));
            Assert.Contains("<svg>", await client.GetStringAsync("/"));
            Assert.Equal("3600", await client.GetStringAsync("/interval"));
            Assert.Matches(@"^sequence,.*\n1,.*,25.08,1006.53,.*\n2,.*\n3,.*\n\z", await client.GetStringAsync("/readings.csv?from=1"));
            Assert.False((await client.PutAsync("/interval/0", null)).IsSuccessStatusCode);

            // The wait of an hour ends early.
            (await client.PutAsync("/interval/1", null)).EnsureSuccessStatusCode();
            Assert.StartsWith("4,", await service.StandardOutput.ReadLineAsync(patience.Token));
        }
        finally
        {
            service.Kill();
            await service.WaitForExitAsync();
        }

        using var after = SimulatedChipFile.OpenRead("W25Q40CL", Image);
        Assert.Equal(1, OpenSettings(after).GetInt32("Logger:Interval"));
        Assert.Equal(["2", "3"], File.ReadLines(Path.Combine(_folder.FullName, "stored.csv")).Skip(1).Take(2).Select(line => line[..1]));
    }

    [Fact]
    public async Task Logging_goes_on_if_the_port_is_taken()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();
        (int exitCode, string errors) = await Run("--count", "1", "--urls", $"http://{other.LocalEndpoint}");
        Assert.Equal(0, exitCode);
        Assert.Matches("The page cannot be served.*in use", errors);
        Assert.Equal(2, File.ReadAllLines(Path.Combine(_folder.FullName, "readings.csv")).Length);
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

    private static SettingsStore OpenSettings(SimulatedChipFile file) =>
        FlashVolume.Mount(file.Chip.Memory).OpenSettings("settings", 32 * 1024);

    private async Task IsRefused(byte[] cells)
    {
        File.WriteAllBytes(Image, cells);
        (int exitCode, string errors) = await Run("--count", "1");
        Assert.Equal(1, exitCode);
        Assert.DoesNotContain("Exception", errors);
        Assert.Equal(cells, File.ReadAllBytes(Image));
    }

    private Process Start(params string[] arguments)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "PiDataLogger.dll");
        var start = new ProcessStartInfo("dotnet", [program, .. arguments])
        {
            WorkingDirectory = _folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        return Process.Start(start);
    }

    private async Task<(int ExitCode, string Errors)> Run(params string[] arguments)
    {
        using Process process = Start(arguments.Contains("--urls") ? arguments : [.. arguments, "--urls", "http://127.0.0.1:0"]);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using CancellationTokenRegistration kill = patience.Token.Register(process.Kill);
        string errors = await process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return (process.ExitCode, errors);
    }
}

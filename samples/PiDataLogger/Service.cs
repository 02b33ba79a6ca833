using Iot.Device.Bmxx80;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Hosting;
using Iot.Device.WinbondFlash.Storage;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Extensions.Options;

namespace PiDataLogger;

/// <summary>Takes readings, and serves them. Its options, its log and its page are all on the flash.</summary>
internal sealed class Service
{
    private const int KiB = 1024;
    private const int VolumeSize = 256 * KiB;

    private readonly SpiFlash _flash;
    private readonly Bme280 _sensor;
    private readonly SettingsStore _settings;
    private readonly RecordLog _log;

    public Service(SpiFlash flash, Bme280 sensor)
    {
        (_flash, _sensor) = (flash, sensor);

        // If the first 256 KiB hold no volume, this erases what they hold. It never formats a volume.
        FlashVolume volume = FlashVolume.OpenOrFormat(new FlashPartition(flash, 0, VolumeSize));
        _settings = volume.OpenSettings("settings", 32 * KiB);
        _log = volume.OpenLog("readings", 192 * KiB);
    }

    /// <summary>Called when the flash has changed, so that a simulated chip can be saved.</summary>
    public Action? Changed { get; init; }

    public async Task Run(IEnumerable<KeyValuePair<string, string?>> flags, CancellationToken stop)
    {
        WebApplicationBuilder builder =
            WebApplication.CreateSlimBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Configuration.AddFlashSettings(_settings).AddInMemoryCollection(flags);
        builder.Services.Configure<LoggerOptions>(builder.Configuration.GetSection("Logger"));

        // Standard output is for the readings. A failure to start is reported below, in one line.
        builder.Logging.SetMinimumLevel(LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);

        await using WebApplication app = builder.Build();
        var options = app.Services.GetRequiredService<IOptionsMonitor<LoggerOptions>>();
        app.Urls.Add(options.CurrentValue.Urls);
        app.MapGet("/readings.csv", (long from = 0) => ReadCsv(from));
        app.MapGet("/interval", () => options.CurrentValue.Interval);
        app.MapPut("/interval/{seconds:range(1,65535)}", (int seconds) =>
        {
            _settings.Set("Logger:Interval", seconds);
            Changed?.Invoke();
            return options.CurrentValue.Interval == seconds
                ? Results.NoContent()
                : Results.Text("Stored, but --interval overrides it in this run.", statusCode: 409);
        });

        // Logging matters more than the page, so it goes on if the port or the page's room is taken.
        try
        {
            app.UseFileServer(new FileServerOptions
            {
                FileProvider = new FlashFileProvider(OpenPages(), "www/"),
                StaticFileOptions = { OnPrepareResponse = AskBeforeReuse },
            });
            await app.StartAsync(CancellationToken.None);
            Console.Error.WriteLine($"The page is at {app.Urls.First()}");
        }
        catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
        {
            Console.Error.WriteLine($"The page cannot be served. {e.Message}");
        }

        await TakeReadings(options, stop);
    }

    // Without this, a browser shows an old page for a while without asking.
    private static void AskBeforeReuse(StaticFileResponseContext page) =>
        page.Context.Response.Headers.CacheControl = "no-cache";

    private async Task TakeReadings(IOptionsMonitor<LoggerOptions> options, CancellationToken stop)
    {
        using var timer = new PeriodicTimer(options.CurrentValue.Period);
        using CancellationTokenRegistration stopping = stop.Register(timer.Dispose);
        using IDisposable? following = options.OnChange(changed =>
        {
            // Any setting reloads the options, and a new period starts the wait again.
            if (changed.Period != timer.Period && !stop.IsCancellationRequested)
            {
                timer.Period = changed.Period;
            }
        });

        for (long left = options.CurrentValue.Count; left > 0; left--)
        {
            var reading = Reading.Take(_sensor);
            Console.WriteLine(reading.ToCsv(_log.Append(reading.ToBytes(), 0, Reading.Size)));
            new Forwarder(_log, _settings, options.CurrentValue.To).CatchUp();
            Changed?.Invoke();
            if (left > 1 && !await timer.WaitForNextTickAsync(CancellationToken.None))
            {
                return;
            }
        }
    }

    /// <summary>The volume is full, so the page lies after it. Opening takes that room only if it is blank.</summary>
    private FileStore OpenPages()
    {
        FileStore files = FileStore.Open(new FlashPartition(_flash, VolumeSize, 64 * KiB));
        if (!files.Exists("www/index.html"))
        {
            using var page = new StreamReader(typeof(Service).Assembly.GetManifestResourceStream("index.html")!);
            files.WriteAllText("www/index.html", page.ReadToEnd());
        }

        return files;
    }

    private IResult ReadCsv(long from)
    {
        List<string> lines = Forwarder.ReadLines(_log.ReadFrom(Math.Clamp(from, 0, _log.NextSequence)));
        return Results.Text(string.Join('\n', [Reading.CsvHeader, .. lines, ""]), "text/csv");
    }
}

using System.CommandLine;
using System.Device.I2c;
using System.Device.Spi;
using Iot.Device.Bmxx80;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using PiDataLogger;

const int VolumeSize = 256 * 1024;
const int SettingsSize = 32 * 1024;
const int LogSize = 192 * 1024;

var pi = new Option<bool>("--pi") { Description = "Use the chip on SPI0 CE0 and a BME280 at 76h on I2C1, not simulated ones." };
var to = new Option<string>("--to") { Description = "The CSV file to forward to.", DefaultValueFactory = _ => "readings.csv" };
var count = new Option<uint?>("--count") { Description = "Stop after this many readings, and not only at Ctrl-C." };
var interval = new Option<ushort>("--interval") { Description = "Seconds between readings.", DefaultValueFactory = _ => 10 };
var image = new Option<string>("--image") { Description = "The file that keeps the simulated chip.", DefaultValueFactory = _ => "logger-chip.bin" };
var command = new RootCommand("Logs a BME280 to flash, and forwards the log to a file whenever that can be written.") { pi, to, count, interval, image };
command.SetAction(async (options, stop) =>
{
    try
    {
        await (options.GetValue(pi) ? RunOnPi(options, stop) : RunSimulated(options, stop));
        return 0;
    }
    catch (Exception e) when (e is IOException or UnauthorizedAccessException or TimeoutException or ArgumentException)
    {
        Console.Error.WriteLine(e.Message);
        return 1;
    }
});
return await command.Parse(args).InvokeAsync();

async Task RunOnPi(ParseResult options, CancellationToken stop)
{
    using SpiFlash flash = SpiFlash.Detect(SpiDevice.Create(new SpiConnectionSettings(busId: 0, chipSelectLine: 0) { ClockFrequency = 10_000_000 }));
    using var sensor = new Bme280(I2cDevice.Create(new I2cConnectionSettings(busId: 1, Bmx280Base.SecondaryI2cAddress)));
    await Run(flash, sensor, options, stop);
}

async Task RunSimulated(ParseResult options, CancellationToken stop)
{
    Console.Error.WriteLine("The chip and the sensor are simulated. Use --pi for real ones.");
    var chip = new SimulatedChip("W25Q40CL");
    string path = options.GetRequiredValue(image);
    byte[] cells = new byte[chip.Memory.Capacity];
    if (File.Exists(path))
    {
        cells = new FileInfo(path).Length == cells.Length ? File.ReadAllBytes(path) : throw new IOException($"{path} is not an image of a {chip.PartName}.");
        chip.Memory.Poke(0, cells, 0, cells.Length);
    }
    else
    {
        // A place that cannot be written shows now, and not once the readings are taken.
        Save();
    }

    using SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), new SpiFlashOptions { Clock = chip.Clock });
    using var sensor = new Bme280(new SimulatedBme280());
    await Run(flash, sensor, options, stop);
    Save();

    void Save()
    {
        chip.Memory.Peek(0, cells, 0, cells.Length);
        File.WriteAllBytes(path, cells);
    }
}

async Task Run(SpiFlash flash, Bme280 sensor, ParseResult options, CancellationToken stop)
{
    // If the first 256 KiB hold no volume, this gives up what they hold. It never formats a volume.
    FlashVolume volume = FlashVolume.OpenOrFormat(new FlashPartition(flash, 0, VolumeSize));
    SettingsStore settings = volume.OpenSettings("settings", SettingsSize);
    RecordLog log = volume.OpenLog("readings", LogSize);
    var forwarder = new Forwarder(log, settings, options.GetRequiredValue(to));

    for (long left = options.GetValue(count) ?? long.MaxValue; left > 0 && !stop.IsCancellationRequested; left--)
    {
        var reading = Reading.Take(sensor);
        long sequence = log.Append(reading.ToBytes(), 0, Reading.Size);
        Console.WriteLine(reading.ToCsv(sequence));
        forwarder.CatchUp();
        if (left > 1)
        {
            await Task.Delay(TimeSpan.FromSeconds(options.GetValue(interval)), stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}

using System.CommandLine;
using System.Device.I2c;
using System.Device.Spi;
using Iot.Device.Bmxx80;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using PiDataLogger;

Option<bool> pi = new("--pi") { Description = "Use the chip on SPI0 CE0 and a BME280 at 76h on I2C1." };
Option<string> to = new("--to") { Description = "The CSV file to forward to, in place of the setting Logger:To." };
Option<ushort?> interval = new("--interval") { Description = "Seconds between readings, in place of Logger:Interval." };
Option<uint?> count = new("--count") { Description = "Stop after this many readings, and not only at Ctrl-C." };
Option<string> urls = new("--urls") { Description = "Where to serve the page, in place of http://localhost:5080." };
Option<string> image = new("--image")
{
    Description = "The file that keeps the simulated chip.",
    DefaultValueFactory = _ => "logger-chip.bin",
};
var command = new RootCommand("Logs a BME280 to flash, plots the log on a web page, and forwards it to a file.")
{
    pi, to, interval, count, urls, image,
};
command.SetAction(async (flags, stop) =>
{
    try
    {
        await (flags.GetValue(pi) ? RunOnPi(flags, stop) : RunSimulated(flags, stop));
        return 0;
    }
    catch (Exception e) when (e is IOException or InvalidDataException or UnauthorizedAccessException
        or TimeoutException or ArgumentException or InvalidOperationException or FormatException)
    {
        Console.Error.WriteLine(e.Message);
        return 1;
    }
});
return await command.Parse(args).InvokeAsync();

async Task RunOnPi(ParseResult flags, CancellationToken stop)
{
    var spi = new SpiConnectionSettings(busId: 0, chipSelectLine: 0) { ClockFrequency = 10_000_000 };
    using SpiFlash flash = SpiFlash.Detect(SpiDevice.Create(spi));
    using var sensor = new Bme280(I2cDevice.Create(new(busId: 1, Bmx280Base.SecondaryI2cAddress)));
    await new Service(flash, sensor).Run(Overrides(flags), stop);
}

async Task RunSimulated(ParseResult flags, CancellationToken stop)
{
    Console.Error.WriteLine("The chip and the sensor are simulated. Use --pi for real ones.");
    using var file = SimulatedChipFile.Open("W25Q40CL", flags.GetRequiredValue(image));
    using var flash = SpiFlash.Detect(file.Chip.CreateSpiDevice(), new SpiFlashOptions { Clock = file.Chip.Clock });
    using var sensor = new Bme280(new SimulatedBme280());
    await new Service(flash, sensor) { Changed = file.Save }.Run(Overrides(flags), stop);
}

IEnumerable<KeyValuePair<string, string?>> Overrides(ParseResult flags) => new Dictionary<string, string?>
{
    ["Logger:To"] = flags.GetValue(to),
    ["Logger:Interval"] = $"{flags.GetValue(interval)}",
    ["Logger:Count"] = $"{flags.GetValue(count)}",
    ["Logger:Urls"] = flags.GetValue(urls),
}.Where(flag => !string.IsNullOrEmpty(flag.Value));

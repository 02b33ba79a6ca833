using System.Device.Spi;
using System.Text;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

const int KiB = 1024;

if (args is not ([] or ["--spi"]))
{
    Console.Error.WriteLine("Usage: QuickStart [--spi]");
    Console.Error.WriteLine("  --spi  Use a real chip on SPI bus 0, CE0, in place of the simulator.");
    Console.Error.WriteLine("         If it holds no volume, data in its first 384 KiB is erased.");
    return 2;
}

SimulatedChip? chip = args.Length == 0 ? new SimulatedChip("W25Q64BV") : null;
Console.WriteLine(chip != null
    ? "Running on a simulated chip. Add --spi to use a real one on a Raspberry Pi."
    : "Running on SPI bus 0, CE0.");
if (chip == null && !File.Exists("/dev/spidev0.0"))
{
    Console.Error.WriteLine("There is no /dev/spidev0.0. Enable SPI with: sudo raspi-config nonint do_spi 0");
    return 1;
}

try
{
    using (SpiFlash flash = Detect())
    {
        Console.WriteLine($"Found a {flash.Name} of {flash.Capacity / KiB} KiB, JEDEC ID {flash.JedecId:X6}.");

        // This erases other data on the chip, and never formats a volume.
        Boot(FlashVolume.OpenOrFormat(flash));
    }

    if (chip != null)
    {
        CutThePower(chip);
    }

    return 0;
}
catch (Exception e) when (e is IOException or TimeoutException or NotSupportedException)
{
    Console.Error.WriteLine(e.Message);
    return 1;
}

// Saves a setting, a file and a log record. Each is atomic, and on the flash when its call returns.
static void Boot(FlashVolume volume)
{
    SettingsStore settings = volume.OpenSettings();
    FileStore files = volume.OpenFiles("files", 256 * KiB);
    RecordLog log = volume.OpenLog("log", 32 * KiB);

    int boots = settings.GetInt32("boots", 0) + 1;
    settings.Set("boots", boots);

    if (!files.Exists("www/index.html"))
    {
        files.WriteAllText("www/index.html", Page("Hello"));
    }

    byte[] record = Encoding.UTF8.GetBytes($"boot {boots}");
    log.Append(record, 0, record.Length);

    bool isIntact = files.ReadAllText("www/index.html") == Page("Hello");
    Console.WriteLine($"Read www/index.html back {(isIntact ? "intact" : "CHANGED")}.");
    int damage = settings.Check().DamageCount + files.Check().DamageCount + log.Check().DamageCount;
    Console.Write($"Boot number {boots}. The log ends with: {string.Join(", ", LastLines(log))}. ");
    Console.WriteLine(damage == 0 ? "Nothing is lost or damaged." : "SOMETHING IS DAMAGED.");
}

static string Page(string word) => string.Concat(Enumerable.Repeat($"<p>{word}</p>\n", 500));

static IEnumerable<string> LastLines(RecordLog log)
{
    byte[] buffer = new byte[RecordLog.MaxRecordLength];
    LogCursor cursor = log.ReadLast(5);
    while (cursor.TryRead(buffer, 0, out int count))
    {
        yield return Encoding.UTF8.GetString(buffer, 0, count);
    }
}

SpiFlash Detect() => SpiFlash.Detect(
    chip?.CreateSpiDevice() ?? SpiDevice.Create(new SpiConnectionSettings(0, 0) { ClockFrequency = 10_000_000 }));

void CutThePower(SimulatedChip simulated)
{
    try
    {
        using SpiFlash flash = Detect();
        FileStore files = FlashVolume.OpenOrFormat(flash).OpenFiles("files", 256 * KiB);
        simulated.Memory.Faults.CutPowerAt(20);
        files.WriteAllText("www/index.html", Page("Goodbye"));
    }
    catch (PowerLossException)
    {
        Console.WriteLine("Cut the power in the middle of replacing the file.");
    }

    simulated.PowerCycle();
    using SpiFlash restarted = Detect();
    Boot(FlashVolume.OpenOrFormat(restarted));
}

using System.Device.Spi;
using System.Text;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

const int Region = 64 * 1024;
const int BootCounter = 0;

if (args is not ([] or ["--spi"]))
{
    Console.Error.WriteLine("Usage: QuickStart [--spi]");
    Console.Error.WriteLine("  --spi  Use the last 192 KiB of a real chip on SPI bus 0, CE0, in place of the simulator.");
    return 2;
}

SimulatedChip? chip = args.Length == 0 ? new SimulatedChip("W25Q64BV") : null;
Console.WriteLine(chip != null ? "Running on a simulated chip. Add --spi to use a real one on a Raspberry Pi." : "Running on SPI bus 0, CE0.");
if (chip == null && !File.Exists("/dev/spidev0.0"))
{
    Console.Error.WriteLine("There is no /dev/spidev0.0. Enable SPI with: sudo raspi-config nonint do_spi 0");
    return 1;
}

try
{
    using (SpiFlash flash = Open())
    {
        Console.WriteLine($"Found a {flash.Name} of {flash.Capacity / 1024} KiB, JEDEC ID {flash.JedecId:X6}.");
        CopyFile(flash);
        Boot(flash);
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

SpiFlash Open() => SpiFlash.Detect(chip?.CreateSpiDevice() ?? SpiDevice.Create(new SpiConnectionSettings(0, 0) { ClockFrequency = 10_000_000 }));

// Write puts any bytes at any address. It is for images and files: a power cut in the middle can ruin them.
static void CopyFile(SpiFlash flash)
{
    int address = flash.Capacity - (3 * Region);
    byte[] file = File.ReadAllBytes(typeof(Program).Assembly.Location);
    var back = new byte[file.Length];
    flash.Read(address, back);
    if (back.AsSpan().ContainsAnyExcept(byte.MaxValue) && !back.AsSpan().SequenceEqual(file))
    {
        Console.WriteLine($"Left the data at 0x{address:X6} alone, and so wrote no file.");
        return;
    }

    flash.Write(address, file);
    flash.Read(address, back);
    Console.WriteLine($"Wrote this program's {file.Length} bytes at 0x{address:X6} and read them back {(back.AsSpan().SequenceEqual(file) ? "intact" : "CHANGED")}.");
}

// Settings and logs go in a store, which survives a cut at any moment. Open formats only a blank region.
static BlockStore OpenSettings(SpiFlash flash) => BlockStore.Open(new FlashPartition(flash, flash.Capacity - (2 * Region), Region), blockSize: 32, blockCount: 16);

static void Boot(SpiFlash flash)
{
    BlockStore settings = OpenSettings(flash);
    RecordLog log = RecordLog.Open(new FlashPartition(flash, flash.Capacity - Region, Region));

    var buffer = new byte[RecordLog.MaxRecordLength];
    int boots = settings.TryRead(BootCounter, buffer, 0, out _) ? BitConverter.ToInt32(buffer) + 1 : 1;
    settings.Write(BootCounter, BitConverter.GetBytes(boots), 0, sizeof(int));
    byte[] line = Encoding.UTF8.GetBytes($"boot {boots}");
    log.Append(line, 0, line.Length);

    var lines = new List<string>();
    LogCursor cursor = log.ReadFrom(Math.Max(log.FirstSequence, log.NextSequence - 5));
    while (cursor.TryRead(buffer, 0, out int count))
    {
        lines.Add(Encoding.UTF8.GetString(buffer, 0, count));
    }

    bool sound = settings.Check().DamageCount + log.Check().DamageCount == 0;
    Console.WriteLine($"Boot number {boots}. The log ends with: {string.Join(", ", lines)}. {(sound ? "Nothing is lost or damaged." : "SOMETHING IS DAMAGED.")}");
}

void CutThePower(SimulatedChip simulated)
{
    try
    {
        using SpiFlash flash = Open();
        BlockStore settings = OpenSettings(flash);
        simulated.Memory.Faults.CutPowerAt(1);
        settings.Write(1, new byte[32], 0, 32);
    }
    catch (PowerLossException)
    {
        Console.WriteLine("Cut the power in the middle of a write.");
    }

    simulated.PowerCycle();
    using SpiFlash restarted = Open();
    Boot(restarted);
}

// The program of the new console project in .ci/packages: FILE ADDRESS COPY.
// It writes FILE to a simulated chip at ADDRESS, and keeps it again as a file in a volume, with a setting and a log
// record. Then it cycles the power, checks all of them, and reads the bytes at ADDRESS back into COPY.
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

const int MiB = 1024 * 1024;
byte[] image = File.ReadAllBytes(args[0]);
int address = int.Parse(args[1]);
var chip = new SimulatedChip("W25Q256FV");
var options = new SpiFlashOptions { Clock = chip.Clock };

using (SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), options))
{
    flash.Write(address, image, 0, image.Length);

    FlashVolume volume = OpenVolume(flash);
    volume.OpenSettings().Set("length", image.Length);
    volume.OpenFiles("files", 4 * MiB).WriteAllBytes("image", image);
    volume.OpenLog("events", MiB).Append(image, 0, 16);
}

chip.PowerCycle();
var problems = new List<string>();
using (SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), options))
{
    FlashVolume volume = OpenVolume(flash);
    byte[] copy = new byte[volume.OpenSettings().GetInt32("length")];
    flash.Read(address, copy, 0, copy.Length);
    File.WriteAllBytes(args[2], copy);

    if (!volume.OpenFiles("files", 4 * MiB).ReadAllBytes("image").SequenceEqual(image))
    {
        problems.Add("The stored file differs.");
    }

    if (volume.OpenLog("events", MiB).NextSequence != 1)
    {
        problems.Add("The log does not hold one record.");
    }

    Console.WriteLine($"Wrote and read {copy.Length} bytes on a simulated {flash.Name}.");
}

problems.AddRange(chip.Violations);
problems.ForEach(Console.Error.WriteLine);
return problems.Count == 0 ? 0 : 1;

static FlashVolume OpenVolume(SpiFlash flash) =>
    FlashVolume.OpenOrFormat(new FlashPartition(flash, 16 * MiB, 8 * MiB));

// The program of the new console project in .ci/packages: FILE ADDRESS COPY.
// It writes FILE to a simulated chip at ADDRESS, opens the chip again, and reads the bytes back into COPY.
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

byte[] image = File.ReadAllBytes(args[0]);
int address = int.Parse(args[1]);
var chip = new SimulatedChip("W25Q256FV");
var options = new SpiFlashOptions { Clock = chip.Clock };

using (SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), options))
{
    flash.Write(address, image, 0, image.Length);
}

using (SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice(), options))
{
    byte[] copy = new byte[image.Length];
    flash.Read(address, copy, 0, copy.Length);
    File.WriteAllBytes(args[2], copy);
    Console.WriteLine($"Wrote and read {copy.Length} bytes on a simulated {flash.Name}.");
}

Array.ForEach(chip.Violations, Console.Error.WriteLine);
return chip.Violations.Length == 0 ? 0 : 1;

using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Benchmarks.Driver;

/// <summary>The driver on a simulated chip at 20 MHz with typical timings and spidev's limit of 4096 bytes.</summary>
internal sealed class Bench
{
    public const int KiB = 1024;
    public const int MiB = 1024 * KiB;
    public const double SecondsPerByte = 8 / 20e6;

    public Bench(string part, int lanes = 1)
    {
        Chip = new SimulatedChip(part) { TransferLimit = 4096 };
        var options = new SpiFlashOptions { Clock = Chip.Clock };
        Flash = lanes == 1 ? SpiFlash.Detect(Chip.CreateSpiDevice(), options) : SpiFlash.Detect(Chip.CreateBus(lanes), options);
    }

    public SimulatedChip Chip { get; }

    public SpiFlash Flash { get; }

    public static byte[] RandomBytes(int count, int seed)
    {
        var bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    /// <summary>Prints a figure beside its target, and returns whether it meets it.</summary>
    public static bool Report(string name, string figure, string target, bool met)
    {
        Console.WriteLine($"{name,-54} {figure,-34} {target,-28} {(met ? "met" : "MISSED")}");
        return met;
    }

    /// <summary>Throws unless the chip holds the image and saw no violation, as a quick wrong answer counts for nothing.</summary>
    public static void Require(SimulatedChip chip, int address, byte[] image)
    {
        var actual = new byte[image.Length];
        chip.Memory.Peek(address, actual, 0, actual.Length);
        if (!actual.AsSpan().SequenceEqual(image) || chip.Violations.Length > 0)
        {
            throw new InvalidOperationException($"The chip does not hold the image, or was misused. {string.Join(' ', chip.Violations.Take(1))}");
        }
    }

    /// <summary>The chip's seconds for an action.</summary>
    public double Time(Action<SpiFlash> action)
    {
        long start = Chip.Nanoseconds;
        action(Flash);
        return (Chip.Nanoseconds - start) / 1e9;
    }
}

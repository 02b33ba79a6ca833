using System.Device.Gpio;
using static Iot.Device.WinbondFlash.Simulation.SimulatedGpioDriver;

namespace WinbondFlash.Interop.Tests;

public enum BusKind
{
    Gpio,
    Spidev,
}

/// <summary>A simulated chip whose pins are wired to one of the buses with lanes. Disposing it fails the test on any violation.</summary>
internal sealed class WiredChip(BusKind kind, string part) : IDisposable
{
    public const byte QuadEnable = 0x02;

    private IDisposable _host;

    public SimulatedChip Chip { get; } = new(part);

    /// <summary>Starts the host afresh, and leaves the chip as it is.</summary>
    public IFlashBus Connect(int lanes = 4)
    {
        _ = Chip.Clock;
        _host?.Dispose();
        if (kind == BusKind.Gpio)
        {
            var pins = new GpioController(Chip.CreateGpioDriver());
            _host = pins;
            return new GpioFlashBus(pins, lanes, ChipSelect, Clock, Io0, Io1, Io2, Io3);
        }

        var controller = new SpiController(Chip);
        _host = controller;
        StandInKernel.Boot(controller.ClockOut, StandInKernel.AllWidths);
        return new SpidevFlashBus(0, 0, lanes, 20_000_000);
    }

    public void PresetQuadEnable() => Chip.GetDie().PresetStatusRegisters(0, QuadEnable, 0);

    public byte[] Load(int address, int length)
    {
        byte[] data = Frames.Noise(length, seed: address);
        Chip.Memory.Poke(address, data, 0, length);
        return data;
    }

    public byte[] Peek(int address, int length)
    {
        byte[] data = new byte[length];
        Chip.Memory.Peek(address, data, 0, length);
        return data;
    }

    public void Dispose()
    {
        _host?.Dispose();
        Assert.True(Chip.Violations.Length == 0, string.Join('\n', Chip.Violations));
    }
}

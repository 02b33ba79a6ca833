using System.Device.Gpio;
using System.Device.Spi;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static Iot.Device.WinbondFlash.Simulation.SimulatedGpioDriver;

namespace WinbondFlash.Nano.Tests;

/// <summary>On the desktop the wired chip is a simulated one, on the real clock.</summary>
internal static class Board
{
    private static readonly SimulatedChip s_chip = new("W25Q80JV");

    public static SpiDevice OpenSpi() => s_chip.CreateSpiDevice();

    public static IFlashBus OpenQuadBus() => new GpioFlashBus(new GpioController(s_chip.CreateGpioDriver()), 4, ChipSelect, Clock, Io0, Io1, Io2, Io3);
}

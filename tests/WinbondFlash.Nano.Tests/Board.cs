using System.Device.Gpio;
using System.Device.Spi;
using Iot.Device.WinbondFlash;
using nanoFramework.Hardware.Esp32;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>Opens the chip that <see cref="Wiring"/> describes, or skips the test. /WP and /HOLD need pull-ups.</summary>
    public static class Board
    {
        public static bool IsWired => (Wiring.ChipSelect | Wiring.Clock | Wiring.Io0 | Wiring.Io1) >= 0;

        public static SpiDevice OpenSpi()
        {
            SkipUnless(IsWired);
            Configuration.SetPinFunction(Wiring.Clock, DeviceFunction.SPI1_CLOCK);
            Configuration.SetPinFunction(Wiring.Io0, DeviceFunction.SPI1_MOSI);
            Configuration.SetPinFunction(Wiring.Io1, DeviceFunction.SPI1_MISO);
            return SpiDevice.Create(new SpiConnectionSettings(1, Wiring.ChipSelect) { ClockFrequency = 10_000_000 });
        }

        public static IFlashBus OpenQuadBus()
        {
            SkipUnless(IsWired && (Wiring.Io2 | Wiring.Io3) >= 0);
            return new GpioFlashBus(new GpioController(), 4, Wiring.ChipSelect, Wiring.Clock, Wiring.Io0, Wiring.Io1, Wiring.Io2, Wiring.Io3);
        }

        private static void SkipUnless(bool wired)
        {
            if (!wired)
            {
                Assert.SkipTest("No pins are set in Wiring.cs.");
            }
        }
    }
}

using System;
using System.Device.Spi;
using nanoFramework.Hardware.Esp32;
using nanoFramework.Runtime.Native;

namespace Esp32DataLogger
{
    /// <summary>The pins of hardware/README.md. /CS needs a pull-up, because its pin floats in deep sleep.</summary>
    internal static class Wiring
    {
        /// <summary>Tells the kind of ESP32 from the firmware's name, such as ESP32_S3_QUAD or XIAO_ESP32C3.</summary>
        public static SpiDevice OpenSpi()
        {
            string firmware = SystemInfo.TargetName;
            foreach (string other in new[] { "S2", "C5", "C61", "H2", "P4" })
            {
                if (firmware.Contains(other))
                {
                    throw new NotSupportedException("Wiring.cs has no pins for " + firmware + ". Add those of your board.");
                }
            }

            return firmware.Contains("S3") ? Open(chipSelect: 10, clock: 12, mosi: 11, miso: 13)
                : firmware.Contains("C3") ? Open(chipSelect: 10, clock: 6, mosi: 7, miso: 5)
                : firmware.Contains("C6") ? Open(chipSelect: 18, clock: 6, mosi: 7, miso: 2)
                : Open(chipSelect: 5, clock: 18, mosi: 23, miso: 19);
        }

        private static SpiDevice Open(int chipSelect, int clock, int mosi, int miso)
        {
            Configuration.SetPinFunction(clock, DeviceFunction.SPI1_CLOCK);
            Configuration.SetPinFunction(mosi, DeviceFunction.SPI1_MOSI);
            Configuration.SetPinFunction(miso, DeviceFunction.SPI1_MISO);
            return SpiDevice.Create(new SpiConnectionSettings(1, chipSelect) { ClockFrequency = 10_000_000 });
        }
    }
}

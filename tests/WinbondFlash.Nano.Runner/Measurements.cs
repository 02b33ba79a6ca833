using System;
using Iot.Device.WinbondFlash;
using WinbondFlash.Nano.Tests;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>Prints the costs in time and heap, through SpiDevice. It erases the chip's first 5 MiB.</summary>
    internal static class Measurements
    {
        public const int Region = 1024 * 1024;

        public static void Run()
        {
            using (SpiFlash flash = OpenChip())
            {
                if (flash.Capacity < Region)
                {
                    Console.WriteLine("SKIP The measurements need a chip of at least 1 MiB.");
                    return;
                }
            }

            var report = new Report();
            DriverMeasurements.Run(report);
            StoreMeasurements.Run(report);
            LoggerMeasurements.Run(report);
            VolumeMeasurements.Run(report);
            RecipeMeasurements.Run(report);
        }

        public static SpiFlash OpenChip() => SpiFlash.Detect(Board.OpenSpi());
    }
}

using System;
using System.Device.Spi;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.Hardware.Esp32;

namespace Esp32DataLogger
{
    /// <summary>
    /// A battery logger: it wakes, counts the boot, logs one reading and goes into deep sleep, which ends in a fresh start.
    /// The power may fail at any point. It takes the chip's first 512 KiB, and refuses them if they hold other data.
    /// </summary>
    public static class Program
    {
        // GPIO 6 to 11 belong to the module's own flash. /CS needs a pull-up, because the pin floats in deep sleep.
        private const int ClockPin = 18;
        private const int MosiPin = 23;
        private const int MisoPin = 19;
        private const int ChipSelectPin = 5;

        private const int StoreSize = 64 * 1024;
        private const int LogSize = 448 * 1024;
        private const int BlockSize = 32;
        private const int BlockCount = 16;
        private const int IntervalBlock = 0;
        private const int BootCountBlock = 1;
        private const int DefaultIntervalSeconds = 60;

        public static void Main()
        {
            int seconds = DefaultIntervalSeconds;
            try
            {
                using SpiFlash flash = SpiFlash.Detect(OpenSpi());
                seconds = Work(flash);
                if (flash.Supports(FlashFeatures.PowerDown))
                {
                    // The next Detect wakes it.
                    flash.PowerDown();
                }
            }
            catch (Exception e)
            {
                // Staying awake would drain the battery, and the next wake-up may succeed.
                Console.WriteLine("Nothing more is logged this time: " + e.Message);
            }

            Sleep.EnableWakeupByTimer(TimeSpan.FromSeconds(seconds));
            Sleep.StartDeepSleep();
        }

        private static SpiDevice OpenSpi()
        {
            Configuration.SetPinFunction(ClockPin, DeviceFunction.SPI1_CLOCK);
            Configuration.SetPinFunction(MosiPin, DeviceFunction.SPI1_MOSI);
            Configuration.SetPinFunction(MisoPin, DeviceFunction.SPI1_MISO);
            return SpiDevice.Create(new SpiConnectionSettings(1, ChipSelectPin) { ClockFrequency = 10_000_000 });
        }

        /// <summary>Does one wake-up's work, and returns the seconds until the next.</summary>
        private static int Work(SpiFlash flash)
        {
            BlockStore store = BlockStore.Open(new FlashPartition(flash, 0, StoreSize), BlockSize, BlockCount);
            int seconds = ReadNumber(store, IntervalBlock);
            if (seconds <= 0)
            {
                seconds = DefaultIntervalSeconds;
                WriteNumber(store, IntervalBlock, seconds);
            }

            int boots = ReadNumber(store, BootCountBlock) + 1;
            WriteNumber(store, BootCountBlock, boots);

            RecordLog log = RecordLog.Open(new FlashPartition(flash, StoreSize, LogSize));
            byte[] record = new byte[sizeof(long) + sizeof(int)];
            BitConverter.GetBytes(DateTime.UtcNow.Ticks).CopyTo(record, 0);
            BitConverter.GetBytes(TakeReading()).CopyTo(record, sizeof(long));
            long sequence = log.Append(record, 0, record.Length);

            Console.WriteLine($"{flash.Name}, boot {boots}: the log holds readings {log.FirstSequence} to {sequence}.");
            return seconds;
        }

        // Read your sensor here. With nothing else wired, the reading is the milliseconds since waking.
        private static int TakeReading() => (int)Environment.TickCount64;

        private static int ReadNumber(BlockStore store, int block)
        {
            byte[] buffer = new byte[BlockSize];
            return store.TryRead(block, buffer, 0, out int count) && count == sizeof(int) ? BitConverter.ToInt32(buffer, 0) : 0;
        }

        private static void WriteNumber(BlockStore store, int block, int value) => store.Write(block, BitConverter.GetBytes(value), 0, sizeof(int));
    }
}

using System;
using System.Threading;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.Hardware.Esp32;

namespace Esp32DataLogger
{
    /// <summary>
    /// A battery logger: it wakes, counts the boot, logs one reading and goes into deep sleep, which ends in a fresh
    /// start. The power may fail at any point. On a chip that holds no volume, its first start erases whatever is in
    /// the first 512 KiB.
    /// </summary>
    public static class Program
    {
        private const int SettingsSize = 64 * 1024;
        private const int LogSize = 384 * 1024;

        // The sample of release 1.1.0 has a log "readings" of this size, and smaller settings. Both stay in use.
        private const int EarlierLogSize = 448 * 1024;

        private const int DefaultIntervalSeconds = 60;
        private const int ColdStartSeconds = 30;

        public static void Main()
        {
            int seconds = DefaultIntervalSeconds;
            try
            {
                using SpiFlash flash = SpiFlash.Detect(Wiring.OpenSpi());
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

            if (Sleep.GetWakeupCause() != Sleep.WakeupCause.Timer)
            {
                // A sleeping board answers no tool, and a wake-up is over too soon to catch.
                Console.WriteLine($"Staying awake for {ColdStartSeconds} s, so that a new program can be deployed.");
                Thread.Sleep(ColdStartSeconds * 1000);
            }

            Sleep.EnableWakeupByTimer(TimeSpan.FromSeconds(seconds));
            Sleep.StartDeepSleep();
        }

        /// <summary>Does one wake-up's work, and returns the seconds until the next.</summary>
        private static int Work(SpiFlash flash)
        {
            FlashVolume volume = FlashVolume.OpenOrFormat(flash);
            SettingsStore settings = volume.OpenSettings("settings", SizeOf(volume, "settings", SettingsSize));
            int seconds = settings.GetInt32("interval", DefaultIntervalSeconds);
            int boots = settings.GetInt32("boots", 0) + 1;
            settings.Set("boots", boots);

            RecordLog log = SizeOf(volume, "readings", 0) == EarlierLogSize
                ? volume.OpenLog("readings", EarlierLogSize)
                : volume.OpenLog("logger", LogSize);
            byte[] record = new byte[sizeof(long) + sizeof(int)];
            BitConverter.GetBytes(DateTime.UtcNow.Ticks).CopyTo(record, 0);
            BitConverter.GetBytes(TakeReading()).CopyTo(record, sizeof(long));
            long sequence = log.Append(record, 0, record.Length);

            Console.WriteLine($"{flash.Name}, boot {boots}: the log holds readings {log.FirstSequence} to {sequence}.");
            return seconds > 0 ? seconds : DefaultIntervalSeconds;
        }

        private static int SizeOf(FlashVolume volume, string name, int ifMissing)
        {
            foreach (PartitionInfo partition in volume.Partitions)
            {
                if (partition.Name == name)
                {
                    return partition.Size;
                }
            }

            return ifMissing;
        }

        // Read your sensor here. With nothing else wired, the reading is the milliseconds since waking.
        private static int TakeReading() => (int)Environment.TickCount64;
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>The five parts whose datasheets the driver follows, and what their relatives share with them.</summary>
    internal static class PartTable
    {
        public const int W25Q40CL = 0xEF4013;
        public const int W25Q80JV = 0xEF4014;
        public const int W25Q64BV = 0xEF4017;
        public const int W25Q256FV = 0xEF4019;
        public const int W25M512JV = 0xEF7119;
        public const int W25M512JW = 0xEF6119;

        // Each generation adds to the one before: BV, then CL, CV, DV and FV, then JV, JW and RV.
        public const FlashFeatures EveryW25X = FlashFeatures.DualOutput | FlashFeatures.DeviceId | FlashFeatures.PowerDown | FlashFeatures.ChipErase;
        public const FlashFeatures EveryW25Q = EveryW25X | FlashFeatures.DualIo | FlashFeatures.Quad | FlashFeatures.StatusRegister2
            | FlashFeatures.RangeProtection | FlashFeatures.UniqueId;
        public const FlashFeatures SinceCL = EveryW25Q | FlashFeatures.BurstWrap | FlashFeatures.VolatileStatus | FlashFeatures.SecurityRegisters
            | FlashFeatures.Sfdp | FlashFeatures.MultiLaneDeviceId | FlashFeatures.EraseSuspend | FlashFeatures.ProgramSuspend;
        public const FlashFeatures SinceJV = SinceCL | FlashFeatures.StatusRegister3 | FlashFeatures.BlockLocks | FlashFeatures.SoftwareReset;

        public const Traits TraitsOfBV = Traits.QuadEnableBit | Traits.TwoByteStatusWrite | Traits.HighPerformanceMode;
        public const Traits TraitsOfCL = Traits.QuadEnableBit | Traits.TwoByteStatusWrite | Traits.Complement | Traits.SuspendBit | Traits.MayWrap;
        public const Traits TraitsOfJV = TraitsOfCL | Traits.SeparateStatusWrites | Traits.AlignedQuadReads;

        // Values of Part.UndefinedBP.
        public const int UndefinedWithSec6 = 1 << 14;
        public const int Undefined5And6 = (1 << 5) | (1 << 6) | (1 << 13) | (1 << 14);

        private const FlashFeatures AboveThreeBytes = FlashFeatures.FourByteMode | FlashFeatures.ExtendedAddress;
        private const int Ms = 1000;
        private const int S = 1000 * Ms;

        // tSE, tBE1 and tBE2 in ms, tCE in s, tPP in µs and tW in ms: typical, then maximum. One table, as each costs room on nanoFramework.
        private static readonly short[] Times =
        {
            30, 120, 150, 1, 400, 10, 300, 800, 1000, 4, 800, 15, // W25Q40CL
            45, 120, 150, 2, 400, 10, 400, 1600, 2000, 10, 3000, 15, // W25Q80JV
            30, 120, 150, 15, 700, 10, 400, 800, 1000, 30, 3000, 15, // W25Q64BV
            45, 120, 150, 80, 700, 10, 400, 1600, 2000, 400, 3000, 15, // W25Q256FV
            50, 120, 150, 80, 700, 10, 400, 1600, 2000, 400, 3000, 15, // W25M512JV
            45, 120, 150, 0, 700, 10, 2000, 3000, 4000, 0, 10_000, 100, // any other; its tCE follows from its size
        };

        /// <summary>The row for one of the five IDs, or null.</summary>
        public static Part? Find(int jedecId) => jedecId switch
        {
            W25Q40CL => new Part(
                "W25Q40CL", jedecId, 512 << 10,
                SinceCL | FlashFeatures.ContinuousRead | FlashFeatures.HardwareProtection,
                TraitsOfCL | Traits.LockBit0,
                TimesOf(0)),

            W25Q80JV => new Part(
                "W25Q80JV", jedecId, 1 << 20, SinceJV, TraitsOfJV,
                TimesOf(1))
            {
                MaxClock = 133 * Part.Megahertz,
                UndefinedBP = Undefined5And6,
            },

            W25Q64BV => new Part(
                "W25Q64BV", jedecId, 8 << 20,
                EveryW25Q | FlashFeatures.OctalWordRead | FlashFeatures.ContinuousRead | FlashFeatures.HardwareProtection | FlashFeatures.EraseSuspend,
                TraitsOfBV,
                TimesOf(2))
            {
                ReadDataClock = 33 * Part.Megahertz,
                OctalWordClock = 50 * Part.Megahertz,
                MaxClock = 80 * Part.Megahertz,
                UndefinedBP = UndefinedWithSec6,
            },

            W25Q256FV => new Part(
                "W25Q256FV", jedecId, 32 << 20,
                SinceJV | AboveThreeBytes | FlashFeatures.WordRead | FlashFeatures.OctalWordRead | FlashFeatures.Qpi
                    | FlashFeatures.ContinuousRead | FlashFeatures.HardwareProtection,
                TraitsOfJV | Traits.HoldResetBit | Traits.FourByteReads,
                TimesOf(3)),

            W25M512JV => new Part(
                "W25M512JV", jedecId, 32 << 20,
                (SinceJV | AboveThreeBytes) & ~FlashFeatures.PowerDown,
                (TraitsOfJV | Traits.FourByteReads | Traits.FourByteWrites) & ~Traits.QuadEnableBit,
                TimesOf(4))
            {
                DieCount = 2,
            },

            _ => null,
        };

        /// <summary>A part without a datasheet here: generous limits, and a chip erase that never looks quicker than its blocks.</summary>
        public static Part Guess(string name, int jedecId, int size, FlashFeatures features, Traits traits)
        {
            int blocks = size > 64 << 20 ? 0 : size / Part.BlockSize;
            int[] times = TimesOf(5);
            times[(int)Work.ChipErase] = blocks * 160 * Ms;
            times[(int)Work.ChipErase + Part.Longest] = (blocks + 8) * S;
            return new Part(
                name, jedecId, size, blocks == 0 ? features & ~FlashFeatures.ChipErase : features,
                size > Part.ThreeByteReach ? traits | Traits.ProbeEar : traits,
                times)
            {
                HasDatasheet = false,
                ReadDataClock = 33 * Part.Megahertz,
                UndefinedBP = size > 1 << 20 ? UndefinedWithSec6 : Undefined5And6,
            };
        }

        private static int[] TimesOf(int row)
        {
            var times = new int[2 * Part.Longest];
            for (int i = 0; i < times.Length; i++)
            {
                var work = (Work)(i % Part.Longest);
                times[i] = Times[(row * times.Length) + i] * (work == Work.ChipErase ? S : work == Work.PageProgram ? 1 : Ms);
            }

            return times;
        }
    }
}

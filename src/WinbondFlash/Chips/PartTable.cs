namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The driver's only list of parts. A row's first line says how it is found, and only the row that is asked for is
    /// made, to spare an MCU's heap.
    /// </summary>
    internal static class PartTable
    {
        private const int KiB = 1024;
        private const int MiB = 1024 * KiB;

        private const FlashFeatures FeaturesOfLargerJV = Generations.SinceJV | FlashFeatures.HardwareProtection;
        private const Traits TraitsOfLargerJV = Generations.TraitsOfJV | Traits.LockBitIsSrl;

        /// <summary>What the W25Q16JV to W25Q256JV share. Unlike the W25Q80JV they have SRP.</summary>
        private static Part LargerJV => new Part(Row(nameof(W25Q80JV))) { Features = FeaturesOfLargerJV };

        public static Part? Find(PartQuery query) => WithOwnId(query) ?? WithSharedId(query);

        /// <summary>
        /// The parts that their ID and generation tell from all others, or from all that differ in what we use.
        /// Detection finds them, and returns their class.
        /// </summary>
        public static Part? WithOwnId(PartQuery query) => query switch
        {
            _ when query.Is(nameof(W25Q40CL), 0xEF4013, Generation.CLToFV) => query.As(W25Q40CL.Create, new Part
            {
                Name = nameof(W25Q40CL),
                JedecId = 0xEF4013,
                DieSize = 512 * KiB,
                Features = Generations.SinceCL | FlashFeatures.ContinuousRead | FlashFeatures.HardwareProtection,
                Traits = Generations.TraitsOfCL | Traits.LockBit0,
                PageProgram = Timing.Microseconds(400, 800),
                SectorErase = Timing.Milliseconds(30, 300),
                Block32Erase = Timing.Milliseconds(120, 800),
                Block64Erase = Timing.Milliseconds(150, 1000),
                ChipErase = Timing.Seconds(1, 4),
                StatusWrite = Timing.Milliseconds(10, 15),
            }),
            _ when query.Is(nameof(W25Q80JV), 0xEF4014, Generation.JV) => query.As(W25Q80JV.Create, new Part
            {
                Name = nameof(W25Q80JV),
                JedecId = 0xEF4014,
                DieSize = 1 * MiB,
                Features = Generations.SinceJV,
                Traits = Generations.TraitsOfJV | Traits.UndefinedBP5And6,
                MaxClock = 133 * Part.Megahertz,
                PageProgram = Timing.Microseconds(400, 3000),
                SectorErase = Timing.Milliseconds(45, 400),
                Block32Erase = Timing.Milliseconds(120, 1600),
                Block64Erase = Timing.Milliseconds(150, 2000),
                ChipErase = Timing.Seconds(2, 10),
                StatusWrite = Timing.Milliseconds(10, 15),
            }),
            _ when query.Is(nameof(W25Q64BV), 0xEF4017, Generation.BV) => query.As(W25Q64BV.Create, new Part
            {
                Name = nameof(W25Q64BV),
                JedecId = 0xEF4017,
                DieSize = 8 * MiB,
                Features = Generations.EveryW25Q | FlashFeatures.OctalWordRead | FlashFeatures.ContinuousRead
                    | FlashFeatures.HardwareProtection | FlashFeatures.EraseSuspend,
                Traits = Generations.TraitsOfBV | Traits.UndefinedSectorBP6,
                ReadDataClock = 33 * Part.Megahertz,
                OctalWordClock = 50 * Part.Megahertz,
                MaxClock = 80 * Part.Megahertz,
                ShortestTPuw = 1000,
                PageProgram = Timing.Microseconds(700, 3000),
                SectorErase = Timing.Milliseconds(30, 400),
                Block32Erase = Timing.Milliseconds(120, 800),
                Block64Erase = Timing.Milliseconds(150, 1000),
                ChipErase = Timing.Seconds(15, 30),
                StatusWrite = Timing.Milliseconds(10, 15),
            }),
            _ when query.Is(nameof(W25Q256FV), 0xEF4019, Generation.CLToFV) => query.As(W25Q256FV.Create, new Part
            {
                Name = nameof(W25Q256FV),
                JedecId = 0xEF4019,
                DieSize = 32 * MiB,
                Features = Generations.SinceJV | Generations.AboveThreeBytes | FlashFeatures.WordRead
                    | FlashFeatures.OctalWordRead | FlashFeatures.Qpi | FlashFeatures.ContinuousRead
                    | FlashFeatures.HardwareProtection,
                Traits = Generations.TraitsOfJV | Traits.HoldResetBit | Traits.FourByteReads,
                PageProgram = Timing.Microseconds(700, 3000),
                SectorErase = Timing.Milliseconds(45, 400),
                Block32Erase = Timing.Milliseconds(120, 1600),
                Block64Erase = Timing.Milliseconds(150, 2000),
                ChipErase = Timing.Seconds(80, 400),
                StatusWrite = Timing.Milliseconds(10, 15),
            }),
            _ when query.Is(nameof(W25M512JV), 0xEF7119, Generation.Any) => query.As(W25M512JV.Create, new Part
            {
                Name = nameof(W25M512JV),
                JedecId = 0xEF7119,
                DieSize = 32 * MiB,
                DieCount = 2,
                Features = (Generations.SinceJV | Generations.AboveThreeBytes) & ~FlashFeatures.PowerDown,
                Traits = (Generations.TraitsOfJV | Traits.FourByteReads | Traits.FourByteWrites)
                    & ~Traits.QuadEnableBit,
                PageProgram = Timing.Microseconds(700, 3000),
                SectorErase = Timing.Milliseconds(50, 400),
                Block32Erase = Timing.Milliseconds(120, 1600),
                Block64Erase = Timing.Milliseconds(150, 2000),
                ChipErase = Timing.Seconds(80, 400),
                StatusWrite = Timing.Milliseconds(10, 15),
            }),

            // It has no class. Its relatives at 1.8 V have QE, and no datasheet here says that it has not.
            _ when query.Is(0xEF6119, Generation.Any) => new Part(Row(nameof(W25M512JV)))
            {
                Name = "W25M512JW",
                JedecId = 0xEF6119,
                Traits = Generations.TraitsOfJV | Traits.FourByteReads | Traits.FourByteWrites,
            },
            _ => null,
        };

        /// <summary>The parts that look like others. They are found by name alone, and detection guesses.</summary>
        private static Part? WithSharedId(PartQuery query) => query switch
        {
            _ when query.Is(nameof(W25Q16JV)) => new Part(LargerJV)
            {
                Name = nameof(W25Q16JV),
                JedecId = 0xEF4015,
                OtherJedecId = 0xEF7015,
                DieSize = 2 * MiB,
                Traits = TraitsOfLargerJV | Traits.SectorBP6IsAll,
                ChipErase = Timing.Seconds(5, 25),
            },
            _ when query.Is(nameof(W25Q32JV)) => new Part(LargerJV)
            {
                Name = nameof(W25Q32JV),
                JedecId = 0xEF4016,
                OtherJedecId = 0xEF7016,
                DieSize = 4 * MiB,
                Traits = TraitsOfLargerJV | Traits.UndefinedSectorBP6,
                ChipErase = Timing.Seconds(10, 50),
            },
            _ when query.Is(nameof(W25Q64JV)) => new Part(LargerJV)
            {
                Name = nameof(W25Q64JV),
                JedecId = 0xEF4017,
                OtherJedecId = 0xEF7017,
                DieSize = 8 * MiB,
                Traits = TraitsOfLargerJV | Traits.UndefinedSectorBP6,
                ChipErase = Timing.Seconds(20, 100),
            },
            _ when query.Is(nameof(W25Q128JV)) => new Part(LargerJV)
            {
                Name = nameof(W25Q128JV),
                JedecId = 0xEF4018,
                OtherJedecId = 0xEF7018,
                DieSize = 16 * MiB,
                Traits = TraitsOfLargerJV | Traits.UndefinedSectorBP6,
                ChipErase = Timing.Seconds(40, 200),
            },
            _ when query.Is(nameof(W25Q256JV)) => new Part(LargerJV)
            {
                Name = nameof(W25Q256JV),
                JedecId = 0xEF4019,
                OtherJedecId = 0xEF7019,
                DieSize = 32 * MiB,
                Features = FeaturesOfLargerJV | Generations.AboveThreeBytes,
                Traits = TraitsOfLargerJV | Traits.FourByteReads | Traits.FourByteWrites,
                SectorErase = Timing.Milliseconds(50, 400),
                ChipErase = Timing.Seconds(80, 400),
            },
            _ => null,
        };

        private static Part Row(string name) => new PartQuery(name).FindNamed()!;
    }
}

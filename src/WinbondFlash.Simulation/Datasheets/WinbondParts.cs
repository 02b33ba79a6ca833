using static Iot.Device.WinbondFlash.Simulation.Part;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// The parts that are simulated with every instruction of their datasheets. This is the simulator's only list of
    /// them.
    /// </summary>
    internal static class WinbondParts
    {
        private const Features SinceCL = Features.VolatileStatus | Features.SecurityRegisters | Features.ProgramSuspend
            | Features.BurstWrap | Features.MultiLaneId;

        private const Features SinceFV = SinceCL | Features.StatusRegister3 | Features.BlockLocks | Features.Reset
            | Features.AlignedQuadReads;

        private const Features Wide = Features.FourByteMode | Features.ExtendedAddress;
        private const Features JvIq = SinceFV | Features.PowerDown | Features.Srl | Features.FixedQuadEnable;
        private const int SecondRegister = StatusBits.Cmp | StatusBits.Qe | StatusBits.Srp1;

        public static Part? Find(PartQuery query) => query switch
        {
            _ when query.Is("W25Q40CL") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF4013,
                DeviceId = 0x12,
                DieSize = 512 * KiB,
                Features = SinceCL | Features.PowerDown | Features.ModeReset,
                WritableStatus = 0x007FFC,
                ShortWriteClears = SecondRegister,
                ContinuousMask = 0x30,
                ProtectedKiB = new[] { 0, 64, 128, 256, 512, 512, 512, 512, 0, 4, 8, 16, 32, 32, 32, 512 },
                Typical = new[] { 400, 30_000, 120_000, 150_000, 1_000_000, 10_000 },
                Maximum = new[] { 800, 300_000, 800_000, 1_000_000, 4_000_000, 15_000 },
            },

            // The -IQ, which leaves the factory with QE set.
            _ when query.Is("W25Q80JV") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF4014,
                DeviceId = 0x13,
                DieSize = MiB,
                Features = SinceFV | Features.PowerDown | Features.Srl,
                WritableStatus = 0x647B7C,
                FactoryStatus = 0x600200,
                ProtectedKiB = new[] { 0, 64, 128, 256, 512, -1, -1, 1024, 0, 4, 8, 16, 32, -1, -1, 1024 },
                MaxHertz = 133 * MHz,
                SfdpRevision = 5,
                Typical = new[] { 400, 45_000, 120_000, 150_000, 2_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 10_000_000, 15_000 },
            },
            _ when query.Is("W25Q64BV") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF4017,
                DeviceId = 0x16,
                DieSize = 8 * MiB,
                Features = Features.PowerDown | Features.HighPerformanceMode | Features.OctalWordRead
                    | Features.ModeReset,
                WritableStatus = 0x0003FC,
                ShortWriteClears = SecondRegister,
                ContinuousMask = 0xF0,
                ProtectedKiB = ProtectionTables.Of64Megabits,
                ReadDataHertz = 33 * MHz,
                OctalWordReadHertz = 50 * MHz,
                MaxHertz = 80 * MHz,
                TPuw = 10_000_000,
                SfdpRevision = NoSfdp,
                Typical = new[] { 700, 30_000, 120_000, 150_000, 15_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 800_000, 1_000_000, 30_000_000, 15_000 },
            },

            // The -IF: QE clear, and the shorter tSE.
            _ when query.Is("W25Q256FV") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF4019,
                DeviceId = 0x18,
                DieSize = 32 * MiB,
                Features = SinceFV | Wide | Features.PowerDown | Features.OctalWordRead | Features.Qpi,
                WritableStatus = 0xE67BFC,
                FactoryStatus = 0x600000,
                ContinuousMask = 0x30,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 64, dieKiB: 32768),
                SecondTableBit = StatusBits.S5,
                BottomBit = StatusBits.S6,
                OctalWordReadHertz = 104 * MHz,
                Typical = new[] { 700, 45_000, 120_000, 150_000, 80_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 400_000_000, 15_000 },
            },
            _ when query.Is("W25M512JV") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF7119,
                DeviceId = 0x18,
                DieSize = 32 * MiB,
                DieCount = 2,
                Features = SinceFV | Wide | Features.FourByteWrites | Features.DieSelect | Features.QuadAlwaysOn
                    | Features.NoModeBits | Features.Srl,
                WritableStatus = 0x66797C,
                FactoryStatus = 0x600000,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 64, dieKiB: 32768),
                SecondTableBit = StatusBits.S5,
                BottomBit = StatusBits.S6,
                SfdpRevision = 5,
                QuadEnableRequirement = 0b000,
                Typical = new[] { 700, 50_000, 120_000, 150_000, 80_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 400_000_000, 15_000 },
            },
            _ when query.Is("W25Q16JV") =>
                Jv(query.Name, 0xEF4015, 0x14, 2 * MiB, ProtectionTables.Of16Megabits, eraseSeconds: 5),
            _ when query.Is("W25Q32JV") =>
                Jv(query.Name, 0xEF4016, 0x15, 4 * MiB, ProtectionTables.Of32Megabits, eraseSeconds: 10),
            _ when query.Is("W25Q64JV") =>
                Jv(query.Name, 0xEF4017, 0x16, 8 * MiB, ProtectionTables.Of64Megabits, eraseSeconds: 20),
            _ when query.Is("W25Q128JV") =>
                Jv(query.Name, 0xEF4018, 0x17, 16 * MiB, ProtectionTables.Of128Megabits, eraseSeconds: 40),

            // The -IQ, with the times of a die of the W25M512JV.
            _ when query.Is("W25Q256JV") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF4019,
                DeviceId = 0x18,
                DieSize = 32 * MiB,
                Features = JvIq | Wide | Features.FourByteWrites,
                WritableStatus = 0x667BFC,
                FactoryStatus = 0x600200,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 64, dieKiB: 32768),
                SecondTableBit = StatusBits.S5,
                BottomBit = StatusBits.S6,
                MaxHertz = 133 * MHz,
                SfdpRevision = 5,
                SfdpWords = SfdpOfRealJvChips(),
                Typical = new[] { 700, 50_000, 120_000, 150_000, 80_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 400_000_000, 15_000 },
            },

            // By Winbond's Verilog model of the W25Q80DL, with the W25Q80JV's longest times. It has no /RESET pin.
            _ when query.Is("W25Q80DV") => new Part
            {
                Name = query.Name,
                JedecId = 0xEF4014,
                DeviceId = 0x13,
                DieSize = MiB,
                Features = SinceCL | Features.PowerDown | Features.ModeReset,
                Opcodes = "06 50 04 05 35 01 02 32 20 52 D8 C7 60 75 7A 03 0B 3B 6B BB EB 77 FF "
                    + "B9 AB 90 92 94 4B 9F 5A 44 42 48 66 99",
                WritableStatus = 0x007BFC,
                ShortWriteClears = SecondRegister,
                ContinuousMask = 0x30,
                ProtectedKiB = new[] { 0, 64, 128, 256, 512, -1, -1, 1024, 0, 4, 8, 16, 32, -1, -1, 1024 },
                SfdpRevision = 5,
                SfdpWords = new[]
                {
                    new SfdpWord(10, 0x00A60223), // erases of 48, 128 and 160 ms
                    new SfdpWord(11, 0xA7146C81), // a page in 832 µs
                    new SfdpWord(12, 0x337661ED), // what a suspension forbids
                    new SfdpWord(15, 0xFF1DF700), // one byte of 01h clears QE; continuous read
                    new SfdpWord(16, 0x80C030E9), // 06h writes a non-volatile status; no 4-byte addresses
                },
                Typical = new[] { 800, 45_000, 120_000, 150_000, 2_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 10_000_000, 15_000 },
            },
            _ => null,
        };

        // The -IQ parts from 16 to 128 megabits. Their longest chip erase is five times the typical one.
        private static Part Jv(
            string name, int jedecId, int deviceId, int size, int[] protectedKiB, int eraseSeconds) =>
            new Part
            {
                Name = name,
                JedecId = jedecId,
                DeviceId = deviceId,
                DieSize = size,
                Features = JvIq,
                WritableStatus = 0x647BFC,
                FactoryStatus = 0x600200,
                ProtectedKiB = protectedKiB,
                MaxHertz = 133 * MHz,
                SfdpRevision = 5,
                SfdpWords = SfdpOfRealJvChips(),
                Typical = new[] { 400, 45_000, 120_000, 150_000, eraseSeconds * 1_000_000, 10_000 },
                Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, eraseSeconds * 5_000_000, 15_000 },
            };

        // Real -IQ chips carry the table of the -IM, so they claim modes that their datasheets do not list.
        private static SfdpWord[] SfdpOfRealJvChips() => new[]
        {
            new SfdpWord(1, 1 << 19, mask: 1 << 19), // double transfer rate
            new SfdpWord(5, 0xFFFFFFFE), // QPI
            new SfdpWord(7, 0xEB40FFFF), // its read
            new SfdpWord(10, 0x00A60236), // erases of 64, 128 and 160 ms
            new SfdpWord(11, 0x14EA82, mask: 0xFFFFFF), // a page in 704 µs
            new SfdpWord(15, 0xFF4DF719), // the ways into and out of QPI and continuous read
            new SfdpWord(16, 1, mask: 1), // 06h writes a non-volatile status
        };
    }
}

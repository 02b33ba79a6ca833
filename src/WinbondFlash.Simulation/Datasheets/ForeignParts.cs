using static Iot.Device.WinbondFlash.Simulation.Part;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// Rough models of chips with other status registers than a W25Q's, or another way to erase. One-time areas, suspension
    /// and the makers' own lock schemes are left out, and times are nominal.
    /// </summary>
    internal static class ForeignParts
    {
        private const string Basic = "06 04 05 01 02 D8 C7 03 0B 9F";
        private const string Quad = Basic + " 20 3B BB 6B EB 5A";
        private const string Macronix = Quad + " 52 60 B9 AB 90";

        // Bit 3 of Macronix's configuration register, which stands in the place of Status Register-3.
        private const int MacronixTb = 1 << 19;

        // Bits 5 and 2 of Spansion's, which stands in the place of Status Register-2.
        private const int SpansionTb = 1 << 13;
        private const int SpansionTbparm = 1 << 10;

        public static Part? Find(string name) => name switch
        {
            "MX25L12835F" => new Part
            {
                Name = name,
                JedecId = 0xC22018,
                DeviceId = 0x17,
                DieSize = 16 * MiB,
                Features = Features.PowerDown | Features.NoModeBits,
                Opcodes = Macronix + " 15 66 99",
                Dialect = Dialect.Macronix,
                WritableStatus = 0xCF00FC,
                FactoryStatus = 0x070000,
                OneTimeStatus = MacronixTb,
                QuadEnableBit = StatusBits.S6,
                SecondByteRegister = 3,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 64, dieKiB: 16384),
                SecondTableBit = StatusBits.S5,
                BottomBit = MacronixTb,
                SfdpWords = new[]
                {
                    new SfdpWord(4, 0xBB043B08), // BBh has no mode clocks
                    new SfdpWord(5, 0xFFFFFFFE), // QPI
                    new SfdpWord(7, 0xEB44FFFF), // its read
                },
            },
            "MX25L25635E" => new Part
            {
                Name = name,
                JedecId = 0xC22019,
                DeviceId = 0x18,
                DieSize = 32 * MiB,
                Features = Features.PowerDown | Features.NoModeBits | Features.FourByteMode,
                Opcodes = Macronix + " B7 E9",
                Dialect = Dialect.Macronix,
                WritableStatus = 0x0000FC,
                QuadEnableBit = StatusBits.S6,
                SecondByteRegister = 0,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 128, dieKiB: 32768),
                SecondTableBit = StatusBits.S5,
                BottomBit = 0,
                MaxHertz = 80 * MHz,
                SfdpWords = new[] { new SfdpWord(4, 0xBB043B08) }, // BBh has no mode clocks
            },
            "IS25LP128F" => new Part
            {
                Name = name,
                JedecId = 0x9D6018,
                DeviceId = 0x17,
                DieSize = 16 * MiB,
                Features = Features.PowerDown,
                Opcodes = Quad + " 52 60 32 B9 AB 90 4B 66 99 75 7A",
                Dialect = Dialect.Issi,
                WritableStatus = 0x0000FC,
                QuadEnableBit = StatusBits.S6,
                SecondByteRegister = 0,
                ContinuousMask = 0xF0,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 64, dieKiB: 16384),
                SecondTableBit = StatusBits.S5,
                BottomBit = 0,
                SfdpRevision = 6,
                QuadEnableRequirement = 0b010,
            },
            "SST26VF064B" => new Part
            {
                Name = name,
                JedecId = 0xBF2643,
                DieSize = 8 * MiB,
                Features = Features.AlwaysBlockLocks | Features.SplitOuterBlocks,
                Opcodes = Quad + " 35 98 66 99 FF",
                Dialect = Dialect.Sst,
                WritableStatus = 0x008200,
                FixedStatus = 0x000800, // BPNV: no block is locked for ever
                BusyBits = 0x81,
                ContinuousMask = 0xF0,
                ReadDataHertz = 40 * MHz,
                SfdpRevision = 6,
                QuadEnableRequirement = 0b101,
                SfdpWords = new[]
                {
                    new SfdpWord(8, 0xD80D200C), // D8h erases 8 KiB,
                    new SfdpWord(9, 0xD810D80F), // 32 KiB or 64 KiB, by the address
                    new SfdpWord(12, 0xFFFFFFFF), // the model cannot suspend
                },
            },
            "S25FL127S" => new Part
            {
                Name = name,
                JedecId = 0x012018,
                DeviceId = 0x17,
                DieSize = 16 * MiB,
                Opcodes = Quad + " 35 32 60 AB 90 FF",
                Dialect = Dialect.Spansion,
                WritableStatus = 0x002E9C,
                ContinuousMask = 0xF0,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 256, dieKiB: 16384),
                SecondTableBit = 0,
                BottomBit = SpansionTb,
                TopSectorsBit = SpansionTbparm,
                SfdpRevision = 6,
                QuadEnableRequirement = 0b101,
                SfdpWords = new[]
                {
                    new SfdpWord(1, 0xFFE7, mask: 0xFFFF), // no 4 KiB erase that works everywhere
                    new SfdpWord(8, 0xD810200C), // erases of 4 and 64 KiB,
                    new SfdpWord(9, 0xFF00FF00), // and no others
                    new SfdpWord(12, 0xFFFFFFFF), // the model cannot suspend
                },
            },
            "M25P16" => new Part
            {
                Name = name,
                JedecId = 0x202015,
                DeviceId = 0x14,
                DieSize = 2 * MiB,
                Features = Features.PowerDown,
                Opcodes = Basic + " B9 AB",
                WritableStatus = 0x00009C,
                QuadEnableBit = 0,
                SecondByteRegister = 0,
                ProtectedKiB = ProtectionTables.Doubling(firstKiB: 64, dieKiB: 2048),
                SecondTableBit = 0,
                BottomBit = 0,
                ReadDataHertz = 33 * MHz,
                MaxHertz = 75 * MHz,
                SfdpRevision = NoSfdp,
            },

            // An SPI NAND, which only says who it is.
            "W25N01GV" => new Part
            {
                Name = name,
                JedecId = 0xEFAA21,
                DieSize = 128 * MiB,
                Features = Features.QuadAlwaysOn,
                Opcodes = "06 04 FF",
                Dialect = Dialect.Nand,
                SfdpRevision = NoSfdp,
            },
            _ => null,
        };
    }
}

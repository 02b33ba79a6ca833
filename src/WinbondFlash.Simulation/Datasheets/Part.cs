using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>One datasheet as data. Status bits are numbered as there, S23 to S0. Clock limits are those at 3.3 V.</summary>
    internal sealed class Part
    {
        public const int PageSize = 256;
        public const int SectorSize = 4 * KiB;
        public const int BlockSize = 64 * KiB;
        public const int KiB = 1024;
        public const int MiB = 1024 * KiB;
        public const int MHz = 1_000_000;

        // Nanoseconds, the same in every datasheet that has them.
        public const int TDp = 3_000;
        public const int TRes1 = 3_000;
        public const int TRes2 = 1_800;
        public const int TSus = 20_000;
        public const int TRst = 30_000;
        public const int TReset = 1_000;

        public string Name = "";
        public int JedecId;
        public int DeviceId;
        public int DieSize;
        public int DieCount = 1;
        public Features Features;
        public int WritableStatus;
        public int FactoryStatus;

        /// <summary>The bits of M7-0 that decide on continuous read, which they do when they equal those of Axh. 0 where there is none.</summary>
        public int ContinuousMask;

        /// <summary>KiB protected for each value of the BP bits with SEC=0, then with SEC=1; -1 where the datasheet has no row.</summary>
        public int[] ProtectedKiB = new int[0];
        public bool HasSec;
        public int ReadDataHertz;
        public int OctalWordReadHertz;
        public int MaxHertz;
        public int TPuw = 5_000_000;

        /// <summary>The minor revision of JESD216 that the SFDP table follows, or -1 without SFDP.</summary>
        public int SfdpRevision;

        // Microseconds: tPP, tSE, tBE1, tBE2, tCE, tW.
        public int[] Typical = new int[0];
        public int[] Maximum = new int[0];

        private const Features SinceCL = Features.VolatileStatus | Features.SecurityRegisters | Features.ProgramSuspend | Features.BurstWrap | Features.MultiLaneId;
        private const Features SinceFV = SinceCL | Features.StatusRegister3 | Features.BlockLocks | Features.Reset | Features.AlignedQuadReads;

        public static string[] Names => new[] { "W25Q40CL", "W25Q80JV", "W25Q64BV", "W25Q256FV", "W25M512JV" };

        public static Part Find(string part)
        {
            if (part == null)
            {
                throw new ArgumentNullException(nameof(part));
            }

            string name = AsciiUpper(part);
            Part found = name switch
            {
                "W25Q40CL" => W25Q40CL(),
                "W25Q80JV" => W25Q80JV(),
                "W25Q64BV" => W25Q64BV(),
                "W25Q256FV" => W25Q256FV(),
                "W25M512JV" => W25M512JV(),
                _ => throw new ArgumentException("The simulator has no part '" + part + "'. Use W25Q40CL, W25Q80JV, W25Q64BV, W25Q256FV or W25M512JV.", nameof(part)),
            };
            found.Name = name;
            return found;
        }

        public bool Has(Features features) => (Features & features) == features;

        public int EraseSize(Work work) => work switch
        {
            Work.SectorErase => SectorSize,
            Work.BlockErase32 => BlockSize / 2,
            Work.BlockErase64 => BlockSize,
            _ => DieSize,
        };

        // ToUpper depends on the culture on .NET, and nanoFramework has no invariant form.
        private static string AsciiUpper(string text)
        {
            char[] letters = text.ToCharArray();
            for (int i = 0; i < letters.Length; i++)
            {
                if (letters[i] >= 'a' && letters[i] <= 'z')
                {
                    letters[i] = (char)(letters[i] - 'a' + 'A');
                }
            }

            return new string(letters);
        }

        private static Part W25Q40CL() => new Part
        {
            JedecId = 0xEF4013,
            DeviceId = 0x12,
            DieSize = 512 * KiB,
            Features = SinceCL | Features.PowerDown | Features.ModeReset,
            WritableStatus = 0x007FFC,
            ContinuousMask = 0x30,
            HasSec = true,
            ProtectedKiB = new[] { 0, 64, 128, 256, 512, 512, 512, 512, 0, 4, 8, 16, 32, 32, 32, 512 },
            ReadDataHertz = 50 * MHz,
            MaxHertz = 104 * MHz,
            Typical = new[] { 400, 30_000, 120_000, 150_000, 1_000_000, 10_000 },
            Maximum = new[] { 800, 300_000, 800_000, 1_000_000, 4_000_000, 15_000 },
        };

        // The -IQ, which leaves the factory with QE set.
        private static Part W25Q80JV() => new Part
        {
            JedecId = 0xEF4014,
            DeviceId = 0x13,
            DieSize = MiB,
            Features = SinceFV | Features.PowerDown,
            WritableStatus = 0x647B7C,
            FactoryStatus = 0x600200,
            HasSec = true,
            ProtectedKiB = new[] { 0, 64, 128, 256, 512, -1, -1, 1024, 0, 4, 8, 16, 32, -1, -1, 1024 },
            ReadDataHertz = 50 * MHz,
            MaxHertz = 133 * MHz,
            SfdpRevision = 5,
            Typical = new[] { 400, 45_000, 120_000, 150_000, 2_000_000, 10_000 },
            Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 10_000_000, 15_000 },
        };

        private static Part W25Q64BV() => new Part
        {
            JedecId = 0xEF4017,
            DeviceId = 0x16,
            DieSize = 8 * MiB,
            Features = Features.PowerDown | Features.HighPerformanceMode | Features.OctalWordRead | Features.ModeReset,
            WritableStatus = 0x0003FC,
            ContinuousMask = 0xF0,
            HasSec = true,
            ProtectedKiB = new[] { 0, 128, 256, 512, 1024, 2048, 4096, 8192, 0, 4, 8, 16, 32, 32, -1, 8192 },
            ReadDataHertz = 33 * MHz,
            OctalWordReadHertz = 50 * MHz,
            MaxHertz = 80 * MHz,
            TPuw = 10_000_000,
            SfdpRevision = -1,
            Typical = new[] { 700, 30_000, 120_000, 150_000, 15_000_000, 10_000 },
            Maximum = new[] { 3_000, 400_000, 800_000, 1_000_000, 30_000_000, 15_000 },
        };

        // The -IF: QE clear, and the shorter tSE.
        private static Part W25Q256FV() => new Part
        {
            JedecId = 0xEF4019,
            DeviceId = 0x18,
            DieSize = 32 * MiB,
            Features = SinceFV | Features.PowerDown | Features.OctalWordRead | Features.Qpi | Features.FourByteAddress,
            WritableStatus = 0xE67BFC,
            FactoryStatus = 0x600000,
            ContinuousMask = 0x30,
            ProtectedKiB = ProtectionOf256Megabits(),
            ReadDataHertz = 50 * MHz,
            OctalWordReadHertz = 104 * MHz,
            MaxHertz = 104 * MHz,
            Typical = new[] { 700, 45_000, 120_000, 150_000, 80_000_000, 10_000 },
            Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 400_000_000, 15_000 },
        };

        private static Part W25M512JV() => new Part
        {
            JedecId = 0xEF7119,
            DeviceId = 0x18,
            DieSize = 32 * MiB,
            DieCount = 2,
            Features = SinceFV | Features.FourByteAddress | Features.FourByteWrites | Features.DieSelect | Features.QuadAlwaysOn | Features.NoModeBits,
            WritableStatus = 0x66797C,
            FactoryStatus = 0x600000,
            ProtectedKiB = ProtectionOf256Megabits(),
            ReadDataHertz = 50 * MHz,
            MaxHertz = 104 * MHz,
            SfdpRevision = 5,
            Typical = new[] { 700, 50_000, 120_000, 150_000, 80_000_000, 10_000 },
            Maximum = new[] { 3_000, 400_000, 1_600_000, 2_000_000, 400_000_000, 15_000 },
        };

        private static int[] ProtectionOf256Megabits() =>
            new[] { 0, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768, 32768, 32768, 32768, 32768, 32768 };
    }
}

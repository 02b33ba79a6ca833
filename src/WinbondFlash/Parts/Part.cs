using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>The operations that keep a chip busy. The erases come first, by size.</summary>
    internal enum Work
    {
        SectorErase,
        Block32Erase,
        Block64Erase,
        ChipErase,
        PageProgram,
        StatusWrite,
    }

    /// <summary>One kind of chip, as data.</summary>
    internal sealed class Part
    {
        public const int PageSize = 256;
        public const int SectorSize = 4096;
        public const int BlockSize = 65536;
        public const int ThreeByteReach = 1 << 24;
        public const int Megahertz = 1_000_000;
        public const int Longest = (int)Work.StatusWrite + 1;

        public string Name;
        public int JedecId;
        public int DieSize;
        public int DieCount = 1;
        public bool HasDatasheet = true;

        /// <summary>Large parts have TB and BP3..0 where small ones have SEC, TB and BP2..0.</summary>
        public bool IsLarge;
        public FlashFeatures Features;
        public Traits Traits;

        /// <summary>fR, the limit of Read Data, and FR, that of all else.</summary>
        public int ReadDataClock = 50 * Megahertz;
        public int MaxClock = 104 * Megahertz;
        public int OctalWordClock = int.MaxValue;

        /// <summary>Typical microseconds by <see cref="Work"/>, then from <see cref="Longest"/> on the maximum. A typical time of 0 marks an erase that the part lacks.</summary>
        public int[] Times;

        /// <summary>A bit for each value of SEC and BP2..0 that the datasheet leaves undefined.</summary>
        public int UndefinedBP;

        public Part(string name, int jedecId, int dieSize, FlashFeatures features, Traits traits, int[] times)
        {
            Name = name;
            JedecId = jedecId;
            DieSize = dieSize;
            IsLarge = dieSize > ThreeByteReach;
            Features = features;
            Traits = traits;
            Times = times;
        }

        public int Capacity => DieSize * DieCount;

        public bool Has(FlashFeatures features) => (Features & features) == features;

        public bool Has(Traits traits) => (Traits & traits) == traits;

        public int SizeOf(Work erase) => erase switch
        {
            Work.SectorErase => SectorSize,
            Work.Block32Erase => BlockSize / 2,
            Work.Block64Erase => BlockSize,
            _ => DieSize,
        };

        public void Require(bool has, string feature)
        {
            if (!has)
            {
                throw new NotSupportedException(Check.Text("The {0} has no {1} that this driver can use.", Name, feature));
            }
        }
    }
}

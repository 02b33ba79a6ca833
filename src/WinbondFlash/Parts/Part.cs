using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>One kind of chip, as an immutable row.</summary>
    internal sealed class Part
    {
        public const int PageSize = 256;
        public const int SectorSize = 4096;
        public const int BlockSize = 65536;
        public const int ThreeByteReach = 1 << 24;
        public const int Megahertz = 1_000_000;

        /// <summary>As <see cref="ParameterBlock"/>: it is not known whether that is the first or the last.</summary>
        public const int EitherEnd = -2;

        private const int EveryBlock = -1;

        // Has() runs dozens of times in opening a chip, and an interpreter pays for each call of a getter.
        private readonly FlashFeatures _features;
        private readonly Traits _traits;

        public Part()
        {
        }

        /// <summary>Starts a row that differs from another in a few fields.</summary>
        public Part(Part relative)
        {
            Name = relative.Name;
            JedecId = relative.JedecId;
            OtherJedecId = relative.OtherJedecId;
            Scheme = relative.Scheme;
            DieSize = relative.DieSize;
            DieCount = relative.DieCount;
            Features = relative.Features;
            Traits = relative.Traits;
            ReadDataClock = relative.ReadDataClock;
            OctalWordClock = relative.OctalWordClock;
            MaxClock = relative.MaxClock;
            ShortestTPuw = relative.ShortestTPuw;
            PageProgram = relative.PageProgram;
            SectorErase = relative.SectorErase;
            Block32Erase = relative.Block32Erase;
            Block64Erase = relative.Block64Erase;
            ChipErase = relative.ChipErase;
            StatusWrite = relative.StatusWrite;
            ParameterBlock = relative.ParameterBlock;
        }

        public string Name { get; init; } = "";

        public int JedecId { get; init; }

        /// <summary>The ID of a variant that differs in nothing that we use, or 0.</summary>
        public int OtherJedecId { get; init; }

        public int DieSize { get; init; }

        public int DieCount { get; init; } = 1;

        public FlashFeatures Features { get => _features; init => _features = value; }

        public Traits Traits { get => _traits; init => _traits = value; }

        public ProtectionScheme Scheme { get; init; } = ProtectionScheme.Known;

        /// <summary>fR, the highest clock of Read Data.</summary>
        public int ReadDataClock { get; init; } = 50 * Megahertz;

        /// <summary>The highest clock of Octal Word Read, where it has a limit of its own.</summary>
        public int OctalWordClock { get; init; } = int.MaxValue;

        /// <summary>FR, the highest clock of all else.</summary>
        public int MaxClock { get; init; } = 104 * Megahertz;

        /// <summary>For at least this many microseconds after power-up, the chip refuses write enable.</summary>
        public int ShortestTPuw { get; init; } = 5000;

        /// <summary>tPP. Like the other times, it is null for an operation that the part lacks.</summary>
        public Timing? PageProgram { get; init; }

        /// <summary>tSE.</summary>
        public Timing? SectorErase { get; init; }

        /// <summary>tBE1.</summary>
        public Timing? Block32Erase { get; init; }

        /// <summary>tBE2.</summary>
        public Timing? Block64Erase { get; init; }

        /// <summary>tCE, for one die.</summary>
        public Timing? ChipErase { get; init; }

        /// <summary>tW.</summary>
        public Timing? StatusWrite { get; init; }

        /// <summary>The number of the only block in which <see cref="SectorErase"/> works, on a part that has such.</summary>
        public int ParameterBlock { get; init; } = EveryBlock;

        public bool HasUniformSectors => SectorErase != null && ParameterBlock == EveryBlock;

        /// <summary>A register 3 that never showed may be one that holds 0, so the calls on it are still tried.</summary>
        public bool MayHaveRegister3 => Has(FlashFeatures.StatusRegister3) || Has(Traits.Register3MayFloat);

        public int Capacity => DieSize * DieCount;

        /// <summary>
        /// A die is too large for 3-byte addresses. It has TB and BP3..0 where others have SEC, TB and BP2..0.
        /// </summary>
        public bool IsLarge => DieSize > ThreeByteReach;

        public bool Has(FlashFeatures features) => (_features & features) == features;

        public bool Has(Traits traits) => (_traits & traits) == traits;

        public bool Has(Work work) => FindTime(work) != null;

        public bool CanErase(Work erase, int address) =>
            Has(erase) && (erase != Work.SectorErase || HasUniformSectors || address / BlockSize == ParameterBlock);

        /// <summary>The erase works there, or may, as parameter sectors lie at one end or the other.</summary>
        public bool MayErase(Work erase, int address) => CanErase(erase, address)
            || (Has(erase) && ParameterBlock == EitherEnd && (address < BlockSize || address >= DieSize - BlockSize));

        public Timing TimeOf(Work work) => FindTime(work) ?? throw Lacks("such operation");

        public int SizeOf(Work erase) => erase switch
        {
            Work.SectorErase => SectorSize,
            Work.Block32Erase => BlockSize / 2,
            Work.Block64Erase => BlockSize,
            _ => DieSize,
        };

        public void Require(FlashFeatures features, string name)
        {
            if (!Has(features))
            {
                throw Lacks(name);
            }
        }

        public NotSupportedException Lacks(string feature) =>
            new NotSupportedException($"The {Name} has no {feature} that this driver can use.");

        public NotSupportedException LacksSectors()
        {
            string sectors = SectorErase == null || ParameterBlock == EitherEnd
                ? "cannot erase 4 KiB everywhere."
                : $"erases 4 KiB only in {new FlashRange(ParameterBlock * BlockSize, BlockSize)}.";
            string blocks = Block64Erase == null
                ? "It has no other erase that this driver can use."
                : "Keep to whole blocks of 64 KiB.";
            return new NotSupportedException($"The {Name} {sectors} {blocks} Nothing was changed.");
        }

        private Timing? FindTime(Work work) => work switch
        {
            Work.PageProgram => PageProgram,
            Work.SectorErase => SectorErase,
            Work.Block32Erase => Block32Erase,
            Work.Block64Erase => Block64Erase,
            Work.ChipErase => ChipErase,
            _ => StatusWrite,
        };
    }
}

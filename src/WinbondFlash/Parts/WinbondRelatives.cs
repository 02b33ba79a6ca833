namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Guesses a Winbond part from its JEDEC ID and SFDP revision. Generations share IDs, so in doubt it keeps to what
    /// all of them can do.
    /// </summary>
    internal static class WinbondRelatives
    {
        // The ID's second byte: 30h is W25X, 40h W25Q, 50h and 60h its 1.8 V forms, 70h and 80h the DTR forms.
        private const int W25X = 0x30;
        private const int LastFamily = 0x80;
        private const int FamilyStep = 0x10;

        // SFDP minor revisions.
        private const int FirstOfJV = 5;
        private const int FirstOfRV = 7;

        private const int MiB = 1 << 20;

        // Larger parts are several dies that finish a chip erase or a status write apart.
        private const int LargestSingleDie = 64 * MiB;

        // Smaller parts count their BP bits otherwise.
        private const int SmallestWithKnownRanges = MiB / 2;

        public static bool Includes(int id)
        {
            int family = JedecIds.FamilyOf(id);
            return JedecIds.MakerOf(id) == JedecIds.Winbond && JedecIds.SizeOf(id) != 0
                && family >= W25X && family <= LastFamily && family % FamilyStep == 0;
        }

        public static Generation GenerationOf(int sfdpRevision) => sfdpRevision switch
        {
            SfdpTable.Absent => Generation.BV,
            < FirstOfJV => Generation.CLToFV,
            < FirstOfRV => Generation.JV,
            _ => Generation.RV,
        };

        public static Part Guess(int id, Generation generation) =>
            JedecIds.FamilyOf(id) == W25X ? GuessW25X(id) : GuessW25Q(id, generation);

        /// <summary>
        /// The row for a chip that was taken for a JV and proves older, as a W25Q80DV does. A part that the caller has
        /// named keeps its name and limits.
        /// </summary>
        public static Part WithoutRegister3(Part taken, bool isNamed)
        {
            Part part = isNamed ? taken : GuessW25Q(taken.JedecId, Generation.CLToFV);
            Traits traits = part.Has(Traits.SeparateStatusWrites)
                ? (part.Traits & ~Traits.SeparateStatusWrites) | Traits.MayNeedSeparateStatusWrites
                : part.Traits;
            return new Part(part)
            {
                Features = (part.Features | FlashFeatures.SoftwareReset) & ~FlashFeatures.BlockLocks,
                Traits = traits | Traits.Register3MayFloat,
            };
        }

        private static Part GuessW25X(int id) =>
            new Part(Row("W25X", id, Generations.EveryW25X, Traits.None, ProtectionScheme.LikeW25X))
            {
                Block32Erase = null,
            };

        private static Part GuessW25Q(int id, Generation generation)
        {
            int size = JedecIds.SizeOf(id);
            FlashFeatures features = generation switch
            {
                Generation.BV => Generations.EveryW25Q | FlashFeatures.HardwareProtection,
                Generation.CLToFV => Generations.SinceCL | FlashFeatures.HardwareProtection,
                _ => Generations.SinceJV,
            };
            Traits traits = Traits.AlignedQuadReads | Traits.MayWrap | generation switch
            {
                Generation.BV => Generations.TraitsOfBV | Traits.MayNeedSeparateStatusWrites,
                Generation.CLToFV => Generations.TraitsOfCL | Traits.MayNeedSeparateStatusWrites,
                Generation.JV => Generations.TraitsOfJV,
                _ => Generations.TraitsOfJV & ~Traits.TwoByteStatusWrite,
            };
            if (size > Part.ThreeByteReach)
            {
                // Every generation this large has these. A W25Q256FV would ignore 12h, 21h and DCh.
                features |= FlashFeatures.StatusRegister3 | FlashFeatures.FourByteMode | FlashFeatures.BlockLocks
                    | FlashFeatures.EraseSuspend;
                traits |= Traits.Complement | Traits.SuspendBit | Traits.FourByteReads;
                traits |= generation is Generation.JV or Generation.RV ? Traits.FourByteWrites : Traits.None;
            }
            else
            {
                traits |= size > MiB ? Traits.UndefinedSectorBP6 : Traits.UndefinedBP5And6;
            }

            ProtectionScheme scheme = ProtectionScheme.Known;
            if (size < SmallestWithKnownRanges)
            {
                scheme = ProtectionScheme.LikeW25Q;
                features &= ~FlashFeatures.RangeProtection;
            }
            else if (size > LargestSingleDie)
            {
                scheme = ProtectionScheme.Unknown;
                features &= ~(FlashFeatures.RangeProtection | FlashFeatures.ClearProtection);
            }

            return Row("W25Q", id, features, traits, scheme);
        }

        private static Part Row(string family, int id, FlashFeatures features, Traits traits, ProtectionScheme scheme)
        {
            int size = JedecIds.SizeOf(id);
            return UnknownParts.Create(
                family + DensityCode(size),
                id,
                size,
                scheme,
                size <= LargestSingleDie ? features : features & ~FlashFeatures.ChipErase,
                size > Part.ThreeByteReach ? traits | Traits.MayHaveExtendedAddress : traits);
        }

        /// <summary>The digits of a part's name: 80 for 8 Mbit, 128 for 128 Mbit, 01 for 1 Gbit.</summary>
        private static string DensityCode(int size)
        {
            int megabits = size / (MiB / 8);
            return megabits switch
            {
                < 16 => megabits + "0",
                > 512 => "0" + (megabits / 1024),
                _ => megabits.ToString(),
            };
        }
    }
}

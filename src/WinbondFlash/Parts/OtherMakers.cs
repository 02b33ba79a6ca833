namespace Iot.Device.WinbondFlash
{
    /// <summary>What the chips that are sold in place of Winbond's do otherwise, as far as SFDP does not say.</summary>
    internal static class OtherMakers
    {
        public const int Spansion = 0x01;

        private const int MicronOrXmc = 0x20;
        private const int Zbit = 0x5E;
        private const int Boya = 0x68;
        private const int Puya = 0x85;
        private const int Issi = 0x9D;
        private const int Microchip = 0xBF;
        private const int Macronix = 0xC2;
        private const int GigaDevice = 0xC8;

        // Second bytes of the ID.
        private const int GD25Q = 0x40;
        private const int FirstXmc = 0x40;
        private const int LastXmc = 0x42;
        private const int Sst26 = 0x26;
        private const int S25FL = 0x02;

        // What other makers' chips do by the same opcodes as Winbond's.
        private const FlashFeatures SharedWithAll = FlashFeatures.DualOutput | FlashFeatures.DeviceId
            | FlashFeatures.PowerDown | FlashFeatures.ChipErase | FlashFeatures.Sfdp;

        /// <summary>The size by the ID's last byte, or 0.</summary>
        public static int SizeOf(int id)
        {
            // Up to the S25FL064, that byte is one less than log2 of the size.
            bool isOneLess = JedecIds.MakerOf(id) == Spansion && JedecIds.FamilyOf(id) == S25FL && (byte)id <= 0x16;
            return isOneLess ? 2 * JedecIds.SizeOf(id) : JedecIds.SizeOf(id);
        }

        /// <summary>
        /// Every GD25Q has a W25Q's pages and erases. Other families hold chips whose 20h erases 64 KiB, or nothing.
        /// </summary>
        public static bool IsWritableWithoutSfdp(int id) =>
            JedecIds.MakerOf(id) == GigaDevice && JedecIds.FamilyOf(id) == GD25Q;

        /// <summary>Adds the maker's ways with protection and addresses to a row that has its ID and size.</summary>
        public static Part Complete(Part row, SfdpTable? table)
        {
            ProtectionScheme scheme = SchemeOf(row.JedecId, table);
            Traits status = scheme == ProtectionScheme.LikeW25Q ? StatusTraits(row, table) : Traits.None;
            return new Part(row)
            {
                Scheme = scheme,
                Features = scheme == ProtectionScheme.Unknown
                    ? row.Features
                    : row.Features | FlashFeatures.ClearProtection,
                Traits = status | AddressTraits(row, table),
            };
        }

        /// <summary>
        /// The row for another maker's chip that the caller opens as a Winbond part, less the instructions that would
        /// harm it.
        /// </summary>
        public static Part ForClone(Part winbond, int id)
        {
            int maker = JedecIds.MakerOf(id);
            if (maker == Puya)
            {
                // On some, 31h writes a configuration register.
                return new Part(winbond) { JedecId = id, Traits = winbond.Traits & ~Traits.SeparateStatusWrites };
            }

            // 35h, which every W25Q's row reads at once, puts these into QPI or means something else.
            bool clashes = maker is Macronix or Issi or Microchip or Spansion || (maker == MicronOrXmc && !IsXmc(id));
            if (!clashes)
            {
                return new Part(winbond) { JedecId = id };
            }

            Part usual = UnknownParts.Usual;
            FlashFeatures features = winbond.Features & SharedWithAll;
            var row = new Part(usual)
            {
                Name = winbond.Name,
                JedecId = id,
                DieSize = winbond.Capacity,
                Features = maker == Spansion ? features & ~FlashFeatures.PowerDown : features,
                MaxClock = winbond.MaxClock,
                ChipErase = UnknownParts.SlowChipErase(winbond.Capacity),

                // 52h erases 64 KiB on older Macronix chips, and D8h less than that near the ends of an SST26.
                Block32Erase = null,
                Block64Erase = maker == Microchip ? null : usual.Block64Erase,
            };
            return Complete(row, table: null);
        }

        private static bool IsXmc(int id) => JedecIds.FamilyOf(id) is >= FirstXmc and <= LastXmc;

        private static ProtectionScheme SchemeOf(int id, SfdpTable? table) => JedecIds.MakerOf(id) switch
        {
            Macronix or Issi => ProtectionScheme.LikeMacronix,
            Microchip when JedecIds.FamilyOf(id) == Sst26 => ProtectionScheme.LikeSst26,
            GigaDevice or Zbit or Boya or Puya => SchemeOfWinbondClone(table),

            // Micron's M45PE shares these IDs, and has no SFDP.
            MicronOrXmc when IsXmc(id) && table != null => SchemeOfWinbondClone(table),
            _ => ProtectionScheme.Unknown,
        };

        private static ProtectionScheme SchemeOfWinbondClone(SfdpTable? table) => QuadEnableOf(table) switch
        {
            QuadEnableMethod.NoBit => ProtectionScheme.LikeW25X,
            QuadEnableMethod.Register1Bit6 => ProtectionScheme.LikeMacronix,
            QuadEnableMethod.Other => ProtectionScheme.Unknown,
            _ => ProtectionScheme.LikeW25Q,
        };

        private static QuadEnableMethod QuadEnableOf(SfdpTable? table) =>
            table == null ? QuadEnableMethod.NotStated : table.QuadEnableMethod;

        private static Traits StatusTraits(Part row, SfdpTable? table)
        {
            int maker = JedecIds.MakerOf(row.JedecId);

            // With SFDP came 31h to the GD25Q32 and larger, and with it the end of the two-byte 01h.
            bool isLaterGD25Q = maker == GigaDevice && JedecIds.FamilyOf(row.JedecId) == GD25Q && table != null
                && row.DieSize >= 4 << 20;
            bool takesTwoBytes = QuadEnableOf(table) switch
            {
                QuadEnableMethod.Register2ByTwoBytes => true,
                QuadEnableMethod.Register2By31h => false,
                _ => maker != Boya && !isLaterGD25Q,
            };
            return (takesTwoBytes ? Traits.TwoByteStatusWrite : Traits.None)
                | (maker == Puya && takesTwoBytes ? Traits.None : Traits.SeparateStatusWrites)
                | (row.IsLarge ? Traits.None : Traits.Complement | Traits.UndefinedSectorBP6);
        }

        private static Traits AddressTraits(Part row, SfdpTable? table)
        {
            if (table != null && table.IsFourByteOnly)
            {
                return Traits.AlwaysFourByte;
            }

            if (!row.IsLarge)
            {
                return Traits.None;
            }

            bool listsB7h = table != null && table.EntersFourByteModeByB7h;
            return Traits.MayHaveExtendedAddress | JedecIds.MakerOf(row.JedecId) switch
            {
                Spansion => Traits.LacksE9h | Traits.FourByteReads,
                Issi => Traits.LacksE9h,
                Macronix or GigaDevice => Traits.FourByteModeWithoutBit,
                _ => listsB7h ? Traits.FourByteModeWithoutBit : Traits.None,
            };
        }
    }
}

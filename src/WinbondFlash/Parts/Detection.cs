using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Tells the part from its JEDEC ID and SFDP table. Generations share IDs, so in doubt it keeps to what all of them can do.</summary>
    internal static class Detection
    {
        public const int Winbond = 0xEF;

        // The ID's second byte: 30h is W25X, 40h W25Q, 50h and 60h its 1.8 V forms, 70h and 80h the DTR forms.
        private const int W25X = 0x30;
        private const int LastFamily = 0x80;
        private const int FamilyStep = 0x10;

        // The SFDP minor revision, which hints at the generation.
        private const int NoSfdp = -1;
        private const int FirstOfJV = 5;
        private const int FirstOfRV = 7;

        public static Part Identify(Link link, int id)
        {
            if (id == PartTable.W25M512JV || id == PartTable.W25M512JW)
            {
                // Their SFDP tables describe one die.
                Part stack = PartTable.Find(PartTable.W25M512JV)!;
                if (id == PartTable.W25M512JW)
                {
                    // Its relatives at 1.8 V have QE, and no datasheet here says that it has not.
                    stack.Name = "W25M512JW";
                    stack.JedecId = id;
                    stack.Traits |= Traits.QuadEnableBit;
                }

                return stack;
            }

            int family = (byte)(id >> 8);
            int size = SizeOf(id);
            bool known = family >= W25X && family <= LastFamily && family % FamilyStep == 0;
            return id >> 16 == Winbond && known && size != 0 ? FromId(id, size, family == W25X, SfdpTable.ReadRevision(link)) : FromSfdp(link, id);
        }

        /// <summary>The last byte is log2 of the size up to 19h, and then goes on at 20h as if it were decimal.</summary>
        private static int SizeOf(int id)
        {
            int code = (byte)id;
            return code >= 0x11 && code <= 0x19 ? 1 << code : code >= 0x20 && code <= 0x22 ? 1 << (code - 6) : 0;
        }

        private static Part FromId(int id, int size, bool isW25X, int revision)
        {
            bool beforeJV = revision != NoSfdp && revision < FirstOfJV;
            bool isJV = revision >= FirstOfJV && revision < FirstOfRV;
            if ((id == PartTable.W25Q64BV && revision == NoSfdp) || (id == PartTable.W25Q80JV && isJV)
                || ((id == PartTable.W25Q40CL || id == PartTable.W25Q256FV) && beforeJV))
            {
                return PartTable.Find(id)!;
            }

            int megabits = size >> 17;
            string name = (isW25X ? "W25X" : "W25Q") + (megabits < 16 ? megabits + "0" : megabits > 512 ? "0" + (megabits >> 10) : megabits.ToString());
            if (isW25X)
            {
                Part plain = PartTable.Guess(name, id, size, PartTable.EveryW25X, Traits.None);
                plain.Times[(int)Work.Block32Erase] = 0;
                return plain;
            }

            FlashFeatures features = revision == NoSfdp ? PartTable.EveryW25Q : beforeJV ? PartTable.SinceCL : PartTable.SinceJV;
            Traits traits = Traits.AlignedQuadReads | Traits.MayWrap
                | (revision == NoSfdp ? PartTable.TraitsOfBV : beforeJV ? PartTable.TraitsOfCL : PartTable.TraitsOfJV);
            if (revision < FirstOfJV)
            {
                features |= FlashFeatures.HardwareProtection;
            }

            if (revision >= FirstOfRV)
            {
                traits &= ~Traits.TwoByteStatusWrite;
            }

            if (size > Part.ThreeByteReach)
            {
                // Every generation this large has these. A W25Q256FV would ignore 12h, 21h and DCh.
                features |= FlashFeatures.StatusRegister3 | FlashFeatures.FourByteMode | FlashFeatures.BlockLocks | FlashFeatures.EraseSuspend;
                traits |= Traits.Complement | Traits.SuspendBit | Traits.FourByteReads | (revision >= FirstOfJV ? Traits.FourByteWrites : Traits.None);
            }

            if (size < 512 << 10 || size > 64 << 20)
            {
                // The smallest parts count their BP bits otherwise, and the largest are several dies that finish a status write apart.
                features &= ~FlashFeatures.RangeProtection;
            }

            return PartTable.Guess(name, id, size, features, traits);
        }

        private static Part FromSfdp(Link link, int id)
        {
            string? fault;
            try
            {
                SfdpTable table = SfdpTable.Read(link);

                // SFDP has no checksum. Most vendors put log2 of the size in the ID, which is a second witness.
                int witness = SizeOf(id);
                fault = witness != 0 && witness != table.Capacity ? "Its SFDP and ID differ on the size."
                    : table.GetEraseOpcode(Part.SectorSize) != (int)Opcode.SectorErase || table.PageSize < Part.PageSize ? "It lacks 4 KiB sectors or 256-byte pages."
                    : null;
                if (fault == null)
                {
                    Part part = PartTable.Guess(
                        "SFDP chip " + id.ToString("X6"), id, table.Capacity,
                        FlashFeatures.Sfdp | (table.HasDualOutput ? FlashFeatures.DualOutput : FlashFeatures.None),
                        table.AddressBytes == SfdpTable.FourByteOnly ? Traits.AlwaysFourByte : Traits.None);
                    part.Times[(int)Work.ChipErase] = 0;
                    KeepErase(part, table, Work.Block32Erase, Opcode.Block32Erase);
                    KeepErase(part, table, Work.Block64Erase, Opcode.Block64Erase);
                    return part;
                }
            }
            catch (FormatException e)
            {
                fault = e.Message;
            }

            throw new FlashIdException(id, "is unknown. " + fault + " If the ID varies, check the wiring and clock.");
        }

        private static void KeepErase(Part part, SfdpTable table, Work erase, Opcode opcode)
        {
            // Chips with uneven blocks list one opcode for several sizes, and erase less than we would think.
            for (int size = Part.SectorSize; size <= Part.BlockSize; size *= 2)
            {
                if (table.GetEraseOpcode(size) == (int)opcode != (size == part.SizeOf(erase)))
                {
                    part.Times[(int)erase] = 0;
                }
            }
        }
    }
}

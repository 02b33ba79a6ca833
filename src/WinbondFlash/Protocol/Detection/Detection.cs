using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Tells the part from its JEDEC ID and SFDP table.</summary>
    internal static class Detection
    {
        // Without SFDP nothing can check the ID, so it must read the same this many times more.
        private const int IdReadings = 8;

        // Winbond's NAND chips have device IDs from here up, which no NOR family has.
        private const int FirstNandFamily = 0xA0;

        private const int LargestErase = 1 << 20;

        // The bit of Spansion's configuration register, which 35h reads, that moves the parameter sectors to the top.
        private const int SpansionTbparm = 1 << 2;
        private const int SpansionLargeBlocks = 0x4D0080;
        private const int SpansionSmallBlocks = 0x4D0180;

        /// <summary>A NAND chip sends a dummy byte before its ID.</summary>
        public static void RefuseNand(Link link, int id)
        {
            if (JedecIds.MakerOf(id) is not (0 or Link.AllOnes))
            {
                return;
            }

            link.Begin(Opcode.JedecId);
            link.AppendDummyBytes(1);
            int late = link.ReceiveNumber(bytes: 3);
            if (JedecIds.MakerOf(late) == JedecIds.Winbond && JedecIds.FamilyOf(late) >= FirstNandFamily)
            {
                throw new FlashIdException(
                    late, "is an SPI NAND flash, such as the W25N01GV. This driver is for NOR flash.");
            }
        }

        public static Part Identify(Link link, int id, IPartLookup parts)
        {
            if (WinbondRelatives.Includes(id))
            {
                Generation generation = WinbondRelatives.GenerationOf(Identity.ReadSfdpRevision(link));
                return parts.Find(id, generation) ?? WinbondRelatives.Guess(id, generation);
            }

            // The SFDP table of a stacked part describes one die, so it is not read.
            Part? stack = JedecIds.MakerOf(id) == JedecIds.Winbond ? parts.Find(id, Generation.Any) : null;
            if (stack != null)
            {
                return stack;
            }

            int revision = Identity.ReadSfdpRevision(link);
            return revision == SfdpTable.Absent ? FromIdAlone(link, id) : FromSfdp(link, id, ReadTable(link, id));
        }

        /// <summary>
        /// Whether 15h clearly reads a register. Older generations have a JV's ID and SFDP revision, and leave DO
        /// floating. A register repeats its value, which a floating line does only if it is all ones or all zeros.
        /// </summary>
        public static bool ShowsRegister3(Link link)
        {
            link.Begin(Opcode.ReadStatus3);
            int thrice = link.ReceiveNumber(bytes: 3);
            return thrice >> 8 == (ushort)thrice && (byte)thrice is not (0 or Link.AllOnes);
        }

        private static SfdpTable ReadTable(Link link, int id)
        {
            try
            {
                return Identity.ReadSfdp(link);
            }
            catch (FormatException e)
            {
                throw Unknown(id, e.Message);
            }
        }

        private static Part FromIdAlone(Link link, int id)
        {
            int size = OtherMakers.SizeOf(id);
            bool isTrusted = size != 0 && JedecIds.MakerOf(id) != JedecIds.Winbond && JedecIds.IsWellFormed(id);
            for (int i = 0; i < IdReadings && isTrusted; i++)
            {
                isTrusted = link.ReadJedecId() == id;
            }

            if (!isTrusted)
            {
                throw Unknown(id, "It has no SFDP table.");
            }

            Part basis = OtherMakers.IsWritableWithoutSfdp(id) ? UnknownParts.Usual : UnknownParts.ReadOnly;
            var row = new Part(basis) { Name = $"chip {id:X6}", JedecId = id, DieSize = size };
            return OtherMakers.Complete(row, table: null);
        }

        private static Part FromSfdp(Link link, int id, SfdpTable table)
        {
            // SFDP has no checksum, so its size is checked against the ID, where most makers put log2 of it.
            int sizeById = OtherMakers.SizeOf(id);
            if (sizeById != 0 && sizeById != table.Capacity)
            {
                throw Unknown(id, "Its SFDP and ID differ on the size.");
            }

            Part basis = table.PageSize < Part.PageSize ? UnknownParts.ReadOnly : UnknownParts.Usual;
            bool listsSectors = ErasesOnly(table, Opcode.SectorErase, Part.SectorSize);
            bool hasSectors = listsSectors && table.HasUniformSectors;
            bool hasHalfBlocks = hasSectors && ErasesOnly(table, Opcode.Block32Erase, Part.BlockSize / 2);
            bool hasDualOutput = table.DualOutputOpcode == (int)Opcode.DualOutputRead;
            var row = new Part(basis)
            {
                Name = $"SFDP chip {id:X6}",
                JedecId = id,
                DieSize = table.Capacity,
                Features = hasDualOutput ? FlashFeatures.Sfdp | FlashFeatures.DualOutput : FlashFeatures.Sfdp,
                SectorErase = hasSectors ? basis.SectorErase : null,
                Block32Erase = hasHalfBlocks ? basis.Block32Erase : null,
                Block64Erase = ErasesOnly(table, Opcode.Block64Erase, Part.BlockSize) ? basis.Block64Erase : null,
            };
            if (listsSectors && !hasSectors && basis.Has(Work.SectorErase))
            {
                row = JedecIds.MakerOf(id) == OtherMakers.Spansion
                    ? WithParameterSectors(link, row, table)
                    : new Part(row) { SectorErase = basis.SectorErase, ParameterBlock = Part.EitherEnd };
            }

            return OtherMakers.Complete(row, table);
        }

        /// <summary>
        /// An S25FL127S has 64 KiB of parameter sectors at one end and blocks of 64 KiB, or blocks of 256 KiB alone. Its
        /// table can list both ways, and the second three bytes of its ID tell which it is.
        /// </summary>
        private static Part WithParameterSectors(Link link, Part row, SfdpTable table)
        {
            link.Begin(Opcode.JedecId);
            link.AppendDummyBytes(3);
            int layout = link.ReceiveNumber(bytes: 3);
            if (layout == SpansionLargeBlocks)
            {
                return row;
            }

            bool hasBlocks = layout == SpansionSmallBlocks
                && table.GetEraseOpcode(Part.BlockSize) == (int)Opcode.Block64Erase;
            bool isAtTop = (link.Read(Opcode.ReadStatus2) & SpansionTbparm) != 0;
            return new Part(row)
            {
                SectorErase = UnknownParts.Usual.SectorErase,
                Block64Erase = hasBlocks ? UnknownParts.Usual.Block64Erase : row.Block64Erase,
                ParameterBlock = isAtTop ? (row.DieSize / Part.BlockSize) - 1 : 0,
            };
        }

        /// <summary>
        /// Whether the table lists the opcode for this size and no other. Chips with uneven blocks list one opcode for
        /// several sizes, and it may erase more or less than expected.
        /// </summary>
        private static bool ErasesOnly(SfdpTable table, Opcode opcode, int expectedSize)
        {
            for (int size = Part.SectorSize; size <= LargestErase; size *= 2)
            {
                bool isListed = table.GetEraseOpcode(size) == (int)opcode;
                if (isListed != (size == expectedSize))
                {
                    return false;
                }
            }

            return true;
        }

        private static FlashIdException Unknown(int id, string fault) =>
            new FlashIdException(id, $"is unknown. {fault} If the ID varies, check the wiring and clock.");
    }
}

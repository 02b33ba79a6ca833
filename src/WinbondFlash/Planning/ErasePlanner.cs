namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Finds the quickest erases for a job. It touches no chip: a write describes each sector by one number, whose low 16 bits
    /// mark the pages that differ. A large erase often wins even though the unchanged sectors under it must be written again.
    /// </summary>
    internal sealed class ErasePlanner
    {
        /// <summary>Some bit of the sector must rise.</summary>
        public const int NeedsErase = 1 << 16;

        /// <summary>The sector lies wholly outside the job, and must never be erased.</summary>
        public const int Outside = 1 << 17;

        /// <summary>Counts the pages that are right as they are, and that an erase would force us to program again.</summary>
        public const int RightPage = 1 << 18;

        public const int DifferingPages = NeedsErase - 1;
        public const int SectorsPerBlock = Part.BlockSize / Part.SectorSize;

        private const long Never = long.MaxValue / 2;

        /// <summary>Microseconds to send and program a page, and to read a sector.</summary>
        public readonly long PageTime;
        public readonly long SectorReadTime;

        private readonly Part _part;

        public ErasePlanner(Part part, int frequency, int programLanes, int readLanes)
        {
            const long BitMicroseconds = 8L * Part.Megahertz;
            _part = part;
            PageTime = part.Times[(int)Work.PageProgram] + (((Part.PageSize / programLanes) + 7) * BitMicroseconds / frequency);
            SectorReadTime = Part.SectorSize / readLanes * BitMicroseconds / frequency;
        }

        /// <summary>The erase to begin with, when all from <paramref name="address"/> to <paramref name="end"/> must go.</summary>
        public static Work Next(Part part, int address, int end, Work largest)
        {
            for (Work erase = largest; erase != Work.SectorErase; erase--)
            {
                int size = part.SizeOf(erase);
                if (address % size == 0 && end - address >= size && (erase == Work.ChipErase ? ChipEraseCanPay(part) : part.Times[(int)erase] != 0))
                {
                    return erase;
                }
            }

            return Work.SectorErase;
        }

        /// <summary>It does up to 8 MiB. At 32 MiB, 512 block erases take less than tCE.</summary>
        public static bool ChipEraseCanPay(Part part) =>
            part.Has(FlashFeatures.ChipErase) && part.Times[(int)Work.ChipErase] < part.DieSize / Part.BlockSize * part.Times[(int)Work.Block64Erase];

        /// <summary>The erase that the cheapest plan starts at this sector. Index 0 is the start of a block.</summary>
        public bool TryChoose(int[] sectors, int index, out Work erase)
        {
            for (erase = Work.Block64Erase; erase != Work.SectorErase; erase--)
            {
                if (index % SectorsIn(erase) == 0 && Whole(sectors, index, erase) < Split(sectors, index, erase))
                {
                    return true;
                }
            }

            return (sectors[index] & NeedsErase) != 0;
        }

        /// <summary>The time that the block at <paramref name="index"/> saves if a chip erase has already wiped it. May be negative.</summary>
        public long SavedByChipErase(int[] sectors, int index) => Cheapest(sectors, index, Work.Block64Erase) - Rewriting(sectors, index, SectorsPerBlock);

        private int SectorsIn(Work erase) => _part.SizeOf(erase) / Part.SectorSize;

        private long Cheapest(int[] sectors, int index, Work erase)
        {
            if (erase == Work.SectorErase)
            {
                return (sectors[index] & NeedsErase) != 0 ? _part.Times[(int)erase] : 0;
            }

            long whole = Whole(sectors, index, erase);
            long split = Split(sectors, index, erase);
            return whole < split ? whole : split;
        }

        private long Whole(int[] sectors, int index, Work erase) =>
            _part.Times[(int)erase] == 0 ? Never : _part.Times[(int)erase] + Rewriting(sectors, index, SectorsIn(erase));

        private long Split(int[] sectors, int index, Work erase)
        {
            long time = 0;
            for (int at = index; at < index + SectorsIn(erase); at += SectorsIn(erase - 1))
            {
                time += Cheapest(sectors, at, erase - 1);
            }

            return time;
        }

        /// <summary>The work that erasing adds for sectors that did not need it.</summary>
        private long Rewriting(int[] sectors, int index, int count)
        {
            long time = 0;
            for (int at = index; at < index + count; at++)
            {
                int sector = sectors[at];
                if ((sector & Outside) != 0)
                {
                    return Never;
                }

                if ((sector & NeedsErase) == 0)
                {
                    time += (sector / RightPage * PageTime) + ((sector & DifferingPages) == 0 ? SectorReadTime : 0);
                }
            }

            return time;
        }
    }
}

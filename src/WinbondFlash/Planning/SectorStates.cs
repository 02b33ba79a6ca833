namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// What a write has found in each of a run of sectors, by chip address. It keeps one number for each, as an array
    /// of objects would fill an MCU's heap. An address wraps around, so a short table can move along the chip.
    /// </summary>
    internal sealed class SectorStates
    {
        // Bits 0 to 15 mark the pages that differ. Above the three flags is the count of right pages.
        private const int PageBits = 0xFFFF;
        private const int MustRise = 1 << 16;
        private const int Outside = 1 << 17;
        private const int Doubtful = 1 << 18;
        private const int RightPagesShift = 19;

        private readonly int[] _sectors;

        public SectorStates(int bytes) => _sectors = new int[bytes / Part.SectorSize];

        /// <summary>The page's bit in a set of a sector's pages.</summary>
        public static int PageBit(int address) => 1 << (address % Part.SectorSize / Part.PageSize);

        public void NoteOutside(int sector) => _sectors[IndexOf(sector)] = Outside;

        public void NoteNeedsErase(int sector) => _sectors[IndexOf(sector)] = MustRise;

        public void NoteProgrammable(int sector, int differingPages, int rightPages) =>
            _sectors[IndexOf(sector)] = differingPages | (rightPages << RightPagesShift);

        /// <summary>A bad reading could have made the sector look equal, so it is verified in any case.</summary>
        public void NoteDoubtful(int sector) => _sectors[IndexOf(sector)] |= Doubtful;

        /// <summary>The sector lies wholly outside the job, and must never be erased.</summary>
        public bool IsOutside(int sector) => (_sectors[IndexOf(sector)] & Outside) != 0;

        /// <summary>Some bit of the sector must rise.</summary>
        public bool NeedsErase(int sector) => (_sectors[IndexOf(sector)] & MustRise) != 0;

        public bool IsEqual(int sector) => (_sectors[IndexOf(sector)] & (MustRise | PageBits)) == 0;

        public bool NeedsNothing(int sector) => (_sectors[IndexOf(sector)] & (MustRise | PageBits | Doubtful)) == 0;

        /// <summary>The set of pages that programming alone puts right.</summary>
        public int DifferingPages(int sector) => _sectors[IndexOf(sector)] & PageBits;

        /// <summary>How many pages are right as they are, and would have to be programmed again after an erase.</summary>
        public int RightPages(int sector) => _sectors[IndexOf(sector)] >> RightPagesShift;

        private int IndexOf(int sector) => sector / Part.SectorSize % _sectors.Length;
    }
}

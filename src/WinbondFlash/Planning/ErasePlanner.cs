namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Finds the quickest erases for a write from the states of its sectors, and touches no chip. A large erase often
    /// wins even though the unchanged sectors under it must be written again. Times are in microseconds.
    /// </summary>
    internal sealed class ErasePlanner
    {
        /// <summary>To send and program a page.</summary>
        public readonly long PageTime;

        public readonly long SectorReadTime;

        // Longer than any plan, and small enough to be added up.
        private const long Never = 1L << 48;

        private const int BytesAroundAPage = 7;

        // Each operation takes a write enable, its instruction and a last status poll.
        private const int FramesOfAnOperation = 3;

        // An erase is also followed by a look for a reset, and its end is noticed a little late.
        private const int FramesOfAnErase = FramesOfAnOperation + 2;

        private readonly Part _part;
        private readonly LinkCosts _link;

        public ErasePlanner(Part part, LinkCosts link)
        {
            _part = part;
            _link = link;

            // A page that is quicker than a frame is over by the first poll.
            long waiting = Numbers.Max(part.TimeOf(Work.PageProgram).Typical - link.FrameTime, 0);
            PageTime = link.TimeOf(Part.PageSize, link.ProgramLanes) + link.TimeOf(BytesAroundAPage, lanes: 1)
                + (FramesOfAnOperation * link.FrameTime) + waiting;
            SectorReadTime = link.TimeOf(Part.SectorSize, link.ReadLanes);
        }

        /// <summary>Frames cost so much that it is quicker to read whole blocks than to pick what to read.</summary>
        public bool PrefersLongReads => _link.FrameTime > SectorReadTime / 4;

        public long TimeOf(Work erase) => EraseSizes.TypicalTime(_part, erase) + (FramesOfAnErase * _link.FrameTime);

        /// <summary>The erase that the cheapest plan starts at this sector, if any.</summary>
        public bool TryChoose(SectorStates states, int sector, out Work erase)
        {
            for (erase = Work.Block64Erase; erase != Work.SectorErase; erase = EraseSizes.NextSmaller(erase))
            {
                long whole = sector % _part.SizeOf(erase) == 0 ? Whole(states, sector, erase) : Never;
                if (whole < Never && whole < Split(states, sector, erase))
                {
                    return true;
                }
            }

            return states.NeedsErase(sector);
        }

        /// <summary>The time that a block saves if a chip erase has already wiped it. May be negative.</summary>
        public long SavedByChipErase(SectorStates states, int block) =>
            Cheapest(states, block, Work.Block64Erase) - Rewriting(states, block, Part.BlockSize);

        /// <summary>Whether a chip erase wins, should every block that is not yet scanned need erasing.</summary>
        public bool ChipEraseMayWin(long savedSoFar, int blocksLeft) =>
            savedSoFar + (blocksLeft * TimeOf(Work.Block64Erase)) > TimeOf(Work.ChipErase);

        private long Cheapest(SectorStates states, int start, Work erase)
        {
            if (erase == Work.SectorErase)
            {
                long time = _part.CanErase(erase, start) ? TimeOf(erase) : Never;
                return states.NeedsErase(start) ? time : 0;
            }

            long whole = Whole(states, start, erase);
            long split = Split(states, start, erase);
            return whole < split ? whole : split;
        }

        private long Whole(SectorStates states, int start, Work erase) =>
            _part.Has(erase) ? TimeOf(erase) + Rewriting(states, start, _part.SizeOf(erase)) : Never;

        private long Split(SectorStates states, int start, Work erase)
        {
            Work smaller = EraseSizes.NextSmaller(erase);
            long time = 0;
            for (int at = start; at < start + _part.SizeOf(erase); at += _part.SizeOf(smaller))
            {
                time += Cheapest(states, at, smaller);
            }

            return time;
        }

        /// <summary>The work that erasing adds for sectors that did not need it.</summary>
        private long Rewriting(SectorStates states, int start, int length)
        {
            long time = 0;
            for (int sector = start; sector < start + length; sector += Part.SectorSize)
            {
                if (states.IsOutside(sector))
                {
                    return Never;
                }

                if (!states.NeedsErase(sector))
                {
                    long verifying = states.DifferingPages(sector) == 0 ? SectorReadTime : 0;
                    time += (states.RightPages(sector) * PageTime) + verifying;
                }
            }

            return time;
        }
    }
}

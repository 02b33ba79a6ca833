namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Makes a range equal to the data: it surveys a block, then erases, programs and verifies sector by sector.
    /// It holds one sector to compare, the bytes around the range while their sectors are erased, and one number per surveyed sector.
    /// </summary>
    internal class WriteJob : Job
    {
        // New data nearly always needs a bit to rise within its first bytes, and then the rest of the sector need not be read.
        private const int Glance = 32;

        protected readonly ErasePlanner _planner;

        private readonly byte[] _buffer;
        private readonly int[] _sectors;

        private int _surveyedEnd;
        private int _erasedEnd;
        private bool _erasedChip;

        // While a chip erase may still pay: what it saves in the blocks surveyed so far.
        private bool _weighing;
        private long _saved;

        // The sector in hand.
        private int _sectorEnd;
        private int _offset;
        private int _pages;

        // Bytes before Start and after End that an erase took with it.
        private byte[]? _kept;
        private int _keptBefore;
        private int _restored;
        private bool _retried;

        /// <summary>Call with the die selected.</summary>
        public WriteJob(Session session, int start, int end)
            : base(session)
        {
            Link link = session.Link;
            Die die = link.Die;
            _planner = new ErasePlanner(link.Part, link.Frequency, link.CanUseQuad ? 4 : 1, session.Reader.DataLanes);
            _buffer = new byte[end - start <= Part.PageSize ? Part.PageSize : Part.SectorSize];
            _weighing = ErasePlanner.ChipEraseCanPay(link.Part) && start < die.Start + Part.SectorSize && end > die.End - Part.SectorSize;
            _sectors = new int[(_weighing ? link.Part.DieSize : Part.BlockSize) / Part.SectorSize];
            _surveyedEnd = start & -Part.BlockSize;
        }

        public override bool Step(bool stop)
        {
            if (_kept != null)
            {
                Restore(_kept);
                return true;
            }

            if (Done < _sectorEnd)
            {
                FillSector();
                return true;
            }

            // An erased block is filled before stopping, so that each sector is old or new. A whole chip would take too long.
            if (Done == End || (stop && (Done >= _erasedEnd || _erasedChip)))
            {
                return false;
            }

            int sector = Done & -Part.SectorSize;
            if (_weighing || sector >= _surveyedEnd)
            {
                SurveyBlock();
            }
            else if (sector >= _erasedEnd && _planner.TryChoose(_sectors, IndexOf(sector), out Work erase))
            {
                Erase(erase, sector);
            }
            else
            {
                _sectorEnd = Min(sector + Part.SectorSize, End);
                _offset = Stage(Done, _sectorEnd - Done);
                _pages = sector < _erasedEnd ? UsedPages(Done, _sectorEnd, _offset) : _sectors[IndexOf(sector)] & ErasePlanner.DifferingPages;
            }

            return true;
        }

        private static int Min(int a, int b) => a < b ? a : b;

        private static int PageBit(int address) => 1 << (address % Part.SectorSize / Part.PageSize);

        private static int PageEnd(int address, int end) => Min((address | (Part.PageSize - 1)) + 1, end);

        private int IndexOf(int address) => address / Part.SectorSize % _sectors.Length;

        private void SurveyBlock()
        {
            int block = _surveyedEnd;
            _surveyedEnd += Part.BlockSize;

            // What the survey reads decides that there is nothing to do, and a missing chip reads as blank or as zeros.
            MustCheckPresence = true;
            for (int sector = block; sector < _surveyedEnd; sector += Part.SectorSize)
            {
                int start = sector > Start ? sector : Start;
                int end = Min(sector + Part.SectorSize, End);
                _sectors[IndexOf(sector)] = start < end ? Survey(start, end) : ErasePlanner.Outside;
            }

            if (_weighing)
            {
                Part part = _link.Part;
                int blocksLeft = (_link.Die.End - _surveyedEnd) / Part.BlockSize;
                _saved += _planner.SavedByChipErase(_sectors, IndexOf(block));
                _weighing = _saved + (blocksLeft * part.Times[(int)Work.Block64Erase]) > part.Times[(int)Work.ChipErase];
                if (_weighing && blocksLeft == 0)
                {
                    _weighing = false;
                    _erasedChip = true;
                    Erase(Work.ChipErase, _link.Die.Start);
                }
            }
        }

        private int Survey(int start, int end)
        {
            int count = end - start;
            int offset = Stage(start, count);
            byte[] data = _data;
            byte[] old = _buffer;
            int differing = 0;
            for (int i = 0, stop = Min(Glance, count); i < count; stop = count)
            {
                Read(start + i, old, i, stop - i);
                for (; i < stop; i++)
                {
                    if (old[i] != data[offset + i])
                    {
                        if ((data[offset + i] & ~old[i]) != 0)
                        {
                            return ErasePlanner.NeedsErase;
                        }

                        differing |= PageBit(start + i);
                    }
                }
            }

            // The pages around the range are not read, so they count as full.
            int right = (Part.SectorSize - count + Part.PageSize - 1) / Part.PageSize;
            for (int pages = UsedPages(start, end, offset) & ~differing; pages != 0; pages &= pages - 1)
            {
                right++;
            }

            return differing | (right * ErasePlanner.RightPage);
        }

        private int UsedPages(int start, int end, int offset)
        {
            int pages = 0;
            for (int at = start; at < end; at = PageEnd(at, end))
            {
                pages |= Comparison.IsBlank(_data, offset + at - start, PageEnd(at, end) - at) ? 0 : PageBit(at);
            }

            return pages;
        }

        private void Erase(Work erase, int address)
        {
            _erasedEnd = address + _link.Part.SizeOf(erase);
            _keptBefore = Start > address ? Start - address : 0;
            int after = End < _erasedEnd ? _erasedEnd - End : 0;
            if (_keptBefore + after > 0)
            {
                _kept = new byte[_keptBefore + after];
                _restored = 0;
                Read(address, _kept, 0, _keptBefore);
                Read(End, _kept, _keptBefore, after);

                // These bytes are about to exist nowhere else, so a second reading must agree.
                CheckKept(_kept);
            }

            StartErase(erase, address);
        }

        /// <summary>The neighbours go back first, so that they are at risk for as short a time as can be.</summary>
        private void Restore(byte[] kept)
        {
            if (_restored == kept.Length)
            {
                try
                {
                    CheckKept(kept);
                    _kept = null;
                }
                catch (FlashVerifyException)
                {
                    // They exist nowhere else, so they get a second try.
                    if (_retried)
                    {
                        throw;
                    }

                    _retried = true;
                    _restored = 0;
                }

                return;
            }

            bool before = _restored < _keptBefore;
            int address = (before ? Start : End) - _keptBefore + _restored;
            int count = ProgramLength(address, before ? Start : _erasedEnd);
            if (!Comparison.IsBlank(kept, _restored, count))
            {
                StartProgram(address, kept, _restored, count);
            }

            _restored += count;
        }

        private void CheckKept(byte[] kept)
        {
            Verify(Start - _keptBefore, kept, 0, _keptBefore, _buffer);
            Verify(End, kept, _keptBefore, kept.Length - _keptBefore, _buffer);
        }

        private void FillSector()
        {
            for (; Position < _sectorEnd; Position = PageEnd(Position, _sectorEnd))
            {
                if ((_pages & PageBit(Position)) != 0)
                {
                    int count = ProgramLength(Position, _sectorEnd);
                    StartProgram(Position, _data, _offset + Position - Done, count);
                    Position += count;
                    return;
                }
            }

            if (_pages != 0 || Done < _erasedEnd)
            {
                Verify(Done, _data, _offset, _sectorEnd - Done, _buffer);
            }

            Done = _sectorEnd;
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Makes a range equal to the data: it scans a block, then erases, programs and verifies its sectors.
    /// </summary>
    internal sealed class WriteJob : Job
    {
        private readonly IWorker _worker;
        private readonly ErasePlanner _planner;
        private readonly DataSource _data;
        private readonly byte[] _buffer;
        private readonly SectorScanner _scanner;
        private readonly SectorStates _states;
        private readonly FinalCheck _finalCheck;

        private int _scannedEnd;
        private int _erasedEnd;
        private bool _hasErasedChip;
        private SurroundingBytes? _surrounding;

        // While a chip erase may still pay: what it saves in the blocks scanned so far.
        private bool _isConsideringChipErase;
        private long _savedByChipErase;

        // The current sector, and the set of its pages to program. From Done to Position is written but not verified.
        private int _sectorEnd;
        private int _pages;

        /// <param name="real">The worker of the die.</param>
        /// <param name="worker">That one, or what stands in for it.</param>
        /// <param name="planner">The planner for the die's read and program forms.</param>
        /// <param name="range">The whole write, of which this job takes its die's part.</param>
        /// <param name="data">What the range is to hold.</param>
        public WriteJob(Worker real, IWorker worker, ErasePlanner planner, FlashRange range, DataSource data)
            : base(real)
        {
            SetRange(range.Address, range.End, Confirmation.ByVerifying);
            _worker = worker;
            _planner = planner;
            _data = data;
            _buffer = new byte[BufferSize(End - Start, planner)];
            _finalCheck = new FinalCheck(worker, data);
            _scanner = new SectorScanner(worker, data, _buffer);
            bool touchesEverySector = Start < Die.Start + Part.SectorSize && End > Die.End - Part.SectorSize;
            _isConsideringChipErase = touchesEverySector && EraseSizes.ChipEraseCanPay(Die.Part);
            _states = new SectorStates(_isConsideringChipErase ? Die.Part.DieSize : Part.BlockSize);
            _scannedEnd = Numbers.StartOfUnit(Start, Part.BlockSize);
        }

        /// <summary>
        /// An erased block is filled before the job stops, so that each sector is old or new. Not an erased chip, which
        /// would take too long.
        /// </summary>
        private bool IsSafeToStop => Position >= _erasedEnd || _hasErasedChip;

        /// <summary>The next sector will be written at once, and there is room to verify it in the same read.</summary>
        private bool CanPutOffVerifying => Position < End && Position < _scannedEnd
            && Position - Done + Part.SectorSize <= _buffer.Length
            && (Position < _erasedEnd || IsWrittenUnerased(Position));

        protected override bool Step(bool stop)
        {
            if (_surrounding != null && !_surrounding.AreRestored)
            {
                // They go back first, so that they are at risk for as short a time as can be.
                _surrounding.RestoreSome(Die.Link);
            }
            else if (Position < _sectorEnd)
            {
                FillSector();
            }
            else if (Done < Position && (stop || !CanPutOffVerifying))
            {
                VerifyOrGoBack();
            }
            else if (Done == End)
            {
                _finalCheck.Run(Start, End, _buffer);
                return false;
            }
            else if (stop && IsSafeToStop)
            {
                return false;
            }
            else
            {
                PrepareSector(Numbers.StartOfUnit(Position, Part.SectorSize));
            }

            return true;
        }

        private static int BufferSize(int length, ErasePlanner planner)
        {
            if (length <= Part.PageSize)
            {
                return Part.PageSize;
            }

            return planner.PrefersLongReads ? Comparison.LargestBuffer : Part.SectorSize;
        }

        private bool IsWrittenUnerased(int sector) =>
            !_states.NeedsNothing(sector) && !_planner.TryChoose(_states, sector, out _);

        private void VerifyOrGoBack()
        {
            bool areComplete = _worker.AreRecentPagesComplete();
            if (areComplete)
            {
                _worker.Verify(Done, Position - Done, _data, _buffer);
                Done = Position;
            }
            else
            {
                Position = _sectorEnd = Done;
            }
        }

        private void PrepareSector(int sector)
        {
            bool isErased = sector < _erasedEnd;
            if (_isConsideringChipErase && _scannedEnd == Die.End)
            {
                Erase(Work.ChipErase, Die.Start);
                _isConsideringChipErase = false;
                _hasErasedChip = true;
            }
            else if (_isConsideringChipErase || sector >= _scannedEnd)
            {
                ScanBlock();
            }
            else if (!isErased && _planner.TryChoose(_states, sector, out Work erase))
            {
                Erase(erase, sector);
            }
            else
            {
                BeginSector(sector, isErased);
            }
        }

        private void BeginSector(int sector, bool isErased)
        {
            int end = Numbers.Min(sector + Part.SectorSize, End);
            if (_states.IsEqual(sector))
            {
                _worker.NoteEqual(end - Position);
            }

            if (isErased || !_states.NeedsNothing(sector))
            {
                _finalCheck.NoteWritten(Position, end);
                _pages = isErased ? _scanner.UsedPages(Position, end) : _states.DifferingPages(sector);
                _sectorEnd = end;
            }
            else
            {
                _finalCheck.NoteEqual(Position, end);
                Done = Position = end;
            }
        }

        private void ScanBlock()
        {
            int block = _scannedEnd;
            _scanner.ScanBlock(_states, block, Start, End);
            _scannedEnd += Part.BlockSize;
            if (_isConsideringChipErase)
            {
                ConsiderChipErase(block);
            }
        }

        private void ConsiderChipErase(int block)
        {
            int blocksLeft = (Die.End - _scannedEnd) / Part.BlockSize;
            _savedByChipErase += _planner.SavedByChipErase(_states, block);
            _isConsideringChipErase = _planner.ChipEraseMayWin(_savedByChipErase, blocksLeft);
        }

        private void Erase(Work erase, int address)
        {
            var erased = new FlashRange(address, Die.Part.SizeOf(erase));
            if (address < Start || erased.End > End)
            {
                var written = new FlashRange(Start, End - Start);
                var surrounding = new SurroundingBytes(_worker, _buffer, erased, written);
                surrounding.Save();
                _surrounding = surrounding;
            }

            _worker.StartErase(erase, address);
            _erasedEnd = erased.End;
        }

        private void FillSector()
        {
            while (Position < _sectorEnd && (_pages & SectorStates.PageBit(Position)) == 0)
            {
                Position = Numbers.Min(Numbers.EndOfUnit(Position, Part.PageSize), _sectorEnd);
            }

            if (Position < _sectorEnd)
            {
                int count = ArrayWriter.ProgramLength(Die.Link, Position, _sectorEnd);
                _worker.StartProgram(Position, count, _data);
                Position += count;
            }
        }
    }
}

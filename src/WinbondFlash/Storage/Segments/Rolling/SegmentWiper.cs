namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Erases segments that are not in use, for their own sake. A wear note keeps the erase count that goes with the
    /// header. The table must have every erase count.
    /// </summary>
    internal sealed class SegmentWiper
    {
        private const int PageSize = 256;

        private readonly Region _region;
        private readonly VerifiedWriter _writer;
        private readonly SegmentFronts _fronts;
        private readonly SegmentTable _table;
        private readonly RingState _ring;
        private readonly SegmentEraser _eraser;

        public SegmentWiper(
            Region region,
            VerifiedWriter writer,
            SegmentFronts fronts,
            SegmentTable table,
            RingState ring,
            SegmentEraser eraser)
        {
            _region = region;
            _writer = writer;
            _fronts = fronts;
            _table = table;
            _ring = ring;
            _eraser = eraser;
        }

        /// <summary>Tells whether every cell of a segment can be programmed and erased.</summary>
        public bool Test(int segment)
        {
            if (!_eraser.TryEraseAndCheck(segment))
            {
                return false;
            }

            // A cell that will not erase shows only once it has been programmed.
            bool programs = TryZero(segment);
            bool erases = _eraser.TryEraseAndCheck(segment);
            if (!programs || !erases)
            {
                return false;
            }

            _fronts.WriteWearNote(segment, _table.ErasesOf(segment), _ring.Current.Sequence);
            return true;
        }

        /// <summary>Leaves nothing readable in any segment that is not in use.</summary>
        public void WipeUnused(Spare spare)
        {
            // The roll that freed them must never be undone.
            _fronts.TrySetCommitFlags(_ring.Head);
            spare.TryPrepare();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (_ring.Current.IsInUse(segment) || segment == spare.Index || IsUntouched(segment))
                {
                    continue;
                }

                if (_eraser.TryEraseAndCheck(segment))
                {
                    _fronts.WriteWearNote(segment, _table.ErasesOf(segment), _ring.Current.Sequence);
                }
                else
                {
                    // What will not erase may still program.
                    TryZero(segment);
                }
            }
        }

        private bool IsUntouched(int segment) => _table.ErasesOf(segment) == 0 && _eraser.IsBlank(segment);

        private bool TryZero(int segment)
        {
            byte[] zeros = new byte[PageSize];
            bool isZeroed = true;
            for (int address = _region.StartOf(segment); address < _region.EndOf(segment); address += PageSize)
            {
                isZeroed &= _writer.Program(address, zeros, 0, PageSize) == null;
            }

            return isZeroed;
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>Compares a write's data with the chip, block by block.</summary>
    internal sealed class SectorScanner
    {
        // New data nearly always needs a bit to rise within its first bytes, and then the rest need not be read.
        private const int FirstRead = 32;

        private readonly IWorker _worker;
        private readonly DataSource _data;
        private readonly byte[] _buffer;

        /// <summary>
        /// With a buffer of a whole block, each block is read at once. Otherwise each sector's first bytes are read
        /// first.
        /// </summary>
        public SectorScanner(IWorker worker, DataSource data, byte[] buffer)
        {
            _worker = worker;
            _data = data;
            _buffer = buffer;
        }

        private bool ReadsWholeBlocks => _buffer.Length == Part.BlockSize;

        /// <summary>
        /// Notes each sector of a block, for a write from <paramref name="start"/> to <paramref name="end"/>.
        /// </summary>
        public void ScanBlock(SectorStates states, int block, int start, int end)
        {
            start = Numbers.Max(start, block);
            end = Numbers.Min(end, block + Part.BlockSize);
            if (ReadsWholeBlocks)
            {
                _worker.Read(start, _buffer, 0, end - start);
            }

            for (int sector = block; sector < block + Part.BlockSize; sector += Part.SectorSize)
            {
                int from = Numbers.Max(sector, start);
                int count = Numbers.Min(sector + Part.SectorSize, end) - from;
                if (count <= 0)
                {
                    states.NoteOutside(sector);
                }
                else if (ReadsWholeBlocks)
                {
                    Classify(states, from, count, inBuffer: from - start);
                }
                else
                {
                    ReadAndClassify(states, from, count);
                }
            }
        }

        /// <summary>The set of pages in which part of a sector's data is not blank.</summary>
        public int UsedPages(int start, int end)
        {
            byte[] data = _data.Stage(start, end - start, out int offset);
            int pages = 0;
            for (int page = start; page < end; page = Numbers.EndOfUnit(page, Part.PageSize))
            {
                int length = Numbers.Min(Numbers.EndOfUnit(page, Part.PageSize), end) - page;
                pages |= Comparison.IsBlank(data, offset + page - start, length) ? 0 : SectorStates.PageBit(page);
            }

            return pages;
        }

        private static int CountOf(int pages)
        {
            int count = 0;
            for (; pages != 0; pages &= pages - 1)
            {
                count++;
            }

            return count;
        }

        private void ReadAndClassify(SectorStates states, int start, int count)
        {
            int first = Numbers.Min(FirstRead, count);
            _worker.Read(start, _buffer, 0, first);
            if (CanProgram(start, first, inBuffer: 0, out _))
            {
                _worker.Read(start + first, _buffer, first, count - first);
                Classify(states, start, count, inBuffer: 0);
            }
            else
            {
                states.NoteNeedsErase(start);
            }
        }

        private void Classify(SectorStates states, int start, int count, int inBuffer)
        {
            if (CanProgram(start, count, inBuffer, out int differing))
            {
                // The pages around the range are not read, so they count as full.
                int around = (Part.SectorSize - count + Part.PageSize - 1) / Part.PageSize;
                int right = around + CountOf(UsedPages(start, start + count) & ~differing);
                states.NoteProgrammable(start, differing, right);
                if (_buffer[inBuffer + count - 1] is 0 or byte.MaxValue)
                {
                    // A read ends in 00h or FFh too if a contact is lost halfway, so the sector will be verified.
                    states.NoteDoubtful(start);
                }
            }
            else
            {
                states.NoteNeedsErase(start);
            }
        }

        /// <summary>
        /// Whether no bit must rise in part of a sector that has been read, and if so which pages differ.
        /// </summary>
        private bool CanProgram(int start, int count, int inBuffer, out int differingPages)
        {
            byte[] data = _data.Stage(start, count, out int offset);
            byte[] old = _buffer;
            differingPages = 0;
            for (int i = Comparison.CountEqual(old, inBuffer, data, offset, count); i < count; i++)
            {
                int changes = old[inBuffer + i] ^ data[offset + i];
                if ((changes & data[offset + i]) != 0)
                {
                    return false;
                }

                if (changes != 0)
                {
                    differingPages |= SectorStates.PageBit(start + i);
                }
            }

            return true;
        }
    }
}

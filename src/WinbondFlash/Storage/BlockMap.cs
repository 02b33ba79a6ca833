using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Which slot holds each block's newest record, and so how many live records each segment has. It exists only in RAM.</summary>
    internal sealed class BlockMap
    {
        public readonly int BlockCount;
        public readonly int[] Live;
        public int LiveCount;

        // A slot number plus 1, or 0. The third byte exists only in regions of more than 65,535 slots.
        private readonly ushort[] _low;
        private readonly byte[]? _high;
        private readonly int _perSegment;

        public BlockMap(int blockCount, int segments, int perSegment)
        {
            BlockCount = blockCount;
            Live = new int[segments];
            _low = new ushort[blockCount];
            _high = segments * perSegment > ushort.MaxValue ? new byte[blockCount] : null;
            _perSegment = perSegment;
        }

        public void Clear()
        {
            Array.Clear(_low, 0, BlockCount);
            Array.Clear(Live, 0, Live.Length);
            LiveCount = 0;
            if (_high != null)
            {
                Array.Clear(_high, 0, BlockCount);
            }
        }

        /// <summary>The block's slot, or -1.</summary>
        public int Find(int block) => (_high == null ? _low[block] : _low[block] | (_high[block] << 16)) - 1;

        public void Set(int block, int slot)
        {
            int old = Find(block);
            if (old < 0)
            {
                LiveCount++;
            }
            else
            {
                Live[old / _perSegment]--;
            }

            Live[slot++ / _perSegment]++;
            _low[block] = (ushort)slot;
            if (_high != null)
            {
                _high[block] = (byte)(slot >> 16);
            }
        }

        /// <summary>
        /// Takes in a segment's summary, from its last slot to its first. At mount the newest segments come first, and a block
        /// stays where it was first found. False at a record of an unknown block: whatever is older may be out of date.
        /// </summary>
        public bool Add(int segment, byte[] summary, bool replace)
        {
            int first = segment * _perSegment;
            for (int slot = _perSegment - 1; slot >= 0; slot--)
            {
                int block = (summary[2 * slot] | (summary[(2 * slot) + 1] << 8)) - 1;
                if (block >= BlockCount)
                {
                    return false;
                }

                if (block >= 0 && (replace || (_low[block] == 0 && (_high == null || _high[block] == 0))))
                {
                    Set(block, first + slot);
                }
            }

            return true;
        }
    }
}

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
            // This loop is most of a mount on nanoFramework, so the common case makes no call.
            ushort[] low = _low;
            bool simple = !replace && _high == null;
            int slot = (segment + 1) * _perSegment;
            int added = 0;
            int at = 2 * _perSegment;
            for (int block; at > 0 && (block = (summary[at - 2] | (summary[at - 1] << 8)) - 1) < BlockCount; at -= 2, slot--)
            {
                if (block < 0)
                {
                    continue;
                }

                if (simple)
                {
                    if (low[block] == 0)
                    {
                        low[block] = (ushort)slot;
                        added++;
                    }
                }
                else if (replace || Find(block) < 0)
                {
                    Set(block, slot - 1);
                }
            }

            Live[segment] += added;
            LiveCount += added;
            return at == 0;
        }
    }
}

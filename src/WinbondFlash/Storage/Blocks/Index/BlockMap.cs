using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Which slot holds each block's newest record, and so how many live records each segment has. It exists only in
    /// RAM.
    /// </summary>
    internal sealed class BlockMap
    {
        public const int None = -1;

        private readonly ushort[] _live;
        private readonly int _perSegment;

        // A slot number plus 1, or 0. The third byte exists only in regions of more than 65,535 slots.
        private ushort[] _low;
        private byte[]? _high;

        public BlockMap(int blockCount, int segments, int perSegment)
        {
            _live = new ushort[segments];
            _low = new ushort[blockCount];
            _high = segments * perSegment > ushort.MaxValue ? new byte[blockCount] : null;
            _perSegment = perSegment;
        }

        public int BlockCount => _low.Length;

        public int LiveCount { get; private set; }

        /// <summary>Some live record may be a deletion, which a later load may be able to drop.</summary>
        public bool HasDeletions { get; private set; }

        public void NoteDeletion() => HasDeletions = true;

        public int LiveIn(int segment) => _live[segment];

        /// <summary>The block's slot, or <see cref="None"/>.</summary>
        public int Find(int block) => (_high == null ? _low[block] : _low[block] | (_high[block] << 16)) - 1;

        /// <summary>The first block from this one on whose record is in a segment. There must be one.</summary>
        public int NextIn(int segment, int block)
        {
            int first = segment * _perSegment;
            int end = first + _perSegment;
            ushort[] low = _low;
            for (; ; block++)
            {
                // Each collection runs this for every block, so the usual case makes no call.
                int slot = _high == null ? low[block] - 1 : Find(block);
                if (slot >= first && slot < end)
                {
                    return block;
                }
            }
        }

        public void Set(int block, int slot)
        {
            Remove(block);
            Add(block, slot);
        }

        /// <summary>Sets a block that has no slot.</summary>
        public void Add(int block, int slot)
        {
            _live[slot / _perSegment]++;
            LiveCount++;
            Store(block, slot + 1);
        }

        public void Remove(int block)
        {
            int slot = Find(block);
            if (slot != None)
            {
                _live[slot / _perSegment]--;
                LiveCount--;
                Store(block, 0);
            }
        }

        /// <summary>Removes each block whose bit is set.</summary>
        public void RemoveAll(byte[] blocks)
        {
            for (int group = 0; group < blocks.Length; group++)
            {
                for (int block = 8 * group, bits = blocks[group]; bits != 0; block++, bits >>= 1)
                {
                    // Most have no slot, and for those an interpreter is spared the calls.
                    if ((bits & 1) != 0 && (_low[block] != 0 || _high != null))
                    {
                        Remove(block);
                    }
                }
            }
        }

        public void Clear()
        {
            Array.Clear(_low, 0, _low.Length);
            Array.Clear(_live, 0, _live.Length);
            LiveCount = 0;
            HasDeletions = false;
            if (_high != null)
            {
                Array.Clear(_high, 0, _high.Length);
            }
        }

        public void Grow(int blockCount)
        {
            ushort[] low = new ushort[blockCount];
            Array.Copy(_low, low, _low.Length);
            _low = low;
            if (_high != null)
            {
                byte[] high = new byte[blockCount];
                Array.Copy(_high, high, _high.Length);
                _high = high;
            }
        }

        private void Store(int block, int value)
        {
            _low[block] = (ushort)value;
            if (_high != null)
            {
                _high[block] = (byte)(value >> 16);
            }
        }
    }
}

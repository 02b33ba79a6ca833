namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A set of block numbers, as one bit for each block.</summary>
    internal sealed class BlockSet
    {
        public const int None = -1;

        private const int Uncounted = -1;

        private readonly byte[] _bits;
        private int _count;

        public BlockSet(int blockCount) => _bits = new byte[SizeFor(blockCount)];

        /// <summary>Copies a set from its bytes.</summary>
        public BlockSet(int blockCount, byte[] bytes, int at)
        {
            _bits = Bytes.Slice(bytes, at, SizeFor(blockCount));
            _count = Uncounted;
        }

        public int Count
        {
            get
            {
                if (_count == Uncounted)
                {
                    _count = CountBits();
                }

                return _count;
            }
        }

        public static int SizeFor(int blockCount) => (blockCount + 7) / 8;

        public bool Contains(int block) => (block >> 3) < _bits.Length && (_bits[block >> 3] & (1 << (block & 7))) != 0;

        public bool IsWithin(int first, int end) => Next(0) == Next(first) && Next(end) == None;

        public void Add(int block)
        {
            if (!Contains(block))
            {
                Flip(block, 1);
            }
        }

        public void Remove(int block)
        {
            if (Contains(block))
            {
                Flip(block, -1);
            }
        }

        public void AddAll(BlockSet other)
        {
            for (int block = other.Next(0); block != None; block = other.Next(block + 1))
            {
                Add(block);
            }
        }

        public void RemoveAll(BlockSet other)
        {
            for (int block = other.Next(0); block != None; block = other.Next(block + 1))
            {
                Remove(block);
            }
        }

        /// <summary>The lowest member from <paramref name="block"/> on, or <see cref="None"/>.</summary>
        public int Next(int block) => Skip(block, 0);

        /// <summary>
        /// The lowest number from <paramref name="block"/> on that is no member, or <see cref="None"/>.
        /// </summary>
        public int NextAbsent(int block) => Skip(block, byte.MaxValue);

        public BlockSet Copy() => new BlockSet(8 * _bits.Length, _bits, 0) { _count = _count };

        public void CopyTo(byte[] bytes, int at) => _bits.CopyTo(bytes, at);

        /// <summary>Steps over the bits that equal those of <paramref name="pattern"/>, a byte at a time.</summary>
        private int Skip(int block, int pattern)
        {
            byte[] bits = _bits;
            for (int at = block >> 3; at < bits.Length; at++, block = at << 3)
            {
                for (int rest = (bits[at] ^ pattern) >> (block & 7); rest != 0; rest >>= 1, block++)
                {
                    if ((rest & 1) != 0)
                    {
                        return block;
                    }
                }
            }

            return None;
        }

        private void Flip(int block, int change)
        {
            _bits[block >> 3] ^= (byte)(1 << (block & 7));
            _count = _count == Uncounted ? Uncounted : _count + change;
        }

        private int CountBits()
        {
            int count = 0;
            foreach (byte bits in _bits)
            {
                // Nearly all bytes are empty or full, as the lowest free block is always taken.
                if (bits == byte.MaxValue)
                {
                    count += 8;
                    continue;
                }

                for (int rest = bits; rest != 0; rest &= rest - 1)
                {
                    count++;
                }
            }

            return count;
        }
    }
}

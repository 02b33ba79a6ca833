namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Shows that reads work, on a memory whose content is unknown: a 0 bit, and a 1 bit on each of four lanes, read
    /// the same several times in turn. So of a reading before a check that passes and one after it, a burst of FFh or
    /// 00h has spared one. A flipped bit can pass, and so can reads that are steadily wrong: callers allow for both.
    /// </summary>
    /// <remarks>
    /// It asks only the array, also on a chip: that the ID reads well says little of reads with an address, or on more
    /// lanes.
    /// </remarks>
    internal sealed class WireCheck
    {
        // Longer than a header's magic, and the 0 bit comes last: a read that turns to FFh early enough to hide a magic
        // fails the check.
        private const int ProbeSize = 8;
        private const int AllLanes = 0xF;
        private const int Repeats = 3;
        private const int Sector = PartitionTable.Sector;

        private readonly IFlashMemory _memory;
        private int _lastPassed = Addresses.None;

        public WireCheck(IFlashMemory memory) => _memory = memory;

        /// <summary>The last check failed because some lane showed no 1 bit anywhere.</summary>
        public bool SawOnlyZeros { get; private set; }

        /// <summary>Checks with the data in the table's room. It fails if there is none, and writes nothing.</summary>
        public bool Passes()
        {
            if (_lastPassed != Addresses.None && PassesAt(_lastPassed))
            {
                return true;
            }

            // Each sector gets a turn, as an erase that was cut leaves bits that never read the same.
            SawOnlyZeros = false;
            for (int start = 0; start < FlashVolume.TableSize && !SawOnlyZeros; start += Sector)
            {
                int data = Addresses.FindData(_memory, Numbers.Max(start, ProbeSize - 1), start + Sector);
                if (data != Addresses.None && PassesAt(data))
                {
                    return true;
                }
            }

            return false;
        }

        /// <summary>Checks with a byte that has read as other than FFh.</summary>
        public bool PassesAt(int data)
        {
            int count = Numbers.Min(data + 1, ProbeSize);
            int lowAt = data + 1 - count;
            byte[] low = Addresses.Read(_memory, lowAt, count);
            SawOnlyZeros = false;
            bool passes = low[count - 1] != Addresses.Erased
                && (HasOnesOnAllLanes(low) ? ReadInTurn(lowAt, low, lowAt, low) : PassesWithOtherOnes(lowAt, low));
            _lastPassed = passes ? data : Addresses.None;
            return passes;
        }

        /// <summary>On four lanes, each carries one bit of each half of a byte.</summary>
        private static bool HasOnesOnAllLanes(byte[] bytes)
        {
            int ones = 0;
            foreach (byte value in bytes)
            {
                ones |= value | (value >> 4);
            }

            return (ones & AllLanes) == AllLanes;
        }

        /// <summary>Looks for 1 bits in each sector at first, and then at the end of each block.</summary>
        private bool PassesWithOtherOnes(int lowAt, byte[] low)
        {
            bool sawOnes = false;
            for (int end = 0; end < _memory.Capacity;)
            {
                end += Numbers.Min(end < Addresses.Block ? Sector : Addresses.Block, _memory.Capacity - end);
                int highAt = FindOnes(end);
                byte[] high = Addresses.Read(_memory, highAt, ProbeSize);
                if (!HasOnesOnAllLanes(high))
                {
                    continue;
                }

                sawOnes = true;
                if (ReadInTurn(lowAt, low, highAt, high))
                {
                    return true;
                }
            }

            SawOnlyZeros = !sawOnes;
            return false;
        }

        /// <summary>
        /// A sector's end is the likeliest to be blank, except in a disk image, which is filled with zeros.
        /// </summary>
        private int FindOnes(int end)
        {
            int last = end - ProbeSize;
            bool searches = end <= Addresses.Block && !HasOnesOnAllLanes(Addresses.Read(_memory, last, ProbeSize));
            int first = searches ? Addresses.FindOtherThan(0, _memory, end - Sector, last) : Addresses.None;
            return first == Addresses.None ? last : first;
        }

        private bool ReadInTurn(int lowAt, byte[] low, int highAt, byte[] high)
        {
            for (int round = 0; round < Repeats; round++)
            {
                if (!ReadsAs(lowAt, low) || !ReadsAs(highAt, high))
                {
                    return false;
                }
            }

            return true;
        }

        private bool ReadsAs(int address, byte[] bytes) =>
            Bytes.AreEqual(Addresses.Read(_memory, address, bytes.Length), bytes);
    }
}

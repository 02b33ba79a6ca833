namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Shows that reads work, on a memory whose content is unknown: a 0 bit and a 1 bit read the same several times in
    /// turn. No stuck or floating line does that. So of a reading before a check that passes and one after it, a burst
    /// of FFh or 00h has spared one. A flipped bit can pass, and callers allow for it.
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
        private const int Repeats = 3;
        private const int Sector = PartitionTable.Sector;

        private readonly IFlashMemory _memory;
        private int _lastPassed = Addresses.None;

        public WireCheck(IFlashMemory memory) => _memory = memory;

        /// <summary>The last check failed because it found no 1 bit anywhere.</summary>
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
                && (IsZero(low) ? PassesWithOtherOnes(lowAt, low) : ReadInTurn(lowAt, low, lowAt, low));
            _lastPassed = passes ? data : Addresses.None;
            return passes;
        }

        private static bool IsZero(byte[] bytes) => Bytes.AreEqual(bytes, new byte[bytes.Length]);

        /// <summary>Looks for a 1 bit at the end of each sector at first, and then of each block.</summary>
        private bool PassesWithOtherOnes(int lowAt, byte[] low)
        {
            bool sawOnes = false;
            for (int end = 0; end < _memory.Capacity;)
            {
                end += Numbers.Min(end < Addresses.Block ? Sector : Addresses.Block, _memory.Capacity - end);
                byte[] high = Addresses.Read(_memory, end - ProbeSize, ProbeSize);
                if (IsZero(high))
                {
                    continue;
                }

                sawOnes = true;
                if (ReadInTurn(lowAt, low, end - ProbeSize, high))
                {
                    return true;
                }
            }

            SawOnlyZeros = !sawOnes;
            return false;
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

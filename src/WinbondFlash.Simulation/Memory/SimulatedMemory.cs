using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// The cells of a NOR flash with 256-byte pages and 4 KiB sectors, blank at first, and all that can go wrong with them
    /// (<see cref="Faults"/>). Use it alone for quick tests of storage code. It is meant for one thread at a time.
    /// </summary>
    public sealed class SimulatedMemory : IFlashMemory
    {
        internal const int SectorBytes = 4096;
        private const int PageBytes = 256;
        private const int SmallBlockBytes = 32 * 1024;
        private const int LargeBlockBytes = 64 * 1024;

        private readonly int _capacity;
        private readonly CellArray _cells;

        /// <summary>
        /// Creates a blank memory. <paramref name="capacity"/> is a multiple of 4096; a sector takes room only once it
        /// is programmed.
        /// </summary>
        public SimulatedMemory(int capacity)
        {
            if (capacity <= 0 || capacity % SectorBytes != 0)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(capacity), "The capacity is " + capacity + " and must be a positive multiple of 4096.");
            }

            _capacity = capacity;
            Faults = new FlashFaults(capacity);
            _cells = new CellArray(capacity / SectorBytes, Faults);
        }

        /// <inheritdoc/>
        public int Capacity => _capacity;

        /// <inheritdoc/>
        public int PageSize => PageBytes;

        /// <inheritdoc/>
        public int SectorSize => SectorBytes;

        /// <summary>Power cuts, supply dips, bad reads, unstable bits and worn cells.</summary>
        public FlashFaults Faults { get; }

        /// <summary>
        /// False from a cut until <see cref="PowerOn"/>. Meanwhile reading, programming and erasing throw
        /// <see cref="PowerLossException"/>.
        /// </summary>
        public bool IsPowered { get; private set; } = true;

        /// <summary>The number of reads so far.</summary>
        public long Reads { get; private set; }

        /// <summary>The bytes in all reads so far.</summary>
        public long BytesRead { get; private set; }

        /// <summary>The number of page programs so far, torn ones included.</summary>
        public long Programs { get; private set; }

        /// <summary>The bytes in all page programs so far.</summary>
        public long BytesProgrammed { get; private set; }

        /// <summary>The number of erases so far, of any size, torn ones included.</summary>
        public long Erases { get; private set; }

        /// <summary>How often the sector with this index has been erased, torn erases included.</summary>
        public int GetEraseCount(int sector)
        {
            if (sector < 0 || sector >= _capacity / SectorBytes)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(sector),
                    "There is no sector " + sector + ": the last is " + ((_capacity / SectorBytes) - 1) + ".");
            }

            return _cells.GetEraseCount(sector);
        }

        /// <summary>
        /// Begins a new boot, in which unstable bits may read otherwise than in the last. A pending cut stays pending.
        /// </summary>
        public void PowerOn()
        {
            IsPowered = true;
            _cells.Boot();
        }

        /// <summary>
        /// A powered copy with the same cells, unstable bits, wear and seed, no pending fault, and I/O counts of 0.
        /// </summary>
        public SimulatedMemory Clone()
        {
            var copy = new SimulatedMemory(_capacity);
            _cells.CopyTo(copy._cells);
            Faults.CopyTo(copy.Faults);
            return copy;
        }

        /// <inheritdoc/>
        public void Read(int address, byte[] buffer, int offset, int count)
        {
            ReadCells(address, buffer, offset, count);
            int arrived = Faults.ReadAddress.CountAddress(address, _capacity);
            if (arrived != address)
            {
                int beforeWrap = Bytes.Min(count, _capacity - arrived);
                _cells.Read(arrived, buffer, offset, beforeWrap);
                _cells.Read(0, buffer, offset + beforeWrap, count - beforeWrap);
            }

            if (Faults.Burst.BeginRead(count))
            {
                Faults.Burst.Spoil(buffer, offset, count, done: 0);
            }

            Faults.Noise.Spoil(buffer, offset, count);
        }

        /// <inheritdoc/>
        public void Program(int address, byte[] data, int offset, int count)
        {
            CheckAccess(address, data, offset, count);
            CheckPower();
            for (int done = 0, length; done < count; done += length)
            {
                length = Bytes.Min(count - done, PageBytes - ((address + done) % PageBytes));
                ProgramPage(address + done, data, offset + done, length);
            }
        }

        /// <summary>Sets whole sectors to FFh, in aligned units of 64, 32 and 4 KiB as a chip would.</summary>
        public void Erase(int address, int length)
        {
            CheckRange(address, length, _capacity);
            if (address % SectorBytes != 0 || length % SectorBytes != 0)
            {
                throw new ArgumentException(length + " bytes at " + Hex(address)
                    + " are not whole sectors: align the address and the length to 4096 bytes.");
            }

            CheckPower();
            for (int end = address + length, unit; address < end; address += unit)
            {
                unit = address % LargeBlockBytes == 0 && end - address >= LargeBlockBytes ? LargeBlockBytes
                    : address % SmallBlockBytes == 0 && end - address >= SmallBlockBytes ? SmallBlockBytes
                    : SectorBytes;
                EraseUnit(address, unit);
            }
        }

        /// <summary>Copies cells out, with or without power, and counts nothing. Unstable bits come out as 1.</summary>
        public void Peek(int address, byte[] buffer, int offset, int count)
        {
            CheckAccess(address, buffer, offset, count);
            _cells.Peek(address, buffer, offset, count);
        }

        /// <summary>
        /// Gives cells exactly these values, stably, with or without power, and counts nothing. It loads an image, or
        /// damages one.
        /// </summary>
        public void Poke(int address, byte[] data, int offset, int count)
        {
            CheckAccess(address, data, offset, count);
            _cells.Poke(address, data, offset, count);
        }

        internal static void CheckRange(int address, int length, int capacity)
        {
            if (address < 0 || length < 0 || length > capacity - address)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(address),
                    length + " bytes at " + Hex(address) + " lie outside the memory, which ends at " + Hex(capacity - 1) + ".");
            }
        }

        /// <summary>A read as the cells give it, before the wire can spoil it.</summary>
        internal void ReadCells(int address, byte[] buffer, int offset, int count)
        {
            CheckPower();
            CheckAccess(address, buffer, offset, count);
            Reads++;
            BytesRead += count;
            _cells.Read(address, buffer, offset, count);
        }

        /// <summary>One page program, within a page. A scheduled dip or cut tears it, and a cut throws.</summary>
        internal Supply ProgramPage(int address, byte[] data, int offset, int count)
        {
            CheckPower();
            int arrived = Faults.ProgramAddress.CountAddress(address, _capacity);
            int flipped = Faults.ProgramData.Count();
            if (arrived == address && flipped == BitFlip.None)
            {
                return ProgramCells(address, data, offset, count);
            }

            byte[] page = new byte[PageBytes];
            Bytes.Erase(page, 0, PageBytes);
            for (int i = 0; i < count; i++)
            {
                bool flips = flipped != BitFlip.None && i == flipped / 8 % count;
                page[(arrived + i) % PageBytes] = (byte)(data[offset + i] ^ (flips ? 1 << (flipped % 8) : 0));
            }

            return ProgramCells(arrived & -PageBytes, page, 0, PageBytes);
        }

        /// <summary>One erase of whole sectors. A scheduled dip or cut tears it, and a cut throws.</summary>
        internal Supply EraseUnit(int address, int length)
        {
            CheckPower();
            Supply supply = Faults.CountOperation();
            if (supply == Supply.Steady)
            {
                Erases++;
                _cells.Erase(address, length);
            }
            else
            {
                TearErase(address, length);
                Fail(supply, "erasing ", address, length);
            }

            return supply;
        }

        /// <summary>Leaves a page program half done. The power and the scheduled cut stay as they are.</summary>
        internal void TearProgram(int address, byte[] data, int offset, int count)
        {
            CountProgram(count);
            _cells.TearProgram(address, data, offset, count);
        }

        /// <summary>Leaves an erase half done. The power and the scheduled cut stay as they are.</summary>
        internal void TearErase(int address, int length)
        {
            Erases++;
            _cells.TearErase(address, length);
        }

        private static string Hex(int value) => "0x" + value.ToString("X6");

        private Supply ProgramCells(int address, byte[] data, int offset, int count)
        {
            Supply supply = Faults.CountOperation();
            if (supply == Supply.Steady)
            {
                CountProgram(count);
                _cells.Program(address, data, offset, count);
            }
            else
            {
                TearProgram(address, data, offset, count);
                Fail(supply, "programming ", address, count);
            }

            return supply;
        }

        private void CountProgram(int bytes)
        {
            Programs++;
            BytesProgrammed += bytes;
        }

        private void Fail(Supply supply, string action, int address, int length)
        {
            if (supply == Supply.Cut)
            {
                IsPowered = false;
                throw new PowerLossException(
                    "The power was cut while " + action + length + " bytes at " + Hex(address) + ".");
            }

            PowerOn();
        }

        private void CheckPower()
        {
            if (!IsPowered)
            {
                throw new PowerLossException(
                    "The simulated power is off. Turn it on again, then open the chip or the store anew.");
            }
        }

        private void CheckAccess(int address, byte[] buffer, int offset, int count)
        {
            if (buffer == null)
            {
                throw new ArgumentNullException(nameof(buffer));
            }

            if (offset < 0 || count < 0 || count > buffer.Length - offset)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(count), count + " bytes from index " + offset + " do not fit an array of " + buffer.Length + ".");
            }

            CheckRange(address, count, _capacity);
        }
    }
}

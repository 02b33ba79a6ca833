using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>What goes wrong in a <see cref="SimulatedMemory"/>. Nothing does until it is asked for here.</summary>
    public sealed class FlashFaults
    {
        private readonly int _capacity;
        private int _seed;
        private int _operationsToCut;
        private int _operationsToDip;

        internal FlashFaults(int capacity)
        {
            _capacity = capacity;
            Unprogrammable = new BitPlane(capacity / SimulatedMemory.SectorBytes);
            Unerasable = new BitPlane(capacity / SimulatedMemory.SectorBytes);
            Seed = 1;
        }

        /// <summary>
        /// Setting this restarts the random choices. The same seed and the same calls give the same faults on every
        /// runtime.
        /// </summary>
        public int Seed
        {
            get => _seed;
            set
            {
                _seed = value;
                Dice.Seed(value);
                Burst.Seed(value);
                Noise.Seed(value);
            }
        }

        /// <summary>
        /// Whether a cut may leave bits halfway. These read as 0 or 1, differently from read to read and from boot to
        /// boot, until they are programmed to 0 or erased. True unless changed.
        /// </summary>
        public bool UnstableBits { get; set; } = true;

        /// <summary>
        /// How many erases a sector bears. Each one beyond that wears out a random cell of it. 0, the default, means no
        /// limit.
        /// </summary>
        public int Endurance { get; set; }

        /// <summary>
        /// The chance, from 0 to 1, with which each bit that is read from the array flips. It lasts until it is set to 0,
        /// the default. Jumper wires at too high a clock may give 0.001.
        /// </summary>
        public double ReadNoise
        {
            get => Noise.Chance;
            set => Noise.Chance = value >= 0 && value <= 1
                ? value
                : throw new ArgumentOutOfRangeException(nameof(value), "A chance is from 0 to 1.");
        }

        /// <summary>True from <see cref="CutPowerAt"/> until the cut happens or is cancelled.</summary>
        public bool IsCutPending => _operationsToCut > 0;

        /// <summary>True from <see cref="DipSupplyAt"/> until the dip happens or is cancelled.</summary>
        public bool IsDipPending => _operationsToDip > 0;

        /// <summary>
        /// True from <see cref="SpoilReads"/> until the last bad read has begun, or the burst is cancelled.
        /// </summary>
        public bool IsBurstPending => Burst.IsPending;

        /// <summary>
        /// True from <see cref="FlipReadAddress"/>, <see cref="FlipProgramAddress"/> or <see cref="FlipProgramData"/> until
        /// the bit has flipped, or that is cancelled.
        /// </summary>
        public bool IsFlipPending => ReadAddress.IsPending || ProgramAddress.IsPending || ProgramData.IsPending;

        internal Dice Dice { get; } = new Dice();

        internal ReadBurst Burst { get; } = new ReadBurst();

        internal ReadNoise Noise { get; } = new ReadNoise();

        internal BitFlip ReadAddress { get; } = new BitFlip();

        internal BitFlip ProgramAddress { get; } = new BitFlip();

        internal BitFlip ProgramData { get; } = new BitFlip();

        internal BitPlane Unprogrammable { get; }

        internal BitPlane Unerasable { get; }

        /// <summary>
        /// Cuts the power in the middle of a coming page program or erase: 1 is the next. That operation changes any
        /// subset of its bits, from none to all, and throws <see cref="PowerLossException"/>.
        /// </summary>
        public void CutPowerAt(int operation) => _operationsToCut = CheckOperation(operation);

        /// <summary>Withdraws a cut that has not happened yet.</summary>
        public void CancelCut() => _operationsToCut = 0;

        /// <summary>
        /// Dips the supply in the middle of a coming page program or erase: 1 is the next. That operation is torn as by a
        /// cut, but nothing is thrown and the power stays on. A <see cref="SimulatedChip"/> also resets.
        /// </summary>
        public void DipSupplyAt(int operation) => _operationsToDip = CheckOperation(operation);

        /// <summary>Withdraws a dip that has not happened yet.</summary>
        public void CancelDip() => _operationsToDip = 0;

        /// <summary>
        /// Makes a burst of reads return wrong data, in place of any earlier burst. A read is a call of
        /// <see cref="SimulatedMemory.Read"/>, or a frame that reads a chip's array.
        /// </summary>
        /// <param name="first">The first bad read: 1 is the next.</param>
        /// <param name="count">How many reads in a row are bad.</param>
        /// <param name="kind">What is wrong with them.</param>
        public void SpoilReads(int first, int count, ReadFault kind)
        {
            if (first < 1)
            {
                throw new ArgumentOutOfRangeException(nameof(first), "Reads count from 1, which is the next.");
            }

            if (count < 1)
            {
                throw new ArgumentOutOfRangeException(nameof(count), "A burst has at least one read.");
            }

            if (kind is not (ReadFault.FlippedBit or ReadFault.SameFlippedBit or ReadFault.AllOnes or ReadFault.AllZeros
                or ReadFault.OnesFromSomeByte))
            {
                throw new ArgumentOutOfRangeException(nameof(kind), "There is no such kind of bad read.");
            }

            Burst.Schedule(first, count, kind);
        }

        /// <summary>Withdraws what is left of a burst of bad reads.</summary>
        public void CancelBurst() => Burst.Cancel();

        /// <summary>Makes a coming read return the bytes of another address, which differs in one bit.</summary>
        /// <param name="read">Which read: 1 is the next.</param>
        /// <param name="bit">Which bit of the address, from 0 to 30. An address past the end wraps round.</param>
        public void FlipReadAddress(int read, int bit) => ReadAddress.Schedule(CheckCount(read), CheckAddressBit(bit));

        /// <summary>Makes a coming page program land at another address, which differs in one bit.</summary>
        /// <param name="program">Which page program: 1 is the next.</param>
        /// <param name="bit">
        /// Which bit of the address, from 0 to 30. An address past the end wraps round, and so does data within its page.
        /// </param>
        public void FlipProgramAddress(int program, int bit) =>
            ProgramAddress.Schedule(CheckCount(program), CheckAddressBit(bit));

        /// <summary>Flips one random bit of the data of a coming page program: 1 is the next.</summary>
        public void FlipProgramData(int program) => ProgramData.Schedule(CheckCount(program), Dice.Below(int.MaxValue));

        /// <summary>Withdraws the flips that have not happened yet.</summary>
        public void CancelFlips()
        {
            ReadAddress.Cancel();
            ProgramAddress.Cancel();
            ProgramData.Cancel();
        }

        /// <summary>Wears out the cells that are 1 in <paramref name="bits"/>: programming no longer clears them.</summary>
        public void FailToProgram(int address, byte bits) => Wear(Unprogrammable, address, bits);

        /// <summary>
        /// Wears out the cells that are 1 in <paramref name="bits"/>: once they are 0, erasing no longer raises them.
        /// </summary>
        public void FailToErase(int address, byte bits) => Wear(Unerasable, address, bits);

        /// <summary>Counts one program or erase, and tells what the supply does in it. A cut outranks a dip.</summary>
        internal Supply CountOperation()
        {
            Supply supply = _operationsToCut == 1 ? Supply.Cut : _operationsToDip == 1 ? Supply.Dip : Supply.Steady;
            _operationsToCut -= IsCutPending ? 1 : 0;
            _operationsToDip -= IsDipPending ? 1 : 0;
            return supply;
        }

        /// <summary>Copies the wear and the settings, and no pending fault.</summary>
        internal void CopyTo(FlashFaults other)
        {
            Unprogrammable.CopyTo(other.Unprogrammable);
            Unerasable.CopyTo(other.Unerasable);
            other.Seed = Seed;
            other.UnstableBits = UnstableBits;
            other.Endurance = Endurance;
            other.ReadNoise = ReadNoise;
        }

        internal void WearRandomCell(int sector)
        {
            int address = (sector * SimulatedMemory.SectorBytes) + Dice.Below(SimulatedMemory.SectorBytes);
            (Dice.Below(2) == 0 ? Unprogrammable : Unerasable).Set(address, 1 << Dice.Below(8));
        }

        private static int CheckOperation(int operation) => operation >= 1
            ? operation
            : throw new ArgumentOutOfRangeException(
                nameof(operation), "Operations count from 1, which is the next program or erase.");

        private static int CheckCount(int count) => count >= 1
            ? count
            : throw new ArgumentOutOfRangeException(nameof(count), "Reads and programs count from 1, which is the next.");

        private static int CheckAddressBit(int bit) => bit is >= 0 and <= 30
            ? bit
            : throw new ArgumentOutOfRangeException(nameof(bit), "An address has the bits 0 to 30.");

        private void Wear(BitPlane plane, int address, byte bits)
        {
            SimulatedMemory.CheckRange(address, 1, _capacity);
            plane.Set(address, bits);
        }
    }
}

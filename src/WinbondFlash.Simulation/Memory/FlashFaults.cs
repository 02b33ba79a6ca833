using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>What goes wrong in a <see cref="SimulatedMemory"/>. Nothing does until it is asked for here.</summary>
    public sealed class FlashFaults
    {
        private readonly int _capacity;
        private int _seed;
        private int _operationsToCut;

        internal FlashFaults(int capacity)
        {
            _capacity = capacity;
            Unprogrammable = new BitPlane(capacity / SimulatedMemory.SectorBytes);
            Unerasable = new BitPlane(capacity / SimulatedMemory.SectorBytes);
            Seed = 1;
        }

        /// <summary>Setting this restarts the random choices. The same seed and the same calls give the same faults on every runtime.</summary>
        public int Seed
        {
            get => _seed;
            set
            {
                _seed = value;
                Dice.Seed(value);
            }
        }

        /// <summary>
        /// Whether a cut may leave bits halfway. These read as 0 or 1, differently from read to read and from boot to
        /// boot, until they are programmed to 0 or erased. True unless changed.
        /// </summary>
        public bool UnstableBits { get; set; } = true;

        /// <summary>How many erases a sector bears. Each one beyond that wears out a random cell of it. 0, the default, means no limit.</summary>
        public int Endurance { get; set; }

        /// <summary>True from <see cref="CutPowerAt"/> until the cut happens or is cancelled.</summary>
        public bool IsCutPending => _operationsToCut > 0;

        internal Dice Dice { get; } = new Dice();

        internal BitPlane Unprogrammable { get; }

        internal BitPlane Unerasable { get; }

        /// <summary>
        /// Cuts the power in the middle of a coming page program or erase: 1 is the next. That operation changes any
        /// subset of its bits, from none to all, and throws <see cref="PowerLossException"/>.
        /// </summary>
        public void CutPowerAt(int operation)
        {
            if (operation < 1)
            {
                throw new ArgumentOutOfRangeException(nameof(operation), "Operations count from 1, which is the next program or erase.");
            }

            _operationsToCut = operation;
        }

        /// <summary>Withdraws a cut that has not happened yet.</summary>
        public void CancelCut() => _operationsToCut = 0;

        /// <summary>Wears out the cells that are 1 in <paramref name="bits"/>: programming no longer clears them.</summary>
        public void FailToProgram(int address, byte bits) => Wear(Unprogrammable, address, bits);

        /// <summary>Wears out the cells that are 1 in <paramref name="bits"/>: once they are 0, erasing no longer raises them.</summary>
        public void FailToErase(int address, byte bits) => Wear(Unerasable, address, bits);

        /// <summary>Counts one operation, and tells whether the cut falls in it.</summary>
        internal bool CutsNow() => _operationsToCut > 0 && --_operationsToCut == 0;

        internal void WearRandomCell(int sector)
        {
            int address = (sector * SimulatedMemory.SectorBytes) + Dice.Below(SimulatedMemory.SectorBytes);
            (Dice.Below(2) == 0 ? Unprogrammable : Unerasable).Set(address, 1 << Dice.Below(8));
        }

        private void Wear(BitPlane plane, int address, byte bits)
        {
            SimulatedMemory.CheckRange(address, 1, _capacity);
            plane.Set(address, bits);
        }
    }
}

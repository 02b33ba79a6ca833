namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>One die: its registers, its modes, and the operation that it runs or has suspended.</summary>
    internal sealed class Die
    {
        public const int SecurityRegisterCount = 3;
        public const int SecuritySize = SecurityRegisterCount * Part.PageSize;
        public const int ShortestWrap = 8;

        // Nanoseconds. A real W25Q80DV that was polled every 6 µs showed BUSY without WEL at three ends of five.
        private const int WelClearsEarlyBy = 4_000;

        public readonly StatusBits Status;
        public readonly ArrayProtection Protection;
        public readonly byte[] Security;

        public long UniqueId;
        public bool Wel;
        public bool VolatileWriteEnabled;
        public bool FourByteMode;
        public int ExtendedAddress;
        public bool Qpi;
        public bool Asleep;
        public bool HighPerformance;
        public bool WrapEnabled;
        public int WrapLength;

        /// <summary>P5-4 of Set Read Parameters.</summary>
        public int DummySetting;

        /// <summary>The setting dates from an earlier spell in QPI mode, and the datasheet wants it set again.</summary>
        public bool DummySettingIsStale;

        /// <summary>The opcode that the next frame leaves out, or -1.</summary>
        public int ContinuousOpcode;
        public Operation? Running;
        public Operation? Suspended;

        /// <summary>The end of tSUS after 75h, until when BUSY stays set.</summary>
        public long SuspendsAt;

        /// <summary>The end of tSUS after 7Ah, before which 75h must not come.</summary>
        public long MaySuspendAt;

        /// <summary>ABh came during the suspension, and that costs the next 7Ah.</summary>
        public bool DropsResume;

        private readonly Part _part;
        private readonly SimulatedMemory _memory;

        // The die's part of the memory. A counterfeit's is smaller than its part says.
        private readonly int _base;
        private readonly int _size;
        private readonly VirtualTime _time;
        private readonly DatasheetReadings _readings;
        private readonly Operation _first = new Operation();
        private readonly Operation _second = new Operation();

        public Die(Part part, int index, SimulatedMemory memory, VirtualTime time, DatasheetReadings readings)
        {
            _part = part;
            _memory = memory;
            _time = time;
            _readings = readings;
            _size = memory.Capacity / part.DieCount;
            _base = index * _size;
            Status = new StatusBits(part);
            Protection = new ArrayProtection(part, Status, readings);
            Security = Bytes.Erased(part.Has(Features.SecurityRegisters) ? SecuritySize : 0);
            Reset();
        }

        public bool IsBusy => Running != null || (Suspended != null && _time.Now < SuspendsAt);

        public bool QuadEnabled => Qpi || Status.Has(_part.QuadEnableBit) || _part.Has(Features.QuadAlwaysOn);

        /// <summary>The record for the next operation: the one that a suspended operation does not hold.</summary>
        public Operation Spare => Suspended == _first ? _second : _first;

        private bool ShowsWel =>
            Wel && !(_readings.WelClearsBeforeBusy && Running != null && Running.End - _time.Now <= WelClearsEarlyBy);

        private int SuspendBit => Suspended == null || !_part.Has(Features.ProgramSuspend) ? 0
            : Suspended.IsProgram && _readings.SuspendedProgramShowsInBit2 ? StatusBits.Sus2
            : StatusBits.Sus;

        /// <summary>Status Register-1, -2 or -3, by an index from 0.</summary>
        public byte ReadStatus(int index)
        {
            int bits = Status.InForce | _part.FixedStatus
                | (IsBusy ? _part.BusyBits : 0)
                | (ShowsWel ? StatusBits.Wel : 0)
                | SuspendBit
                | (FourByteMode && _part.Has(Features.ExtendedAddress) ? StatusBits.Ads : 0)
                | (_readings.ReservedBitsReadOne ? Status.Reserved : 0);
            return (byte)(bits >> (8 * index));
        }

        /// <summary>Reads at least one byte of the array and at most <paramref name="count"/>, and tells how many.</summary>
        public int ReadArray(int address, byte[] buffer, int offset, int count)
        {
            count = Bytes.Min(count, _size - (address & (_size - 1)));
            _memory.ReadCells(CellOf(address), buffer, offset, count);
            return count;
        }

        /// <summary>
        /// The place in <see cref="Security"/> of an address of 42h, 44h or 48h, or -1. Register n is at n000h.
        /// </summary>
        public static int SecurityIndex(int address)
        {
            int register = address / Part.SectorSize;
            int offset = address % Part.SectorSize;
            return register >= 1 && register <= SecurityRegisterCount && offset < Part.PageSize
                ? ((register - 1) * Part.PageSize) + offset
                : -1;
        }

        /// <summary>
        /// Makes the running operation take effect. Throws <see cref="PowerLossException"/> if a scheduled cut strikes
        /// it.
        /// </summary>
        public Supply Finish()
        {
            Operation operation = Running!;
            Running = null;
            Wel &= _readings.FinishedWriteKeepsWel;
            if (operation.Work == Work.PageProgram)
            {
                return _memory.ProgramPage(
                    CellOf(operation.Address), operation.Page, operation.Address % Part.PageSize, operation.Length);
            }

            if (operation.ErasesArray)
            {
                return _memory.EraseUnit(CellOf(operation.Address), Bytes.Min(operation.Length, _size));
            }

            if (operation.Work == Work.StatusWrite)
            {
                Status.Write(operation.StatusBits, operation.StatusMask, nonVolatile: true);
            }
            else
            {
                ChangeSecurity(operation, operation.Length);
            }

            return Supply.Steady;
        }

        /// <summary>Ruins what is running or suspended, and tells whether there was any.</summary>
        public bool Interrupt()
        {
            bool any = Running != null || Suspended != null;
            Tear(Suspended);
            Tear(Running);
            Running = Suspended = null;
            return any;
        }

        /// <summary>
        /// Moves the suspended erase to the 16 MiB of the extended address, and leaves it half done where it was.
        /// </summary>
        public void MoveSuspendedErase()
        {
            Operation erase = Suspended!;
            int address = ((ExtendedAddress << 24) | (erase.Address % Reads.ThreeByteSpan)) & (_part.DieSize - 1);
            if (address != erase.Address)
            {
                Tear(erase);
                erase.Address = address;
            }
        }

        public void Reset()
        {
            Status.Reset();
            Protection.SetAllLocks(true);
            Wel = VolatileWriteEnabled = Qpi = Asleep = HighPerformance = WrapEnabled = DummySettingIsStale = DropsResume = false;
            FourByteMode = Status.StartsInFourByteMode;
            ExtendedAddress = DummySetting = 0;
            WrapLength = ShortestWrap;
            ContinuousOpcode = -1;
            MaySuspendAt = 0;
        }

        private int CellOf(int address) => _base + (address & (_size - 1));

        private void Tear(Operation? operation)
        {
            if (operation == null)
            {
                return;
            }

            if (operation.Work == Work.PageProgram)
            {
                _memory.TearProgram(
                    CellOf(operation.Address), operation.Page, operation.Address % Part.PageSize, operation.Length);
            }
            else if (operation.ErasesArray)
            {
                _memory.TearErase(CellOf(operation.Address), Bytes.Min(operation.Length, _size));
            }
            else if (_readings.RegisterWritesTearAnyBits)
            {
                TearRegister(operation, _memory.Faults.Dice);
            }
            else if (operation.Work != Work.StatusWrite)
            {
                ChangeSecurity(operation, operation.Length / 2);
            }
        }

        private void TearRegister(Operation operation, Dice dice)
        {
            if (operation.Work == Work.StatusWrite)
            {
                Status.Write(operation.StatusBits, operation.StatusMask & dice.Below(1 << 24), nonVolatile: true);
                return;
            }

            for (int i = operation.Address; i < operation.Address + operation.Length; i++)
            {
                Security[i] ^= (byte)((Security[i] ^ NewSecurityByte(operation, i)) & dice.Byte());
            }
        }

        private void ChangeSecurity(Operation operation, int length)
        {
            for (int i = operation.Address; i < operation.Address + length; i++)
            {
                Security[i] = NewSecurityByte(operation, i);
            }
        }

        private byte NewSecurityByte(Operation operation, int index) =>
            operation.IsProgram ? (byte)(Security[index] & operation.Page[index % Part.PageSize]) : Bytes.Ones;
    }
}

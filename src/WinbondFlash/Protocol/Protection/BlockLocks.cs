namespace Iot.Device.WinbondFlash
{
    /// <summary>The lock instructions of a die, in chip addresses.</summary>
    internal static class BlockLocks
    {
        // Enough that noise on a floating line does not pass for a lock.
        private const int ProbeChanges = 8;

        /// <summary>The first and last block of a die lock by sector, and the others whole.</summary>
        public static int SizeAt(Part part, int address) =>
            (address + Part.BlockSize) % part.DieSize < 2 * Part.BlockSize ? Part.SectorSize : Part.BlockSize;

        /// <summary>The address after the lock that covers this one.</summary>
        public static int Next(Part part, int address) => Numbers.EndOfUnit(address, SizeAt(part, address));

        public static bool ReadIsLocked(Die die, int address)
        {
            die.Addressing.Begin(Opcode.ReadBlockLock, address - die.Start);
            return (die.Link.ReceiveNumber(bytes: 1) & 1) != 0;
        }

        /// <summary>The first locked address in a range, or one from <paramref name="end"/> on.</summary>
        public static int FindLocked(Die die, int start, int end)
        {
            int address = start;
            while (address < end && !ReadIsLocked(die, address))
            {
                address = Next(die.Part, address);
            }

            return address;
        }

        /// <summary>Sets or clears one lock.</summary>
        public static void Send(Die die, int address, bool locked)
        {
            die.Addressing.BeginChange(locked ? Opcode.BlockLock : Opcode.BlockUnlock, Opcode.None, address - die.Start);
            die.Link.Send();
            die.Latch.Disable();
        }

        /// <summary>Finds out whether the die has locks by toggling its first, and leaves that as it was.</summary>
        public static bool Probe(Die die)
        {
            bool locked = ReadIsLocked(die, die.Start);
            bool follows = true;
            for (int i = 0; i < ProbeChanges && (follows || i % 2 == 1); i++)
            {
                locked = !locked;
                Send(die, die.Start, locked);
                follows &= ReadIsLocked(die, die.Start) == locked;
            }

            return follows;
        }

        /// <summary>Sets or clears the locks of a range within the die, and reads them back.</summary>
        public static void Set(Die die, int start, int end, bool locked)
        {
            if (start == die.Start && end == die.End)
            {
                die.Latch.Enable();
                die.Link.Send(locked ? Opcode.GlobalLock : Opcode.GlobalUnlock);
                die.Latch.Disable();
            }
            else
            {
                for (int address = start; address < end; address = Next(die.Part, address))
                {
                    Send(die, address, locked);
                }
            }

            for (int address = start; address < end; address = Next(die.Part, address))
            {
                if (ReadIsLocked(die, address) != locked)
                {
                    die.ThrowIfReset();
                    throw new FlashException($"The lock at {Check.Hex(address)} did not change. Check the wiring.");
                }
            }

            die.CheckAfterRead();
        }
    }
}

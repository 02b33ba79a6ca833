namespace Iot.Device.WinbondFlash
{
    /// <summary>The block protection register of Microchip's SST26 chips.</summary>
    internal static class Sst26Locks
    {
        // The first bytes hold a read lock and a write lock for each small block. The others have a bit for each large
        // one.
        private const int SmallBlockBytes = 2;
        private const int WriteLocks = 0x55;

        /// <summary>Whether the locks are as at power-up.</summary>
        public static bool ReadAreAllSet(Die die)
        {
            byte[] locks = Read(die);
            return Comparison.IsBlank(locks, SmallBlockBytes, locks.Length - SmallBlockBytes)
                && locks[0] == WriteLocks && locks[1] == WriteLocks;
        }

        /// <summary>Unlocks all blocks until the next power-up.</summary>
        public static void Clear(Die die)
        {
            die.Latch.Enable();
            die.Link.Send(Opcode.GlobalUnlock);
            die.Latch.Disable();
            byte[] locks = Read(die);
            for (int i = 0; i < locks.Length; i++)
            {
                if ((i < SmallBlockBytes ? locks[i] & WriteLocks : locks[i]) != 0)
                {
                    die.ThrowIfReset();
                    throw new FlashProtectedException("Some blocks stay locked: by /WP, a lock-down, or for good.");
                }
            }
        }

        private static byte[] Read(Die die)
        {
            Link link = die.Link;
            link.Begin(Opcode.Sst26ReadBlockProtection);
            int size = SmallBlockBytes + (die.Part.DieSize / Part.BlockSize / 8);
            var locks = new byte[Numbers.Min(size, link.RoomToReceive)];
            link.Receive(locks, 0, locks.Length);
            link.RequirePresent();
            return locks;
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Refuses a change to protected bytes of a die, which the chip itself would drop without an error.
    /// </summary>
    internal static class ProtectionGuard
    {
        /// <summary>
        /// The same for a program that follows at once, with fewer frames. A short one needs a write enable anyway,
        /// whose check reads status register 1. If that is unchanged and protected nothing here, no other register is
        /// read.
        /// </summary>
        public static void RequireUnprotectedForProgram(Die die, int start, int end)
        {
            DieStatus status = die.Status;
            if (end - start <= Part.SectorSize && !die.MayHaveOtherLocks && !status.RangeTouches(start, end))
            {
                int status1 = die.Latch.EnableAndCheck();
                if (((status1 ^ status.Word) & Bits.Range) == 0)
                {
                    return;
                }
            }

            RequireUnprotected(die, start, end);
        }

        public static void RequireUnprotected(Die die, int start, int end)
        {
            DieStatus status = die.Status;
            status.Refresh();
            if (status.IsSet(Bits.WPS))
            {
                RequireUnlockedBlocks(die, start, end);
                die.CheckAfterRead();
            }
            else if (die.Guessed != null)
            {
                die.Guessed.RequireUnprotected(start, end);
            }
            else if (status.RangeTouches(start, end))
            {
                var range = new FlashRange(status.ProtectedStart, status.ProtectedEnd - status.ProtectedStart);
                throw Refusal(range, "its status register. Call Protection.Clear");
            }
        }

        private static void RequireUnlockedBlocks(Die die, int start, int end)
        {
            int address = BlockLocks.FindLocked(die, start, end);
            if (address < end)
            {
                int size = BlockLocks.SizeAt(die.Part, address);
                var range = new FlashRange(Numbers.StartOfUnit(address, size), size);
                throw Refusal(range, "a block lock. Call Protection.UnlockBlocks");
            }
        }

        private static FlashProtectedException Refusal(FlashRange range, string cause) =>
            new FlashProtectedException($"The chip protects {range} by {cause}, or run 'wbflash protect clear'.", range);
    }
}

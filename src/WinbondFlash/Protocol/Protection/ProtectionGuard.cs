namespace Iot.Device.WinbondFlash
{
    /// <summary>Refuses a change to protected bytes of a die, which the chip itself would drop without a word.</summary>
    internal static class ProtectionGuard
    {
        /// <summary>
        /// For a program that follows at once. The write enable that a short one needs anyway shows status register 1,
        /// and if that is as it was and nothing was protected, no other register is read.
        /// </summary>
        public static void AdmitProgram(Die die, int start, int end)
        {
            DieStatus status = die.Status;
            if (end - start <= Part.SectorSize && !die.MayHaveOtherLocks && !status.RangeTouches(start, end))
            {
                int status1 = die.Latch.Prove();
                if (((status1 ^ status.Word) & Bits.Range) == 0)
                {
                    return;
                }
            }

            Admit(die, start, end);
        }

        public static void Admit(Die die, int start, int end)
        {
            DieStatus status = die.Status;
            status.Refresh();
            if (status.IsSet(Bits.WPS))
            {
                RequireUnlockedBlocks(die, start, end);
                die.ConfirmReading();
            }
            else if (die.Guessed != null)
            {
                die.Guessed.Admit(start, end);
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

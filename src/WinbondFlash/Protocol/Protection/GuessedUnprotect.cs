namespace Iot.Device.WinbondFlash
{
    /// <summary>Lifts the protection of a chip that no datasheet here describes, and keeps its QE bit.</summary>
    internal static class GuessedUnprotect
    {
        /// <summary>Call with the status registers just read.</summary>
        public static void Run(Die die, GuessedProtection protection)
        {
            if (die.Part.Scheme == ProtectionScheme.LikeSst26)
            {
                Sst26Locks.Clear(die);
                return;
            }

            if (!protection.MayProtect)
            {
                return;
            }

            // Of register 2 only QE is written back. Its other bits may be permanent, and a garbled reading must not
            // set them.
            int checkedBits = protection.SettingBits | Bits.QE;
            int wanted = die.Status.Word & (Bits.Range | Bits.SRP0 | Bits.QE) & ~protection.SettingBits;
            if (die.Part.Scheme == ProtectionScheme.LikeW25Q)
            {
                WriteTwoRegisters(die, wanted, checkedBits);
            }
            else
            {
                Write(die, Bits.Register1, wanted);
            }

            if (Differs(die, wanted, checkedBits))
            {
                throw die.Status.IsSet(Bits.SRP0 | Bits.SRP1)
                    ? new FlashProtectedException("The status register is locked. Raise /WP, or cycle the power.")
                    : new FlashException("The status write did not take. Check the wiring.");
            }
        }

        /// <summary>
        /// Chips with one ID differ in the method that they take, so the less likely one gets a try too.
        /// </summary>
        private static void WriteTwoRegisters(Die die, int wanted, int checkedBits)
        {
            bool prefersTwoBytes = die.Part.Has(Traits.TwoByteStatusWrite);
            if (prefersTwoBytes)
            {
                Write(die, Bits.Registers1And2, wanted);
            }

            if (die.Part.Has(Traits.SeparateStatusWrites))
            {
                WriteIfDiffering(die, Bits.Register1, wanted, checkedBits);
                WriteIfDiffering(die, Bits.Register2, wanted, checkedBits);
            }

            if (!prefersTwoBytes)
            {
                WriteIfDiffering(die, Bits.Registers1And2, wanted, checkedBits);
            }
        }

        private static void WriteIfDiffering(Die die, int registers, int wanted, int checkedBits)
        {
            if (Differs(die, wanted, checkedBits & registers))
            {
                Write(die, registers, wanted);
            }
        }

        private static void Write(Die die, int registers, int wanted)
        {
            StatusInstructions.Write(die, registers, wanted);
            die.Status.Refresh();
        }

        private static bool Differs(Die die, int wanted, int bits) => ((die.Status.Word ^ wanted) & bits) != 0;
    }
}

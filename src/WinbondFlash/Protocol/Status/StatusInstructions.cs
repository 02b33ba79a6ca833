namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The instructions that write one status register of an idle die, or the first two, from a status word.
    /// </summary>
    internal static class StatusInstructions
    {
        /// <summary>Writes the non-volatile bits, waits, and returns whether BUSY was seen.</summary>
        public static bool Write(Die die, int registers, int status)
        {
            die.Latch.Enable();
            return Send(die, registers, status);
        }

        /// <summary>Writes the volatile copies, or nothing if the chip is reset at any point.</summary>
        public static void WriteVolatile(Die die, int registers, int status)
        {
            EnableVolatileWrite(die);
            if (die.Index != 0)
            {
                // Select the die again: after a reset 50h went to die 0, and this die then drops the write.
                die.Link.SelectDieAnew(die.Index);
            }

            Send(die, registers, status);
        }

        /// <summary>For a die that forgets 50h at the next instruction, whichever that is.</summary>
        public static void WriteVolatileAtOnce(Die die, int registers, int status)
        {
            try
            {
                EnableVolatileWrite(die);
                Send(die, registers, status);
            }
            catch (ChipResetException reset)
            {
                // Die 0 may have taken the write. Another reset undoes that, and is safe: the first has cleared all
                // volatile state.
                ChipReset.SendSequence(die.Link);
                throw Failures.Again(reset);
            }
        }

        private static void EnableVolatileWrite(Die die)
        {
            // A volatile write is ignored during tPUW too, and only WEL shows when that is over.
            die.Latch.Enable();
            die.Latch.Disable();
            die.Link.Send(Opcode.VolatileWriteEnable);
        }

        private static bool Send(Die die, int registers, int status)
        {
            Link link = die.Link;
            link.Begin(registers switch
            {
                Bits.Register2 => Opcode.WriteStatus2,
                Bits.Register3 => Opcode.WriteStatus3,
                _ => Opcode.WriteStatus1,
            });
            int bytes = Bits.Get(status, registers);
            link.Append(bytes);
            if (registers == Bits.Registers1And2)
            {
                link.Append(bytes >> 8);
            }

            link.Send();
            return Operation.Finish(die, Work.StatusWrite, die.Start);
        }
    }
}

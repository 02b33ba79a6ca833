namespace Iot.Device.WinbondFlash
{
    /// <summary>A reset that the caller asks for.</summary>
    internal static class ChipReset
    {
        private const int TRst = 30;

        /// <summary>
        /// Resets an idle or faulted chip by its /RESET pin, or with null by instruction, and initializes it.
        /// </summary>
        public static void Send(Chip chip, ControlPins? pins)
        {
            Link link = chip.Link;

            // WEL is set first, so that its clearing shows that the reset took. Not after a fault: the chip may be
            // stuck, and the reset must still be sent.
            bool canTest = !link.IsFaulted;
            if (canTest)
            {
                chip.Dies[0].Select();
                chip.Dies[0].Latch.Enable();
            }

            if (pins == null)
            {
                SendInstructions(link);
            }
            else
            {
                pins.PulseReset(link.Clock);
                link.Clock.Sleep(TRst);
            }

            link.NoteFault();
            Recovery recovery = chip.WakeAndCheckId();

            // A reset clears WEL, which nothing since has touched.
            if (canTest && (link.Read(Opcode.ReadStatus1) & Bits.WEL) != 0)
            {
                chip.Recover();
                throw new FlashException("The chip did not reset. A shared /RESET pin needs HOLD/RST=1 and QE=0.");
            }

            chip.InitializeWithDefaults(recovery);
        }

        private static void SendInstructions(Link link)
        {
            if (link.IsFaulted && link.Lanes == 4)
            {
                // Whether it is stuck in QPI is not known, so the reset is sent in both forms.
                link.UseQpiFrames();
                SendSequence(link);
                link.UseSpiFrames();
            }

            SendSequence(link);
        }

        public static void SendSequence(Link link)
        {
            link.Send(Opcode.EnableReset);
            link.Send(Opcode.Reset);
            link.Clock.Sleep(TRst);
        }
    }
}

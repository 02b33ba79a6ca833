namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The instructions that program and erase the array of the selected die. Addresses are the chip's.
    /// </summary>
    internal static class ArrayWriter
    {
        /// <summary>How much one instruction can program: up to the end of the page, within the transfer limit.</summary>
        public static int ProgramLength(Link link, int address, int end)
        {
            int inPage = Numbers.Min(end, Numbers.EndOfUnit(address, Part.PageSize)) - address;
            return Numbers.Min(inPage, link.WriteLimit - Link.LongestWriteHeader);
        }

        public static void PageProgram(Die die, int address, byte[] data, int offset, int count)
        {
            Link link = die.Link;
            if (die.Status.CanUseQuad && !link.InQpi)
            {
                Begin(die, Opcode.QuadPageProgram, Opcode.QuadPageProgram4, address);
                link.UseLanes(address: 1, data: 4);
            }
            else
            {
                Begin(die, Opcode.PageProgram, Opcode.PageProgram4, address);
            }

            link.SendData(data, offset, count);
        }

        public static void Erase(Die die, Work erase, int address)
        {
            switch (erase)
            {
                case Work.SectorErase:
                    Begin(die, Opcode.SectorErase, Opcode.SectorErase4, address);
                    break;
                case Work.Block32Erase:
                    Begin(die, Opcode.Block32Erase, Opcode.None, address);
                    break;
                case Work.Block64Erase:
                    Begin(die, Opcode.Block64Erase, Opcode.Block64Erase4, address);
                    break;
                default:
                    die.Latch.Enable();
                    die.Link.Begin(Opcode.ChipErase);
                    break;
            }

            die.Link.Send();
        }

        private static void Begin(Die die, Opcode opcode, Opcode fourByteOpcode, int address)
        {
            bool hasFourByteForm = die.Part.Has(Traits.FourByteWrites);
            die.Addressing.BeginChange(opcode, hasFourByteForm ? fourByteOpcode : Opcode.None, address - die.Start);
        }
    }
}

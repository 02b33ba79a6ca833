namespace Iot.Device.WinbondFlash
{
    /// <summary>The instructions on a die's security registers, which QPI lacks. The die must be idle.</summary>
    internal static class SecurityArea
    {
        public static int AddressOf(int register, int position) => (register << 12) | position;

        public static void Read(Die die, int address, byte[] buffer, int offset, int count)
        {
            die.Latch.DisableIfSet();
            for (int done = 0; done < count;)
            {
                die.Addressing.Begin(Opcode.ReadSecurityRegister, address + done);
                die.Link.AppendDummyBytes(1);
                done += die.Link.ReceiveSome(buffer, offset + done, count - done);
            }

            die.Link.RequirePresent();
            die.CheckAfterRead();
        }

        public static void Program(Die die, int address, byte[] data, int offset, int count)
        {
            for (int done = 0; done < count;)
            {
                die.Addressing.BeginChange(Opcode.ProgramSecurityRegister, Opcode.None, address + done);
                int length = Numbers.Min(count - done, die.Link.RoomToSend);
                die.Link.SendData(data, offset + done, length);
                Operation.Finish(die, Work.PageProgram, address);
                done += length;
            }
        }

        public static void Erase(Die die, int address)
        {
            die.Addressing.BeginChange(Opcode.EraseSecurityRegister, Opcode.None, address);
            die.Link.Send();
            Operation.Finish(die, Work.SectorErase, address);
        }
    }
}

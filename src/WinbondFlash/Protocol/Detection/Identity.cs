namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The instructions with which a chip says what it is. QPI lacks SFDP, the unique ID and the wide forms.
    /// </summary>
    internal static class Identity
    {
        public const int UniqueIdSize = 8;

        private const int FirstSfdpRead = 256;

        public static byte ReadDeviceId(Link link, Power power)
        {
            link.Begin(Opcode.ReleasePowerDown);
            link.AppendDummyBytes(3);
            power.NoteHighPerformanceModeEnded();
            return (byte)link.ReceiveNumber(bytes: 1);
        }

        public static int ReadManufacturerDeviceId(Die die, int lanes)
        {
            Link link = die.Link;
            if (lanes == 1)
            {
                // Three address bytes in either address mode, unlike its dual and quad forms.
                link.Begin(Opcode.ManufacturerId);
                link.AppendAddress(0, bytes: 3);
            }
            else
            {
                die.Addressing.Begin(lanes == 2 ? Opcode.ManufacturerIdDual : Opcode.ManufacturerIdQuad, 0);
                link.Append(Link.AllOnes);
                link.AppendDummyBytes(lanes == 2 ? 0 : 2);
                link.UseLanes(address: lanes, data: lanes);
            }

            return link.ReceiveNumber(bytes: 2);
        }

        public static void ReadUniqueId(Die die, byte[] bytes)
        {
            die.Link.Begin(Opcode.UniqueId);
            die.Link.AppendDummyBytes(die.Addressing.Mode + 1);
            die.Link.Receive(bytes, 0, UniqueIdSize);
        }

        public static ulong ReadUniqueId(Die die)
        {
            var bytes = new byte[UniqueIdSize];
            ReadUniqueId(die, bytes);
            ulong id = 0;
            foreach (byte b in bytes)
            {
                id = (id << 8) | b;
            }

            return id;
        }

        public static SfdpTable ReadSfdp(Link link)
        {
            byte[] bytes = ReadSfdpBytes(link, FirstSfdpRead);
            int end = SfdpTable.EndOf(bytes);
            return SfdpTable.Parse(end > FirstSfdpRead && end <= SfdpTable.LargestSize ? ReadSfdpBytes(link, end) : bytes);
        }

        public static int ReadSfdpRevision(Link link) => SfdpTable.RevisionOf(ReadSfdpBytes(link, SfdpTable.HeaderSize));

        private static byte[] ReadSfdpBytes(Link link, int count)
        {
            var bytes = new byte[count];
            for (int done = 0; done < count;)
            {
                // Three address bytes, whatever the address mode.
                link.Begin(Opcode.ReadSfdp);
                link.AppendAddress(done, bytes: 3);
                link.AppendDummyBytes(1);
                done += link.ReceiveSome(bytes, done, count - done);
            }

            return bytes;
        }
    }
}

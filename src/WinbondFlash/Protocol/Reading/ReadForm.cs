namespace Iot.Device.WinbondFlash
{
    /// <summary>One read instruction as the datasheet's table has it.</summary>
    internal sealed class ReadForm
    {
        public readonly Opcode Opcode;
        public readonly Opcode FourByteOpcode;
        public readonly int AddressLanes;
        public readonly int DataLanes;

        /// <summary>After the mode byte, in the forms that have one.</summary>
        public readonly int DummyBytes;

        private ReadForm(Opcode opcode, Opcode fourByteOpcode, int address, int data, int dummyBytes)
        {
            Opcode = opcode;
            FourByteOpcode = fourByteOpcode;
            AddressLanes = address;
            DataLanes = data;
            DummyBytes = dummyBytes;
        }

        public bool HasModeByte => AddressLanes > 1 && Opcode != Opcode.FastRead && Opcode != Opcode.QpiBurstReadWithWrap;

        public static ReadForm Of(ReadMode mode) => mode switch
        {
            ReadMode.Standard => new(Opcode.ReadData, Opcode.ReadData4, address: 1, data: 1, dummyBytes: 0),
            ReadMode.DualOutput => new(Opcode.DualOutputRead, Opcode.DualOutputRead4, address: 1, data: 2, dummyBytes: 1),
            ReadMode.DualIo => new(Opcode.DualIoRead, Opcode.DualIoRead4, address: 2, data: 2, dummyBytes: 0),
            ReadMode.QuadOutput => new(Opcode.QuadOutputRead, Opcode.QuadOutputRead4, address: 1, data: 4, dummyBytes: 1),
            ReadMode.QuadIo => new(Opcode.QuadIoRead, Opcode.QuadIoRead4, address: 4, data: 4, dummyBytes: 2),
            ReadMode.WordQuadIo => new(Opcode.WordRead, Opcode.None, address: 4, data: 4, dummyBytes: 1),
            ReadMode.OctalWordQuadIo => new(Opcode.OctalWordRead, Opcode.None, address: 4, data: 4, dummyBytes: 0),
            _ => new(Opcode.FastRead, Opcode.FastRead4, address: 1, data: 1, dummyBytes: 1),
        };

        /// <summary>In QPI all has four lanes, and a mode byte counts among the dummy clocks.</summary>
        public static ReadForm InQpi(Opcode opcode, int dummyClocks) =>
            new(opcode, Opcode.None, address: 4, data: 4, (dummyClocks / 2) - (opcode == Opcode.QuadIoRead ? 1 : 0));
    }
}

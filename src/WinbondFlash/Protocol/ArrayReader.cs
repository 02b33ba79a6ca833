namespace Iot.Device.WinbondFlash
{
    /// <summary>Reads the array of the active die, which must be idle or suspended, in the best form at hand.</summary>
    internal sealed class ArrayReader
    {
        // Ah meets both rules for staying in continuous read: M7-4 = Ah on the W25Q64BV, and M5-4 = 10 on later parts.
        private const int StayContinuous = 0xA0;
        private const int OctalWord = 16;
        private const int Columns = 5;

        // By ReadMode from Standard on: opcode, its 4-byte form, address lanes, data lanes, dummy bytes after any mode byte.
        private static readonly byte[] Forms =
        {
            (byte)Opcode.ReadData, (byte)Opcode.ReadData4, 1, 1, 0,
            (byte)Opcode.FastRead, (byte)Opcode.FastRead4, 1, 1, 1,
            (byte)Opcode.DualOutputRead, (byte)Opcode.DualOutputRead4, 1, 2, 1,
            (byte)Opcode.DualIoRead, (byte)Opcode.DualIoRead4, 2, 2, 0,
            (byte)Opcode.QuadOutputRead, (byte)Opcode.QuadOutputRead4, 1, 4, 1,
            (byte)Opcode.QuadIoRead, (byte)Opcode.QuadIoRead4, 4, 4, 2,
            (byte)Opcode.WordRead, (byte)Opcode.None, 4, 4, 1,
            (byte)Opcode.OctalWordRead, (byte)Opcode.None, 4, 4, 0,
        };

        private readonly Link _link;
        private readonly ModeKeeper _modes;

        public ReadMode Mode;
        public bool Continuous;

        public ArrayReader(Link link, ModeKeeper modes)
        {
            _link = link;
            _modes = modes;
        }

        /// <summary>The lanes that data comes in on, for estimates.</summary>
        public int DataLanes => Forms[(((int)Choose(0) - 1) * Columns) + 3];

        public void Read(int address, byte[] buffer, int offset, int count)
        {
            address -= _link.Die.Start;
            while (count > 0)
            {
                // A 3-byte address wraps at 16 MiB, or carries into the extended address, depending on the chip.
                int room = Part.ThreeByteReach - (address & (Part.ThreeByteReach - 1));
                int done = ReadFrame(Choose(address), address, buffer, offset, count < room ? count : room, false);
                address += done;
                offset += done;
                count -= done;
            }
        }

        /// <summary>Reads around and around within the aligned section of 8 &lt;&lt; <paramref name="code"/> bytes that holds the address.</summary>
        public void ReadWrapped(int address, int code, byte[] buffer, int offset, int count)
        {
            if (_link.InQpi)
            {
                _modes.SetReadParameters(code);
            }
            else
            {
                _modes.SetWrap(code);
            }

            address -= _link.Die.Start;
            int mask = (8 << code) - 1;
            for (int done = 0; done < count;)
            {
                done += ReadFrame(ReadMode.QuadIo, (address & ~mask) | ((address + done) & mask), buffer, offset + done, count - done, true);
            }

            if (!_link.InQpi)
            {
                _modes.SetWrap(-1);
            }
        }

        private ReadMode Choose(int address)
        {
            Link link = _link;
            Part part = link.Part;
            if (link.InQpi)
            {
                return Mode == ReadMode.Fast ? ReadMode.Fast : ReadMode.QuadIo;
            }

            bool quad = link.Lanes == 4 && link.CanUseQuad;
            if (Mode != ReadMode.Automatic && (quad || Mode < ReadMode.QuadOutput))
            {
                return Mode;
            }

            if (quad)
            {
                // The word reads have no 4-byte forms, and a continuous read must keep to one opcode.
                return Continuous || (address >> 24 != link.Die.Ear && !link.Die.FourByte) ? ReadMode.QuadIo
                    : address % OctalWord == 0 && part.Has(FlashFeatures.OctalWordRead) && link.Frequency <= part.OctalWordClock ? ReadMode.OctalWordQuadIo
                    : part.Has(FlashFeatures.WordRead) ? ReadMode.WordQuadIo
                    : ReadMode.QuadIo;
            }

            return link.Lanes > 1 && part.Has(FlashFeatures.DualOutput) ? (part.Has(FlashFeatures.DualIo) ? ReadMode.DualIo : ReadMode.DualOutput)
                : link.Frequency <= part.ReadDataClock ? ReadMode.Standard : ReadMode.Fast;
        }

        private int ReadFrame(ReadMode mode, int address, byte[] buffer, int offset, int count, bool wrapped)
        {
            Link link = _link;
            int row = ((int)mode - 1) * Columns;
            var opcode = (Opcode)Forms[row];
            var fourByteOpcode = (link.Part.Traits & Traits.FourByteReads) != 0 ? (Opcode)Forms[row + 1] : Opcode.None;
            int lanes = Forms[row + 2];
            int dataLanes = Forms[row + 3];
            int dummy = Forms[row + 4];
            bool hasModeByte = lanes > 1;
            if (link.InQpi)
            {
                // The mode byte counts among the dummy clocks here.
                opcode = wrapped ? Opcode.QpiBurstReadWithWrap : opcode;
                hasModeByte &= !wrapped;
                lanes = dataLanes = 4;
                dummy = (_modes.QpiDummyClocks / 2) - (hasModeByte ? 1 : 0);
            }

            // A read that must start earlier than asked lets the surplus pass as dummy bytes.
            int surplus = dataLanes < 4 ? 0 : mode == ReadMode.OctalWordQuadIo ? address % OctalWord : link.Part.Has(Traits.AlignedQuadReads) ? address % 4 : 0;
            if (surplus > 0 && lanes == 1)
            {
                return ReadFrame(ReadMode.Fast, address, buffer, offset, count < 4 - surplus ? count : 4 - surplus, false);
            }

            if (lanes > 1)
            {
                PrepareIoRead(lanes == 4 && !wrapped && !link.InQpi);
            }

            opcode = _modes.Reach(address, opcode, fourByteOpcode);
            FlashFrame frame = link.Frame;
            if (opcode == link.Continuing)
            {
                frame.HeaderLength = 0;
                frame.OpcodeLanes = lanes;
            }
            else
            {
                link.Begin(opcode);
            }

            link.AppendAddress(address - surplus, _modes.TakesFourBytes);
            if (hasModeByte)
            {
                link.Append(Continuous ? StayContinuous : Link.AllOnes);
                link.Continuing = Continuous ? opcode : Opcode.None;
                link.ContinuingBytes = _modes.TakesFourBytes ? 5 : 4;
                link.ContinuingLanes = lanes;
            }

            frame.AddressLanes = lanes;
            frame.DataLanes = dataLanes;
            dummy += surplus;
            int room = link.ReadLimit - frame.HeaderLength - dummy;
            if (count > room && dataLanes == 4)
            {
                // So that the next frame starts where every form can.
                count = room - ((address + room) % OctalWord);
            }

            return link.ReceiveSome(dummy, buffer, offset, count);
        }

        private void PrepareIoRead(bool mayWrap)
        {
            Link link = _link;
            if (mayWrap && !link.Die.WrapIsOff)
            {
                _modes.SetWrap(-1);
            }

            if (!link.InHpm && link.Part.Has(Traits.HighPerformanceMode))
            {
                link.Begin(Opcode.HighPerformanceMode);
                link.AppendAddress(0, false);
                link.Send();
                link.InHpm = true;
            }
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>Reads the array of the selected die, which must be idle or suspended. Addresses are the chip's.</summary>
    internal sealed class ArrayReader
    {
        // Ah meets both rules for staying in continuous read: M7-4 = Ah on the W25Q64BV, and M5-4 = 10 on later parts.
        private const int StayContinuous = 0xA0;
        private const int QuadAlignment = 4;

        public readonly ReadChoice Choice;

        private readonly Link _link;
        private readonly Part _part;
        private readonly Power _power;
        private readonly QpiMode _qpi;

        public ArrayReader(Link link, Part part, Power power, QpiMode qpi)
        {
            Choice = new ReadChoice(link, part, qpi);
            _link = link;
            _part = part;
            _power = power;
            _qpi = qpi;
        }

        /// <summary>Reads at least one byte, and makes sure that it came from the chip and from that address.</summary>
        public void Read(Die die, int address, byte[] buffer, int offset, int count)
        {
            bool leavesOutOpcode = _link.InContinuousRead;
            ReadRange(die, address - die.Start, buffer, offset, count);
            if (EndsLikeUndrivenLines(buffer, offset + count - 1, count))
            {
                _link.RequirePresent();
                die.Status.CheckQuadEnabled();
                if (leavesOutOpcode)
                {
                    // Read again, now with the opcode: if a reset ended the continuous read, the chip ignored the first
                    // frame.
                    ReadRange(die, address - die.Start, buffer, offset, count);
                }
            }
        }

        /// <summary>Reads around and around within the aligned section that holds the address.</summary>
        public void ReadWrapped(Die die, int address, int wrapLength, byte[] buffer, int offset, int count)
        {
            die.Latch.DisableIfSet();
            if (_link.InQpi)
            {
                _qpi.SetWrapLength(wrapLength);
            }
            else
            {
                die.Wrap.TurnOn(wrapLength);
            }

            ReadForm form = Choice.ChooseWrapped();
            int section = Numbers.StartOfUnit(address, wrapLength) - die.Start;
            for (int done = 0; done < count;)
            {
                int from = section + ((address + done) % wrapLength);
                done += ReadFrame(die, form, from, buffer, offset + done, count - done);
            }

            if (!_link.InQpi)
            {
                die.Wrap.TurnOff();
            }

            _link.RequirePresent();
            die.Status.CheckQuadEnabled();
        }

        /// <summary>
        /// Whether the data may come from undriven lines. Each is pulled up or down, so all nibbles are then alike.
        /// </summary>
        private static bool EndsLikeUndrivenLines(byte[] buffer, int last, int count) =>
            buffer[last] >> 4 == (buffer[last] & 0xF) && (count == 1 || buffer[last] == buffer[last - 1]);

        private void ReadRange(Die die, int address, byte[] buffer, int offset, int count)
        {
            die.Latch.DisableIfSet();
            if (_link.Lanes > 1)
            {
                PrepareWideRead(die, Choice.Choose(die, address));
            }

            for (int end = address + count; address < end;)
            {
                // A 3-byte address wraps at 16 MiB, or carries into the extended address, depending on the chip.
                int stop = Numbers.Min(end, Numbers.EndOfUnit(address, Part.ThreeByteReach));
                ReadForm form = Choice.Choose(die, address);
                while (address < stop)
                {
                    int done = ReadFrame(die, form, address, buffer, offset, stop - address);
                    address += done;
                    offset += done;
                }

                die.CheckAfterRead();
            }
        }

        private void PrepareWideRead(Die die, ReadForm form)
        {
            if (form.AddressLanes == 4 && !_link.InQpi && die.Wrap.MayBeOn)
            {
                die.Wrap.TurnOff();
            }

            // No register shows that a reset has ended this mode, so it is entered for each read.
            if (form.AddressLanes > 1 && _part.Has(Traits.HighPerformanceMode) && !_link.InContinuousRead)
            {
                _power.EnterHighPerformanceMode();
            }
        }

        /// <summary>Reads what one frame can from an address within the die, and returns how much that was.</summary>
        private int ReadFrame(Die die, ReadForm form, int address, byte[] buffer, int offset, int count)
        {
            // Where the read must start at an earlier, aligned address, the extra bytes are skipped as dummy bytes.
            // That needs the address on as many lanes as the data; otherwise the first bytes come by Fast Read.
            int surplus = address % AlignmentOf(form);
            if (surplus > 0 && form.AddressLanes == 1)
            {
                int leading = Numbers.Min(count, QuadAlignment - surplus);
                return ReadFrame(die, Choice.FormOf(ReadMode.Fast), address, buffer, offset, leading);
            }

            Begin(die, form, address - surplus);
            _link.AppendDummyBytes(form.DummyBytes + surplus);
            int room = _link.RoomToReceive;
            if (count > room && form.DataLanes == 4)
            {
                // So that the next frame starts where every form can.
                count = room - ((address + room) % ReadChoice.OctalWord);
            }

            return _link.ReceiveSome(buffer, offset, count);
        }

        private void Begin(Die die, ReadForm form, int address)
        {
            Opcode fourByteOpcode = _part.Has(Traits.FourByteReads) ? form.FourByteOpcode : Opcode.None;
            Opcode opcode = die.Addressing.Reach(address, form.Opcode, fourByteOpcode, out int addressBytes);
            _link.BeginRead(opcode);
            _link.AppendAddress(address, addressBytes);
            _link.UseLanes(form.AddressLanes, form.DataLanes);
            if (form.HasModeByte)
            {
                _link.Append(Choice.IsContinuous ? StayContinuous : Link.AllOnes);
                if (Choice.IsContinuous)
                {
                    _link.NoteContinuousRead(opcode, addressBytes, form.AddressLanes, die.Addressing);
                }
            }
        }

        private int AlignmentOf(ReadForm form)
        {
            if (form.Opcode == Opcode.OctalWordRead)
            {
                return ReadChoice.OctalWord;
            }

            int least = form.Opcode == Opcode.WordRead ? sizeof(ushort) : 1;
            return form.DataLanes == 4 && _part.Has(Traits.AlignedQuadReads) ? QuadAlignment : least;
        }
    }
}

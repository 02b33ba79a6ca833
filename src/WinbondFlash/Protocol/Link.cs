using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Builds and sends frames, and keeps the modes that change how every frame looks: QPI and continuous read.</summary>
    internal sealed class Link
    {
        public const int AllOnes = 0xFF;
        public const int NoId = 0xFFFFFF;

        // Microseconds. tPUW is the W25Q64BV's and tRES1 that of the 1.8 V parts, the longest of each.
        public const int TPuw = 10_000;
        public const int TRes1 = 30;

        /// <summary>The coarsest step that a clock may take, which every time-out must allow for.</summary>
        public const int ClockStep = 10_000;

        public const string StillBusy = "The chip is still busy{0} after {1} ms. Check its supply, then reset it.";

        public readonly FlashFrame Frame = new FlashFrame();
        public readonly IFlashBus Bus;
        public readonly IFlashClock Clock;
        public readonly int Lanes;
        public readonly int Frequency;
        public readonly int ReadLimit;
        public readonly int WriteLimit;

        public Part Part = null!;
        public Die[] Dies = null!;
        public Die Die = new Die();

        /// <summary>The chip's state is not known: the bus failed, the chip vanished or a wait timed out.</summary>
        public bool Faulted;
        public bool InQpi;

        /// <summary>The W25Q64BV's high-performance mode.</summary>
        public bool InHpm;

        /// <summary>The read whose opcode the chip now expects to be left out, with the length and lanes of its address and mode bytes.</summary>
        public Opcode Continuing;
        public int ContinuingBytes;
        public int ContinuingLanes;

        private readonly byte[] _reply = new byte[3];

        public Link(IFlashBus bus, IFlashClock clock, int limit)
        {
            Bus = bus;
            Clock = clock;
            Lanes = bus.Lanes;
            Frequency = bus.ClockFrequency;
            ReadLimit = limit != 0 && limit < bus.ReadLimit ? limit : bus.ReadLimit;
            WriteLimit = limit != 0 && limit < bus.WriteLimit ? limit : bus.WriteLimit;
            Check.Between(ReadLimit < WriteLimit ? ReadLimit : WriteLimit, Lanes == 4 ? 32 : 16, int.MaxValue, nameof(SpiFlashOptions.TransferLimit));
            Check.Between(Frequency, 1, int.MaxValue, nameof(bus.ClockFrequency));
            LaneCheck.Width(Lanes, 4);
        }

        public bool CanUseQuad => Lanes == 4 && Part.Has(FlashFeatures.Quad) && (!Part.Has(Traits.QuadEnableBit) || (Die.Status2 & Bits.QE) != 0);

        public void Begin(Opcode opcode)
        {
            if (Continuing != Opcode.None)
            {
                EndContinuousRead();
            }

            FlashFrame frame = Frame;
            frame.Header[0] = (byte)opcode;
            frame.HeaderLength = 1;
            frame.DummyBytes = 0;
            frame.OpcodeLanes = frame.AddressLanes = frame.DataLanes = InQpi ? 4 : 1;
        }

        public void Append(int value) => Frame.Header[Frame.HeaderLength++] = (byte)value;

        public void AppendAddress(int address, bool fourByte)
        {
            byte[] header = Frame.Header;
            int at = Frame.HeaderLength;
            if (fourByte)
            {
                header[at++] = (byte)(address >> 24);
            }

            header[at] = (byte)(address >> 16);
            header[at + 1] = (byte)(address >> 8);
            header[at + 2] = (byte)address;
            Frame.HeaderLength = at + 3;
        }

        public void Transfer(byte[]? data, int offset, int count, bool isRead)
        {
            FlashFrame frame = Frame;
            frame.Data = data;
            frame.Offset = offset;
            frame.Count = count;
            frame.IsRead = isRead;
            try
            {
                Bus.Transfer(frame);
            }
            catch
            {
                Faulted = true;
                throw;
            }

            // The caller's buffer may be huge, and is not ours to keep alive.
            frame.Data = null;
        }

        public void Send() => Transfer(null, 0, 0, false);

        public void Send(Opcode opcode)
        {
            Begin(opcode);
            Transfer(null, 0, 0, false);
        }

        public void Send(Opcode opcode, int value)
        {
            Begin(opcode);
            Append(value);
            Send();
        }

        public void EndContinuousRead()
        {
            if (Continuing != Opcode.None)
            {
                SendOnes(ContinuingBytes, ContinuingLanes);

                // The chip takes the ones for an address, and one of four bytes overwrites the extended address.
                Die.Ear = ContinuingBytes > 4 ? Die.Unknown : Die.Ear;
            }
        }

        /// <summary>Ends a continuous read, if the ones reach its mode bits.</summary>
        public void SendOnes(int count, int lanes)
        {
            FlashFrame frame = Frame;
            Continuing = Opcode.None;
            frame.HeaderLength = frame.DummyBytes = 0;
            frame.OpcodeLanes = frame.AddressLanes = frame.DataLanes = lanes;
            while (frame.HeaderLength < count)
            {
                Append(AllOnes);
            }

            Send();
        }

        /// <summary>Ends the frame with a reply of up to three bytes, the first highest.</summary>
        public int Receive(int dummyBytes, int count)
        {
            Frame.DummyBytes = dummyBytes;
            Transfer(_reply, 0, count, true);
            return ((_reply[0] << 16) | (_reply[1] << 8) | _reply[2]) >> (24 - (8 * count));
        }

        /// <summary>Ends the frame with as much of a read as the transfer limit allows, and returns how much that was.</summary>
        public int ReceiveSome(int dummyBytes, byte[] buffer, int offset, int count)
        {
            Frame.DummyBytes = dummyBytes;
            int room = ReadLimit - Frame.HeaderLength - dummyBytes;
            count = count < room ? count : room;
            Transfer(buffer, offset, count, true);
            return count;
        }

        public int Read(Opcode register)
        {
            Begin(register);
            Transfer(_reply, 0, 1, true);
            return _reply[0];
        }

        public int ReadId()
        {
            Begin(Opcode.JedecId);
            return Receive(0, 3);
        }

        /// <summary>A missing chip reads as blank or as zeros, so whatever rests on such a reading asks for the ID too.</summary>
        public void RequirePresent()
        {
            int id = ReadId();
            if (id >> 16 != Part.JedecId >> 16)
            {
                throw Fault(new FlashNotFoundException(id));
            }
        }

        public Exception Fault(Exception cause)
        {
            Faulted = true;
            return cause;
        }

        public void Select(Die die)
        {
            if (die != Die)
            {
                Send(Opcode.DieSelect, die.Index);
                Die = die;
            }
        }

        public void Wake()
        {
            Send(Opcode.ReleasePowerDown);
            InHpm = false;
            Clock.Sleep(TRes1);
        }

        /// <summary>Sets WEL. The first time in a call it reads WEL back, and returns status register 1; otherwise -1.</summary>
        public int WriteEnable()
        {
            Die die = Die;
            if (die.WriteEnabled)
            {
                return -1;
            }

            InHpm = false;
            Send(Opcode.WriteEnable);
            die.WriteEnabled = true;
            if (die.WelProven)
            {
                return -1;
            }

            // A chip ignores write enable for tPUW after power-up.
            for (int waited = 0; ; waited += TPuw / 20)
            {
                int status = Read(Opcode.ReadStatus1);
                if ((status & (Bits.WEL | Bits.BUSY)) == Bits.WEL)
                {
                    die.WelProven = true;
                    return status;
                }

                if (waited > TPuw || (status & Bits.BUSY) != 0)
                {
                    if (status == AllOnes || (status & Bits.BUSY) == 0)
                    {
                        RequirePresent();
                    }

                    throw Fault(new FlashException("The chip refuses write enable. Check its supply, and for another user."));
                }

                Clock.Sleep(TPuw / 20);
                Send(Opcode.WriteEnable);
            }
        }

        public void WriteDisable()
        {
            Send(Opcode.WriteDisable);
            Die.WriteEnabled = false;
        }
    }
}

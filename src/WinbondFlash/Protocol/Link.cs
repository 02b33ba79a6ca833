using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Builds and sends frames. It owns what shapes or routes every one of them: QPI, continuous read and the selected
    /// die. A frame is a <c>Begin…</c>, any <c>Append…</c>, and one <c>Send…</c> or <c>Receive…</c>.
    /// </summary>
    internal sealed class Link
    {
        public const int AllOnes = 0xFF;

        /// <summary>An opcode and a 4-byte address.</summary>
        public const int LongestWriteHeader = 5;

        public readonly IFlashClock Clock;
        public readonly int Lanes;
        public readonly int Frequency;
        public readonly int ReadLimit;
        public readonly int WriteLimit;

        /// <summary>The bus, if it is the one that has quick ways to send the commonest frames.</summary>
        public readonly SpiDeviceBus? DeviceBus;

        private readonly IFlashBus _bus;
        private readonly FlashFrame _frame = new FlashFrame();
        private readonly byte[] _reply = new byte[3];

        private int _opcodeLanes = 1;
        private int _die;
        private int _maker;

        // The read whose opcode the chip expects to be left out, with the length and lanes of its address and mode bytes.
        private Opcode _continuing;
        private int _continuingBytes;
        private int _continuingLanes;
        private Addressing? _overwrittenByOnes;

        public Link(IFlashBus bus, IFlashClock clock, int transferLimit)
        {
            _bus = bus;
            DeviceBus = bus as SpiDeviceBus;
            Clock = clock;
            Lanes = bus.Lanes;
            Frequency = bus.ClockFrequency;
            int limit = transferLimit == 0 ? int.MaxValue : transferLimit;
            ReadLimit = Numbers.Min(limit, bus.ReadLimit);
            WriteLimit = Numbers.Min(limit, bus.WriteLimit);
            Check.Between(Numbers.Min(ReadLimit, WriteLimit), Lanes == 4 ? 32 : 16, int.MaxValue, "TransferLimit");
            Check.Between(Frequency, 1, int.MaxValue, nameof(bus.ClockFrequency));
            LaneCheck.Width(Lanes, most: 4);
        }

        /// <summary>The chip's state is not known: the bus failed, the chip vanished or a wait timed out.</summary>
        public bool IsFaulted { get; private set; }

        /// <summary>Something has failed within a suspend, so the chip is sent no more of them.</summary>
        public bool HasStoppedSuspending { get; private set; }

        public bool InQpi => _opcodeLanes == 4;

        public bool InContinuousRead => _continuing != Opcode.None;

        /// <summary>How much data fits in the frame that has been begun, if it sends.</summary>
        public int RoomToSend => WriteLimit - _frame.HeaderLength;

        /// <summary>How much data fits in the frame that has been begun, if it reads.</summary>
        public int RoomToReceive => ReadLimit - _frame.HeaderLength - _frame.DummyBytes;

        public void UseQpiFrames() => _opcodeLanes = 4;

        public void UseSpiFrames() => _opcodeLanes = 1;

        public void Begin(Opcode opcode)
        {
            if (_continuing != Opcode.None)
            {
                EndContinuousRead();
            }

            FlashFrame frame = _frame;
            frame.Header[0] = (byte)opcode;
            frame.HeaderLength = 1;
            frame.DummyBytes = 0;
            frame.OpcodeLanes = frame.AddressLanes = frame.DataLanes = _opcodeLanes;
        }

        /// <summary>Begins a read, without its opcode if the chip is in a continuous read of that kind.</summary>
        public void BeginRead(Opcode opcode)
        {
            if (opcode == _continuing)
            {
                BeginWithoutOpcode(_continuingLanes);
            }
            else
            {
                Begin(opcode);
            }
        }

        public void Append(int value) => _frame.Header[_frame.HeaderLength++] = (byte)value;

        public void AppendAddress(int address, int bytes)
        {
            byte[] header = _frame.Header;
            int at = _frame.HeaderLength;
            if (bytes == 4)
            {
                header[at++] = (byte)(address >> 24);
            }

            header[at] = (byte)(address >> 16);
            header[at + 1] = (byte)(address >> 8);
            header[at + 2] = (byte)address;
            _frame.HeaderLength = at + 3;
        }

        public void AppendDummyBytes(int count) => _frame.DummyBytes = count;

        public void UseLanes(int address, int data)
        {
            _frame.AddressLanes = address;
            _frame.DataLanes = data;
        }

        public void Send() => Transfer(null, 0, 0, isRead: false);

        public void SendData(byte[] data, int offset, int count) => Transfer(data, offset, count, isRead: false);

        public void Receive(byte[] buffer, int offset, int count) => Transfer(buffer, offset, count, isRead: true);

        /// <summary>Ends the frame with as much of a read as the transfer limit allows, and returns how much.</summary>
        public int ReceiveSome(byte[] buffer, int offset, int count)
        {
            count = Numbers.Min(count, RoomToReceive);
            Receive(buffer, offset, count);
            return count;
        }

        /// <summary>Ends the frame with a reply of up to three bytes, the first highest.</summary>
        public int ReceiveNumber(int bytes)
        {
            Receive(_reply, 0, bytes);
            return ((_reply[0] << 16) | (_reply[1] << 8) | _reply[2]) >> (24 - (8 * bytes));
        }

        /// <summary>Sends an instruction that is only its opcode.</summary>
        public void Send(Opcode opcode)
        {
            if (DeviceBus == null)
            {
                Begin(opcode);
                Send();
                return;
            }

            try
            {
                DeviceBus.Send((int)opcode);
            }
            catch
            {
                NoteFault();
                throw;
            }
        }

        /// <summary>Sends an instruction with one byte after its opcode.</summary>
        public void Send(Opcode opcode, int value)
        {
            Begin(opcode);
            Append(value);
            Send();
        }

        /// <summary>Reads a register of one byte.</summary>
        public int Read(Opcode register)
        {
            if (DeviceBus == null)
            {
                Begin(register);
                Receive(_reply, 0, 1);
                return _reply[0];
            }

            try
            {
                return DeviceBus.ReadRegister((int)register);
            }
            catch
            {
                NoteFault();
                throw;
            }
        }

        public int ReadJedecId()
        {
            Begin(Opcode.JedecId);
            return ReceiveNumber(bytes: 3);
        }

        /// <summary>
        /// How many microseconds a status read takes. It is the least of three, so that a pause of the host does not
        /// count.
        /// </summary>
        public int MeasureFrameTime()
        {
            long least = int.MaxValue;
            for (int i = 0; i < 3; i++)
            {
                long start = Clock.Microseconds;
                Read(Opcode.ReadStatus1);
                long time = Clock.Microseconds - start;
                least = time < least ? time : least;
            }

            return (int)least;
        }

        /// <summary>Tells <see cref="RequirePresent"/> which chip has been found.</summary>
        public void Expect(int jedecId) => _maker = JedecIds.MakerOf(jedecId);

        /// <summary>
        /// Throws unless the chip gives its ID. Call it before relying on FFh or 00h, which a missing chip gives too.
        /// </summary>
        public void RequirePresent()
        {
            int id = ReadJedecId();
            if (JedecIds.MakerOf(id) != _maker)
            {
                throw NoResponse(id);
            }
        }

        /// <summary>
        /// Notes that the chip does not answer, and returns what to throw. On several lanes that is taken for a reset,
        /// which can leave the chip in another mode.
        /// </summary>
        public Exception NoResponse(int id) =>
            Fault(Lanes > 1 ? new ChipResetException("falls silent") : new FlashNotFoundException(id));

        /// <summary>
        /// Notes that the chip has lost some state, and returns what to throw. If it is missing, it throws that at
        /// once.
        /// </summary>
        public Exception SuspectReset(string symptom)
        {
            RequirePresent();
            return Fault(new ChipResetException(symptom));
        }

        public void SelectDie(int index)
        {
            if (index != _die)
            {
                SelectDieAnew(index);
            }
        }

        /// <summary>Selects a die, whichever we believe to be selected.</summary>
        public void SelectDieAnew(int index)
        {
            Send(Opcode.DieSelect, index);
            _die = index;
        }

        /// <summary>Notes that the mode byte of the current frame starts a continuous read.</summary>
        /// <param name="opcode">The read that goes on.</param>
        /// <param name="addressBytes">The length of its address.</param>
        /// <param name="lanes">The lanes of its address.</param>
        /// <param name="addressing">
        /// Whose extended address the ones that end it overwrite, if they are four bytes.
        /// </param>
        public void NoteContinuousRead(Opcode opcode, int addressBytes, int lanes, Addressing addressing)
        {
            _continuing = opcode;
            _continuingBytes = addressBytes + 1;
            _continuingLanes = lanes;
            _overwrittenByOnes = addressBytes == 4 ? addressing : null;
        }

        public void EndContinuousRead()
        {
            if (_continuing != Opcode.None)
            {
                SendOnes(_continuingBytes, _continuingLanes);
                _overwrittenByOnes?.ForgetExtendedAddress();
            }
        }

        /// <summary>Ends a continuous read, if the ones reach its mode bits.</summary>
        public void SendOnes(int count, int lanes)
        {
            _continuing = Opcode.None;
            BeginWithoutOpcode(lanes);
            for (int i = 0; i < count; i++)
            {
                Append(AllOnes);
            }

            Send();
        }

        /// <summary>Waits about this many microseconds for the chip, and yields the processor if the clock can.</summary>
        public void SleepAbout(int microseconds)
        {
            if (microseconds == 0)
            {
                return;
            }

            if (Clock is SystemClock system)
            {
                system.SleepAbout(microseconds);
            }
            else
            {
                Clock.Sleep(microseconds);
            }
        }

        public void StopSuspending() => HasStoppedSuspending = true;

        public void NoteFault() => IsFaulted = true;

        /// <summary>That can strike anywhere, as just after a suspend, so the next call has to recover the chip.</summary>
        public void NoteFaultIfOutOfMemory(Exception failure) => IsFaulted |= failure is OutOfMemoryException;

        public void NoteRecovered() => IsFaulted = false;

        /// <summary>Notes a fault, and returns its cause for the caller to throw.</summary>
        public Exception Fault(Exception cause)
        {
            NoteFault();
            return cause;
        }

        public void Close() => _bus.Dispose();

        private void BeginWithoutOpcode(int lanes)
        {
            FlashFrame frame = _frame;
            frame.HeaderLength = frame.DummyBytes = 0;
            frame.OpcodeLanes = frame.AddressLanes = frame.DataLanes = lanes;
        }

        private void Transfer(byte[]? data, int offset, int count, bool isRead)
        {
            FlashFrame frame = _frame;
            frame.Data = data;
            frame.Offset = offset;
            frame.Count = count;
            frame.IsRead = isRead;
            try
            {
                _bus.Transfer(frame);
            }
            catch
            {
                NoteFault();
                throw;
            }

            // The caller's buffer may be huge, and is not ours to keep alive.
            frame.Data = null;
        }
    }
}

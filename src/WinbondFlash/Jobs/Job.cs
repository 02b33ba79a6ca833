namespace Iot.Device.WinbondFlash
{
    /// <summary>A caller's data that is not in an array.</summary>
    internal interface IDataSource
    {
        /// <summary>Copies part of it to the start of <paramref name="into"/>.</summary>
        void Read(int index, byte[] into, int count);
    }

    /// <summary>Work on one die, cut into steps that start at most one chip operation each, so that jobs can take turns on the bus.</summary>
    internal abstract class Job
    {
        public readonly Operation Operation;

        public int Start;
        public int End;

        /// <summary>All before this address is finished.</summary>
        public int Done;

        /// <summary>Where the next operation begins.</summary>
        public int Position;

        /// <summary>A background job is standing aside for the present call.</summary>
        public bool IsPaused;

        /// <summary>An end of BUSY was taken as success, and a chip that has lost its wires may show the same.</summary>
        public bool MustCheckPresence;

        protected readonly Session _session;
        protected readonly Link _link;
        protected Change _change;
        protected byte[] _data = null!;

        private IDataSource? _source;
        private byte[]? _staging;
        private int _index;

        protected Job(Session session)
        {
            _session = session;
            _link = session.Link;
            Operation = new Operation(_link);
        }

        /// <summary>The data is in <paramref name="data"/> or else comes from <paramref name="source"/>, with <paramref name="index"/> at the start.</summary>
        public void Aim(Change change, int start, int end, byte[]? data, IDataSource? source, int index)
        {
            _change = change;
            Start = Done = Position = start;
            End = end;
            MustCheckPresence = Operation.IsRunning = false;
            _source = source;
            _data = source == null ? data! : _staging ??= new byte[Part.SectorSize];
            _index = index;
        }

        /// <summary>Call with the die selected and idle. Returns false when the job is over, or has come to a safe point for <paramref name="stop"/>.</summary>
        public abstract bool Step(bool stop);

        /// <summary>Makes the data for up to a sector available in <see cref="_data"/>, and returns where it begins.</summary>
        protected int Stage(int address, int count)
        {
            if (_source == null)
            {
                return address - Start + _index;
            }

            _source.Read(address - Start + _index, _data, count);
            return 0;
        }

        /// <summary>How much one instruction can program: up to the end of the page, within the transfer limit.</summary>
        protected int ProgramLength(int address, int end)
        {
            int pageEnd = (address | (Part.PageSize - 1)) + 1;
            int length = (end < pageEnd ? end : pageEnd) - address;
            int room = _link.WriteLimit - 5;
            return length < room ? length : room;
        }

        /// <summary>Returns whether the chip was seen to take it.</summary>
        protected virtual bool StartProgram(int address, byte[] data, int offset, int count)
        {
            Link link = _link;
            bool quad = link.Lanes == 4 && !link.InQpi && link.CanUseQuad;
            Opcode fourByteOpcode = (link.Part.Traits & Traits.FourByteWrites) == 0 ? Opcode.None : quad ? Opcode.QuadPageProgram4 : Opcode.PageProgram4;
            _session.Modes.Begin(quad ? Opcode.QuadPageProgram : Opcode.PageProgram, fourByteOpcode, address - link.Die.Start, true);
            if (quad)
            {
                link.Frame.DataLanes = 4;
            }

            link.Transfer(data, offset, count, false);
            return Operation.Start(Work.PageProgram, address);
        }

        /// <summary>Returns whether the chip was seen to take it.</summary>
        protected virtual bool StartErase(Work erase, int address)
        {
            Link link = _link;
            _session.Modes.Recheck();
            if (erase == Work.ChipErase)
            {
                link.WriteEnable();
                link.Begin(Opcode.ChipErase);
            }
            else
            {
                Opcode opcode = erase == Work.SectorErase ? Opcode.SectorErase : erase == Work.Block32Erase ? Opcode.Block32Erase : Opcode.Block64Erase;
                Opcode fourByteOpcode = !link.Part.Has(Traits.FourByteWrites) || erase == Work.Block32Erase ? Opcode.None
                    : erase == Work.SectorErase ? Opcode.SectorErase4 : Opcode.Block64Erase4;
                _session.Modes.Begin(opcode, fourByteOpcode, address - link.Die.Start, true);
            }

            link.Send();
            return Operation.Start(erase, address);
        }

        protected virtual void Read(int address, byte[] buffer, int offset, int count) => _session.Reader.Read(address, buffer, offset, count);

        protected virtual void Verify(int address, byte[]? expected, int offset, int count, byte[] buffer)
        {
            for (int done = 0; done < count; done += buffer.Length)
            {
                int length = count - done < buffer.Length ? count - done : buffer.Length;
                Read(address + done, buffer, 0, length);
                try
                {
                    Comparison.Require(address + done, expected, offset + done, buffer, length);
                }
                catch (FlashVerifyException)
                {
                    _link.RequirePresent();
                    throw;
                }
            }
        }
    }
}

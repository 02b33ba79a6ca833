namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Owns whether the caller wants QPI, and steps out of it and back for the instructions that it lacks.
    /// </summary>
    internal sealed class QpiMode
    {
        private readonly Link _link;

        public QpiMode(Link link) => _link = link;

        /// <summary>The dummy clocks of QPI reads while the caller wants QPI, and otherwise 0.</summary>
        public int DummyClocks { get; private set; }

        public bool IsRequested => DummyClocks != 0;

        public static int FewestDummyClocks(int frequency) => frequency switch
        {
            <= 33 * Part.Megahertz => 2,
            <= 80 * Part.Megahertz => 4,
            _ => 6,
        };

        public void Request(int dummyClocks) => DummyClocks = dummyClocks;

        public void CancelRequest() => DummyClocks = 0;

        /// <summary>Enters or leaves QPI, as the caller wants.</summary>
        public void Restore()
        {
            if (!IsRequested)
            {
                Leave();
            }
            else if (!_link.InQpi)
            {
                _link.Send(Opcode.EnterQpi);
                _link.UseQpiFrames();
                SetWrapLength(BurstWrap.Shortest);
            }
        }

        /// <summary>Leaves QPI until <see cref="Restore"/>, with the read parameters of power-up.</summary>
        public void Leave()
        {
            if (_link.InQpi)
            {
                _link.Send(Opcode.SetReadParameters, 0);
                _link.Send(Opcode.ExitQpi);
                _link.UseSpiFrames();
            }
        }

        public void RepeatParameters()
        {
            if (_link.InQpi)
            {
                SetWrapLength(BurstWrap.Shortest);
            }
        }

        /// <summary>Sets the read parameters: P5-4 count pairs of dummy clocks from two on, and P1-0 the wrap.</summary>
        public void SetWrapLength(int length) =>
            _link.Send(Opcode.SetReadParameters, (((DummyClocks / 2) - 1) << 4) | BurstWrap.CodeOf(length));
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>Owns the chip's power states: deep power-down, and the W25Q64BV's high-performance mode.</summary>
    internal sealed class Power
    {
        // Microseconds. tRES1 is that of the 1.8 V parts, the longest.
        private const int TDp = 3;
        private const int TRes1 = 30;

        private readonly Link _link;

        public Power(Link link) => _link = link;

        public bool IsAsleep { get; private set; }

        public bool InHighPerformanceMode { get; private set; }

        public void PowerDown()
        {
            _link.Send(Opcode.PowerDown);
            IsAsleep = true;
            _link.Clock.Sleep(TDp);
        }

        /// <summary>Ends power-down and high-performance mode.</summary>
        public void Wake()
        {
            IsAsleep = false;
            _link.Send(Opcode.ReleasePowerDown);
            InHighPerformanceMode = false;
            _link.Clock.Sleep(TRes1);
        }

        public void EnterHighPerformanceMode()
        {
            _link.Begin(Opcode.HighPerformanceMode);
            _link.AppendAddress(0, bytes: 3);
            _link.Send();
            InHighPerformanceMode = true;
        }

        /// <summary>A write enable ends the mode, and so does reading the device ID.</summary>
        public void NoteHighPerformanceModeEnded() => InHighPerformanceMode = false;
    }
}

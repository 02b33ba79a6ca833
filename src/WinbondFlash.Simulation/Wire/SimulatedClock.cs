namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>The host's view of the chip's time.</summary>
    internal sealed class SimulatedClock : IFlashClock
    {
        private readonly Package _package;

        public SimulatedClock(Package package) => _package = package;

        public long Microseconds
        {
            get
            {
                lock (_package)
                {
                    return _package.Time.Now / VirtualTime.PerMicrosecond;
                }
            }
        }

        public void Sleep(int microseconds)
        {
            lock (_package)
            {
                _package.Time.AdvanceTo(_package.Time.Now + ((long)microseconds * VirtualTime.PerMicrosecond));
                _package.Settle();
            }
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>The driver's source of time. With a simulator's clock, waiting takes no real time.</summary>
    public interface IFlashClock
    {
        /// <summary>
        /// Microseconds since some fixed moment. It never runs backwards, and may advance in steps of up to 10 ms.
        /// </summary>
        long Microseconds { get; }

        /// <summary>
        /// Returns after at least this long. A few microseconds are spent spinning; longer waits yield the processor.
        /// </summary>
        void Sleep(int microseconds);
    }
}

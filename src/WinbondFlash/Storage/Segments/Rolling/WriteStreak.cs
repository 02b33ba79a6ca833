namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Tells a steady writer from a device that wakes, writes and sleeps. Work in the background spares the first a
    /// stall. The second would lose it unfinished, and erase the spare once for each wake-up.
    /// </summary>
    internal sealed class WriteStreak
    {
        private const int LeastWrites = 8;
        private const int Plenty = 1 << 30;

        private readonly bool _canWorkAhead;
        private int _writes;
        private int _amount;

        public WriteStreak(Region region) => _canWorkAhead = region.CanEraseInBackground;

        /// <summary>
        /// Counts a write of so many slots or bytes, and tells whether to work ahead. An instance that has written as
        /// much as the head has room for is likely to fill it.
        /// </summary>
        public bool IsSteadyWith(int amount, int room)
        {
            if (_amount < Plenty)
            {
                _writes++;
                _amount += amount;
            }

            return _canWorkAhead && room >= amount && _writes >= LeastWrites && _amount >= room;
        }
    }
}

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>Counts reads or programs down to the one in which a bit flips on its way to the chip.</summary>
    internal sealed class BitFlip
    {
        public const int None = -1;

        private int _left;
        private int _bit;

        public bool IsPending => _left > 0;

        public void Schedule(int operation, int bit)
        {
            _left = operation;
            _bit = bit;
        }

        public void Cancel() => _left = 0;

        /// <summary>Counts an operation, and returns the bit that flips in it, or <see cref="None"/>.</summary>
        public int Count() => _left > 0 && --_left == 0 ? _bit : None;

        /// <summary>Counts an operation, and returns the address that arrives. It wraps at the size.</summary>
        public int CountAddress(int address, int size)
        {
            int bit = Count();
            return bit == None ? address : (address ^ (1 << bit)) % size;
        }
    }
}

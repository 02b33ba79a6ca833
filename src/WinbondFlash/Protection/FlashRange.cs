namespace Iot.Device.WinbondFlash
{
    /// <summary>A run of bytes on the chip.</summary>
    public sealed class FlashRange
    {
        private readonly int _address;
        private readonly int _length;

        internal FlashRange(int address, int length)
        {
            _address = address;
            _length = length;
        }

        /// <summary>The first byte.</summary>
        public int Address => _address;

        /// <summary>The number of bytes.</summary>
        public int Length => _length;

        /// <summary>The first and last address, and the size in KiB.</summary>
        public override string ToString() => Check.Text("{0}-{1} ({2} KiB)", Check.Hex(_address), Check.Hex(_address + _length - 1), _length >> 10);
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Why the flash does not hold what was programmed or erased. Null stands for success.</summary>
    internal sealed class WriteFault
    {
        private WriteFault(bool isWorn, int address)
        {
            IsWorn = isWorn;
            Address = address;
        }

        public bool IsWorn { get; }

        /// <summary>Of a fault that is not known to be wear: the first byte with a wrong 0.</summary>
        public int Address { get; }

        /// <summary>A bit stayed as it was, however often it was programmed or erased.</summary>
        public static WriteFault Worn() => new WriteFault(isWorn: true, 0);

        /// <summary>
        /// A bit is 0 that should be 1. That may be wear, a torn erase, or a program that went astray.
        /// </summary>
        public static WriteFault NotErased(int address) => new WriteFault(isWorn: false, address);
    }
}

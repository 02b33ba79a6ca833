namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Finds places in a memory. Each answer rests on one reading.</summary>
    internal static class Addresses
    {
        public const int None = -1;

        /// <summary>The chip's largest erase unit, on whose multiples images and file systems usually start.</summary>
        public const int Block = 64 * 1024;

        public const byte Erased = 0xFF;

        private const int LongRead = 8192;

        /// <summary>Where a memory begins on its chip.</summary>
        public static int OriginOf(IFlashMemory memory) => memory is FlashPartition partition ? partition.RootStart : 0;

        /// <summary>
        /// The first address from <paramref name="address"/> on that is a multiple of a unit on the chip.
        /// </summary>
        public static int Align(IFlashMemory memory, int address, int unit) =>
            address + ((unit - ((OriginOf(memory) + address) % unit)) % unit);

        public static byte[] Read(IFlashMemory memory, int address, int count)
        {
            byte[] bytes = new byte[count];
            memory.Read(address, bytes, 0, count);
            return bytes;
        }

        /// <summary>
        /// The address of the first byte before <paramref name="end"/> that is not FFh, or <see cref="None"/>.
        /// </summary>
        public static int FindData(IFlashMemory memory, int address, int end) =>
            FindOtherThan(Erased, memory, address, end);

        /// <summary>
        /// The address of the first byte before <paramref name="end"/> with another value, or <see cref="None"/>.
        /// </summary>
        public static int FindOtherThan(byte value, IFlashMemory memory, int address, int end)
        {
            var checksum = new Checksum();
            byte[] bytes = new byte[Numbers.Min(end - address, LongRead)];
            for (; address < end; address += bytes.Length)
            {
                int count = Numbers.Min(end - address, bytes.Length);
                memory.Read(address, bytes, 0, count);

                // Bytes that equal themselves shifted by one are all the same. The CRC is native, and a loop is not.
                if (bytes[0] != value || checksum.Compute(bytes, 0, count - 1) != checksum.Compute(bytes, 1, count - 1))
                {
                    int equal = 0;
                    while (bytes[equal] == value)
                    {
                        equal++;
                    }

                    return address + equal;
                }
            }

            return None;
        }
    }
}

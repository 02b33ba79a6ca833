namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// NOR flash as storage sees it: programming clears bits, and only erasing a whole sector sets them again.
    /// </summary>
    public interface IFlashMemory
    {
        /// <summary>The size in bytes.</summary>
        int Capacity { get; }

        /// <summary>The most bytes that the chip programs in one step.</summary>
        int PageSize { get; }

        /// <summary>The smallest unit of erasing, in bytes.</summary>
        int SectorSize { get; }

        /// <summary>Copies bytes from the memory into an array.</summary>
        /// <param name="address">The first byte, counted from the start of this memory.</param>
        /// <param name="buffer">Takes the bytes.</param>
        /// <param name="offset">The index in <paramref name="buffer"/> of the first byte.</param>
        /// <param name="count">The number of bytes. Any number works, and 0 does nothing.</param>
        /// <exception cref="System.ArgumentOutOfRangeException">
        /// The range is not within the memory, or not within the array.
        /// </exception>
        void Read(int address, byte[] buffer, int offset, int count);

        /// <summary>
        /// Clears the bits that are 0 in <paramref name="data"/>, at any length and alignment. Bits that are already 0
        /// stay 0.
        /// </summary>
        /// <param name="address">The first byte, counted from the start of this memory.</param>
        /// <param name="data">Holds the bytes.</param>
        /// <param name="offset">The index in <paramref name="data"/> of the first byte.</param>
        /// <param name="count">The number of bytes. They may cross pages.</param>
        /// <exception cref="System.ArgumentOutOfRangeException">
        /// The range is not within the memory, or not within the array.
        /// </exception>
        void Program(int address, byte[] data, int offset, int count);

        /// <summary>Sets whole sectors to FFh, with the erase sizes that are quickest for the range.</summary>
        /// <param name="address">The first byte, a multiple of <see cref="SectorSize"/>.</param>
        /// <param name="length">The number of bytes, a multiple of <see cref="SectorSize"/>.</param>
        /// <exception cref="System.ArgumentException">The range is not whole sectors within the memory.</exception>
        void Erase(int address, int length);
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Tells whether the data blocks of an entry all belong to one version. It is a sum with a term for each, so a
    /// change of some blocks need not read the others.
    /// </summary>
    /// <remarks>
    /// A term is no CRC, although that is native: blocks of records that each end in their own CRC all have the same
    /// one.
    /// </remarks>
    internal static class ContentChecksum
    {
        public const long Mask = 0xFFFF_FFFF;

        // 2 to the 64th, divided by the golden ratio: 9E3779B97F4A7C15h.
        private const long Multiplier = -0x61C8_8646_80B5_83EB;
        private const int WordSize = sizeof(long);

        public static long Add(long sum, int index, byte[] block, int length) =>
            (sum + Term(index, block, length)) & Mask;

        public static long Subtract(long sum, int index, byte[] block, int length) =>
            (sum - Term(index, block, length)) & Mask;

        private static long Term(int index, byte[] block, int length)
        {
            int whole = length - (length % WordSize);
            long hash = (((long)index << 32) + length) * Multiplier;
            for (int at = 0; at < whole; at += WordSize)
            {
                hash = (hash ^ BitConverter.ToInt64(block, at)) * Multiplier;
                hash ^= (hash >> 32) & Mask;
            }

            long rest = 0;
            for (int at = length - 1; at >= whole; at--)
            {
                rest = (rest << 8) + block[at];
            }

            return (((hash ^ rest) * Multiplier) >> 32) & Mask;
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Little-endian numbers and flags in byte arrays. <see cref="BitConverter"/> reads those of 2 and 4 bytes: it is
    /// native, and every runtime of ours is little-endian.
    /// </summary>
    internal static class Fields
    {
        public const int CrcSize = 4;
        public const byte Erased = 0xFF;
        public const int Erased16 = 0xFFFF;

        /// <summary>
        /// What a flag is set to. No bad read makes it out of an erased byte, and zeroed flash does not pass for it.
        /// </summary>
        public const byte FlagSet = 0x5A;

        /// <summary>A later state of a flag, which any other can become.</summary>
        public const byte FlagZeroed = 0;

        /// <summary>
        /// 9E3779B1h. A salt is a number times this, which spreads a small change over all its bits. Times
        /// <see cref="InverseSpreader"/>, it is the number again.
        /// </summary>
        public const int Spreader = -1640531535;
        public const int InverseSpreader = 0x0E8B2F51;

        public static int Get24(byte[] bytes, int at) => bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);

        public static void Put16(byte[] bytes, int at, int value)
        {
            bytes[at] = (byte)value;
            bytes[at + 1] = (byte)(value >> 8);
        }

        public static void Put24(byte[] bytes, int at, int value)
        {
            Put16(bytes, at, value);
            bytes[at + 2] = (byte)(value >> 16);
        }

        public static void Put32(byte[] bytes, int at, long value)
        {
            bytes[at] = (byte)value;
            bytes[at + 1] = (byte)(value >> 8);
            bytes[at + 2] = (byte)(value >> 16);
            bytes[at + 3] = (byte)(value >> 24);
        }

        /// <summary>Fills a range by doubling, which an interpreter does far quicker than byte by byte.</summary>
        public static void Fill(byte[] bytes, int at, int count, byte value)
        {
            bytes[at] = value;
            for (int done = 1; done < count; done *= 2)
            {
                Array.Copy(bytes, at, bytes, at + done, Numbers.Min(done, count - done));
            }
        }

        /// <summary>
        /// Tells whether a few bytes are blank but for one bit position, as a stuck or flipped bit leaves them. No flag
        /// or record is.
        /// </summary>
        public static bool IsNearlyBlank(byte[] bytes, int at, int count)
        {
            int ones = Erased;
            for (int end = at + count; at < end; at++)
            {
                ones &= bytes[at];
            }

            int zeros = Erased - ones;
            return (zeros & (zeros - 1)) == 0;
        }

        public static void FlipBit(byte[] bytes, int bit) => bytes[bit >> 3] ^= (byte)(1 << (bit & 7));
    }
}

using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>Array work that nanoFramework lacks, done without a loop over the bytes.</summary>
    internal static class Bytes
    {
        public const byte Ones = 0xFF;

        private static readonly byte[] s_ones = Doubled(Part.PageSize);

        public static byte[] Erased(int length)
        {
            var bytes = new byte[length];
            Erase(bytes, 0, length);
            return bytes;
        }

        public static void Erase(byte[] bytes, int offset, int count)
        {
            for (int done = 0; done < count; done += Part.PageSize)
            {
                Array.Copy(s_ones, 0, bytes, offset + done, Min(Part.PageSize, count - done));
            }
        }

        public static int Min(int a, int b) => a < b ? a : b;

        public static string Hex(int value, int digits) => value.ToString("X" + digits) + "h";

        private static byte[] Doubled(int length)
        {
            var bytes = new byte[length];
            bytes[0] = Ones;
            for (int filled = 1; filled < length; filled *= 2)
            {
                Array.Copy(bytes, 0, bytes, filled, filled);
            }

            return bytes;
        }
    }
}

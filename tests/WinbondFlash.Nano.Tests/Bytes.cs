using System;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>Test data that is the same on every runtime.</summary>
    public static class Bytes
    {
        /// <summary>Bytes whose period, 251, is no divisor of a page or a sector.</summary>
        public static byte[] Pattern(int count, int seed)
        {
            byte[] bytes = new byte[count];
            for (int i = 0; i < count; i++)
            {
                bytes[i] = (byte)(((i % 251) * 7) + (seed * 13));
            }

            return bytes;
        }

        public static byte[] Blank(int count)
        {
            byte[] bytes = new byte[count];
            for (int i = 0; i < count; i++)
            {
                bytes[i] = byte.MaxValue;
            }

            return bytes;
        }

        public static byte[] Slice(byte[] bytes, int offset, int count)
        {
            byte[] slice = new byte[count];
            Array.Copy(bytes, offset, slice, 0, count);
            return slice;
        }

        /// <summary>The index of the first byte that differs or that only one array has, or -1.</summary>
        public static int FirstDifference(byte[] expected, byte[] actual)
        {
            int same = 0;
            while (same < expected.Length && same < actual.Length && expected[same] == actual[same])
            {
                same++;
            }

            return same == expected.Length && same == actual.Length ? -1 : same;
        }

        public static void AssertEqual(byte[] expected, byte[] actual) => Assert.AreEqual(-1, FirstDifference(expected, actual), "The first byte that differs.");
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Compares what was read with what should be there.</summary>
    internal static class Comparison
    {
        /// <summary>The most to read at once for comparing. Long reads save frames, but an MCU has little heap.</summary>
#if NANOFRAMEWORK_1_0
        public const int LargestBuffer = 4 * 1024;

        // Two native CRCs cost the interpreter about as much as comparing this many bytes.
        private const int WorthACrc = 24;

        // A length and a CRC in one field, so that threads cannot mix two of them.
        private static long s_lastBlankRun;
#else
        public const int LargestBuffer = 64 * 1024;
#endif

        /// <summary>Throws at the first difference. A null <paramref name="expected"/> stands for erased bytes.</summary>
        public static void Require(int address, byte[]? expected, int offset, byte[] actual, int actualOffset, int count)
        {
            int same = expected == null
                ? CountBlank(actual, actualOffset, count)
                : CountEqual(actual, actualOffset, expected, offset, count);
            if (same < count)
            {
                byte wanted = expected == null ? byte.MaxValue : expected[offset + same];
                throw new FlashVerifyException(address + same, wanted, actual[actualOffset + same]);
            }
        }

#if NANOFRAMEWORK_1_0
        public static bool IsBlank(byte[] data, int offset, int count)
        {
            if (count <= WorthACrc)
            {
                return CountBlank(data, offset, count) == count;
            }

            if (data[offset] != byte.MaxValue || data[offset + count - 1] != byte.MaxValue)
            {
                return false;
            }

            // Bytes that equal themselves shifted by one are all the same. A long range comes in equal pieces, and
            // after the first of those one CRC will do.
            var checksum = new Checksum();
            long crc = checksum.Compute(data, offset, count - 1);
            long run = ((long)count << 32) | crc;
            if (run != s_lastBlankRun && crc != checksum.Compute(data, offset + 1, count - 1))
            {
                return false;
            }

            s_lastBlankRun = run;
            return true;
        }
#else
        public static bool IsBlank(byte[] data, int offset, int count) => CountBlank(data, offset, count) == count;
#endif

        /// <summary>How many bytes are FFh before the first that is not.</summary>
        public static int CountBlank(byte[] data, int offset, int count)
        {
            if (count == 0 || data[offset] != byte.MaxValue)
            {
                return 0;
            }

            // After a first FFh, each byte must equal the one before it.
            return 1 + CountEqual(data, offset, data, offset + 1, count - 1);
        }

        /// <summary>
        /// How many bytes took a program before the first that did not. Bits that were 0 before stay 0.
        /// </summary>
        public static int CountProgrammed(byte[] actual, byte[] data, int offset, int count)
        {
            int taken = CountEqual(actual, 0, data, offset, count);
            while (taken < count && (actual[taken] & ~data[offset + taken]) == 0)
            {
                taken++;
            }

            return taken;
        }

        /// <summary>How many bytes are equal before the first that differs.</summary>
        public static int CountEqual(byte[] a, int offsetA, byte[] b, int offsetB, int count)
        {
#if NANOFRAMEWORK_1_0
            if (count > WorthACrc && a[offsetA] == b[offsetB])
            {
                var checksum = new Checksum();
                if (checksum.Compute(a, offsetA, count) == checksum.Compute(b, offsetB, count))
                {
                    return count;
                }
            }

            int same = 0;
            while (same < count && a[offsetA + same] == b[offsetB + same])
            {
                same++;
            }

            return same;
#else
            return a.AsSpan(offsetA, count).CommonPrefixLength(b.AsSpan(offsetB, count));
#endif
        }
    }
}

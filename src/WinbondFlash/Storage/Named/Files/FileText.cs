using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Reads a file as text, a block at a time. nanoFramework decodes through an array of chars, so doing it at once
    /// would take five times the file's length in heap, where this takes two.
    /// </summary>
    internal static class FileText
    {
        private const int LongestCharacter = 4;
        private const int ContinuationMask = 0xC0;
        private const int Continuation = 0x80;

        public static string Read(EntryReader reader, int blockSize, string name)
        {
            if (reader.Length == 0)
            {
                return string.Empty;
            }

            byte[] byteOrderMark = { 0xEF, 0xBB, 0xBF };
            string[] pieces = new string[((reader.Length - 1) / blockSize) + 1];
            byte[] chunk = new byte[blockSize];
            byte[] bytes = new byte[Numbers.Min(reader.Length, blockSize) + LongestCharacter];
            int count = 0;
            for (int index = 0; index < pieces.Length; index++)
            {
                int size = reader.ReadChunk(index, chunk);
                Array.Copy(chunk, 0, bytes, count, size);
                count += size;

                // The last character may go on in the next block, so it waits for that.
                int start = index == 0 && Bytes.StartsWith(bytes, byteOrderMark) ? byteOrderMark.Length : 0;
                int end = index == pieces.Length - 1 ? count : StartOfLastCharacter(bytes, count);
                pieces[index] = Utf8.DecodeText(bytes, start, end - start, name);
                count -= end;
                Array.Copy(bytes, end, bytes, 0, count);
            }

            return pieces.Length == 1 ? pieces[0] : string.Concat(pieces);
        }

        private static int StartOfLastCharacter(byte[] bytes, int count)
        {
            int start = count - 1;
            while (start > count - LongestCharacter && (bytes[start] & ContinuationMask) == Continuation)
            {
                start--;
            }

            return start;
        }
    }
}

using System;
using System.IO;
using System.Text;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Names and text as the flash holds them.</summary>
    internal static class Utf8
    {
#if !NANOFRAMEWORK_1_0
        // Half a surrogate pair is refused. Replacing it would store other text, and make two names one.
        private static readonly UTF8Encoding s_strict = new UTF8Encoding(false, throwOnInvalidBytes: true);
#endif

        public static byte[] Encode(string text, string parameter)
        {
            Check.NotNull(text, parameter);
#if NANOFRAMEWORK_1_0
            return Encoding.UTF8.GetBytes(text);
#else
            try
            {
                return s_strict.GetBytes(text);
            }
            catch (EncoderFallbackException e)
            {
                throw new ArgumentException(
                    "The text holds half a surrogate pair, which is not Unicode.", parameter, e);
            }
#endif
        }

        /// <summary>
        /// Encodes text of at most so many bytes. Text that is far too long is refused without a look at it.
        /// </summary>
        public static byte[] Encode(string text, int mostBytes, string parameter)
        {
            Check.NotNull(text, parameter);
            byte[]? bytes = text.Length <= mostBytes ? Encode(text, parameter) : null;
            if (bytes == null || bytes.Length > mostBytes)
            {
                throw new ArgumentException(
                    "The " + parameter + " takes more than " + mostBytes + " bytes of UTF-8.", parameter);
            }

            return bytes;
        }

        public static byte[] EncodeName(string name, int mostBytes, string parameter)
        {
            byte[] bytes = Encode(name, mostBytes, parameter);

            // A string ends at its first NUL on nanoFramework, so no board could open such a name.
            if (bytes.Length == 0 || name.IndexOf('\0') >= 0)
            {
                throw new ArgumentException("A name has at least one character, and no NUL.", parameter);
            }

            return bytes;
        }

        /// <summary>For a look-up: returns null for text that cannot be a name.</summary>
        public static byte[]? TryEncodeName(string name, int mostBytes, string parameter) =>
            TryEncodePrefix(name, mostBytes, parameter) is byte[] bytes && bytes.Length > 0 ? bytes : null;

        /// <summary>Returns null for text that no name can begin with.</summary>
        public static byte[]? TryEncodePrefix(string prefix, int mostBytes, string parameter)
        {
            Check.NotNull(prefix, parameter);
            if (prefix.Length > mostBytes)
            {
                return null;
            }

            byte[] bytes = Encoding.UTF8.GetBytes(prefix);
#if NANOFRAMEWORK_1_0
            return bytes.Length <= mostBytes ? bytes : null;
#else
            // Half a surrogate pair has been replaced.
            return bytes.Length <= mostBytes && Decode(bytes) == prefix ? bytes : null;
#endif
        }

        /// <summary>
        /// Tells whether stored bytes can be a name. Only an image that this library did not write holds others.
        /// </summary>
        public static bool IsName(byte[] bytes, int offset, int count)
        {
#if NANOFRAMEWORK_1_0
            // A look at each byte would cost an interpreter more than the rest of finding the name.
            return count > 0;
#else
            ReadOnlySpan<byte> name = bytes.AsSpan(offset, count);
            return count > 0 && !name.Contains((byte)0) && System.Text.Unicode.Utf8.IsValid(name);
#endif
        }

        public static string Decode(byte[] bytes, int offset, int count) =>
            count == 0 ? string.Empty : Encoding.UTF8.GetString(bytes, offset, count);

        /// <summary>Decodes what a user stored, or throws if a string cannot hold just that.</summary>
        public static string DecodeText(byte[] bytes, int offset, int count, string name)
        {
            string text = Decode(bytes, offset, count);
#if NANOFRAMEWORK_1_0
            // The runtime replaces what is not UTF-8 and stops at a NUL, which encoding the result again brings out.
            byte[] again = Encoding.UTF8.GetBytes(text);
            var checksum = new Checksum();
            bool isExact =
                again.Length == count && checksum.Compute(again, 0, count) == checksum.Compute(bytes, offset, count);
#else
            bool isExact = System.Text.Unicode.Utf8.IsValid(bytes.AsSpan(offset, count));
#endif
            return isExact ? text : throw new IOException("\"" + name + "\" is not UTF-8 text that a string can hold.");
        }

        public static string Decode(byte[] bytes) => Decode(bytes, 0, bytes.Length);
    }
}

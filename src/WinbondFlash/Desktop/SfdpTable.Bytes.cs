using System;

namespace Iot.Device.WinbondFlash
{
    // Tables to and from raw bytes, for tools that keep them in files.
    public sealed partial class SfdpTable
    {
        /// <summary>The major part of the SFDP revision, always 1.</summary>
        public int MajorRevision => _bytes[5];

        /// <summary>Checks and decodes the bytes of the SFDP space from address 0, at most 8,192 of them.</summary>
        /// <exception cref="FormatException">The bytes are no SFDP table, or a damaged one.</exception>
        public static SfdpTable Parse(byte[] bytes)
        {
            Check.NotNull(bytes, nameof(bytes));
            Require(bytes.Length <= LargestSize, "it is too long");
            return new SfdpTable([.. bytes]);
        }

        /// <summary>A copy of the raw bytes, from address 0.</summary>
        public byte[] ToArray() => [.. _bytes];
    }
}

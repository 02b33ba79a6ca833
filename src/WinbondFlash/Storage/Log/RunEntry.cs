using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A reading of one entry of a <see cref="RunTable"/>.</summary>
    internal sealed class RunEntry
    {
        public const int Size = 11;

        // One entry's first flag and the next one's last lie side by side.
        public const int OpenedAt = 0;
        public const int IndexAt = 1;
        public const int OffsetAt = 3;
        public const int CrcAt = 6;
        public const int ClaimedAt = 10;

        /// <summary>A later state of the claimed flag.</summary>
        public const byte Settled = 0x10;

        private readonly byte[] _bytes = new byte[Size];

        public byte[] Bytes => _bytes;

        /// <summary>The number within the segment of the run's first record.</summary>
        public int Index => BitConverter.ToUInt16(_bytes, IndexAt);

        /// <summary>Where in the segment that record begins.</summary>
        public int Offset => Fields.Get24(_bytes, OffsetAt);

        /// <summary>An append has begun at <see cref="Offset"/>.</summary>
        public bool IsOpened => _bytes[OpenedAt] != Fields.Erased;

        public bool HasWholeOpenedFlag => _bytes[OpenedAt] == Fields.FlagSet || _bytes[OpenedAt] == Fields.FlagZeroed;

        /// <summary>A later flag is whole, so the entry and its claim were complete before it.</summary>
        public bool IsStable => HasWholeOpenedFlag || _bytes[ClaimedAt] == Settled;

        public bool IsShortRun => _bytes[OpenedAt] == Fields.FlagSet;

        /// <summary>
        /// An entry is opened only when it is complete, so no cut explains it if such a one is damaged.
        /// </summary>
        public bool MayHaveBeenComplete => IsOpened && _bytes[ClaimedAt] != Fields.Erased;

        /// <summary>It also has all the 0 bits of both flags, as stray bytes in a blank entry seldom do.</summary>
        public bool WasComplete => ((_bytes[OpenedAt] | _bytes[ClaimedAt]) & ~Fields.FlagSet) == 0;

        public bool IsBlank =>
            BitConverter.ToInt64(_bytes, 0) == -1 && BitConverter.ToInt32(_bytes, Size - sizeof(int)) == -1;
    }
}

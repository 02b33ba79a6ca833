namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Where a segment's entries end, and what a cut may have left after them.</summary>
    internal sealed class StoreTail
    {
        public StoreTail(int end, int top, SlotRecord? last, bool hasStrayBytes = false)
        {
            End = end;
            Top = top;
            Last = last;
            HasStrayBytes = hasStrayBytes;
        }

        /// <summary>The slot after the last entry that counts.</summary>
        public int End { get; }

        /// <summary>The slot after the last that is not blank.</summary>
        public int Top { get; }

        /// <summary>The last entry, if it passed its CRC.</summary>
        public SlotRecord? Last { get; }

        /// <summary>The last entry is guarded, and its flag shows that no write has begun after it.</summary>
        public bool IsGuarded => Last != null && End == Top && Last.IsLastWrite;

        /// <summary>
        /// Some slots before <see cref="Top"/> hold what no write in order, torn or not, can have left.
        /// </summary>
        public bool HasStrayBytes { get; }
    }
}

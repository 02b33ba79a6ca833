using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The segments in which a mount looks for a newer head: the spare, and the next free ones, which stand in if it
    /// fails. A head that cannot be closed is followed by no other segment, so a mount need not read the rest.
    /// </summary>
    internal sealed class Successors
    {
        public const int Most = 4;

        private readonly int[] _segments = new int[Most];

        public int Count { get; private set; }

        public int this[int rank] => _segments[rank];

        /// <summary>Takes them from a header as it is on the flash.</summary>
        public void List(SegmentHeader header, int segmentCount)
        {
            int count = 0;
            int segment = header.NextFree(header.Spare + segmentCount - 1, segmentCount);
            while (segment != Region.None && (count == 0 || segment != _segments[0]))
            {
                _segments[count] = segment;
                count++;
                segment = count == Most ? Region.None : header.NextFree(segment, segmentCount);
            }

            Count = count;
        }

        public void Clear() => Count = 0;

        public bool Contains(int segment) => Count > 0 && Array.IndexOf(_segments, segment, 0, Count) >= 0;
    }
}

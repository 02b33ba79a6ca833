namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The one place that decides whether a segment that has failed is retired.</summary>
    internal sealed class SegmentHealth
    {
        private const int MostFaults = 4;

        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentFronts _fronts;
        private int[]? _lastFaults;
        private byte[]? _faultCounts;

        public SegmentHealth(RingState ring, HeaderReader headers, SegmentFronts fronts)
        {
            _ring = ring;
            _headers = headers;
            _fronts = fronts;
        }

        /// <summary>
        /// Retires a segment whose cells are worn. One that was merely not blank is erased and tried once more first.
        /// </summary>
        public void NoteFault(int segment, WriteFault fault) => RetireIfWorn(segment, fault, _ring.Current);

        /// <summary>The same in the draft, for a spare that serves one last time.</summary>
        public void NoteFaultInDraft(WriteFault fault) => RetireIfWorn(_ring.Draft.Index, fault, _ring.Draft);

        /// <summary>Judges a write to the head: true if there was no fault. Any fault also closes the head.</summary>
        public bool HeadTook(WriteFault? fault)
        {
            if (fault == null)
            {
                return true;
            }

            NoteFault(_ring.Head, fault);
            _ring.Close(_fronts.TrySetClosedFlag(_ring.Head));
            return false;
        }

        /// <summary>
        /// Notes a byte that was not blank where it should be. True if that shows wear: a torn erase leaves its bits
        /// anywhere, while a stuck one is found in the same place again.
        /// </summary>
        public bool NoteNotErased(int segment, int address)
        {
            _lastFaults ??= new int[_ring.Count];
            _faultCounts ??= new byte[_ring.Count];
            bool isSamePlace = _faultCounts[segment] > 0 && _lastFaults[segment] == address;
            _lastFaults[segment] = address;
            _faultCounts[segment] = (byte)Numbers.Min(_faultCounts[segment] + 1, MostFaults);
            return isSamePlace || _faultCounts[segment] == MostFaults;
        }

        private void RetireIfWorn(int segment, WriteFault fault, SegmentHeader states)
        {
            bool isWorn = fault.IsWorn || NoteNotErased(segment, fault.Address);

            // Lost erase counts are estimated from the states as the head's header has them.
            _headers.ReadAll();
            if (isWorn)
            {
                states.Retire(segment);
            }
        }
    }
}

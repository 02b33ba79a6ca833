namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// What an instance believes about its region: which segment, the head, takes the writes, and whether a roll to the
    /// next is under way. It never touches the flash.
    /// </summary>
    internal sealed class RingState
    {
        private const int None = Region.None;

        // Fields, as a mount reads them so often that properties would cost an interpreter dearly.
        public readonly Successors Successors = new Successors();

        /// <summary>The number of segments.</summary>
        public readonly int Count;

        /// <summary>
        /// The head's header. It has the head in use, and segments that have failed since it was written as retired.
        /// </summary>
        public readonly SegmentHeader Current = new SegmentHeader();

        /// <summary>The next head's header, during a roll or while one is pending.</summary>
        public readonly SegmentHeader Draft = new SegmentHeader();

        private bool _lacksClosedFlag;

        public RingState(int segmentCount) => Count = segmentCount;

        public int Head { get; private set; } = None;

        /// <summary>The newest header, whether committed or pending.</summary>
        public SegmentHeader Newest => IsPending ? Draft : Current;

        /// <summary>The spare has a header and no commit flag.</summary>
        public bool IsPending { get; private set; }

        /// <summary>Nothing more may be appended to the head.</summary>
        public bool IsClosed { get; private set; }

        /// <summary>The head was sealed by a successor that can no longer be found.</summary>
        public bool IsHeadLost { get; private set; }

        /// <summary>
        /// A pending roll of a store needs the old head's entries and its copies. Any other is whole with its header.
        /// </summary>
        public bool PendingRollCarriesSlots =>
            IsPending && Draft.Kind == HeaderKind.Store
                && (Draft.CopiedSlots > 0 || (Head != None && Draft.IsInUse(Head)));

        /// <summary>The spare that the head's header names, if it is still free.</summary>
        public int NamedSpare => Head != None && Current.IsFree(Current.Spare) ? Current.Spare : None;

        /// <summary>
        /// Takes a header as that of an open head with nothing pending. Null means that there is none.
        /// </summary>
        public void SetHead(SegmentHeader? header)
        {
            IsPending = false;
            IsClosed = false;
            IsHeadLost = false;
            _lacksClosedFlag = false;
            if (header == null)
            {
                Head = None;
                Current.Clear();
                Successors.Clear();
                return;
            }

            Head = header.Index;
            Current.CopyFrom(header);
            Successors.List(Current, Count);
            Current.Use(Head);
        }

        /// <param name="hasFlag">False if the head's cells did not take the closed flag.</param>
        public void Close(bool hasFlag)
        {
            IsClosed = true;
            _lacksClosedFlag = !hasFlag;
        }

        public void SetPending(SegmentHeader header)
        {
            Draft.CopyFrom(header);
            IsPending = true;
            IsClosed = Head != None;
        }

        /// <summary>
        /// Drops a pending roll whose commit has not begun. Its segment is erased before its next use.
        /// </summary>
        public void AbandonPendingRoll() => IsPending = false;

        public void SetHeadLost() => IsHeadLost = true;

        /// <summary>Tells whether a segment is free, and a mount would find it as the next head.</summary>
        public bool CanFollowHead(int segment) =>
            Current.IsFree(segment) && (!_lacksClosedFlag || Successors.Contains(segment));
    }
}

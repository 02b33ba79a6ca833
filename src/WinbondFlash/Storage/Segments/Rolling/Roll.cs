namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Makes the spare the head in one atomic step: <see cref="CloseHead"/>, <see cref="TryBeginDraft"/>, fill it,
    /// <see cref="CompleteDraft"/>, <see cref="TryPublish"/>, <see cref="TryCommit"/>. docs/format.md says why that is
    /// safe.
    /// </summary>
    internal sealed class Roll
    {
        private const int None = Region.None;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly SegmentFronts _fronts;
        private readonly SegmentTable _table;
        private readonly RingState _ring;
        private readonly Spare _spare;
        private readonly SegmentHealth _health;
        private readonly SegmentHeader _draft;

        public Roll(
            Region region,
            TrustedReader reader,
            SegmentFronts fronts,
            SegmentTable table,
            RingState ring,
            Spare spare,
            SegmentHealth health)
        {
            _region = region;
            _reader = reader;
            _fronts = fronts;
            _table = table;
            _ring = ring;
            _spare = spare;
            _health = health;
            _draft = ring.Draft;
        }

        /// <summary>
        /// Ends writing to the head for good, so that a header that a cut left unstable in the spare can never hide a
        /// later write.
        /// </summary>
        public void CloseHead()
        {
            if (_ring.Head != None)
            {
                _ring.Close(_fronts.TrySetClosedFlag(_ring.Head));
            }
        }

        /// <summary>
        /// Claims an erased spare, and begins its header with the segments as they are now. False if none is left.
        /// </summary>
        public bool TryBeginDraft()
        {
            if (!_spare.TryClaim())
            {
                return false;
            }

            int previous = _ring.Head == None
                ? Numbers.Max(_table.HighestSequence, _region.SequenceBase)
                : _ring.Current.Sequence;
            _draft.CopyFrom(_ring.Current);
            _draft.SetPlace(_region, _spare.Index, previous + 1, _table.ErasesOf(_spare.Index));
            return true;
        }

        /// <summary>Completes the draft, whose body and states the caller has set.</summary>
        public void CompleteDraft()
        {
            int next = _table.LeastWornFree(_draft, _draft.Index);
            next = next == None ? _draft.Index : next;
            _draft.SetSpare(next, _table.ErasesOf(next));
            if (_ring.Count <= SegmentHeader.MostSegmentsWithList)
            {
                _draft.SetEarlierHeads(_table);
            }

            _draft.SetCrc(_region.Checksum);
        }

        /// <summary>Programs both copies of the draft.</summary>
        public bool TryPublish()
        {
            // One copy has to do where there is no way back, or no other spare.
            WriteFault? fault = _fronts.WriteHeader(_draft);
            if (fault == null || ((_ring.IsPending || _spare.IsLast) && _fronts.HasHeader(_draft.Index)))
            {
                return true;
            }

            Abandon(fault);
            return false;
        }

        /// <summary>Both steps, for a roll that has nothing to write between them.</summary>
        public bool TryPublishAndCommit() => TryPublish() && TryCommit();

        /// <summary>Seals the old head, and makes the spare the head.</summary>
        public bool TryCommit()
        {
            if (_ring.Head != None)
            {
                _fronts.WriteSeal(_ring.Head, CountToSeal());
            }

            if (!_fronts.TrySetCommitFlags(_draft.Index))
            {
                Abandon(WriteFault.Worn());
                return false;
            }

            bool wasOnlyFree = _ring.Successors.Count == 1;
            TakeDraftAsHead();
            _reader.SetReference(_draft.Index, _draft.Bytes);
            if (wasOnlyFree && _ring.NamedSpare != None)
            {
                // If this header is ruined, the one before shows a repair no segment that it may erase.
                _fronts.MarkFreed(_ring.NamedSpare);
            }

            if (_draft.SpareErases == 0)
            {
                NoteUnusedSuccessors();
            }

            return true;
        }

        /// <summary>
        /// Finishes a pending roll that is whole with its header. If its segment fails in that, it is the head
        /// nonetheless, and takes no writes.
        /// </summary>
        public void FinishPendingRoll()
        {
            if (!TryPublishAndCommit())
            {
                bool isWorn = _ring.Current.IsRetired(_draft.Index);
                TakeDraftAsHead();
                _ring.Close(hasFlag: true);
                if (isWorn)
                {
                    _ring.Current.Retire(_ring.Head);
                }
            }
        }

        /// <summary>Drops a pending roll whose copies are not whole.</summary>
        public void AbandonPendingRoll()
        {
            _ring.AbandonPendingRoll();
            var front = new SegmentFront();
            _fronts.ReadConfirmed(_ring.Head, front);
            if (!front.IsSealBlank)
            {
                _fronts.SpoilSeal(_ring.Head);
            }
        }

        /// <summary>Sets the head's commit flags again, as a cut may have left them unstable.</summary>
        public void RepeatCommit() => _fronts.TrySetCommitFlags(_ring.Head);

        /// <summary>Shows a roll as finished, and writes nothing.</summary>
        public void TakeDraftAsHead()
        {
            _table.NoteHeader(_draft, isCommitted: true, Reading.Known);
            _ring.SetHead(_draft);
            _spare.Choose(_ring.NamedSpare);
        }

        private void Abandon(WriteFault fault)
        {
            _ring.AbandonPendingRoll();
            _health.NoteFault(_draft.Index, fault);
        }

        /// <summary>
        /// A mount reads all headers if some successors have one and others do not. A wear note in the last segments
        /// that have never been used spares it that. Its bytes never differ, so writing it again does no harm.
        /// </summary>
        private void NoteUnusedSuccessors()
        {
            Successors successors = _ring.Successors;
            int unused = 0;
            for (int rank = 0; rank < successors.Count; rank++)
            {
                unused += _table.ErasesOf(successors[rank]) == 0 ? 1 : 0;
            }

            bool areAllUnused = unused == Numbers.Min(Successors.Most, _ring.Count - 1);
            for (int rank = 0; rank < successors.Count && !areAllUnused; rank++)
            {
                if (_table.ErasesOf(successors[rank]) == 0)
                {
                    _fronts.WriteWearNote(successors[rank], 0);
                }
            }
        }

        private int CountToSeal()
        {
            if (!_draft.IsInUse(_ring.Head))
            {
                return 0;
            }

            // After a log's lost head, the seal that is there is all that tells where the records before it end.
            bool mayBeSealed = _draft.Kind == HeaderKind.Log && (_ring.IsHeadLost || _ring.IsPending);
            int sealedWith = mayBeSealed ? _fronts.ReadSeal(_ring.Head) : SegmentFronts.NotSealed;
            if (sealedWith != SegmentFronts.NotSealed)
            {
                return sealedWith;
            }

            long count = _draft.Kind == HeaderKind.Log
                ? _draft.FirstRecord - _ring.Current.FirstRecord
                : _draft.PreviousEnd;
            return count < Fields.Erased16 ? (int)count : Fields.Erased16;
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Finds the newest header, from a few of them where that is sure and from all otherwise, and makes it the ring's
    /// head. An instance serves one search.
    /// </summary>
    internal sealed class HeadFinder
    {
        private const int None = Region.None;

        // Without a reference nothing can be confirmed, and only persistence outlasts a burst of bad reads.
        private const int LeastReadsWithoutReference = 64;

        private readonly TrustedReader _reader;
        private readonly SegmentFronts _fronts;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly RingState _ring;
        private readonly SegmentFront _front = new SegmentFront();

        // The newest committed header so far, if its sequence number is above 0, and whether it showed as open.
        private readonly SegmentHeader _head = new SegmentHeader();
        private int _headSequence;
        private bool _headLooksOpen;
        private SegmentHeader? _uncommitted;

        public HeadFinder(
            TrustedReader reader, SegmentFronts fronts, HeaderReader headers, SegmentTable table, RingState ring)
        {
            _reader = reader;
            _fronts = fronts;
            _headers = headers;
            _table = table;
            _ring = ring;
        }

        /// <summary>
        /// Samples some segments, and climbs from the newest through its successors to a head that has none. False on
        /// any doubt.
        /// </summary>
        public bool TryClimb()
        {
            Sample();
            if (_headSequence == 0)
            {
                return false;
            }

            do
            {
                _ring.SetHead(_head);
            }
            while (FindsNewer());
            return !_head.IsFirstVersion && _headLooksOpen && IsConfirmed();
        }

        /// <summary>Reads every header once, and tells whether any is committed.</summary>
        public bool ReadAllOnce()
        {
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                ReadOnce(segment);
            }

            return _headSequence > 0;
        }

        /// <summary>
        /// Reads every header, and tells whether there is a head or a pending roll. Without any header or mark to serve
        /// as the reference, that there is none is not confirmed.
        /// </summary>
        public bool TryScan()
        {
            for (int reads = 0; reads < LeastReadsWithoutReference; reads += _ring.Count)
            {
                ReadAllOnce();
                ChooseReference();
                if (_reader.HasReference)
                {
                    ConfirmAll();
                    break;
                }

                for (int segment = 0; segment < _ring.Count; segment++)
                {
                    _table.ForgetFailure(segment);
                }
            }

            SetRing();
            _headers.NoteScan();
            if (_ring.IsPending)
            {
                // Erase counts are estimated from the head that the pending roll is about to replace.
                _headers.ReadAll();
            }

            return _ring.Head != None || _ring.IsPending;
        }

        private void Sample()
        {
            // A step of the climb gains about three heads, and this many samples leave about as many steps.
            int count = _ring.Count;
            int samples = 1;
            while (3 * (samples + 1) * (samples + 1) <= count)
            {
                samples++;
            }

            for (int sample = 0; sample < samples; sample++)
            {
                ReadOnce(sample * count / samples);
            }

            // The only sample may have been the erased spare.
            if (_headSequence == 0)
            {
                ReadOnce(1);
            }
        }

        /// <summary>The spare comes last: it followed the head directly, so the others gain more.</summary>
        private bool FindsNewer()
        {
            for (int rank = _ring.Successors.Count - 1; rank >= 0; rank--)
            {
                if (ReadOnce(_ring.Successors[rank]))
                {
                    return true;
                }
            }

            return false;
        }

        /// <summary>
        /// Reads again whatever the climb found absent: a closed flag, and the headers of successors.
        /// </summary>
        private bool IsConfirmed()
        {
            SegmentHeader head = _ring.Current;
            _reader.SetReference(_head.Index, _head.Bytes);
            if (!_reader.TryWaitForGoodRead() || !_fronts.LooksOpen(head))
            {
                return false;
            }

            int withoutHeader = 0;
            for (int rank = 0; rank < _ring.Successors.Count; rank++)
            {
                int segment = _ring.Successors[rank];
                if (_table.ReadingOf(segment) != Reading.ValidOnce && !IsStillUnwritten(segment))
                {
                    _headers.Confirm(segment, _front);
                }

                withoutHeader += _table.LacksEraseCount(segment) ? 1 : 0;
            }

            return _table.HighestSequence == head.Sequence && AreMissingHeadersExplained(head, withoutHeader);
        }

        /// <summary>
        /// An old head can look open, after a torn erase or if its cells take no flag. Only a newer successor gives it
        /// away, and that one may since have been erased. So a successor may lack a header only if it bears this head's
        /// stamp, or if none has been used yet.
        /// </summary>
        private bool AreMissingHeadersExplained(SegmentHeader head, int missing)
        {
            if (missing == 0 || (head.SpareErases == 0 && missing == Numbers.Min(Successors.Most, _ring.Count - 1)))
            {
                return true;
            }

            return missing == 1 && _table.LacksEraseCount(head.Spare) && _fronts.IsStamped(head.Spare, head);
        }

        private bool IsStillUnwritten(int segment) =>
            _table.ReadingOf(segment) == Reading.FailedOnce && _table.LooksNeverUsed(segment)
            && _fronts.ReadMagicOnce(segment) == -1;

        /// <summary>True if the segment is the newest so far.</summary>
        private bool ReadOnce(int segment)
        {
            if (!_headers.ReadOnce(segment, _front))
            {
                return false;
            }

            int sequence = _front.Header.Sequence;
            _table.NoteSequence(sequence);
            return _front.IsSurelyCommitted && TakeIfNewer(sequence);
        }

        private bool TakeIfNewer(int sequence)
        {
            if (sequence <= _headSequence)
            {
                return false;
            }

            _headSequence = sequence;
            _headLooksOpen = !_front.IsClosed && _front.IsSealBlank;
            _head.CopyFrom(_front.Header);
            return true;
        }

        private void ConfirmAll()
        {
            _reader.WaitForGoodRead();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                if (!_headers.Confirm(segment, _front) || _front.Header.Kind == HeaderKind.WearNote)
                {
                    continue;
                }

                if (_table.SequenceOf(segment) > 0)
                {
                    TakeIfNewer(_front.Header.Sequence);
                }
                else if (IsNewestUncommitted(_front.Header))
                {
                    _uncommitted ??= new SegmentHeader();
                    _uncommitted.CopyFrom(_front.Header);
                }
            }
        }

        /// <summary>Of two tries at one roll, the later has the earlier as retired.</summary>
        private bool IsNewestUncommitted(SegmentHeader header) =>
            _uncommitted == null || header.Sequence > _uncommitted.Sequence
            || (header.Sequence == _uncommitted.Sequence && header.IsRetired(_uncommitted.Index));

        private void SetRing()
        {
            bool hasHead = _headSequence > 0;
            _ring.SetHead(hasHead ? _head : null);
            if (hasHead)
            {
                _reader.SetReference(_head.Index, _head.Bytes);
            }

            if (_uncommitted != null && (!hasHead || _uncommitted.Sequence == _headSequence + 1))
            {
                _ring.SetPending(_uncommitted);
            }
            else if (hasHead)
            {
                ReadHeadFlags();
            }
        }

        private void ReadHeadFlags()
        {
            if ((_headLooksOpen && _fronts.LooksOpen(_ring.Current)) || !_fronts.IsClosed(_ring.Head))
            {
                return;
            }

            _ring.Close(hasFlag: true);

            if (_fronts.ReadSeal(_ring.Head) != SegmentFronts.NotSealed)
            {
                _ring.SetHeadLost();
            }
        }

        private void ChooseReference()
        {
            if (_headSequence > 0)
            {
                _reader.SetReference(_head.Index, _head.Bytes);
                return;
            }

            if (_reader.HasReference)
            {
                return;
            }

            // A header that is not committed may be unstable, so the mark of a first format is the better reference.
            int chosen = _fronts.ReadMagicOnce(FirstFormat.MarkSegment) == SegmentHeader.Magic
                ? FirstFormat.MarkSegment
                : None;
            for (int segment = _ring.Count - 1; segment >= 0 && chosen == None; segment--)
            {
                chosen = _table.ReadingOf(segment) == Reading.ValidOnce ? segment : None;
            }

            if (chosen != None)
            {
                _reader.SetReference(chosen, BitConverter.GetBytes(SegmentHeader.Magic));
            }
        }
    }
}

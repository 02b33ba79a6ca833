namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The segment that is to be the next head, and how far it has been erased, checked and stamped.</summary>
    internal sealed class Spare
    {
        private const int None = Region.None;

        private readonly RingState _ring;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly SegmentFronts _fronts;
        private readonly SegmentEraser _eraser;
        private readonly EraseCheck _check;
        private readonly SegmentHealth _health;

        private Stage _stage;
        private bool _hasFailedOnce;
        private bool _hasStuckBit;

        public Spare(
            RingState ring,
            HeaderReader headers,
            SegmentTable table,
            SegmentFronts fronts,
            SegmentEraser eraser,
            EraseCheck check,
            SegmentHealth health)
        {
            _ring = ring;
            _headers = headers;
            _table = table;
            _fronts = fronts;
            _eraser = eraser;
            _check = check;
            _health = health;
        }

        private enum Stage
        {
            /// <summary>An earlier instance may have stamped it.</summary>
            Unread,
            Dirty,
            Erasing,
            Checking,
            Erased,

            /// <summary>Erased, and a stamp says so to later mounts.</summary>
            Stamped,
        }

        public int Index { get; private set; } = None;

        public bool IsErasing => _stage == Stage.Erasing;

        /// <summary>No free segment could stand in for it.</summary>
        public bool IsLast => _table.LeastWornFree(_ring.Current, Index) == None;

        /// <summary>Follows a mount of the ring.</summary>
        public void Reset()
        {
            Choose(_ring.IsPending ? _ring.Draft.Index : _ring.NamedSpare);
            _stage = _ring.IsPending ? Stage.Dirty : Stage.Unread;
        }

        /// <summary>Takes a segment that has to be erased, or <see cref="Region.None"/>.</summary>
        public void Choose(int segment)
        {
            Index = segment;
            _stage = Stage.Dirty;
            _hasFailedOnce = false;
        }

        public bool IsStamped() => TryFind() && _stage == Stage.Stamped;

        /// <summary>
        /// Does the next small step towards a stamped spare, and waits for no erase. False if there was none to do.
        /// </summary>
        public bool Advance()
        {
            if (_stage == Stage.Stamped || !TryFind())
            {
                return false;
            }

            switch (_stage)
            {
                case Stage.Dirty:
                    _eraser.Begin(Index);
                    _stage = Stage.Erasing;
                    return true;
                case Stage.Checking:
                    CheckSome();
                    return true;
                case Stage.Erased:
                    Stamp();
                    return true;
                default:
                    return false;
            }
        }

        /// <summary>Lets an erase go on that reads and programs have suspended.</summary>
        public void Resume()
        {
            if (_stage == Stage.Erasing)
            {
                ContinueErase(wait: false);
            }
        }

        /// <summary>
        /// Erases and stamps the spare, or the next free segment if that fails. False if none is left.
        /// </summary>
        public bool TryPrepare()
        {
            while (TryErase())
            {
                if (_stage == Stage.Stamped)
                {
                    return true;
                }

                Stamp();
            }

            return false;
        }

        /// <summary>
        /// Gets an erased spare, and takes its stamp away before anything else is written to it. False if none is left.
        /// </summary>
        public bool TryClaim()
        {
            while (TryErase())
            {
                WriteFault? fault = _stage == Stage.Stamped ? _fronts.WriteStamp(Index, 0) : null;
                _stage = Stage.Dirty;
                _hasFailedOnce = false;
                if (fault == null)
                {
                    return true;
                }

                _health.NoteFault(Index, fault);
            }

            return false;
        }

        private bool TryErase()
        {
            while (TryFind())
            {
                switch (_stage)
                {
                    case Stage.Dirty:
                        EraseAndWait();
                        break;
                    case Stage.Erasing:
                        ContinueErase(wait: true);
                        break;
                    case Stage.Checking when _ring.Head == None:
                        // In a first format, a few long reads are quicker than many short ones.
                        EndCheck(_eraser.LooksBlank(Index));
                        break;
                    case Stage.Checking:
                        CheckSome();
                        break;
                    default:
                        return true;
                }
            }

            return false;
        }

        private bool TryFind()
        {
            _headers.ReadAll();
            if (Index == None || !_ring.CanFollowHead(Index))
            {
                Choose(FindStandIn());
            }
            else if (_stage == Stage.Unread)
            {
                bool isStamped = _table.SequenceOf(Index) == 0 && _fronts.IsStamped(Index, _ring.Current);
                _stage = isStamped ? Stage.Stamped : Stage.Dirty;
                if (isStamped && _table.ErasesOf(Index) == 0)
                {
                    // A torn stamp may have read otherwise when the count was estimated, and 0 means never used.
                    _table.NoteErase(Index);
                }
            }

            return Index != None;
        }

        private int FindStandIn()
        {
            for (int rank = 0; rank < _ring.Successors.Count; rank++)
            {
                if (_ring.Current.IsFree(_ring.Successors[rank]))
                {
                    return _ring.Successors[rank];
                }
            }

            int other = _table.LeastWornFree(_ring.Current, None);
            return other != None && _ring.CanFollowHead(other) ? other : None;
        }

        private void EraseAndWait()
        {
            if (_eraser.TryErase(Index))
            {
                BeginCheck();
            }
            else
            {
                EndCheck(isBlank: false);
            }
        }

        private void ContinueErase(bool wait)
        {
            EraseState state = _eraser.Continue(wait);
            if (state == EraseState.Done)
            {
                BeginCheck();
            }
            else if (state == EraseState.Failed)
            {
                _stage = Stage.Dirty;
            }
        }

        private void BeginCheck()
        {
            _stage = Stage.Checking;
            _hasStuckBit = false;
            _check.Begin(Index);
        }

        private void CheckSome()
        {
            bool isBlank = _check.TryStep() || TryTolerateStuckBit();
            if (!isBlank || _check.IsDone)
            {
                EndCheck(isBlank);
            }
        }

        /// <summary>
        /// The last spare may have one stuck bit in a probe. That cannot pass for a record, and a write that it spoils
        /// is caught.
        /// </summary>
        private bool TryTolerateStuckBit()
        {
            int address = _hasFailedOnce && !_hasStuckBit && IsLast ? _check.SkipStuckBit() : EraseCheck.NoStuckBit;
            if (address == EraseCheck.NoStuckBit)
            {
                return false;
            }

            // It has outlasted two erases, so the write that it spoils retires the segment.
            _hasStuckBit = true;
            _health.NoteNotErased(Index, address);
            return true;
        }

        /// <summary>
        /// A dip of the supply may have torn the erase, so only the second failure is the segment's own.
        /// </summary>
        private void EndCheck(bool isBlank)
        {
            _stage = isBlank ? Stage.Erased : Stage.Dirty;
            if (!isBlank && _hasFailedOnce)
            {
                _health.NoteFault(Index, WriteFault.Worn());
            }

            _hasFailedOnce |= !isBlank;
        }

        private void Stamp()
        {
            WriteFault? fault = _fronts.WriteStamp(Index, _ring.Current.Crc);
            _stage = fault == null ? Stage.Stamped : Stage.Dirty;
            if (fault != null)
            {
                _health.NoteFault(Index, fault);
            }
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Finds the end of a store's head after the ring has been mounted, and settles what a cut left.</summary>
    internal sealed class StoreMounter : IHeadContent
    {
        private readonly RingState _ring;
        private readonly Roll _roll;
        private readonly Slots _slots;
        private readonly SlotWriter _writer;
        private readonly TailFinder _tails;
        private readonly BlockIndex _index;
        private readonly StoreHead _head;
        private readonly Collector _collector;

        public StoreMounter(
            RingState ring,
            Roll roll,
            Slots slots,
            SlotWriter writer,
            TailFinder tails,
            BlockIndex index,
            StoreHead head,
            Collector collector)
        {
            _ring = ring;
            _roll = roll;
            _slots = slots;
            _writer = writer;
            _tails = tails;
            _index = index;
            _head = head;
            _collector = collector;
        }

        public long End => _head.Next;

        /// <summary>Begins on a head whose end is known.</summary>
        public void BeginAt(int end)
        {
            _slots.Cache(0, null);
            Begin(new StoreTail(RequireSlot(end), end, last: null));
        }

        public void MountReadOnly()
        {
            if (_ring.IsPending && !_ring.PendingRollCarriesSlots)
            {
                _roll.TakeDraftAsHead();
            }

            RequireOwnGeometry();
            if (_ring.IsPending)
            {
                BeginAt(_ring.Draft.PreviousEnd);
                return;
            }

            StoreTail tail = FindTail();
            _slots.Cache(LastSlot(tail), tail.Last);
        }

        public void Mount()
        {
            if (_ring.IsPending && !TryFinishPendingRoll())
            {
                RollAndMark();
                return;
            }

            RequireOwnGeometry();
            StoreTail tail = FindTail();
            bool hasNothingAfter = !_ring.IsClosed && (tail.IsGuarded || tail.End == _slots.PerSegment);
            if (_ring.IsHeadLost || (hasNothingAfter && IsSettled(tail)))
            {
                return;
            }

            // An entry shows that the commit before it was complete.
            if (tail.Last != null)
            {
                _writer.Reprogram(LastSlot(tail), tail.Last);
            }
            else
            {
                _roll.RepeatCommit();
            }

            if (hasNothingAfter)
            {
                _head.SettleLast();
            }
            else if (tail.HasStrayBytes || !_head.TryStepOver(tail.Top))
            {
                RollAndMark();
            }
        }

        public bool IsEndUntouched() => _head.IsEndUntouched();

        private bool IsSettled(StoreTail tail) =>
            (tail.Last == null ? _slots.ReadFlag(LastSlot(tail)) : tail.Last.Flag) == SlotRecord.Settled;

        private bool TryFinishPendingRoll()
        {
            if (!_ring.PendingRollCarriesSlots)
            {
                _roll.FinishPendingRoll();
                return true;
            }

            RequireOwnGeometry();
            BeginAt(_ring.Draft.PreviousEnd);
            return _collector.TryFinishPendingRoll();
        }

        /// <summary>The new head gets a marker too, which spares the next mount from stepping over a slot.</summary>
        private void RollAndMark()
        {
            while (_collector.TryRoll())
            {
                if (_head.Room == 0 || _head.TryMark(_head.Next))
                {
                    return;
                }
            }
        }

        private StoreTail FindTail()
        {
            _slots.Cache(0, null);
            int sure = RequireSlot(_ring.Current.CopiedSlots);
            StoreTail tail = !_ring.Current.IsFirstVersion && !_ring.IsClosed
                ? _tails.FindByBisection(_ring.Head, sure)
                : _tails.FindByScanning(_ring.Head, sure);
            Begin(tail);
            return tail;
        }

        private void Begin(StoreTail tail)
        {
            _index.Reset(tail);
            _head.BeginAt(tail.End, tail.Top, tail.IsGuarded);
        }

        private int LastSlot(StoreTail tail) => (_ring.Head * _slots.PerSegment) + tail.End - 1;

        private int RequireSlot(int slot) => slot <= _slots.PerSegment ? slot : throw StorageErrors.DamagedIndex();

        /// <summary>The store may have grown since the last mount. Any other change makes it another store.</summary>
        private void RequireOwnGeometry()
        {
            SegmentHeader header = _ring.Current;
            bool isStore = _ring.Head != Region.None && header.Kind == HeaderKind.Store;
            if (!isStore || header.BlockCount == 0 || header.BlockCount > _slots.Capacity(_ring.Count))
            {
                throw StorageErrors.DamagedIndex();
            }

            if (header.BlockSize != _slots.BlockSize || header.BlockCount < _index.BlockCount)
            {
                throw StorageErrors.OtherBlocks(header);
            }
        }
    }
}

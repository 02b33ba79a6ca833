namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The bracket around every call of a store or a log. A call that does not reach <see cref="End"/> makes the next
    /// one mount again, so no exception leaves the instance believing something that the flash does not hold.
    /// </summary>
    internal sealed class MountState
    {
        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly SegmentFronts _fronts;
        private readonly RingState _ring;
        private readonly RingMounter _mounter;
        private readonly Spare _spare;
        private readonly IHeadContent _content;
        private bool _isStale = true;
        private bool _isWritable;
        private bool _throwsOnOtherInstance;
        private bool _ignoresChanges;

        public MountState(
            Region region,
            TrustedReader reader,
            SegmentFronts fronts,
            RingState ring,
            RingMounter mounter,
            Spare spare,
            IHeadContent content)
        {
            _region = region;
            _reader = reader;
            _fronts = fronts;
            _ring = ring;
            _mounter = mounter;
            _spare = spare;
            _content = content;
        }

        public bool IsReadOnly { get; private set; }

        /// <summary>Makes a call throw where it would mount again because another instance has written.</summary>
        public void ThrowOnOtherInstance() => _throwsOnOtherInstance = true;

        /// <summary>For a reader whose head has no header on the flash, so that any new mount would lose it.</summary>
        public void IgnoreChanges() => _ignoresChanges = true;

        /// <summary>Follows the first mount of the ring.</summary>
        public void Load(bool readOnly)
        {
            IsReadOnly = readOnly;
            _spare.Reset();
            MountContentAsAllowed();
            End();
        }

        /// <summary>Follows a format, which leaves nothing to find.</summary>
        public void NoteFormatted()
        {
            _isWritable = true;
            End();
        }

        /// <summary>All that a call needs which answers from RAM.</summary>
        public void MountIfStale()
        {
            _region.ThrowIfRevoked();
            if (_isStale)
            {
                RemountRing();
                MountContentAsAllowed();
                End();
            }
        }

        public void BeginRead()
        {
            MountIfStale();
            _isStale = true;

            // The end of the call may start an erase that has had to queue, and another instance may be using that
            // segment by now.
            if (_spare.IsErasing)
            {
                RemountIfChanged();
            }
        }

        /// <summary>Begins a call that must not miss what another instance wrote.</summary>
        public void BeginFreshRead()
        {
            BeginRead();
            RemountIfChanged();
        }

        public void BeginWrite()
        {
            if (IsReadOnly)
            {
                throw StorageErrors.ReadOnly();
            }

            _region.ThrowIfRevoked();

            bool hasFailed = _isStale;
            _isStale = true;
            if (hasFailed)
            {
                RemountRing();
                MountContent();
            }
            else if (!_isWritable || _ring.IsClosed || LooksChanged())
            {
                // A head stays closed only if no roll succeeded, and then it is worth trying every segment anew.
                RemountRingAndCompare();
                MountContent();
            }
        }

        /// <summary>Within a read: mounts again if another instance has written, and tells whether it did.</summary>
        public bool RemountIfChanged()
        {
            if (_ignoresChanges || !LooksChanged())
            {
                return false;
            }

            RemountRingAndCompare();
            MountContentAsAllowed();
            return true;
        }

        public void End()
        {
            _reader.DropReadAhead();
            _spare.Resume();
            _isStale = false;
        }

        /// <summary>
        /// The one check for a second instance. Whatever that did, it wrote at the end of the head or closed the head
        /// first.
        /// </summary>
        private bool LooksChanged()
        {
            // The header comes first, as it is the reference for any reading of the end.
            return (!_fronts.LooksOpen(_ring.Current) && HasOtherFront())
                || (!_ring.IsClosed && !_content.IsEndUntouched());
        }

        private bool HasOtherFront()
        {
            var front = new SegmentFront();
            bool isSameHead = _fronts.ReadOnce(_ring.Head, front) == ReadState.Valid
                && front.Header.Crc == _ring.Current.Crc;
            bool isSealed = front.IsClosed && !front.IsSealBlank && !_ring.IsHeadLost;
            return !isSameHead || front.IsClosed != _ring.IsClosed || isSealed;
        }

        /// <summary>
        /// Noise and stray bytes also look like a change, so only the mount tells whether there was one.
        /// </summary>
        private void RemountRingAndCompare()
        {
            int crc = _ring.Current.Crc;
            long end = _content.End;
            RemountRing();
            if (_throwsOnOtherInstance)
            {
                _content.MountReadOnly();
                if (_ring.Current.Crc != crc || _content.End != end)
                {
                    throw StorageErrors.OtherInstance();
                }
            }
        }

        private void RemountRing()
        {
            _mounter.Remount();
            _spare.Reset();
        }

        private void MountContentAsAllowed()
        {
            if (IsReadOnly)
            {
                _content.MountReadOnly();
            }
            else if (!TryMountContent())
            {
                // A protected region can still be read. Each write tries again, and throws for as long as it is
                // protected.
                RemountRing();
                _content.MountReadOnly();
            }
        }

        private bool TryMountContent()
        {
            try
            {
                MountContent();
                return true;
            }
            catch (FlashProtectedException)
            {
                return false;
            }
        }

        private void MountContent()
        {
            _isWritable = false;
            _content.Mount();
            _isWritable = true;
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Sets the ring's state from the headers on the flash, or says what the region holds instead.</summary>
    internal sealed class RingMounter
    {
        private readonly HeaderKind _kind;
        private readonly TrustedReader _reader;
        private readonly SegmentFronts _fronts;
        private readonly HeaderReader _headers;
        private readonly SegmentTable _table;
        private readonly RingState _ring;
        private readonly FirstFormat _firstFormat;

        public RingMounter(
            HeaderKind kind,
            TrustedReader reader,
            SegmentFronts fronts,
            HeaderReader headers,
            SegmentTable table,
            RingState ring,
            FirstFormat firstFormat)
        {
            _kind = kind;
            _reader = reader;
            _fronts = fronts;
            _headers = headers;
            _table = table;
            _ring = ring;
            _firstFormat = firstFormat;
        }

        /// <summary>Finds the head, and writes nothing.</summary>
        public void Mount()
        {
            if (TryFind())
            {
                return;
            }

            bool looksBlank = _firstFormat.LooksBlank();
            if (!TryScan())
            {
                throw looksBlank ? StorageErrors.Blank() : NoHeader();
            }
        }

        /// <summary>
        /// Finds the head. False if the region is blank: it is then marked, and ready for its first roll.
        /// </summary>
        public bool TryMountOrMark()
        {
            if (TryFind())
            {
                return true;
            }

            if (!_firstFormat.LooksBlank())
            {
                return TryScan() ? true : throw NoHeader();
            }

            // That was a first reading of every header. The mark is the reference that lets a second one confirm it.
            HeadFinder finder = Begin();
            _firstFormat.Mark();
            for (int segment = 0; segment < _ring.Count; segment++)
            {
                _table.NoteNoHeader(segment, looksBlank: true, hasMagic: false, Reading.FailedOnce);
            }

            if (TryScan(finder))
            {
                return true;
            }

            ThrowIfForeignData();
            return false;
        }

        /// <summary>Finds the head from all headers, and tells whether there is one.</summary>
        public bool TryScan() => TryScan(Begin());

        /// <summary>Finds the head anew after something went wrong, and takes no short cut.</summary>
        public void Remount()
        {
            if (!TryScan())
            {
                // With a mark to read, the wire is good, and the only header has been ruined.
                throw _reader.TryWaitForGoodRead() ? StorageErrors.DamagedIndex() : StorageErrors.BadReads();
            }
        }

        /// <summary>Finds the head, of any kind, or else marks the region. Foreign headers are erased.</summary>
        public void MountToFormat()
        {
            HeadFinder finder = Begin(erasesForeignHeaders: true);
            if (!finder.ReadAllOnce())
            {
                _firstFormat.MarkOverAnything();
            }

            finder.TryScan();
        }

        private HeadFinder Begin(bool erasesForeignHeaders = false)
        {
            _reader.ForgetReference();
            _reader.DropReadAhead();
            _headers.Reset(erasesForeignHeaders);
            return new HeadFinder(_reader, _fronts, _headers, _table, _ring);
        }

        /// <summary>
        /// Reads all headers only if a sample has one, as a blank region is better read in long runs.
        /// </summary>
        private bool TryFind() =>
            Begin().TryClimb() ? RequireOwnKind() : _table.HighestSequence > 0 && TryScan();

        private bool TryScan(HeadFinder finder) => finder.TryScan() && RequireOwnKind();

        /// <summary>
        /// Bad reads may have hidden it before. The first segments are left out, as a format leaves its own traces
        /// there.
        /// </summary>
        private void ThrowIfForeignData()
        {
            for (int segment = FirstFormat.LastMarkSegment + 1; segment < _ring.Count; segment++)
            {
                if (!_table.LooksNeverUsed(segment))
                {
                    throw StorageErrors.Foreign();
                }
            }
        }

        private bool RequireOwnKind() => _ring.Newest.Kind == _kind ? true : throw StorageErrors.OtherKind(_kind);

        private Exception NoHeader() =>
            _table.HasTornHeader || _table.HighestSequence > 0 ? StorageErrors.DamagedIndex() : StorageErrors.Foreign();
    }
}

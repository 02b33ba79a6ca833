namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Knows where each block is. A mount leaves it empty: the first reads search for their blocks, and the map is
    /// loaded when searching stops paying or a roll needs it.
    /// </summary>
    internal sealed class BlockIndex
    {
        // What Find returns in place of a slot.
        public const int Absent = BlockSearch.Absent;
        public const int Hidden = -2;

        private readonly RingState _ring;
        private readonly TagScanner _scanner;
        private readonly BlockSearch _search;
        private readonly MapLoader _loader;
        private readonly int _perSegment;

        // The head's summary is filled in from _unread up to _end.
        private Summary _head;
        private int _unread;
        private int _end;

        private BlockMap? _map;
        private bool _isLoaded;
        private int _workSinceLoad;

        // A bit for each block that has been discarded since the mount, and not written again.
        private byte[]? _discarded;

        public BlockIndex(RingState ring, TagScanner scanner, BlockSearch search, MapLoader loader, Summary summary)
        {
            _ring = ring;
            _scanner = scanner;
            _search = search;
            _loader = loader;
            _perSegment = summary.SlotCount;
            _head = summary;
            Scratch = summary.NewLike();
        }

        public int BlockCount { get; private set; }

        /// <summary>The map, after <see cref="Load"/>.</summary>
        public BlockMap Map => _map!;

        /// <summary>Loading has met damage that hides which block some record belongs to.</summary>
        public bool IsIncomplete { get; private set; }

        /// <summary>Some block was not written after that damage, so its value cannot be told.</summary>
        public bool IsInDoubt => IsIncomplete && _map!.LiveCount < BlockCount;

        /// <summary>The map is loaded, and it is not yet time to load it again in order to drop deletions.</summary>
        public bool IsReady => _isLoaded && !IsReloadDue();

        /// <summary>A second summary: the spare's during a roll, and working space otherwise.</summary>
        public Summary Scratch { get; private set; }

        /// <summary>Forgets everything but where the head's entries end.</summary>
        public void Reset(StoreTail tail)
        {
            BlockCount = _ring.Current.BlockCount;
            _head.Begin(_ring.Current);
            _end = tail.End;
            _unread = tail.Last == null ? _end : _scanner.Take(_ring.Head, _end - 1, tail.Last, ReadState.Valid, _head);
            _search.Reset();
            _discarded = null;

            // Any block may have been written in a head that is gone, or set back by a repair that was cut.
            IsIncomplete = _ring.IsHeadLost || (_ring.Current.IsUnderRepair && !_loader.IsSalvaging);
            _isLoaded = IsIncomplete;
            if (IsIncomplete)
            {
                ClearMap();
            }
        }

        /// <summary>The block's slot, <see cref="Absent"/> or <see cref="Hidden"/>.</summary>
        public int Find(int block)
        {
            if (!_isLoaded)
            {
                int found = _loader.IsSalvaging ? BlockSearch.Unsure : Search(block);
                if (found != BlockSearch.Unsure)
                {
                    return found;
                }

                Load();
            }

            int slot = _map!.Find(block);
            return slot != BlockMap.None ? slot : IsIncomplete ? Hidden : Absent;
        }

        /// <summary>Keeps a block out of the map until it is written, so that no roll copies it.</summary>
        public void Discard(int block)
        {
            _discarded ??= new byte[(BlockCount / 8) + 1];
            _discarded[block >> 3] |= (byte)(1 << (block & 7));
            if (_isLoaded && !IsIncomplete)
            {
                _map!.Remove(block);
            }
        }

        public void DiscardAllBut(byte[] kept, int first)
        {
            byte[] discarded = new byte[(BlockCount / 8) + 1];
            for (int group = first >> 3; group < kept.Length; group++)
            {
                discarded[group] = (byte)~kept[group];
            }

            // Neither the blocks before the first, nor the bits that pad the last byte.
            discarded[first >> 3] &= (byte)(byte.MaxValue << (first & 7));
            discarded[BlockCount >> 3] &= (byte)((1 << (BlockCount & 7)) - 1);
            _discarded = discarded;
            if (_isLoaded && !IsIncomplete)
            {
                _map!.RemoveAll(discarded);
            }
        }

        /// <summary>Notes a record that has just been written to a slot of the head.</summary>
        public void NoteWritten(int slot, int block, bool isDeletion)
        {
            _head.Set(slot, block, isDeletion);
            _end = slot + 1;
            if (_discarded != null)
            {
                _discarded[block >> 3] &= (byte)~(1 << (block & 7));
            }

            if (!_isLoaded)
            {
                return;
            }

            _map!.Set(block, (_ring.Head * _perSegment) + slot);
            if (isDeletion)
            {
                _map.NoteDeletion();
            }
        }

        /// <summary>The same for a slot of the spare, which counts only once <see cref="NoteRoll"/> follows.</summary>
        public void NoteCopied(int slot, int block, bool isDeletion)
        {
            Scratch.Set(slot, block, isDeletion);
            if (isDeletion)
            {
                _map!.NoteDeletion();
            }
        }

        /// <summary>Makes the spare's summary the head's.</summary>
        public void NoteRoll()
        {
            Summary old = _head;
            _head = Scratch;
            Scratch = old;
            _end = _ring.Current.CopiedSlots;
            _workSinceLoad += _end + (_perSegment / 4);
            int first = _ring.Head * _perSegment;
            for (int slot = 0; slot < _end; slot++)
            {
                int block = _head.BlockIn(slot);
                if (block >= 0)
                {
                    _map!.Set(block, first + slot);
                }
            }

            if (_ring.Current.BlockCount > BlockCount)
            {
                BlockCount = _ring.Current.BlockCount;
                _map!.Grow(BlockCount);
                _discarded = null;
            }
        }

        /// <summary>
        /// After <see cref="Load"/>. It leaves out the last entry, which damage could make a later mount reject.
        /// </summary>
        public void WriteHeadSummaryAhead() => _head.WriteAhead(_ring.Head, _end - 1);

        public WriteFault? WriteHeadSummary()
        {
            ReadHead();
            return _head.Write(_ring.Head, _ring.Current.Sequence);
        }

        /// <summary>Follows a change of the segments in use that no roll made.</summary>
        public void Reload()
        {
            _isLoaded = false;
            Load();
        }

        public void Load()
        {
            if (IsReady)
            {
                return;
            }

            _search.Reset();
            ReadHead();
            ClearMap();
            IsIncomplete = !_loader.TryLoad(_map!, _head, _end, Scratch);
            if (_discarded != null && !IsIncomplete)
            {
                _map!.RemoveAll(_discarded);
            }

            _workSinceLoad = 0;
            _isLoaded = true;
        }

        /// <summary>Reads the head's tags anew, and tells whether each names a block.</summary>
        public bool AreHeadTagsIntact()
        {
            Scratch.Begin(_ring.Current);
            _scanner.ReadAll(_ring.Head, Scratch, _end);
            return !Scratch.HasUnknown(0, _end);
        }

        private int Search(int block)
        {
            int slot = _head.FindLast(block, _unread, _end);
            while (slot == Summary.NotThere && _unread > 0)
            {
                int searchedFrom = _unread;
                _unread = _scanner.ReadRun(_ring.Head, _head, _unread, _scanner.TagsForFewReads);
                slot = _head.FindLast(block, _unread, searchedFrom);
            }

            if (slot == Summary.NotThere)
            {
                return _search.Find(block, Scratch);
            }

            return slot == Summary.Doubtful ? BlockSearch.Unsure : (_ring.Head * _perSegment) + slot;
        }

        /// <summary>Loading costs in proportion to the segments, so it waits for a like amount of other work.</summary>
        private bool IsReloadDue()
        {
            const int WorkPerLoad = 16;
            return _map!.HasDeletions && _workSinceLoad >= _ring.Count * _perSegment / WorkPerLoad;
        }

        private void ReadHead()
        {
            _scanner.ReadAll(_ring.Head, _head, _unread);
            _unread = 0;
        }

        private void ClearMap()
        {
            if (_map == null || _map.BlockCount != BlockCount)
            {
                _map = new BlockMap(BlockCount, _ring.Count, _perSegment);
            }

            _map.Clear();
        }
    }
}

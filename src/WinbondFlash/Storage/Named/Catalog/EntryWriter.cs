using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Makes the next version of an entry, from nothing or from its old content. What changes goes to unused blocks,
    /// and all others are kept. Its memory is two chunks and a list, whatever the length. Once a call has thrown, it
    /// cannot be used again.
    /// </summary>
    internal sealed class EntryWriter
    {
        private const int None = -1;

        private readonly Change _change;
        private readonly Catalog _catalog;
        private readonly Entry? _old;
        private readonly int _blockSize;

        // Null for as long as there are no data blocks, which is so for most settings.
        private BlockList? _blocks;

        // What follows the last full chunk, unless it is still in the short last block of the old content.
        private readonly byte[] _tail;

        // A full chunk that is being changed. Its term is not in the checksum meanwhile.
        private byte[]? _chunk;
        private int _chunkIndex = None;

        private long _checksum;

        // The old content has no checksum, and damage keeps it from getting one.
        private bool _staysUnchecked;
        private int _firstChanged = int.MaxValue;

        /// <exception cref="StorageException">The descriptor of <paramref name="old"/> is damaged.</exception>
        public EntryWriter(Change change, Catalog catalog, Entry? old)
        {
            _change = change;
            _catalog = catalog;
            _old = old;
            _blockSize = catalog.BlockSize;
            _tail = new byte[_blockSize];
            if (old != null)
            {
                Descriptor descriptor = old.Descriptor;
                Length = descriptor.Length;
                descriptor.CopyTail(_tail);
                if (descriptor.DataBlocks > 0)
                {
                    _blocks = new BlockList(change, _blockSize, old);
                    _checksum = descriptor.HasChecksum ? descriptor.Checksum : Descriptor.NoChecksum;
                }
            }
        }

        public int Length { get; private set; }

        /// <summary>Some byte was written, or the length was changed.</summary>
        public bool HasChanged => _firstChanged != int.MaxValue;

        private int DataBlocks => _blocks == null ? 0 : _blocks.Count;

        private bool IsTailInBlock => DataBlocks * _blockSize > Length;

        public static StorageException Damage(Entry? old) => old != null
            ? old.Damage()
            : new StorageException(StorageError.Damaged, "What was just written is damaged. Write it again.");

        /// <summary>Writes anywhere. A gap after the end is filled with zeros.</summary>
        public void Write(int position, byte[] data, int offset, int count)
        {
            if (count == 0)
            {
                return;
            }

            BeginChange(position, (long)position + count);
            if (position > Length)
            {
                Put(Length, null, 0, position - Length);
            }

            Put(position, data, offset, count);
        }

        /// <summary>Cuts the content, or adds zeros to it.</summary>
        public void SetLength(int length)
        {
            if (length > Length)
            {
                BeginChange(Length, length);
                Put(Length, null, 0, length - Length);
            }
            else if (length < Length)
            {
                BeginChange(length, length);
                Shorten(length);
            }
        }

        /// <summary>Writes what is left to write, and adds the descriptor to the change.</summary>
        /// <remarks>
        /// A time may cost a block, where it displaces the tail. Release 1.1.0 stored none, so what it could put in a
        /// nearly full store must be allowed to do without.
        /// </remarks>
        public void Finish(byte[] name, int type, long time, bool mayDropTime)
        {
            FlushChunk();
            bool hasTime = time != EntryTime.Unknown;
            if (hasTime)
            {
                RequireChecksum();
            }

            bool fits = TailFits(name, hasTime);
            if (!fits && mayDropTime && !IsTailInBlock && TailFits(name, hasTime: false)
                && _catalog.Pool.FreeCount < BlockPool.RoomForTime)
            {
                time = EntryTime.Unknown;
                fits = true;
            }

            PlaceTail(fits);
            if (_staysUnchecked)
            {
                _checksum = Descriptor.NoChecksum;
                time = mayDropTime || !hasTime ? EntryTime.Unknown : throw Damage(_old);
            }

            byte[]? pointers = _blocks?.Finish();
            var descriptor =
                Descriptor.Create(name, type, time, Length, DataBlocks, _checksum, pointers, _tail, _blockSize);
            if (_old == null)
            {
                _change.Added.Add(descriptor);
            }
            else
            {
                bool isAppend = _firstChanged >= _old.Descriptor.Length && Bytes.AreEqual(name, _old.Name);
                _change.Continue(_old, descriptor, isAppend);
            }
        }

        /// <summary>Refuses a length that cannot fit, before time is spent on writing.</summary>
        private void BeginChange(int from, long end)
        {
            long growth = (end / _blockSize) - DataBlocks;
            if (growth > 0)
            {
                _change.RequireRoom(growth);
            }

            RequireChecksum();
            _firstChanged = from < _firstChanged ? from : _firstChanged;
        }

        /// <summary>An entry of version 1 has none, and is read once to get it. Damage must not stop appends.</summary>
        private void RequireChecksum()
        {
            if (_checksum != Descriptor.NoChecksum)
            {
                return;
            }

            try
            {
                _checksum = _catalog.NewReader(_old!).ComputeChecksum();
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                _staysUnchecked = true;
                _checksum = 0;
            }
        }

        /// <summary>Copies bytes, or zeros for null, to a position up to the end.</summary>
        private void Put(int position, byte[]? data, int offset, int count)
        {
            for (int end = position + count; position < end;)
            {
                int index = position / _blockSize;
                int within = position % _blockSize;
                int size = end - position < _blockSize - within ? end - position : _blockSize - within;
                bool isTail = index == Length / _blockSize;
                byte[] chunk = isTail ? OpenTail() : OpenChunk(index);
                if (data == null)
                {
                    Array.Clear(chunk, within, size);
                }
                else
                {
                    Array.Copy(data, offset, chunk, within, size);
                }

                offset += size;
                position += size;
                Length = position > Length ? position : Length;
                if (isTail && within + size == _blockSize)
                {
                    WriteChunk(index, _tail, _blockSize);
                }
            }
        }

        /// <summary>
        /// The checksum needs a reading of the blocks that go or of those that stay, whichever are fewer.
        /// </summary>
        private void Shorten(int length)
        {
            FlushChunk();
            int kept = (length + _blockSize - 1) / _blockSize;
            bool sumsKept = kept < DataBlocks - kept;
            byte[] buffer = _chunk ??= new byte[_blockSize];
            while (DataBlocks > kept)
            {
                if (!sumsKept)
                {
                    ReadChunkToChange(DataBlocks - 1, buffer);
                }

                _blocks!.FreeLast();
            }

            _checksum = sumsKept ? 0 : _checksum;
            for (int index = 0; sumsKept && index < kept; index++)
            {
                _checksum = ContentChecksum.Add(_checksum, index, buffer, ReadChunk(index, buffer));
            }

            if (DataBlocks * _blockSize > length)
            {
                MoveLastBlockToTail();
            }

            Length = length;
        }

        private bool TailFits(byte[] name, bool hasTime) =>
            Length % _blockSize <= Descriptor.TailRoom(name.Length, Length / _blockSize, hasTime, _blockSize);

        /// <summary>The tail goes into the descriptor if it fits there, and otherwise into a block.</summary>
        private void PlaceTail(bool fits)
        {
            bool hasChecksum = _checksum != Descriptor.NoChecksum;
            if (!IsTailInBlock)
            {
                if (!fits)
                {
                    RequireChecksum();
                    WriteChunk(Length / _blockSize, _tail, Length % _blockSize);
                }
            }
            else if (fits && hasChecksum && (!_blocks!.IsLastListShared || _catalog.Pool.FreeCount > 1))
            {
                // A shorter name gives back the block that a longer one took, if there is room to write the list.
                MoveLastBlockToTail();
            }
        }

        private byte[] OpenTail()
        {
            if (IsTailInBlock)
            {
                MoveLastBlockToTail();
            }

            return _tail;
        }

        private void MoveLastBlockToTail()
        {
            ReadChunkToChange(DataBlocks - 1, _tail);
            _blocks!.FreeLast();
        }

        private byte[] OpenChunk(int index)
        {
            _chunk ??= new byte[_blockSize];
            if (index != _chunkIndex)
            {
                FlushChunk();
                ReadChunkToChange(index, _chunk);
                _chunkIndex = index;
            }

            return _chunk;
        }

        private void FlushChunk()
        {
            if (_chunkIndex != None)
            {
                WriteChunk(_chunkIndex, _chunk!, _blockSize);
                _chunkIndex = None;
            }
        }

        private void ReadChunkToChange(int index, byte[] buffer) =>
            _checksum = ContentChecksum.Subtract(_checksum, index, buffer, ReadChunk(index, buffer));

        private int ReadChunk(int index, byte[] buffer)
        {
            int size = Numbers.Min(Length - (index * _blockSize), _blockSize);
            return _change.ReadBlock(_blocks!.Get(index), buffer) == size ? size : throw Damage(_old);
        }

        private void WriteChunk(int index, byte[] chunk, int size)
        {
            _blocks ??= new BlockList(_change, _blockSize, old: null);
            int old = index < _blocks.Count ? _blocks.Get(index) : Change.NoBlock;
            _blocks.Set(index, _change.WriteBlock(old, chunk, size));
            _checksum = ContentChecksum.Add(_checksum, index, chunk, size);
        }
    }
}

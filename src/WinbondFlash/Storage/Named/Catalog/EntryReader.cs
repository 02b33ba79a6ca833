using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Reads the data of an entry in chunks of one block's size. The last chunk may be the descriptor's tail.
    /// </summary>
    internal sealed class EntryReader
    {
        private readonly RootedStore _store;
        private readonly BlockTable _table;
        private readonly Entry _entry;
        private readonly Descriptor _descriptor;
        private readonly int _blockSize;
        private readonly int _listSize;
        private byte[]? _list;
        private int _listIndex;

        /// <exception cref="StorageException">
        /// The descriptor is damaged. The methods throw the same for the other blocks.
        /// </exception>
        public EntryReader(RootedStore store, BlockTable table, Entry entry)
        {
            _store = store;
            _table = table;
            _entry = entry;
            _descriptor = entry.Descriptor;
            _blockSize = store.BlockSize;
            _listSize = Descriptor.ListSize(_blockSize);
            if (_descriptor.DataBlocks > _store.BlockCount)
            {
                throw entry.Damage();
            }
        }

        public int Length => _descriptor.Length;

        /// <summary>The block that holds a chunk.</summary>
        public int Locate(int chunk)
        {
            if (!_descriptor.HasLists)
            {
                return Checked(_descriptor.GetPointer(chunk));
            }

            int at = chunk * Descriptor.PointerSize;
            return Checked(BitConverter.ToUInt16(ReadList(at / _listSize), at % _listSize));
        }

        /// <summary>Reads a chunk into a buffer of a block's size, and returns its length.</summary>
        public int ReadChunk(int chunk, byte[] buffer)
        {
            if (chunk == _descriptor.DataBlocks)
            {
                _descriptor.CopyTail(buffer);
                return _descriptor.TailLength;
            }

            return ReadPiece(Locate(chunk), buffer, _descriptor.Length - (chunk * _blockSize), _blockSize);
        }

        public byte[] ReadAll()
        {
            byte[] data = new byte[Length];
            byte[] buffer = new byte[_blockSize];
            for (int at = 0; at < data.Length; at += _blockSize)
            {
                int size = ReadChunk(at / _blockSize, buffer);
                Array.Copy(buffer, 0, data, at, size);
            }

            return data;
        }

        /// <summary>Reads every data block, and returns their <see cref="ContentChecksum"/>.</summary>
        public long ComputeChecksum()
        {
            long sum = 0;
            byte[] buffer = new byte[_blockSize];
            for (int chunk = 0; chunk < _descriptor.DataBlocks; chunk++)
            {
                sum = ContentChecksum.Add(sum, chunk, buffer, ReadChunk(chunk, buffer));
            }

            return sum;
        }

        /// <summary>Reads every block, and throws unless they match the checksum, if there is one.</summary>
        public void Verify()
        {
            long sum = ComputeChecksum();
            if (_descriptor.HasChecksum && sum != _descriptor.Checksum)
            {
                throw _entry.Damage();
            }
        }

        /// <summary>Adds every block that the entry owns, its descriptor too.</summary>
        public void AddBlocksTo(BlockSet blocks)
        {
            blocks.Add(_entry.Block);
            for (int index = 0; _descriptor.HasLists && index < _descriptor.PointerCount; index++)
            {
                blocks.Add(Checked(_descriptor.GetPointer(index)));
            }

            for (int chunk = 0; chunk < _descriptor.DataBlocks; chunk++)
            {
                blocks.Add(Locate(chunk));
            }
        }

        private byte[] ReadList(int index)
        {
            if (_list == null || _listIndex != index)
            {
                byte[] buffer = new byte[_blockSize];
                int rest = (_descriptor.DataBlocks * Descriptor.PointerSize) - (index * _listSize);
                int size = ReadPiece(Checked(_descriptor.GetPointer(index)), buffer, rest, _listSize);
                _list = Bytes.Slice(buffer, 0, size);
                _listIndex = index;
            }

            return _list;
        }

        /// <summary>
        /// Reads a block that must hold the next piece of so many more bytes, and returns its length.
        /// </summary>
        private int ReadPiece(int block, byte[] buffer, int rest, int pieceSize)
        {
            int size = rest < pieceSize ? rest : pieceSize;
            return _store.Read(block, buffer, out int length) == ReadState.Valid && length == size
                ? size
                : throw _entry.Damage();
        }

        private int Checked(int block) => _table.HoldsData(block) ? block : throw _entry.Damage();
    }
}

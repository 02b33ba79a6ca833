using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Writes the data of an entry to unused blocks, and makes its descriptor. Its memory is a chunk and a list, whatever the
    /// length.
    /// </summary>
    internal sealed class EntryWriter
    {
        private readonly Change _change;
        private readonly int _blockSize;
        private readonly int _perList;

        // The chunk and the list that are being filled, and where the finished lists are.
        private readonly byte[] _chunk;
        private readonly byte[] _list;
        private readonly byte[] _lists = new byte[Descriptor.MostPointers * Descriptor.PointerSize];
        private int _dataBlocks;
        private long _checksum;

        public EntryWriter(Change change, int blockSize)
        {
            _change = change;
            _blockSize = blockSize;
            _chunk = new byte[_blockSize];
            _list = new byte[Descriptor.ListSize(_blockSize)];
            _perList = _list.Length / Descriptor.PointerSize;
        }

        public int Length { get; private set; }

        /// <summary>
        /// Starts at the end of an entry. Its full blocks are kept, and those that will be written anew are freed.
        /// </summary>
        public void Continue(Descriptor descriptor, EntryReader reader)
        {
            Length = descriptor.Length;
            _dataBlocks = Length / _blockSize;
            _checksum = descriptor.HasChecksum ? descriptor.Checksum : reader.ComputeChecksum();
            int filled = reader.ReadChunk(_dataBlocks, _chunk);
            if (descriptor.DataBlocks > _dataBlocks)
            {
                _checksum = ContentChecksum.Subtract(_checksum, _dataBlocks, _chunk, filled);
                _change.Free(reader.Locate(_dataBlocks));
            }

            int fullLists = _dataBlocks / _perList;
            for (int chunk = fullLists * _perList; chunk < _dataBlocks; chunk++)
            {
                Fields.Put16(_list, chunk % _perList * Descriptor.PointerSize, reader.Locate(chunk));
            }

            for (int index = 0; index < fullLists; index++)
            {
                Fields.Put16(_lists, index * Descriptor.PointerSize, descriptor.GetPointer(index));
            }

            if (descriptor.HasLists && descriptor.PointerCount > fullLists)
            {
                _change.Free(descriptor.GetPointer(fullLists));
            }
        }

        public void Write(byte[] data, int offset, int count)
        {
            _change.RequireRoom(count / _blockSize);
            while (count > 0)
            {
                int filled = Length % _blockSize;
                int size = count < _blockSize - filled ? count : _blockSize - filled;
                Array.Copy(data, offset, _chunk, filled, size);
                offset += size;
                count -= size;
                Length += size;
                if (filled + size == _blockSize)
                {
                    WriteChunk(_blockSize);
                }
            }
        }

        public Descriptor Finish(byte[] name, int type)
        {
            int filled = Length % _blockSize;
            if (filled > Descriptor.TailRoom(name, _dataBlocks, _blockSize))
            {
                WriteChunk(filled);
            }

            bool hasLists = _dataBlocks > Descriptor.MostPointers;
            if (hasLists && _dataBlocks % _perList > 0)
            {
                WriteList(_dataBlocks / _perList, _dataBlocks % _perList);
            }

            byte[] pointers = hasLists ? _lists : _list;
            return Descriptor.Create(name, type, Length, _dataBlocks, _checksum, pointers, _chunk, _blockSize);
        }

        private void WriteChunk(int size)
        {
            Fields.Put16(_list, _dataBlocks % _perList * Descriptor.PointerSize, _change.WriteBlock(_chunk, size));
            _checksum = ContentChecksum.Add(_checksum, _dataBlocks, _chunk, size);
            _dataBlocks++;
            if (_dataBlocks % _perList == 0)
            {
                WriteList((_dataBlocks / _perList) - 1, _perList);
            }
        }

        private void WriteList(int index, int pointers) =>
            Fields.Put16(_lists, index * Descriptor.PointerSize, _change.WriteBlock(_list, pointers * Descriptor.PointerSize));
    }
}

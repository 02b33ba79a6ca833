using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The numbers of the data blocks of an entry that is being written. One list is in RAM at a time, and a list is
    /// written only if it has changed.
    /// </summary>
    internal sealed class BlockList
    {
        private const int None = -1;
        private const int PointerSize = Descriptor.PointerSize;

        private readonly Change _change;
        private readonly Entry? _old;
        private readonly int _perList;

        // Where each list is on the flash, or Change.NoBlock.
        private readonly byte[] _places = new byte[Descriptor.MostPointers * PointerSize];
        private readonly byte[] _list;
        private int _listIndex;
        private bool _isListChanged;

        /// <summary>Begins with the data blocks of <paramref name="old"/>, or with none.</summary>
        public BlockList(Change change, int blockSize, Entry? old)
        {
            _change = change;
            _old = old;
            _list = new byte[Descriptor.ListSize(blockSize)];
            _perList = _list.Length / PointerSize;
            if (old != null)
            {
                // Numbers that the descriptor held itself are a first list that has no block yet.
                Descriptor descriptor = old.Descriptor;
                Count = descriptor.DataBlocks;
                descriptor.CopyPointers(descriptor.HasLists ? _places : _list);
                _listIndex = descriptor.HasLists ? None : 0;
                _isListChanged = !descriptor.HasLists;
            }
        }

        public int Count { get; private set; }

        /// <summary>Tells whether a list would have to be written anew after <see cref="FreeLast"/>.</summary>
        public bool IsLastListShared => Count - 1 > Descriptor.MostPointers && (Count - 1) % _perList > 0;

        public int Get(int index) => BitConverter.ToUInt16(_list, Load(index));

        /// <summary>Replaces a number, or adds one at <see cref="Count"/>.</summary>
        public void Set(int index, int block)
        {
            Fields.Put16(_list, Load(index), block);
            Count = index == Count ? Count + 1 : Count;
            _isListChanged = true;
        }

        /// <summary>Frees the last data block, and its list if that is then empty.</summary>
        public void FreeLast()
        {
            _change.Free(Get(Count - 1));
            Count--;
            _isListChanged = Count % _perList > 0;
            if (!_isListChanged)
            {
                FreeList();
            }
        }

        /// <summary>Writes what is left to write, and returns the pointers for the descriptor.</summary>
        public byte[] Finish()
        {
            if (Count > Descriptor.MostPointers)
            {
                Flush();
                return _places;
            }

            if (Count > 0)
            {
                Load(0);
                FreeList();
            }

            return _list;
        }

        /// <summary>Brings the list that has an index into RAM, and returns the place of the index in it.</summary>
        private int Load(int index)
        {
            int listIndex = index / _perList;
            if (listIndex != _listIndex)
            {
                Flush();
                _listIndex = listIndex;
                if (SizeOfList() > 0)
                {
                    byte[] buffer = new byte[2 * _list.Length];
                    if (_change.ReadBlock(PlaceOfList(), buffer) != SizeOfList())
                    {
                        throw EntryWriter.Damage(_old);
                    }

                    Array.Copy(buffer, _list, _list.Length);
                }
            }

            return index % _perList * PointerSize;
        }

        private void Flush()
        {
            if (_isListChanged)
            {
                Fields.Put16(_places, _listIndex * PointerSize, _change.WriteBlock(PlaceOfList(), _list, SizeOfList()));
                _isListChanged = false;
            }
        }

        private void FreeList()
        {
            _change.Free(PlaceOfList());
            Fields.Put16(_places, _listIndex * PointerSize, Change.NoBlock);
        }

        private int PlaceOfList() => BitConverter.ToUInt16(_places, _listIndex * PointerSize);

        private int SizeOfList() => Numbers.Min(Count - (_listIndex * _perList), _perList) * PointerSize;
    }
}

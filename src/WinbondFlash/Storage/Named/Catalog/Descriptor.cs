using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The block that describes one file or setting: its name, type and length, where its data blocks are, and the tail
    /// of its data. A small entry is nothing but its descriptor. Instances never change.
    /// </summary>
    internal sealed class Descriptor
    {
        /// <summary>
        /// Up to so many data blocks, the descriptor points to them. With more, it points to lists, which point to
        /// them.
        /// </summary>
        public const int MostPointers = 16;
        public const int PointerSize = 2;
        public const long NoChecksum = -1;

        private const int NameLengthAt = 0;
        private const int TypeAt = 1;
        private const int DataBlocksAt = 2;
        private const int LengthAt = 4;
        private const int ChecksumAfterLengthAt = 8;
        private const int TimeAloneAt = 2;
        private const int TimeAfterChecksumAt = 12;
        private const int ShortHeader = 8;
        private const int FullHeader = 18;

        // The form shares a byte with the type.
        private const int TypeMask = 0x1F;

        private readonly byte[] _bytes;
        private readonly int _blockSize;
        private readonly Form _form;
        private readonly int _nameAt;
        private readonly int _pointersAt;
        private readonly int _tailAt;

        private Descriptor(byte[] bytes, int blockSize)
        {
            _bytes = bytes;
            _blockSize = blockSize;
            _form = (Form)(bytes[TypeAt] & ~TypeMask);
            _nameAt = _form == Form.Full ? FullHeader : ShortHeader;
            _pointersAt = _nameAt + bytes[NameLengthAt];
            DataBlocks = _form == Form.Timed ? 0 : BitConverter.ToUInt16(bytes, DataBlocksAt);
            _tailAt = _pointersAt + (PointerSize * CountPointers(DataBlocks, blockSize));
            Length = _form is Form.Timed or Form.Checked
                ? (DataBlocks * blockSize) + TailLength
                : BitConverter.ToInt32(bytes, LengthAt);
        }

        /// <summary>Which fields precede the name. docs/format-named.md gives their places.</summary>
        private enum Form
        {
            /// <summary>As <see cref="Plain"/>, written by version 1 of the format.</summary>
            FirstVersion = 0,

            /// <summary>The number of data blocks, and the length.</summary>
            Plain = 0x80,

            /// <summary>A time in place of those. There are no data blocks.</summary>
            Timed = 0xA0,

            /// <summary>The number of data blocks, the length, a checksum and a time.</summary>
            Full = 0xC0,

            /// <summary>
            /// The number of data blocks, and a checksum in place of the length. It holds as long a tail as
            /// <see cref="FirstVersion"/>, so what fitted a store then still does.
            /// </summary>
            Checked = 0xE0,
        }

        public int Type => _bytes[TypeAt] & TypeMask;

        public int Length { get; }

        /// <summary>
        /// How many data blocks there are. All are full, except that the last need not be if there is no tail.
        /// </summary>
        public int DataBlocks { get; }

        /// <summary>Version 1 left a descriptor in its block when the entry was removed or replaced.</summary>
        public bool IsFirstVersion => _form == Form.FirstVersion;

        public bool HasChecksum => _form is Form.Full or Form.Checked;

        /// <summary>The <see cref="ContentChecksum"/> of the data blocks, if <see cref="HasChecksum"/>.</summary>
        public long Checksum => BitConverter.ToInt32(_bytes, ChecksumPlace(_form)) & ContentChecksum.Mask;

        /// <summary>The <see cref="EntryTime"/> of the last change.</summary>
        public long Time
        {
            get
            {
                int at = TimePlace(_form);
                return at == 0
                    ? EntryTime.Unknown
                    : ((long)Fields.Get24(_bytes, at + 3) << 24) + Fields.Get24(_bytes, at);
            }
        }

        public bool HasLists => DataBlocks > MostPointers;

        public int PointerCount => (_tailAt - _pointersAt) / PointerSize;

        /// <summary>The data blocks, the lists and this one.</summary>
        public int BlockCount => DataBlocks + CountLists(DataBlocks, _blockSize) + 1;

        public int TailLength => _bytes.Length - _tailAt;

        /// <summary>
        /// The bytes in a full list. Half a block is enough for any file, and an open file holds one in RAM.
        /// </summary>
        public static int ListSize(int blockSize) => blockSize / 2;

        public static int CountLists(int dataBlocks, int blockSize) =>
            dataBlocks <= MostPointers ? 0 : (((dataBlocks * PointerSize) - 1) / ListSize(blockSize)) + 1;

        /// <summary>The longest tail that a new descriptor has room for.</summary>
        public static int TailRoom(int nameLength, int dataBlocks, bool hasTime, int blockSize) =>
            blockSize - (dataBlocks > 0 && hasTime ? FullHeader : ShortHeader) - nameLength
            - (PointerSize * CountPointers(dataBlocks, blockSize));

        /// <summary>The blocks that a new entry takes: its data, its lists and its descriptor.</summary>
        public static long CountBlocks(int nameLength, long length, bool hasTime, int blockSize)
        {
            // No store has more lists, so beyond them the count need only be too large.
            long dataBlocks = length / blockSize;
            int mostListed = MostPointers * ListSize(blockSize) / PointerSize;
            if (dataBlocks >= mostListed)
            {
                return dataBlocks + MostPointers + 1;
            }

            bool isTailInBlock = length % blockSize > TailRoom(nameLength, (int)dataBlocks, hasTime, blockSize);
            int blocks = (int)dataBlocks + (isTailInBlock ? 1 : 0);
            return blocks + CountLists(blocks, blockSize) + 1;
        }

        /// <summary>Returns null if there are no bytes, or they contradict themselves.</summary>
        public static Descriptor? Parse(byte[]? bytes, int blockSize)
        {
            Descriptor? descriptor =
                bytes != null && bytes.Length > ShortHeader ? new Descriptor(bytes, blockSize) : null;
            return descriptor != null && descriptor.IsSound() ? descriptor : null;
        }

        /// <summary>
        /// Describes data whose blocks are written. What they do not hold must fit as the tail. Data blocks with
        /// <see cref="NoChecksum"/> can have no time.
        /// </summary>
        public static Descriptor Create(
            byte[] name,
            int type,
            long time,
            int length,
            int dataBlocks,
            long checksum,
            byte[]? pointers,
            byte[] tail,
            int blockSize)
        {
            int pointersSize = PointerSize * CountPointers(dataBlocks, blockSize);
            int tailLength = Numbers.Max(length - (dataBlocks * blockSize), 0);
            bool fitsFull = FullHeader + name.Length + pointersSize + tailLength <= blockSize;
            Form form = dataBlocks == 0
                ? (time == EntryTime.Unknown ? Form.Plain : Form.Timed)
                : (checksum == NoChecksum ? Form.Plain : fitsFull ? Form.Full : Form.Checked);
            int nameAt = form == Form.Full ? FullHeader : ShortHeader;
            byte[] bytes = new byte[nameAt + name.Length + pointersSize + tailLength];
            bytes[NameLengthAt] = (byte)name.Length;
            bytes[TypeAt] = (byte)(type | (int)form);
            if (form != Form.Timed)
            {
                Fields.Put16(bytes, DataBlocksAt, dataBlocks);
                Fields.Put32(bytes, LengthAt, form == Form.Checked ? checksum : length);
            }

            if (form == Form.Full)
            {
                Fields.Put32(bytes, ChecksumAfterLengthAt, checksum);
            }

            if (form is Form.Timed or Form.Full)
            {
                Fields.Put32(bytes, TimePlace(form), time);
                Fields.Put16(bytes, TimePlace(form) + sizeof(int), (int)(time >> 32));
            }

            name.CopyTo(bytes, nameAt);
            if (pointers != null)
            {
                Array.Copy(pointers, 0, bytes, nameAt + name.Length, pointersSize);
            }

            Array.Copy(tail, 0, bytes, bytes.Length - tailLength, tailLength);
            return new Descriptor(bytes, blockSize);
        }

        /// <summary>The unused blocks that a rename takes: one, and more if the name displaces the tail.</summary>
        public int CountBlocksToRename(int nameLength)
        {
            const int WithTail = 2;
            const int WithTailAndList = 3;
            return TailLength <= TailRoom(nameLength, DataBlocks, Time != EntryTime.Unknown, _blockSize)
                ? 1
                : DataBlocks < MostPointers ? WithTail : WithTailAndList;
        }

        public byte[] GetName() => Bytes.Slice(_bytes, _nameAt, _pointersAt - _nameAt);

        public int GetPointer(int index) => BitConverter.ToUInt16(_bytes, _pointersAt + (PointerSize * index));

        public void CopyPointers(byte[] buffer) => Array.Copy(_bytes, _pointersAt, buffer, 0, _tailAt - _pointersAt);

        public void CopyTail(byte[] buffer) => Array.Copy(_bytes, _tailAt, buffer, 0, TailLength);

        public uint ComputeCrc() => new WinbondFlash.Checksum().Compute(_bytes, 0, _bytes.Length);

        public void WriteTo(RootedStore store, int block) => store.Write(block, _bytes);

        private static int ChecksumPlace(Form form) => form == Form.Full ? ChecksumAfterLengthAt : LengthAt;

        /// <summary>Returns 0 for a form without a time.</summary>
        private static int TimePlace(Form form) =>
            form == Form.Full ? TimeAfterChecksumAt : form == Form.Timed ? TimeAloneAt : 0;

        private static int CountPointers(int dataBlocks, int blockSize) =>
            dataBlocks <= MostPointers ? dataBlocks : CountLists(dataBlocks, blockSize);

        private bool IsSound()
        {
            bool isKnownForm = _form is Form.FirstVersion or Form.Plain or Form.Timed or Form.Full or Form.Checked;
            if (!isKnownForm || _tailAt > _bytes.Length || PointerCount > MostPointers || Length < 0)
            {
                return false;
            }

            if (!Utf8.IsName(_bytes, _nameAt, _pointersAt - _nameAt))
            {
                return false;
            }

            int beyondBlocks = Length - (DataBlocks * _blockSize);
            return TailLength > 0 ? beyondBlocks == TailLength : beyondBlocks <= 0 && beyondBlocks > -_blockSize;
        }
    }
}

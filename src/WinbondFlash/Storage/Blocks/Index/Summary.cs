using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The list at the end of a segment that names the block in every slot. The head's is in RAM until the next roll.
    /// </summary>
    internal sealed class Summary
    {
        /// <summary>
        /// An entry is a block number plus 1, or 0 for nothing, or this for a record whose block cannot be told.
        /// </summary>
        public const int Unknown = 0xFFFF;

        // What FindLast returns in place of a slot.
        public const int NotThere = -1;
        public const int Doubtful = -2;

        private const int PageSize = 256;
        private const int DeletionMark = 0x8000;
        private const int MostBlocksWithMarks = 0x7FFE;

        // The CRC is XORed with the sequence number and with one of these, which tells the forms apart. They differ in
        // every byte, so that no fault in a part of the CRC turns one into another.
        private const int Plain = 0;
        private const int Marked = 0x4B52414D;
        private const int WithUnmarkedDeletions = 0x534C4544;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;
        private readonly byte[] _bytes;
        private readonly int _entryBytes;
        private int _form;
        private int _formAfterDeletion;
        private bool _mayHaveUnknown;

        // How many bytes are on the flash already, and the first failure among them.
        private int _written;
        private WriteFault? _fault;

        public Summary(Region region, TrustedReader reader, VerifiedWriter writer, int slots)
        {
            _region = region;
            _reader = reader;
            _writer = writer;
            _entryBytes = 2 * slots;
            _bytes = new byte[_entryBytes + Fields.CrcSize];
        }

        public int SlotCount => _entryBytes / 2;

        /// <summary>The entries, for the two loops that are too hot for a call each.</summary>
        public byte[] Bytes => _bytes;

        /// <summary>The bit of an entry that marks a deletion, or 0 if there is none.</summary>
        public int DeletionBit => _form == Marked ? DeletionMark : 0;

        /// <summary>Some entries are deletions, and only their tags say which.</summary>
        public bool HasUnmarkedDeletions => _form == WithUnmarkedDeletions;

        public Summary NewLike() => new Summary(_region, _reader, _writer, SlotCount);

        /// <summary>Empties it, in the form that a segment with this header has.</summary>
        public void Begin(SegmentHeader header)
        {
            Array.Clear(_bytes, 0, _bytes.Length);
            _mayHaveUnknown = false;
            _written = 0;
            _fault = null;
            bool hasMarks = !header.IsFirstVersion && header.BlockCount <= MostBlocksWithMarks;
            _form = hasMarks ? Marked : Plain;
            _formAfterDeletion = hasMarks || header.IsFirstVersion ? _form : WithUnmarkedDeletions;
        }

        public void Set(int slot, int block, bool isDeletion)
        {
            _form = isDeletion ? _formAfterDeletion : _form;
            Fields.Put16(_bytes, 2 * slot, isDeletion ? (block + 1) | DeletionBit : block + 1);
        }

        public void SetUnknown(int slot)
        {
            Fields.Put16(_bytes, 2 * slot, Unknown);
            _mayHaveUnknown = true;
        }

        /// <summary>The block in a slot, or -1.</summary>
        public int BlockIn(int slot) => (BitConverter.ToUInt16(_bytes, 2 * slot) & ~DeletionBit) - 1;

        /// <summary>
        /// Looks for a block's last record among the slots from <paramref name="low"/> up to <paramref name="end"/>.
        /// </summary>
        public int FindLast(int block, int low, int end)
        {
            // Most summaries do not have the block, and a native search says so far quicker than the loop.
            byte[] bytes = _bytes;
            byte lowByte = (byte)(block + 1);
            int first = end > low ? Array.IndexOf(bytes, lowByte, 2 * low, 2 * (end - low)) : -1;
            if (first >= 0)
            {
                for (int at = 2 * (end - 1); at >= first; at -= 2)
                {
                    if (bytes[at] == lowByte && BlockIn(at / 2) == block)
                    {
                        return HasUnknown(at / 2, end) ? Doubtful : at / 2;
                    }
                }
            }

            return HasUnknown(low, end) ? Doubtful : NotThere;
        }

        public bool HasUnknown(int low, int end)
        {
            for (int slot = low; _mayHaveUnknown && slot < end; slot++)
            {
                if (_bytes[2 * slot] == Fields.Erased && _bytes[(2 * slot) + 1] == Fields.Erased)
                {
                    return true;
                }
            }

            return false;
        }

        /// <summary>
        /// Reads a segment's summary once, and tells whether it is intact and belongs to that sequence number.
        /// </summary>
        public bool ReadOnce(int segment, int sequence)
        {
            _region.Read(Address(segment), _bytes, 0, _bytes.Length);
            return TryParse(sequence);
        }

        /// <summary>The same, where a failure must be true.</summary>
        public bool Read(int segment, int sequence)
        {
            if (ReadOnce(segment, sequence))
            {
                return true;
            }

            _reader.Confirm(Address(segment), _bytes, 0, _bytes.Length);
            return TryParse(sequence);
        }

        /// <summary>
        /// Reads the summary of a segment that has lost its header, and returns the sequence number that its CRC
        /// implies. It is 0 unless that lies shortly before the head's, as it then does for one damaged summary in
        /// 20,000.
        /// </summary>
        public int ReadSequence(int segment, int headSequence)
        {
            _reader.ReadConfirmed(Address(segment), _bytes, 0, _bytes.Length);
            int found = ComputeCrc() ^ BitConverter.ToInt32(_bytes, _entryBytes);
            foreach (int form in new[] { Plain, Marked, WithUnmarkedDeletions })
            {
                int sequence = found ^ form;
                if (sequence > 0 && sequence < headSequence && headSequence - sequence <= SegmentHeader.MostAge)
                {
                    return sequence;
                }
            }

            return 0;
        }

        /// <summary>
        /// Writes the next page ahead of the roll, if all its entries lie below <paramref name="end"/>.
        /// </summary>
        public void WriteAhead(int segment, int end)
        {
            int address = Address(segment);
            int pageEnd = Numbers.EndOfUnit(address + _written, PageSize) - address;
            if (pageEnd <= 2 * end)
            {
                WriteUpTo(segment, pageEnd);
            }
        }

        public WriteFault? Write(int segment, int sequence)
        {
            Fields.Put32(_bytes, _entryBytes, ComputeCrc() ^ sequence ^ _form);
            WriteUpTo(segment, _bytes.Length);
            return _fault;
        }

        private void WriteUpTo(int segment, int end)
        {
            WriteFault? fault = _writer.Program(Address(segment) + _written, _bytes, _written, end - _written);
            _fault ??= fault;
            _written = end;
        }

        /// <summary>Takes in the bytes that have been read, and tells whether they are intact.</summary>
        private bool TryParse(int sequence)
        {
            _mayHaveUnknown = Array.IndexOf(_bytes, Fields.Erased, 0, _entryBytes) >= 0;
            _form = ComputeCrc() ^ sequence ^ BitConverter.ToInt32(_bytes, _entryBytes);
            return _form == Plain || _form == Marked || _form == WithUnmarkedDeletions;
        }

        private int ComputeCrc() => (int)(long)_region.Checksum.Compute(_bytes, 0, _entryBytes);

        private int Address(int segment) => _region.EndOf(segment) - _bytes.Length;
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The one rule for trusting a read. Bytes that pass a CRC need no more. Any others are read twice, and in between
    /// the reference is read: bytes whose value is known. A burst of bad reads that spares the reference has spared one
    /// of the two readings.
    /// </summary>
    internal sealed class TrustedReader
    {
        /// <summary>How often the reference is read before a call fails.</summary>
        private const int ReferenceAttempts = 32;

        // No confirming read is longer than a header, the usual reference, so a fault that only long reads show cannot
        // slip past.
        private const int PieceSize = SegmentHeader.Size;
        private const int ChunkSize = 256;

        private readonly Region _region;
        private readonly Checksum _checksum;
        private readonly byte[] _piece = new byte[PieceSize];
        private readonly byte[] _chunk = new byte[ChunkSize];

        private int _referenceAddress;
        private int _referenceLength;
        private uint _referenceCrc;

        private byte[]? _ahead;
        private int _aheadStart;
        private int _aheadEnd;

        public TrustedReader(Region region)
        {
            _region = region;
            _checksum = region.Checksum;
        }

        public bool HasReference => _referenceLength > 0;

        /// <summary>Names bytes that stand at the start of a segment's first header, or else of its second.</summary>
        public void SetReference(int segment, byte[] bytes)
        {
            // A read that turns to FFh part of the way must show in the last byte.
            int count = bytes.Length;
            while (bytes[count - 1] == Fields.Erased)
            {
                count--;
            }

            _referenceAddress = _region.StartOf(segment) + SegmentFront.FirstCopy;
            _referenceLength = count;
            _referenceCrc = _checksum.Compute(bytes, 0, count);
        }

        public void ForgetReference() => _referenceLength = 0;

        /// <summary>
        /// Reads the reference until it is right. No burst then spoils both a reading before this and one after it.
        /// </summary>
        public void WaitForGoodRead()
        {
            if (!TryWaitForGoodRead())
            {
                throw StorageErrors.BadReads();
            }
        }

        public bool TryWaitForGoodRead()
        {
            for (int attempt = 0; attempt < ReferenceAttempts && HasReference; attempt++)
            {
                int copy = attempt % 2;
                _region.Read(_referenceAddress + (copy * SegmentHeader.Size), _piece, 0, _referenceLength);
                if (_checksum.Compute(_piece, 0, _referenceLength) == _referenceCrc)
                {
                    return true;
                }
            }

            return false;
        }

        /// <summary>
        /// Reads a range in one call, and serves <see cref="ReadOnce"/> from it until <see cref="DropReadAhead"/>.
        /// Returns the bytes, which are one reading like any other.
        /// </summary>
        public byte[] ReadAhead(int address, int count)
        {
            _aheadEnd = 0;
            if (_ahead == null || _ahead.Length < count)
            {
                _ahead = new byte[count];
            }

            _region.Read(address, _ahead, 0, count);
            _aheadStart = address;
            _aheadEnd = address + count;
            return _ahead;
        }

        public bool HasReadAhead(int address, int count) => address + count <= _aheadEnd && address >= _aheadStart;

        public void DropReadAhead()
        {
            _ahead = null;
            _aheadEnd = 0;
        }

        /// <summary>One reading, to be checked by a CRC or by <see cref="Confirm"/>.</summary>
        public void ReadOnce(int address, byte[] buffer, int offset, int count)
        {
            if (count == 0)
            {
                return;
            }

            if (HasReadAhead(address, count))
            {
                Array.Copy(_ahead!, address - _aheadStart, buffer, offset, count);
            }
            else
            {
                _region.Read(address, buffer, offset, count);
            }
        }

        public void ReadConfirmed(int address, byte[] buffer, int offset, int count)
        {
            ReadOnce(address, buffer, offset, count);
            Confirm(address, buffer, offset, count);
        }

        /// <summary>Turns one reading into what the cells hold. An unstable bit comes out as either value.</summary>
        public void Confirm(int address, byte[] reading, int offset, int count)
        {
            WaitForGoodRead();
            for (int done = 0; done < count; done += PieceSize)
            {
                int length = Numbers.Min(count - done, PieceSize);
                _region.Read(address + done, _piece, 0, length);
                if (Comparison.CountEqual(_piece, 0, reading, offset + done, length) < length)
                {
                    Vote(address + done, reading, offset + done, length);
                }
            }
        }

        public int ReadFlag(int address)
        {
            ReadConfirmed(address, _chunk, 0, 1);
            return _chunk[0];
        }

        /// <summary>
        /// Looks for a 0 bit. One that is found is confirmed; that there is none rests on one reading.
        /// </summary>
        public bool LooksBlank(int address, int count)
        {
            for (int end = address + count; address < end; address += ChunkSize)
            {
                int length = Numbers.Min(end - address, ChunkSize);
                ReadOnce(address, _chunk, 0, length);
                if (!Comparison.IsBlank(_chunk, 0, length) && !IsBlankAfterAll(address, length))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>The same for a long range, in reads of <paramref name="step"/> bytes.</summary>
        public bool LooksBlank(int address, int count, int step)
        {
            for (int end = address + count; address < end; address += step)
            {
                int length = Numbers.Min(end - address, step);
                if (!Comparison.IsBlank(ReadAhead(address, length), 0, length) && !LooksBlank(address, length))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>Compares the flash with what was programmed. A difference is confirmed.</summary>
        public WriteFault? Compare(int address, byte[] data, int offset, int count)
        {
            WriteFault? fault = null;
            for (int done = 0; done < count && fault == null; done += ChunkSize)
            {
                int length = Numbers.Min(count - done, ChunkSize);
                _region.Read(address + done, _chunk, 0, length);
                if (Comparison.CountEqual(_chunk, 0, data, offset + done, length) < length)
                {
                    Confirm(address + done, _chunk, 0, length);
                    fault = FindFault(address + done, _chunk, data, offset + done, length);
                }
            }

            return fault;
        }

        private static WriteFault? FindFault(int address, byte[] actual, byte[] data, int offset, int count)
        {
            if (Comparison.CountProgrammed(actual, data, offset, count) < count)
            {
                return WriteFault.Worn();
            }

            int equal = Comparison.CountEqual(actual, 0, data, offset, count);
            return equal < count ? WriteFault.NotErased(address + equal) : null;
        }

        private bool IsBlankAfterAll(int address, int length)
        {
            Confirm(address, _chunk, 0, length);
            return Comparison.IsBlank(_chunk, 0, length);
        }

        /// <summary>
        /// Two readings differ. With the reference read before the third, at most one of the three is spoiled.
        /// </summary>
        private void Vote(int address, byte[] reading, int offset, int count)
        {
            byte[] seconds = new byte[count];
            Array.Copy(_piece, seconds, count);
            WaitForGoodRead();
            _region.Read(address, _piece, 0, count);
            for (int i = 0; i < count; i++)
            {
                int first = reading[offset + i];
                int second = seconds[i];
                int third = _piece[i];
                reading[offset + i] = (byte)((first & second) | (first & third) | (second & third));
            }
        }
    }
}

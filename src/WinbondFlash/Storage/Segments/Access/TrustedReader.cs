namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The one rule for trusting a read.
    /// <list type="number">
    /// <item>Bytes whose CRC also covers their place need one reading.</item>
    /// <item>
    /// Bytes that check themselves but not their place need two equal ones, as a read may go to another address.
    /// </item>
    /// <item>
    /// Any others are confirmed: read again after the reference, which is bytes of known value. A burst of bad reads
    /// that spares the reference has spared the readings on one side of it, and steady noise is outvoted.
    /// </item>
    /// </list>
    /// </summary>
    internal sealed class TrustedReader
    {
        /// <summary>How often the reference is read before a call fails.</summary>
        private const int ReferenceAttempts = 32;

        // With one bit in 1,000 flipping, either leaves about one wrong bit in a million million.
        private const int EqualReadings = 4;
        private const int Votes = 9;

        // No confirming read is longer than a header, the usual reference, so a fault that only long reads show cannot
        // slip past.
        private const int PieceSize = SegmentHeader.Size;
        private const int ChunkSize = 256;

        private readonly Region _region;
        private readonly Checksum _checksum;
        private readonly byte[] _piece = new byte[PieceSize];
        private readonly byte[] _chunk = new byte[ChunkSize];
        private readonly ReadWindow _ahead = new ReadWindow();

        private int _referenceAddress;
        private int _referenceLength;
        private uint _referenceCrc;

        public TrustedReader(Region region)
        {
            _region = region;
            _checksum = region.Checksum;
        }

        public bool HasReference => _referenceLength > 0;

        /// <summary>Names bytes that stand at the start of a segment's first header, or else of its second.</summary>
        public void SetReference(int segment, byte[] bytes) =>
            SetReference(_region.StartOf(segment) + SegmentFront.FirstCopy, bytes, bytes.Length);

        /// <summary>Names bytes at any address, no more than a header has.</summary>
        public void SetReference(int address, byte[] bytes, int count)
        {
            // A read that turns to FFh part of the way must show in the last byte.
            while (bytes[count - 1] == Fields.Erased)
            {
                count--;
            }

            _referenceAddress = address;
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
        public byte[] ReadAhead(int address, int count) => _ahead.Read(_region, address, count);

        /// <summary>The same with two equal readings, or else a confirmed one.</summary>
        public byte[] ReadAheadTwice(int address, int count) => ReadTwice(_ahead, address, count);

        /// <summary>The same into a window of the caller's.</summary>
        public byte[] ReadTwice(ReadWindow window, int address, int count)
        {
            uint first = _checksum.Compute(window.Read(_region, address, count), 0, count);
            byte[] bytes = window.Read(_region, address, count);
            if (_checksum.Compute(bytes, 0, count) != first)
            {
                Confirm(address, bytes, 0, count);
            }

            return bytes;
        }

        public void DropReadAhead() => _ahead.Clear();

        /// <summary>One reading, to be checked by a CRC or by <see cref="Confirm"/>.</summary>
        public void ReadOnce(int address, byte[] buffer, int offset, int count)
        {
            if (count > 0 && !_ahead.TryCopy(address, buffer, offset, count))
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

                // Noise does not raise all the 0 bits of anything that was written completely, twice.
                int more = Comparison.IsBlank(reading, offset + done, length) ? 1 : EqualReadings - 1;
                while (more > 0 && ReadsAs(address + done, reading, offset + done, length))
                {
                    more--;
                }

                if (more > 0)
                {
                    Vote(address + done, reading, offset + done, length);
                }
            }
        }

        /// <summary>Reads up to a header's size anew, and tells whether it equals an earlier reading.</summary>
        public bool ReadsAs(int address, byte[] reading, int offset, int count)
        {
            _region.Read(address, _piece, 0, count);
            return Comparison.CountEqual(_piece, 0, reading, offset, count) == count;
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
        /// The readings differ, so each bit gets the majority of new ones. With the reference read before each, a burst
        /// spoils only one.
        /// </summary>
        private void Vote(int address, byte[] reading, int offset, int count)
        {
            byte[] votesToFlip = new byte[8 * count];
            byte[] flips = new byte[count];
            for (int vote = 0; vote < Votes; vote++)
            {
                WaitForGoodRead();
                _region.Read(address, _piece, 0, count);
                for (int i = 0; i < count; i++)
                {
                    int differing = _piece[i] ^ reading[offset + i];
                    for (int bit = 8 * i; differing != 0; bit++, differing >>= 1)
                    {
                        if ((differing & 1) != 0 && ++votesToFlip[bit] == (Votes / 2) + 1)
                        {
                            Fields.FlipBit(flips, bit);
                        }
                    }
                }
            }

            for (int i = 0; i < count; i++)
            {
                reading[offset + i] ^= flips[i];
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads and writes the records of a log. Addresses count from the start of the region.</summary>
    internal sealed class LogRecords
    {
        public const int MostLength = 4096;

        /// <summary>A walk over short records reads this far ahead.</summary>
        public const int WindowSize = 1024;

        private const int HeaderSize = RecordHeader.Size;
        private const int CrcAt = RecordHeader.CrcAt;
        private const int PageSize = 256;
        private const int Nowhere = -1;

        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;
        private readonly Checksum _checksum;

        // Room to put a record together.
        private readonly byte[] _page = new byte[PageSize];

        // A mount that cannot write cannot make the last record stable, so it keeps the one reading that was intact.
        private byte[]? _cached;
        private int _cachedAt = Nowhere;

        public LogRecords(TrustedReader reader, VerifiedWriter writer, Checksum checksum)
        {
            _reader = reader;
            _writer = writer;
            _checksum = checksum;
        }

        /// <summary>Serves a record from this data from now on. Null ends that.</summary>
        public void Cache(int address, byte[]? data)
        {
            _cached = data;
            _cachedAt = data == null ? Nowhere : address;
        }

        /// <summary>
        /// Reads a record's header. It is valid if it tells a length that ends within <paramref name="limit"/>, and blank
        /// also where no header fits. Where the two lengths truly disagree, the CRC chooses.
        /// </summary>
        /// <remarks>The header still has the previous record's length, which says whether reading ahead pays.</remarks>
        public ReadState ReadHeader(int address, int limit, RecordHeader header, ReadWindow window)
        {
            if (address == _cachedAt)
            {
                header.Length = _cached!.Length;
                return ReadState.Valid;
            }

            int room = Numbers.Min(limit - address - HeaderSize, MostLength);
            if (room < 0)
            {
                return ReadState.Blank;
            }

            Fetch(address, limit, header, window);
            if (!header.LengthsAgree)
            {
                _reader.Confirm(address, header.Bytes, 0, HeaderSize);
                if (!header.LengthsAgree)
                {
                    return header.IsBlank ? ReadState.Blank : ChooseLength(address, room, header);
                }
            }

            int length = header.FirstLength;
            header.Length = length;
            return length <= room ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>Reads the data behind a valid header, which is then valid or damaged.</summary>
        public ReadState ReadData(int address, RecordHeader header, ReadWindow window, byte[] buffer, int offset)
        {
            int length = header.Length;
            if (address == _cachedAt)
            {
                Array.Copy(_cached!, 0, buffer, offset, length);
                return ReadState.Valid;
            }

            if (!window.TryCopy(address + HeaderSize, buffer, offset, length))
            {
                _reader.ReadOnce(address + HeaderSize, buffer, offset, length);
            }

            if (IsIntact(address, header, buffer, offset, length))
            {
                return ReadState.Valid;
            }

            _reader.Confirm(address, header.Bytes, 0, HeaderSize);
            _reader.Confirm(address + HeaderSize, buffer, offset, length);
            return IsIntact(address, header, buffer, offset, length) ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>
        /// Programs and verifies a record. A torn program may look blank, and a mount knows only to step over
        /// <paramref name="reach"/> bytes. So of a longer record the header goes first, and then tells the mount the
        /// rest.
        /// </summary>
        public WriteFault? Write(int address, byte[] data, int offset, int count, int reach)
        {
            int withHeader = HeaderSize + count <= Numbers.Min(reach, PageSize) ? count : 0;
            Compose(address, data, offset, count, withHeader);
            WriteFault? fault = _writer.Program(address, _page, 0, HeaderSize + withHeader);
            return fault == null && withHeader < count ? _writer.Program(address + HeaderSize, data, offset, count) : fault;
        }

        /// <summary>Programs an intact record over itself, which makes every unstable bit a stable 0.</summary>
        public void Reprogram(int address, byte[] data)
        {
            int withHeader = Numbers.Min(data.Length, PageSize - HeaderSize);
            Compose(address, data, 0, data.Length, withHeader);
            _writer.ProgramUnverified(address, _page, 0, HeaderSize + withHeader);
            if (withHeader < data.Length)
            {
                _writer.ProgramUnverified(address + PageSize, data, withHeader, data.Length - withHeader);
            }
        }

        public void SpoilCrc(int address) => _writer.SpoilCrc(address + CrcAt);

        /// <summary>Searches byte by byte for an intact record, where damage has hidden the way to it.</summary>
        public bool HasIntactRecord(int address, int end, int limit)
        {
            var header = new RecordHeader();
            var window = new ReadWindow();
            for (; address < end && address + HeaderSize <= limit; address++)
            {
                Fetch(address, limit, header, window);
                int length = header.FirstLength;
                if (header.LengthsAgree && HasLength(address, header, length, limit - address - HeaderSize))
                {
                    return true;
                }
            }

            return false;
        }

        private void Fetch(int address, int limit, RecordHeader header, ReadWindow window)
        {
            if (!window.TryCopy(address, header.Bytes, 0, HeaderSize))
            {
                int ahead = header.Length < WindowSize / 4 ? Numbers.Min(limit - address, WindowSize) : HeaderSize;
                _reader.ReadTwice(window, address, ahead);
                window.TryCopy(address, header.Bytes, 0, HeaderSize);
            }
        }

        private ReadState ChooseLength(int address, int room, RecordHeader header)
        {
            bool isFirst = HasLength(address, header, header.FirstLength, room);
            header.Length = isFirst ? header.FirstLength : header.SecondLength;
            return isFirst || HasLength(address, header, header.SecondLength, room) ? ReadState.Valid : ReadState.Damaged;
        }

        private bool HasLength(int address, RecordHeader header, int length, int room)
        {
            if (length > Numbers.Min(room, MostLength))
            {
                return false;
            }

            byte[] data = new byte[length];
            _reader.ReadConfirmed(address + HeaderSize, data, 0, length);
            return IsIntact(address, header, data, 0, length);
        }

        private bool IsIntact(int address, RecordHeader header, byte[] data, int offset, int count) =>
            ComputeCrc(address, data, offset, count) == BitConverter.ToUInt32(header.Bytes, CrcAt);

        /// <summary>Puts a record's header in the page, and so many bytes of its data.</summary>
        private void Compose(int address, byte[] data, int offset, int count, int withHeader)
        {
            Fields.Put32(_page, CrcAt, ComputeCrc(address, data, offset, count));
            Array.Copy(data, offset, _page, HeaderSize, withHeader);
        }

        /// <summary>
        /// Computes a record's CRC, and leaves its two lengths at the start of the page. The data's own CRC would not
        /// do: that of a few blank bytes is nearly blank itself, so a torn record could pass.
        /// </summary>
        private uint ComputeCrc(int address, byte[] data, int offset, int count)
        {
            Fields.Put16(_page, 0, count);
            Fields.Put16(_page, RecordHeader.InverseAt, ~count);
            Fields.Put32(_page, CrcAt, _checksum.Compute(data, offset, count) ^ (uint)address);
            return _checksum.Compute(_page, 0, HeaderSize);
        }
    }
}

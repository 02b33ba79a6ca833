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

        /// <summary>
        /// What binds a record's CRC to its number, so that <see cref="RecordSearch"/> can tell that number. Before
        /// format version 3 it was 0.
        /// </summary>
        public static int SaltOf(long sequence) => (int)(sequence + 1) * Fields.Spreader;

        /// <summary>Serves a record from this data from now on. Null ends that.</summary>
        public void Cache(int address, byte[]? data)
        {
            _cached = data;
            _cachedAt = data == null ? Nowhere : address;
        }

        /// <summary>
        /// Reads a record's header. It is valid if it tells a length that ends within <paramref name="limit"/>, and
        /// blank also where no header fits. Where the two lengths truly disagree, the CRC chooses.
        /// </summary>
        /// <remarks>The header still has the previous record's length, which says whether reading ahead pays.</remarks>
        public ReadState ReadHeader(int address, int limit, long sequence, RecordHeader header, ReadWindow window)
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

            if (!window.TryCopy(address, header.Bytes, 0, HeaderSize))
            {
                int ahead = header.Length < WindowSize / 4 ? Numbers.Min(limit - address, WindowSize) : HeaderSize;
                _reader.ReadTwice(window, address, ahead);
                window.TryCopy(address, header.Bytes, 0, HeaderSize);
            }

            if (!header.LengthsAgree)
            {
                _reader.Confirm(address, header.Bytes, 0, HeaderSize);
                if (!header.LengthsAgree)
                {
                    return header.IsBlank ? ReadState.Blank : ChooseLength(address, room, sequence, header);
                }
            }

            int length = header.FirstLength;
            header.Length = length;
            return length <= room ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>Reads the data behind a valid header, which is then valid or damaged.</summary>
        public ReadState ReadData(
            int address, long sequence, RecordHeader header, ReadWindow window, byte[] buffer, int offset)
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

            if (Fits(ComputeCrc(address, buffer, offset, length) ^ header.Crc, sequence))
            {
                return ReadState.Valid;
            }

            _reader.Confirm(address, header.Bytes, 0, HeaderSize);
            _reader.Confirm(address + HeaderSize, buffer, offset, length);
            int salt = ComputeCrc(address, buffer, offset, length) ^ header.Crc;
            return Fits(salt, sequence) ? ReadState.Valid : ReadState.Damaged;
        }

        /// <summary>Reads a record of this length, and returns the salt with which it would have this CRC.</summary>
        public int ReadSalt(int address, int length, int crc)
        {
            byte[] data = new byte[length];
            _reader.ReadConfirmed(address + HeaderSize, data, 0, length);
            return ComputeCrc(address, data, 0, length) ^ crc;
        }

        /// <summary>
        /// Programs and verifies a record. A torn program may look blank, and a mount knows only to step over
        /// <paramref name="reach"/> bytes. So of a longer record the header goes first, and then tells the mount the
        /// rest.
        /// </summary>
        public WriteFault? Write(int address, int salt, byte[] data, int offset, int count, int reach)
        {
            int withHeader = HeaderSize + count <= Numbers.Min(reach, PageSize) ? count : 0;
            Fields.Put32(_page, CrcAt, ComputeCrc(address, data, offset, count) ^ salt);
            Array.Copy(data, offset, _page, HeaderSize, withHeader);
            WriteFault? fault = _writer.Program(address, _page, 0, HeaderSize + withHeader);
            return fault == null && withHeader < count
                ? _writer.Program(address + HeaderSize, data, offset, count)
                : fault;
        }

        /// <summary>Programs an intact record over itself, which makes every unstable bit a stable 0.</summary>
        public void Reprogram(int address, int crc, byte[] data)
        {
            int withHeader = Numbers.Min(data.Length, PageSize - HeaderSize);
            PutHeader(data.Length, crc);
            Array.Copy(data, 0, _page, HeaderSize, withHeader);
            _writer.ProgramUnverified(address, _page, 0, HeaderSize + withHeader);
            if (withHeader < data.Length)
            {
                _writer.ProgramUnverified(address + PageSize, data, withHeader, data.Length - withHeader);
            }
        }

        public void SpoilCrc(int address) => _writer.SpoilCrc(address + CrcAt);

        private static bool Fits(int salt, long sequence) => salt == SaltOf(sequence) || salt == 0;

        private ReadState ChooseLength(int address, int room, long sequence, RecordHeader header)
        {
            foreach (int length in new[] { header.FirstLength, header.SecondLength })
            {
                header.Length = length;
                if (length <= room && Fits(ReadSalt(address, length, header.Crc), sequence))
                {
                    return ReadState.Valid;
                }
            }

            return ReadState.Damaged;
        }

        /// <summary>
        /// Computes a record's CRC, and leaves its two lengths at the start of the page. The data's own CRC would not
        /// do: that of a few blank bytes is nearly blank itself, so a torn record could pass.
        /// </summary>
        private int ComputeCrc(int address, byte[] data, int offset, int count)
        {
            PutHeader(count, _checksum.Compute(data, offset, count) ^ (uint)address);
            return (int)(long)_checksum.Compute(_page, 0, HeaderSize);
        }

        private void PutHeader(int length, long crc)
        {
            Fields.Put16(_page, 0, length);
            Fields.Put16(_page, RecordHeader.InverseAt, ~length);
            Fields.Put32(_page, CrcAt, crc);
        }
    }
}

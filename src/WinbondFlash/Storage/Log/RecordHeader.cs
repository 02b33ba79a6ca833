using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A reading of the first bytes of a log's record: its length, the same inverted, and a CRC.</summary>
    internal sealed class RecordHeader
    {
        public const int Size = 8;
        public const int InverseAt = 2;
        public const int CrcAt = 4;

        private readonly byte[] _bytes = new byte[Size];

        public byte[] Bytes => _bytes;

        /// <summary>The length of the data, if the reading is <see cref="ReadState.Valid"/>.</summary>
        public int Length { get; set; }

        public bool IsBlank => BitConverter.ToInt64(_bytes, 0) == -1;

        public int Crc => BitConverter.ToInt32(_bytes, CrcAt);

        public int FirstLength => BitConverter.ToUInt16(_bytes, 0);

        public int SecondLength => BitConverter.ToUInt16(_bytes, InverseAt) ^ Fields.Erased16;

        public bool LengthsAgree =>
            BitConverter.ToUInt16(_bytes, 0) + BitConverter.ToUInt16(_bytes, InverseAt) == Fields.Erased16;
    }
}

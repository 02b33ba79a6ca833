using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A reading of the first bytes of a segment: two copies of its header, and the flags of a roll.</summary>
    internal sealed class SegmentFront
    {
        // A commit flag stands on each side, so no run of damage takes both and spares a copy.
        public const int FirstCommit = 0;
        public const int FirstCopy = 1;
        public const int SecondCopy = FirstCopy + SegmentHeader.Size;
        public const int SecondCommit = SecondCopy + SegmentHeader.Size;
        public const int Closed = SecondCommit + 1;
        public const int Seal = Closed + 1;
        public const int Stamp = Seal + sizeof(int);
        public const int Size = Stamp + Fields.CrcSize;

        // Fields, which an interpreter reads far quicker than properties: a mount reads a dozen fronts.
        public readonly byte[] Bytes = new byte[Size];

        /// <summary>The first intact copy, if the reading is <see cref="ReadState.Valid"/>.</summary>
        public readonly SegmentHeader Header = new SegmentHeader();

        /// <summary>The first copy begins as a header does.</summary>
        public bool HasMagic => BitConverter.ToInt32(Bytes, FirstCopy) == SegmentHeader.Magic;

        public bool IsMagicBlank => BitConverter.ToInt32(Bytes, FirstCopy) == -1;

        /// <summary>A copy is so like a header that noise may be all that is wrong with it.</summary>
        public bool MayBeHeader => IsLikeHeader(FirstCopy) || IsLikeHeader(SecondCopy);

        /// <summary>A commit flag reads as exactly 5Ah, which no bad read makes of an erased byte.</summary>
        public bool IsSurelyCommitted =>
            Bytes[FirstCommit] == Fields.FlagSet || Bytes[SecondCommit] == Fields.FlagSet;

        public bool IsClosed => Bytes[Closed] != Fields.Erased;

        public bool IsSealBlank => BitConverter.ToInt32(Bytes, Seal) == -1;

        /// <summary>Tells whether a copy of the header is intact, and takes the first that is.</summary>
        public bool TryParse(Checksum checksum)
        {
            bool isFirstIntact = SegmentHeader.IsIntact(Bytes, FirstCopy, checksum);
            if (!isFirstIntact && !SegmentHeader.IsIntact(Bytes, SecondCopy, checksum))
            {
                return false;
            }

            Header.Load(Bytes, isFirstIntact ? FirstCopy : SecondCopy);
            return true;
        }

        public bool HasBothCopies(Checksum checksum) =>
            SegmentHeader.IsIntact(Bytes, FirstCopy, checksum) && SegmentHeader.IsIntact(Bytes, SecondCopy, checksum);

        private bool IsLikeHeader(int copy) =>
            BitConverter.ToInt32(Bytes, copy + SegmentHeader.CrcAt) != -1
            && SegmentHeader.HasMagic(Bytes, copy, mostWrongBits: 3);
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Finds the one flipped bit of a record by its CRC. It takes about one garbled record of 4 KiB in 130,000 for such
    /// a one, and one of a tag alone in tens of millions.
    /// </summary>
    internal static class BitMender
    {
        private const long Polynomial = 0xEDB88320;
        private const long Low32 = 0xFFFFFFFF;

        /// <summary>
        /// Makes a damaged record a valid one of this block, if one bit can. It needs the whole slot's bytes.
        /// </summary>
        public static bool TryMend(SlotRecord record, int block, int salt)
        {
            // An unstable bit may have read right this time.
            if (record.IsValidAs(block, salt) || TryMendTag(record, block, salt))
            {
                return true;
            }

            // Without its salt, the difference between the two CRCs depends only on how far from the end the bit is.
            int found = record.FindSalt(block);
            long salted = (found ^ salt) & Low32;
            long plain = found & Low32;
            long difference = 1;
            for (int bit = (8 * record.Size) - 1; bit >= 8 * SlotRecord.TagSize; bit--)
            {
                difference = (difference & 1) == 0 ? difference >> 1 : (difference >> 1) ^ Polynomial;
                if (difference == salted || difference == plain)
                {
                    return TryFlip(record, bit, block, salt);
                }
            }

            return false;
        }

        /// <summary>The same for a bit of the tag, where one may change the record's size.</summary>
        public static bool TryMendTag(SlotRecord record, int block, int salt)
        {
            for (int bit = 8 * SlotRecord.CrcAt; bit < 8 * SlotRecord.TagSize; bit++)
            {
                if (TryFlip(record, bit, block, salt))
                {
                    return true;
                }
            }

            return false;
        }

        private static bool TryFlip(SlotRecord record, int bit, int block, int salt)
        {
            Fields.FlipBit(record.Bytes, bit);
            if (record.IsValidAs(block, salt))
            {
                return true;
            }

            Fields.FlipBit(record.Bytes, bit);
            return false;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The bytes by which file systems and images that are common on SPI flash begin.</summary>
    internal static class Signatures
    {
        private const int SampleSize = 512;

        /// <summary>Names what begins in a sector, or returns null.</summary>
        public static string? Recognize(IFlashMemory memory, int sector)
        {
            byte[] bytes = Addresses.Read(memory, sector, SampleSize);
            if (Has(bytes, SegmentFront.FirstCopy, "WBFS"))
            {
                return VolumeTraces.IsTableAt(memory, sector) ? "a volume's table" : "a WinbondFlash store or log";
            }

            return RecognizeFileSystem(bytes) ?? RecognizeImage(bytes);
        }

        private static string? RecognizeFileSystem(byte[] bytes)
        {
            // The name in the superblock, of version 2 and of version 1.
            if (Has(bytes, 8, "littlefs") || Has(bytes, 40, "littlefs"))
            {
                return "littlefs";
            }

            // A boot sector's last word, and BS_FilSysType of FAT12 and FAT16, or of FAT32.
            if (bytes[510] == 0x55 && bytes[511] == 0xAA && (Has(bytes, 54, "FAT") || Has(bytes, 82, "FAT")))
            {
                return "FAT";
            }

            // A node's magic, 1985h, and its type: a clean marker or a directory entry.
            if (Has(bytes, 0, 0x85, 0x19, 0x03, 0x20) || Has(bytes, 0, 0x85, 0x19, 0x01, 0xE0))
            {
                return "JFFS2";
            }

            return Has(bytes, 0, "hsqs") ? "SquashFS" : Has(bytes, 0, "UBI#") ? "UBI" : null;
        }

        private static string? RecognizeImage(byte[] bytes)
        {
            // A row's magic, 50AAh, and the type and subtype of NVS, which comes first in the usual tables.
            if (Has(bytes, 0, 0xAA, 0x50, 0x01, 0x02))
            {
                return "an ESP32 partition table";
            }

            // FLVALSIG of the flash descriptor.
            if (Has(bytes, 16, 0x5A, 0xA5, 0xF0, 0x0F))
            {
                return "a PC's firmware";
            }

            // The preamble, at the start or behind an empty comment.
            bool isIce40 = Has(bytes, 0, 0x7E, 0xAA, 0x99, 0x7E) || Has(bytes, 4, 0x7E, 0xAA, 0x99, 0x7E);
            return isIce40 ? "an iCE40 bitstream" : null;
        }

        private static bool Has(byte[] bytes, int at, int first, int second, int third, int fourth) =>
            bytes[at] == first && bytes[at + 1] == second && bytes[at + 2] == third && bytes[at + 3] == fourth;

        private static bool Has(byte[] bytes, int at, string text)
        {
            int equal = 0;
            while (equal < text.Length && bytes[at + equal] == text[equal])
            {
                equal++;
            }

            return equal == text.Length;
        }
    }
}

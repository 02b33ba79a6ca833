namespace Iot.Device.WinbondFlash
{
    /// <summary>The datasheets' memory protection tables as arithmetic, in addresses within one die.</summary>
    internal static class ProtectionTable
    {
        /// <summary>A setting counts through BP, TB and SEC in its low five bits, with CMP above them.</summary>
        public const int Settings = 64;

        private const int AllBP = 7;
        private const int WithCmp = 32;

        public static int Status1Of(int setting) => (setting << Bits.BPShift) & Bits.Range;

        public static int Status2Of(int setting) => Bits.If(setting >= WithCmp, Bits.CMP);

        public static bool IsDefined(Part part, int status1) =>
            part.IsLarge || (part.UndefinedBP & (1 << (((status1 >> Bits.BPShift) & AllBP) | Bits.If((status1 & Bits.SEC) != 0, 8)))) == 0;

        /// <summary>Returns false for a setting that the part lacks or leaves undefined.</summary>
        public static bool TryDecode(Part part, int setting, out int start, out int length)
        {
            Decode(part, Status1Of(setting), Status2Of(setting), out start, out length);
            return IsDefined(part, Status1Of(setting)) && (setting < WithCmp || part.Has(Traits.Complement));
        }

        /// <summary>An undefined setting is taken to protect the whole die.</summary>
        public static void Decode(Part part, int status1, int status2, out int start, out int length)
        {
            int size = part.DieSize;
            int bp = (status1 & Bits.BP(part)) >> Bits.BPShift;
            if (bp == 0)
            {
                length = 0;
            }
            else if (part.IsLarge)
            {
                length = Part.BlockSize << (bp - 1);
            }
            else if (bp == AllBP)
            {
                length = size;
            }
            else if ((status1 & Bits.SEC) != 0)
            {
                length = Part.SectorSize << (bp < 4 ? bp - 1 : 3);
            }
            else
            {
                // Six steps must reach half the die, so from 8 MiB on the first is more than a block.
                length = (size / 64 > Part.BlockSize ? size / 64 : Part.BlockSize) << (bp - 1);
            }

            length = length < size ? length : size;
            bool bottom = (status1 & Bits.TB(part)) != 0;
            if ((status2 & Bits.CMP) != 0 && part.Has(Traits.Complement))
            {
                bottom = !bottom;
                length = size - length;
            }

            length = IsDefined(part, status1) ? length : size;
            start = bottom || length == 0 ? 0 : size - length;
        }
    }
}

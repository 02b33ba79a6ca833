namespace Iot.Device.WinbondFlash
{
    /// <summary>What the driver assumes of a part that has no row of its own.</summary>
    internal static class UnknownParts
    {
        /// <summary>The base of a part of which nothing is known yet.</summary>
        public static Part Usual => Create("", 0, 0, ProtectionScheme.Unknown, FlashFeatures.None, Traits.None);

        /// <summary>The base of a part whose pages and erases we do not know.</summary>
        public static Part ReadOnly => new Part(Usual)
        {
            PageProgram = null,
            SectorErase = null,
            Block32Erase = null,
            Block64Erase = null,
        };

        /// <summary>A part without a datasheet here: usual times, and generous limits.</summary>
        public static Part Create(
            string name, int id, int size, ProtectionScheme scheme, FlashFeatures features, Traits traits) => new Part
            {
                Name = name,
                JedecId = id,
                DieSize = size,
                Scheme = scheme,
                Features = features,
                Traits = traits,
                ReadDataClock = 33 * Part.Megahertz,
                PageProgram = Timing.Microseconds(700, 10_000),
                SectorErase = Timing.Milliseconds(45, 2000),
                Block32Erase = Timing.Milliseconds(120, 3000),
                Block64Erase = Timing.Milliseconds(150, 4000),
                ChipErase = (features & FlashFeatures.ChipErase) != 0 ? SlowChipErase(size) : null,
                StatusWrite = Timing.Milliseconds(10, 100),
            };

        /// <summary>A tCE for a part without a datasheet, which never looks quicker than erasing its blocks.</summary>
        public static Timing SlowChipErase(int size)
        {
            int blocks = size / Part.BlockSize;
            return Timing.Milliseconds(blocks * 160, (blocks + 8) * 1000);
        }
    }
}

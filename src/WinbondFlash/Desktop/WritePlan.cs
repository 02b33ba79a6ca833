namespace Iot.Device.WinbondFlash
{
    /// <summary>What a <c>Write</c> would do to the chip as it is now, from <see cref="SpiFlashPlanExtensions.PlanWrite"/>.</summary>
    public sealed class WritePlan
    {
        /// <summary>The number of operations by <see cref="Work"/>.</summary>
        internal readonly int[] Counts = new int[(int)Work.PageProgram + 1];

        /// <summary>Microseconds. Reads share the bus, while dies erase and program side by side.</summary>
        internal long ReadTime;
        internal long BusiestDieTime;

        internal WritePlan()
        {
        }

        /// <summary>The number of 4 KiB erases.</summary>
        public int SectorErases => Counts[(int)Work.SectorErase];

        /// <summary>The number of 32 KiB erases.</summary>
        public int Block32Erases => Counts[(int)Work.Block32Erase];

        /// <summary>The number of 64 KiB erases.</summary>
        public int Block64Erases => Counts[(int)Work.Block64Erase];

        /// <summary>The number of chip erases.</summary>
        public int ChipErases => Counts[(int)Work.ChipErase];

        /// <summary>The number of page programs, with those that put back the bytes around the range.</summary>
        public int PagePrograms => Counts[(int)Work.PageProgram];

        /// <summary>The time of the whole write, by typical datasheet times and the bus clock. The host's own delays come on top.</summary>
        public long EstimatedMilliseconds => (ReadTime + BusiestDieTime + 999) / 1000;
    }
}

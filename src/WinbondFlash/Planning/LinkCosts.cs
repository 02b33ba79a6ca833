namespace Iot.Device.WinbondFlash
{
    /// <summary>What moving bytes costs on this bus. Times are in microseconds.</summary>
    internal sealed class LinkCosts
    {
        public int Frequency { get; init; }

        public int ProgramLanes { get; init; }

        public int ReadLanes { get; init; }

        /// <summary>
        /// What the shortest frame takes: next to nothing on a local bus, and about a millisecond over USB.
        /// </summary>
        public int FrameTime { get; init; }

        public long TimeOf(int bytes, int lanes) => bytes / lanes * 8L * Part.Megahertz / Frequency;
    }
}

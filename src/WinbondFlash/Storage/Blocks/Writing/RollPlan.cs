namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a roll has to copy, beside the draft's states, which say from where.</summary>
    internal sealed class RollPlan
    {
        /// <summary>The live records of the released segments.</summary>
        public int Copies { get; set; }

        /// <summary>A segment too full to be released, from which the rest of the spare is filled.</summary>
        public int Drained { get; set; }

        public int SegmentsInUse { get; set; }
    }
}

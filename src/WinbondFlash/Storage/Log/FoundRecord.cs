namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>An intact record that a <see cref="RecordSearch"/> has found.</summary>
    internal sealed class FoundRecord
    {
        /// <summary>In place of the number of a record that was written before format version 3.</summary>
        public const int Unnumbered = -1;

        public FoundRecord(int address, long sequence)
        {
            Address = address;
            Sequence = sequence;
        }

        public int Address { get; }

        public long Sequence { get; }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The layout of the first bytes of every segment, as docs/format.md specifies it. Only constants: it takes no room on a device.</summary>
    internal static class Header
    {
        // Places in a segment. A commit flag stands on each side, so no run of damage takes both and spares a copy.
        public const int FirstCommit = 0;
        public const int FirstCopy = 1;
        public const int SecondCopy = FirstCopy + Size;
        public const int SecondCommit = SecondCopy + Size;
        public const int Closed = SecondCommit + 1;
        public const int Seal = Closed + 1;
        public const int Stamp = Seal + 4;
        public const int AreaSize = Stamp + 4;

        // Places in a copy of the header.
        public const int Magic = 0;
        public const int Version = 4;
        public const int Kind = 5;
        public const int Index = 6;
        public const int Spare = 7;
        public const int RegionUnits = 8;
        public const int Sequence = 10;
        public const int Erases = 14;
        public const int SpareErases = 17;
        public const int Body = 20;
        public const int States = 28;
        public const int Crc = 92;
        public const int Size = 96;

        // The body of a store's header.
        public const int BlockSize = Body;
        public const int BlockCount = Body + 2;
        public const int CopiedSlots = Body + 4;
        public const int PreviousEnd = Body + 6;

        // The body of a log's header.
        public const int FirstRecord = Body;
        public const int OlderRecords = Body + 5;

        /// <summary>"WBFS".</summary>
        public const int MagicValue = 0x53464257;
        public const int CurrentVersion = 1;
        public const int StoreKind = 1;
        public const int LogKind = 2;
        public const int RegionUnit = 4096;
    }
}

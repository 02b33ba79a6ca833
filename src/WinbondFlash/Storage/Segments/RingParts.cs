namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Makes and connects what a store and a log share. Only the two public classes see it, and they hand each of
    /// their own classes the parts that it uses.
    /// </summary>
    internal sealed class RingParts
    {
        // Every mount reads these some sixty times, and an interpreter makes a call for each read of a property.
        public readonly Region Region;
        public readonly TrustedReader Reader;
        public readonly VerifiedWriter Writer;
        public readonly SegmentFronts Fronts;
        public readonly SegmentTable Table;
        public readonly RingState State;
        public readonly HeaderReader Headers;
        public readonly SegmentHealth Health;
        public readonly EraseCheck EraseCheck;
        public readonly Spare Spare;
        public readonly Roll Roll;
        public readonly RingMounter Mounter;

        private readonly SegmentEraser _eraser;

        public RingParts(IFlashMemory memory, HeaderKind kind)
        {
            Region = new Region(memory);
            Reader = new TrustedReader(Region);
            Writer = new VerifiedWriter(Region, Reader);
            Fronts = new SegmentFronts(Region, Reader, Writer);
            Table = new SegmentTable(Region.SegmentCount);
            State = new RingState(Region.SegmentCount);
            Headers = new HeaderReader(Region, Reader, Fronts, Table, State);
            Health = new SegmentHealth(State, Headers, Fronts);
            EraseCheck = new EraseCheck(Region, Reader);
            _eraser = new SegmentEraser(Region, Reader, Table);
            Spare = new Spare(State, Headers, Table, Fronts, _eraser, EraseCheck, Health);
            Roll = new Roll(Region, Reader, Fronts, Table, State, Spare, Health);
            Mounter = new RingMounter(
                kind, Reader, Fronts, Headers, Table, State, new FirstFormat(Region, Reader, Writer));
        }

        public MountState NewMountState(IHeadContent content) =>
            new MountState(Region, Reader, Fronts, State, Mounter, Spare, content);

        /// <summary>Follows a mount that is to end in a format.</summary>
        public RingFormatter NewFormatter(SegmentHeader body)
        {
            Headers.ReadAll();
            Spare.Reset();
            return new RingFormatter(State, Fronts, Roll, NewWiper(), body);
        }

        public SegmentWiper NewWiper() => new SegmentWiper(Region, Writer, Fronts, Table, State, _eraser);

        public WearReport NewWearReport()
        {
            Headers.ReadAll();
            return new WearReport(Region, Table, State.Current);
        }
    }
}

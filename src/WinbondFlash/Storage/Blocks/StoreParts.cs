namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Makes and connects the classes of a store. Only <see cref="BlockStore"/> sees it.</summary>
    internal sealed class StoreParts
    {
        public StoreParts(RingParts ring, int blockSize)
        {
            RingState state = ring.State;
            Slots = new Slots(ring.Region, ring.Reader, ring.Writer, blockSize);
            int perSegment = Slots.PerSegment;
            ring.EraseCheck.CheckOnly(SlotRecord.TagSize, Slots.Size, perSegment);

            var tails = new TailFinder(ring.Reader, Slots);
            var scanner = new TagScanner(ring.Reader, state, Slots);
            var guide = new Guide(state, ring.Table, Slots);
            var summaries = new SummaryReader(state, ring.Fronts, scanner, tails, perSegment);
            Index = new BlockIndex(
                state,
                scanner,
                new BlockSearch(state, ring.Headers, guide, perSegment),
                new MapLoader(state, ring.Headers, ring.Table, summaries, Slots),
                new Summary(ring.Region, ring.Reader, ring.Writer, perSegment));
            Reader = new BlockReader(Slots, Index);

            var head = new StoreHead(ring.Reader, state, ring.Health, Slots, Index);
            var planner = new RollPlanner(state, ring.Table, ring.Spare, Index, perSegment);
            var filler = new SpareFiller(state, ring.Spare, ring.Health, Slots, Index, guide);
            var collector = new Collector(state, ring.Roll, ring.Health, Index, head, planner, filler);
            var pacer = new Pacer(state, ring.Headers, ring.Spare, Index, head, planner);
            Writer = new StoreWriter(state, ring.Spare, Index, head, collector, pacer, new WriteStreak(ring.Region));
            Mounter = new StoreMounter(state, ring.Roll, Slots, tails, Index, head, collector);
        }

        public Slots Slots { get; }

        public BlockIndex Index { get; }

        public BlockReader Reader { get; }

        public StoreWriter Writer { get; }

        public StoreMounter Mounter { get; }
    }
}

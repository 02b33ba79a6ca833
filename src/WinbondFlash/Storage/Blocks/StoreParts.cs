namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Makes and connects the classes of a store. Only <see cref="BlockStore"/> sees it.</summary>
    internal sealed class StoreParts
    {
        /// <summary>A store for a repair gets a <see cref="Salvage"/>.</summary>
        public StoreParts(RingParts ring, int blockSize, int blockCount, bool isRepair)
        {
            RingState state = ring.State;
            Slots = new Slots(ring.Region, ring.Reader, state, ring.Table, blockSize);
            Check.Between(blockCount, 1, Slots.Capacity(state.Count), nameof(blockCount));
            int perSegment = Slots.PerSegment;
            ring.EraseCheck.CheckOnly(SlotRecord.TagSize, Slots.Size, perSegment);
            Salvage = isRepair ? new Salvage(Slots, state.Count, blockCount) : null;

            var tails = new TailFinder(ring.Reader, Slots);
            var scanner = new TagScanner(ring.Reader, state, Slots);
            var guide = new Guide(state, ring.Table, Slots);
            var summaries = new SummaryReader(state, ring.Fronts, scanner, tails, perSegment);
            Index = new BlockIndex(
                state,
                scanner,
                new BlockSearch(state, ring.Headers, ring.Table, guide, perSegment),
                new MapLoader(state, ring.Headers, ring.Table, summaries, Slots, Salvage),
                new Summary(ring.Region, ring.Reader, ring.Writer, perSegment));
            Reader = new BlockReader(Slots, Index, Salvage);

            var slotWriter = new SlotWriter(ring.Reader, ring.Writer, state, Slots, Salvage);
            var head = new StoreHead(state, ring.Health, Slots, slotWriter, Index);
            var planner = new RollPlanner(state, ring.Table, ring.Spare, Index, perSegment);
            var filler = new SpareFiller(state, ring.Spare, ring.Health, Slots, slotWriter, Index, guide);
            var collector = new Collector(state, ring.Roll, ring.Health, Index, head, planner, filler, Salvage);
            var pacer = new Pacer(state, ring.Headers, ring.Spare, Index, head, planner);
            Writer = new StoreWriter(
                state, ring.Spare, Index, head, collector, pacer, new WriteStreak(ring.Region), slotWriter);
            Mounter = new StoreMounter(state, ring.Roll, Slots, slotWriter, tails, Index, head, collector);
        }

        public Slots Slots { get; }

        public Salvage? Salvage { get; }

        public BlockIndex Index { get; }

        public BlockReader Reader { get; }

        public StoreWriter Writer { get; }

        public StoreMounter Mounter { get; }

        public static StoreChecker NewChecker(RingParts ring, BlockIndex index, BlockReader reader) =>
            new StoreChecker(ring.Region, ring.State, ring.Table, ring.Fronts, index, reader);

        public StoreRepairer NewRepairer(RingParts ring)
        {
            var lostHead = new LostHead(ring.Region, ring.Reader, ring.State, ring.Headers, ring.Table, Slots);
            StoreChecker checker = NewChecker(ring, Index, Reader);
            return new StoreRepairer(
                ring.State, ring.Fronts, ring.Mounter, ring.Spare, lostHead, checker, Mounter, Index, Writer, Salvage!);
        }
    }
}

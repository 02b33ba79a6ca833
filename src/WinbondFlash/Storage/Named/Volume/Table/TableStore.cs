namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The first bytes of a volume: a block store that holds nothing but a root. The root and its copy are written to
    /// different segments, so the table outlasts the ruin of any one sector, and a mount that may write restores that.
    /// It is mounted only to read or change the table, so an open volume keeps none of its memory.
    /// </summary>
    internal sealed class TableStore
    {
        // One is enough, unless a segment takes no mark. The others give the store time to use or retire that.
        private const int MostSavesToSpread = 6;

        private readonly RootedStore _store;
        private readonly IFlashMemory _memory;

        private TableStore(RootedStore store, IFlashMemory memory)
        {
            _store = store;
            _memory = memory;
            byte[]? root = store.ReadRoot();
            PartitionTable? table = root == null ? new PartitionTable(memory.Capacity) : PartitionTable.Parse(root);
            Table = table ?? throw store.DamagedRoot();
            IsNew = root == null;
        }

        public PartitionTable Table { get; private set; }

        /// <summary>There was no table before this mount.</summary>
        public bool IsNew { get; }

        /// <summary>Mounts the table. <see cref="StorageError.Blank"/> speaks of the table's own bytes alone.</summary>
        public static TableStore Mount(IFlashMemory memory, bool readOnly)
        {
            try
            {
                RootedStore store = RootedStore.Mount(RegionOf(memory), StoreLayout.ForTable(), readOnly);
                TableStore? table = TryRead(store, memory);
                return table != null && table.TrySpread()
                    ? table
                    : Recover(store.Survey(), memory, readOnly, wasRead: table != null);
            }
            catch (StorageException e) when (e.Error != StorageError.WornOut)
            {
                throw VolumeErrors.OfTable(e.Error, Addresses.OriginOf(memory));
            }
        }

        /// <summary>Makes the table where its own bytes are blank, and mounts it otherwise.</summary>
        public static TableStore Open(IFlashMemory memory) =>
            Load(RootedStore.Open(RegionOf(memory), StoreLayout.ForTable()), memory);

        public static TableStore Format(IFlashMemory memory) =>
            Load(RootedStore.Format(RegionOf(memory), StoreLayout.ForTable()), memory);

        /// <summary>
        /// Reads the newest table that is left, which may be an older one or empty. It writes nothing.
        /// </summary>
        public static TableStore Salvage(IFlashMemory memory) =>
            InRepair(BeginRepair(memory, readOnly: true), memory, readOnly: true);

        /// <summary>Makes a damaged store whole, with this table.</summary>
        public static void Replace(IFlashMemory memory, PartitionTable table)
        {
            BlockRepair repair = BeginRepair(memory, readOnly: false);
            InRepair(repair, memory, readOnly: false).Save(table);
            repair.End();
        }

        public static FlashPartition RegionOf(IFlashMemory memory)
        {
            Check.NotNull(memory, nameof(memory));
            int capacity = memory.Capacity;
            Check.Between(capacity, FlashVolume.TableSize, int.MaxValue, nameof(capacity));
            return new FlashPartition(memory, 0, FlashVolume.TableSize);
        }

        /// <summary>Makes sure that no copy of an older table is left, before room that it gave away is used.</summary>
        public void Settle() => _store.Settle();

        /// <summary>Erases what the table's room held before, which a segment keeps until it is first needed.</summary>
        public void Purge()
        {
            _store.Purge(new BlockSet(RootedStore.RootBlocks));
            Save(Table);
        }

        public void Save(PartitionTable table)
        {
            _store.WriteRoot(table.ToBytes());
            Table = table;
            Spread();
        }

        private static TableStore Load(RootedStore store, IFlashMemory memory)
        {
            var table = new TableStore(store, memory);
            return table.TrySpread() ? table : throw store.DamagedRoot();
        }

        private static TableStore? TryRead(RootedStore store, IFlashMemory memory)
        {
            try
            {
                return new TableStore(store, memory);
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return null;
            }
        }

        /// <summary>Takes the newest root that is left, provided that no newer one can have been lost.</summary>
        private static TableStore Recover(SegmentSurvey survey, IFlashMemory memory, bool readOnly, bool wasRead)
        {
            TableStore found = survey.IsHeadLost ? ReadBeforeLostHead(survey, memory) : Salvage(memory);

            // Version 1 kept the root and its copy side by side.
            if (found.IsNew || (found._store.WasFirstVersion && !wasRead)
                || (survey.IsHeadLost && CountMissingHeaders(survey, memory) > 1))
            {
                throw found._store.DamagedRoot();
            }

            try
            {
                if (readOnly)
                {
                    return found;
                }

                if (survey.IsHeadLost)
                {
                    // The next roll then goes to the ruined segment, so a cut in it leaves no second header missing.
                    survey.DropLostHead();
                }
                else
                {
                    BeginRepair(memory, readOnly: false).End();
                }

                return Load(RootedStore.Mount(RegionOf(memory), StoreLayout.ForTable(), readOnly: false), memory);
            }
            catch (FlashProtectedException)
            {
                return found;
            }
        }

        private static TableStore ReadBeforeLostHead(SegmentSurvey survey, IFlashMemory memory)
        {
            int seal = (survey.Head * HeaderSample.TableSegmentSize) + SegmentFront.Seal;
            var unsealed = new ReadOnlyFlash(RegionOf(memory), hiddenAt: seal, hiddenCount: sizeof(int));
            return new TableStore(RootedStore.Mount(unsealed, StoreLayout.ForTable(), readOnly: true), memory);
        }

        private static BlockRepair BeginRepair(IFlashMemory memory, bool readOnly) =>
            BlockStore.BeginRepair(RegionOf(memory), StoreLayout.TableBlockSize, RootedStore.RootBlocks, readOnly);

        private static TableStore InRepair(BlockRepair repair, IFlashMemory memory, bool readOnly) =>
            new TableStore(RootedStore.ForRepair(repair.Store, StoreLayout.ForTable(), readOnly), memory);

        /// <summary>
        /// A mark stands for the header of a segment that is not yet needed, as a ruin would not spare it.
        /// </summary>
        private static int CountMissingHeaders(SegmentSurvey survey, IFlashMemory memory)
        {
            int missing = 0;
            for (int segment = 0; segment < HeaderSample.TableSegments; segment++)
            {
                missing += survey.LacksHeader(segment) && !TableMarks.IsMarked(memory, segment) ? 1 : 0;
            }

            return missing;
        }

        /// <summary>False if damage keeps the store from being written.</summary>
        private bool TrySpread()
        {
            try
            {
                if (!_store.IsReadOnly)
                {
                    Spread();
                }
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return false;
            }
            catch (FlashException e) when (
                !IsNew && e is FlashProtectedException or StorageException { Error: StorageError.WornOut })
            {
                // The partitions can still be used. Every change of the table tries again, and reports that.
            }

            return true;
        }

        /// <summary>
        /// Saves until the head has the copy, and so the segments before it the root. With no header missing, one that
        /// is lost later can be told from two.
        /// </summary>
        private void Spread()
        {
            SegmentSurvey survey = _store.Survey();
            for (int saves = 0; saves < MostSavesToSpread; saves++)
            {
                bool isInTwoPlaces = _store.IsSettled && survey.IsInHead(RootedStore.CopyBlock);
                if (isInTwoPlaces && CountMissingHeaders(survey, _memory) == 0)
                {
                    return;
                }

                _store.WriteRoot(Table.ToBytes());
                for (int segment = 0; segment < HeaderSample.TableSegments; segment++)
                {
                    if (survey.LacksHeader(segment))
                    {
                        TableMarks.Mark(_memory, segment);
                    }
                }
            }
        }
    }
}

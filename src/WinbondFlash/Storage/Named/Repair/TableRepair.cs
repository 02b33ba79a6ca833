namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Checks and repairs the table of a volume. If the newest table is lost, an older one would give away room that is
    /// in use, so all data in its free room becomes partitions too.
    /// </summary>
    internal static class TableRepair
    {
        private const int StoreAlignment = StoreLayout.LeastRegionSize;
        private const int LeastSegmentSize = 8 * 1024;
        private const int MostSegmentSize = 256 * 1024;

        public static CheckReport Check(IFlashMemory memory)
        {
            FlashVolume.Mount(memory, readOnly: true);
            return BlockStore.Mount(TableStore.RegionOf(memory), readOnly: true).Check();
        }

        public static CheckReport Repair(IFlashMemory memory)
        {
            CheckReport report;
            try
            {
                report = Check(memory);
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return Rebuild(memory);
            }

            if (report.DamageCount > 0)
            {
                // The mount restores the copies, which may leave other damage to the store.
                TableStore.Mount(memory, readOnly: false);
                BlockStore.Repair(TableStore.RegionOf(memory));
                TableStore.Mount(memory, readOnly: false);
            }

            return report;
        }

        private static CheckReport Rebuild(IFlashMemory memory)
        {
            var wire = new WireCheck(memory);
            PartitionTable older = TableStore.Salvage(memory).Table;
            if (older.Capacity > memory.Capacity)
            {
                throw VolumeErrors.SmallMemory(older.Capacity, memory.Capacity);
            }

            PartitionTable table = AddOtherData(AddStores(older, memory), memory, wire);
            var report = new CheckReport();
            report.Add("Its last changes may be lost, so a partition may be back as it was before a Remove or Resize.");
            foreach (PartitionInfo row in table.ToArray())
            {
                if (older.Find(row.Name) == null)
                {
                    string at = WinbondFlash.Check.Hex(Addresses.OriginOf(memory) + row.Start);
                    report.Add("The data at " + at + " had no name, and is now the partition \"" + row.Name + "\".");
                }
            }

            OpenRegions.Revoke(memory, 0, memory.Capacity);
            TableStore.Replace(memory, table);
            return report;
        }

        private static PartitionTable AddStores(PartitionTable older, IFlashMemory memory)
        {
            PartitionTable table = older;
            for (int gap = 0; gap < older.GapCount; gap++)
            {
                int at = Addresses.Align(memory, older.GapStart(gap), StoreAlignment);
                while (at + StoreAlignment <= older.GapEnd(gap))
                {
                    PartitionInfo? store = FindStore(memory, at, older.GapEnd(gap));
                    table = store == null ? table : Add(table, store.Kind, at, store.Size);
                    at = Addresses.Align(memory, store == null ? at + 1 : store.End, StoreAlignment);
                }
            }

            return table;
        }

        /// <summary>Looks wherever its first two segments may begin, of which only one is ever erased.</summary>
        private static PartitionInfo? FindStore(IFlashMemory memory, int start, int end)
        {
            for (int at = 0; at <= MostSegmentSize && start + at < end; at = Numbers.Max(2 * at, LeastSegmentSize))
            {
                var header = new HeaderSample(memory, start + at + SegmentFront.FirstCopy);
                PartitionKind kind = header.GuessKind();
                if (kind != PartitionKind.Raw && header.OffsetInRegion == at && header.RegionSize <= end - start)
                {
                    return new PartitionInfo(string.Empty, kind, start, header.RegionSize);
                }
            }

            return null;
        }

        private static PartitionTable AddOtherData(PartitionTable known, IFlashMemory memory, WireCheck wire)
        {
            PartitionTable table = known;
            for (int gap = 0; gap < known.GapCount; gap++)
            {
                int start = known.GapStart(gap);
                int room = known.GapEnd(gap) - start;
                int size = room == 0 ? 0 : new RawContents(new FlashPartition(memory, start, room), wire).LeastSize(0);
                table = size == 0 ? table : Add(table, PartitionKind.Raw, start, size);
            }

            return table;
        }

        private static PartitionTable Add(PartitionTable table, PartitionKind kind, int start, int size)
        {
            int number = 1;
            while (table.Find("found-" + number) != null)
            {
                number++;
            }

            return table.IsFull
                ? throw VolumeErrors.TooMany()
                : table.With(new PartitionInfo("found-" + number, kind, start, size));
        }
    }
}

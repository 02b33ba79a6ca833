namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Copies all entries, with their types and times, into a new store of any size. The caller holds the source's lock
    /// if nothing may change meanwhile. A damaged entry throws, as it would be lost.
    /// </summary>
    internal static class CatalogCopy
    {
        /// <summary>The room that a new store in a region of this size would lack, or 0 if all entries fit.</summary>
        public static long CountMissingBytes(Catalog source, int size)
        {
            var layout = StoreLayout.For(source.Store.Kind, size);
            long blocks = 0;
            int reserve;
            lock (source)
            {
                // Renames may have drawn on the source's reserve, and it must still fit its own size.
                var entries = new EntryCursor(source, new byte[0]);
                reserve = Numbers.Min(source.Pool.UnusedCount, BlockPool.Reserve);
                for (Entry? entry = entries.Next(); entry != null; entry = entries.Next())
                {
                    Descriptor descriptor = entry.Descriptor;
                    bool hasTime = descriptor.Time != EntryTime.Unknown;
                    blocks += Descriptor.CountBlocks(entry.Name.Length, descriptor.Length, hasTime, layout.BlockSize);
                }
            }

            int free = Catalog.CountEntryBlocks(layout);
            return BlockPool.CountMissing(free, blocks, freed: 0, reserve) * layout.BlockSize;
        }

        /// <summary>Each entry is a change of its own, so the target must not count until this has returned.</summary>
        public static void Copy(Catalog source, Catalog target)
        {
            byte[] chunk = new byte[source.BlockSize];
            lock (source)
            {
                var entries = new EntryCursor(source, new byte[0]);
                for (Entry? entry = entries.Next(); entry != null; entry = entries.Next())
                {
                    using var change = new Change(target) { Reserve = BlockPool.ReserveAfterRename };
                    var writer = new EntryWriter(change, target, old: null);
                    EntryReader reader = source.NewReader(entry);
                    for (int index = 0; writer.Length < reader.Length; index++)
                    {
                        writer.Write(writer.Length, chunk, 0, reader.ReadChunk(index, chunk));
                    }

                    writer.Finish(entry.Name, entry.Descriptor.Type, entry.Descriptor.Time, mayDropTime: false);
                    target.Commit(change);
                }
            }
        }
    }
}

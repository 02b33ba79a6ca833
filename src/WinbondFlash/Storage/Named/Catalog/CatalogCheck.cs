namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads all of a catalog, and reports damage by name.</summary>
    internal static class CatalogCheck
    {
        /// <summary>A repair wants only the first damage, and needs the heap that more findings take.</summary>
        public static CheckReport Run(Catalog catalog, bool stopsAtDamage = false)
        {
            BlockTable table = catalog.Table;
            CheckReport report = catalog.Store.CheckSegments();
            int findingsOfSegments = report.DamageCount;
            var index = new NameIndex(catalog.Store);
            BlockSet owned = catalog.NewSet();
            BlockSet descriptors = table.Descriptors;
            for (int block = descriptors.Next(0); block != BlockSet.None; block = descriptors.Next(block + 1))
            {
                if (stopsAtDamage && report.DamageCount > 0)
                {
                    return report;
                }

                try
                {
                    Entry entry = Entry.Read(catalog.Store, block);
                    Verify(catalog.Store, table, entry, owned);
                    if (index.Find(entry.Name, descriptors) is not Entry found || found.Block != block)
                    {
                        throw entry.Damage();
                    }

                    report.CountIntact();
                }
                catch (StorageException e) when (e.Error == StorageError.Damaged)
                {
                    report.Add(e.Message);
                }
            }

            if (report.DamageCount == findingsOfSegments && owned.Count != table.Used.Count)
            {
                const string Text = "{0} blocks are in use, and the entries own {1}. Repair frees the others.";
                report.Add(Check.Text(Text, table.Used.Count, owned.Count));
            }

            if (HasDamagedBlock(catalog.Store, index.End))
            {
                report.Add("A part of the index that the store can do without is damaged. Repair makes it anew.");
            }

            return report;
        }

        /// <summary>Adds the blocks of an entry to a set, reads them, and throws unless it is whole.</summary>
        public static void Verify(RootedStore store, BlockTable table, Entry entry, BlockSet owned)
        {
            var reader = new EntryReader(store, table, entry);
            reader.AddBlocksTo(owned);
            reader.Verify();
            if (store.Kind == StoreKind.Settings && !Setting.IsSound(entry.Descriptor))
            {
                throw entry.Damage();
            }
        }

        private static bool HasDamagedBlock(RootedStore store, int end)
        {
            byte[] buffer = new byte[store.BlockSize];
            for (int block = 0; block < end; block++)
            {
                if (store.Read(block, buffer, out _) == ReadState.Damaged)
                {
                    return true;
                }
            }

            return false;
        }
    }
}

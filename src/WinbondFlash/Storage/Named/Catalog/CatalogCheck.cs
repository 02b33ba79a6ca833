namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Reads all of a catalog, and reports damage by name.</summary>
    internal static class CatalogCheck
    {
        public static CheckReport Run(Catalog catalog)
        {
            var report = new CheckReport();
            BlockTable table = catalog.Table;
            BlockSet owned = catalog.NewSet();
            byte[] chunk = new byte[catalog.BlockSize];
            for (int block = table.Descriptors.Next(0); block != BlockSet.None; block = table.Descriptors.Next(block + 1))
            {
                try
                {
                    CheckEntry(catalog, Entry.Read(catalog.Store, block), owned);
                    report.CountIntact();
                }
                catch (StorageException e) when (e.Error == StorageError.Damaged)
                {
                    report.Add(e.Message);
                }
            }

            if (report.DamageCount == 0 && owned.Count != table.Used.Count)
            {
                report.Add(Check.Text("{0} blocks are in use, and the entries own {1}.", table.Used.Count, owned.Count));
            }

            for (int block = 0; block < catalog.FirstEntryBlock; block++)
            {
                if (catalog.Store.Read(block, chunk, out _) == ReadState.Damaged)
                {
                    report.Add("Block " + block + " of the index is damaged. Nothing is lost, and it mends itself in use.");
                }
            }

            return report;
        }

        private static void CheckEntry(Catalog catalog, Entry entry, BlockSet owned)
        {
            EntryReader reader = catalog.NewReader(entry);
            reader.AddBlocksTo(owned);
            reader.Verify();
            Entry? found = catalog.Find(entry.Name);
            if (found == null || found.Block != entry.Block)
            {
                throw entry.Damage();
            }
        }
    }
}

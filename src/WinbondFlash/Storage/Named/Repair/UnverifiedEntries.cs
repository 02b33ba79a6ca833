namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// An entry without a checksum that damage has put in doubt is most likely whole, but may be a mixture of versions.
    /// So it is neither served under its name nor destroyed: it gets a prefix, and its owner decides.
    /// </summary>
    internal static class UnverifiedEntries
    {
        private const string Prefix = "?unverified/";

        public static void SetAside(RootedStore store, BlockSet descriptors, CheckReport report)
        {
            var catalog = new Catalog(store);
            var moved = new NameList(report, "Cannot be verified, and now has \"" + Prefix + "\" before its name: ");
            byte[] prefix = Utf8.Encode(Prefix, nameof(Prefix));
            int mostBytes = StoreLayout.MaxNameLength(store.Kind);
            for (int block = descriptors.Next(0); block != BlockSet.None; block = descriptors.Next(block + 1))
            {
                Entry entry = Entry.Read(store, block);
                if (Bytes.StartsWith(entry.Name, prefix))
                {
                    continue;
                }

                byte[] name = Utf8.Encode(Prefix + Utf8.Decode(entry.Name), nameof(name));
                if (name.Length <= mostBytes && TryRename(catalog, entry, name))
                {
                    moved.Add(entry);
                }
                else if (TryRename(catalog, entry, Utf8.Encode(Prefix + block, nameof(name))))
                {
                    report.Add(entry.ToString() + " cannot be verified, and is now \"" + Prefix + block + "\".");
                }
                else
                {
                    catalog.Remove(entry.Name);
                    report.Add("Lost: " + entry.ToString() + ".");
                }
            }

            moved.Flush();
        }

        /// <summary>False if the name is taken, or needs a block more than a full store has.</summary>
        private static bool TryRename(Catalog catalog, Entry entry, byte[] name)
        {
            if (catalog.Find(name) != null)
            {
                return false;
            }

            try
            {
                using var change = new Change(catalog);
                change.Rename(entry, name);
                catalog.Commit(change);
                return true;
            }
            catch (StorageException e) when (e.Error == StorageError.Full)
            {
                return false;
            }
        }
    }
}

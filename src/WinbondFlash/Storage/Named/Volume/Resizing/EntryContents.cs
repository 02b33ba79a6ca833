namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Settings or files. They are copied one by one, as another size has other blocks.</summary>
    internal sealed class EntryContents : IContents
    {
        private readonly Catalog _catalog;

        public EntryContents(Catalog catalog) => _catalog = catalog;

        public int LeastSize(int atLeast)
        {
            // A larger store may hold fewer small entries, as its blocks are larger. So this cannot bisect.
            int size = Numbers.Max(atLeast, StoreLayout.LeastRegionSize);
            while (size <= StoreLayout.MostRegionSize)
            {
                long missing = CatalogCopy.CountMissingBytes(_catalog, size);
                if (missing == 0)
                {
                    break;
                }

                int steps = Numbers.Max((int)(missing / StoreLayout.RegionStep), 1);
                size = ((size / StoreLayout.RegionStep) + steps) * StoreLayout.RegionStep;
            }

            return size;
        }

        public void RequireReadable()
        {
            lock (_catalog)
            {
                BlockSet descriptors = _catalog.Table.Descriptors;
                for (int block = descriptors.Next(0); block != BlockSet.None; block = descriptors.Next(block + 1))
                {
                    // The copy gets a new checksum, which would hide a mixture of versions for good.
                    _catalog.NewReader(Entry.Read(_catalog.Store, block)).Verify();
                }
            }
        }

        public void CopyTo(FlashPartition target) => CatalogCopy.Copy(
            _catalog,
            _catalog.Store.Kind == StoreKind.Files
                ? FileStore.Format(target).Catalog
                : SettingsStore.Format(target).Catalog);
    }
}

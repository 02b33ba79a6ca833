namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Repairs settings or files. The block store first gives each block the best value that is left, and says which
    /// may be out of date. From those, this keeps the entries that are whole. Until the end, an ordinary mount reads
    /// all as damaged if any value was lost, so a cut never shows a mixture.
    /// </summary>
    internal static class CatalogRepair
    {
        public static CheckReport Run(IFlashMemory region, StoreLayout layout)
        {
            CheckReport? check = TryCheck(region, layout, readOnly: true);
            if (check == null)
            {
                // A burst of bad reads may have been all that was wrong. It has ended once the store's kind is known.
                RequireOwnKind(region, layout);
                check = TryCheck(region, layout, readOnly: true);
            }

            return check != null && check.DamageCount == 0 ? check : Rebuild(region, layout);
        }

        private static CheckReport Rebuild(IFlashMemory region, StoreLayout layout)
        {
            BlockRepair blocks = Begin(region, layout, readOnly: false);
            RootedStore store = RootedStore.ForRepair(blocks.Store, layout, readOnly: false);
            var index = new NameIndex(store);
            var root = new SalvagedRoot(store, blocks, index);
            var candidates = new Candidates(store, blocks, index, root);
            var selection = new Selection(store, blocks, index, candidates);
            CheckReport report = RepairFindings.List(store, index, root, candidates, selection);

            store.WriteRoot(selection.Table.ToBytes());
            DeleteUnused(store, index.End, selection.Table.Used);
            UnverifiedEntries.SetAside(store, selection.Unverified, report);
            blocks.End();
            if (report.DamageCount == 0)
            {
                report.Add("The index was damaged, and is mended. Nothing is lost.");
            }

            return report;
        }

        /// <summary>Null if it does not mount. Without a header it looks foreign, yet may have records.</summary>
        private static CheckReport? TryCheck(IFlashMemory region, StoreLayout layout, bool readOnly)
        {
            try
            {
                return CatalogCheck.Run(new Catalog(RootedStore.Mount(region, layout, readOnly)), stopsAtDamage: true);
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged || e.Error == StorageError.Foreign)
            {
                return null;
            }
            catch (FlashException e) when (readOnly && e is not StorageException)
            {
                // A write that was cut may count in one reading and not in the next, until a mount has settled it.
                return TryCheck(region, layout, readOnly: false);
            }
        }

        /// <summary>Throws, before anything is written, if what is left is a store of another kind.</summary>
        private static void RequireOwnKind(IFlashMemory region, StoreLayout layout)
        {
            BlockRepair blocks = Begin(region, layout, readOnly: true);
            RootedStore store = RootedStore.ForRepair(blocks.Store, layout, readOnly: true);
            _ = new SalvagedRoot(store, blocks, new NameIndex(store));
        }

        private static BlockRepair Begin(IFlashMemory region, StoreLayout layout, bool readOnly) =>
            BlockStore.BeginRepair(region, layout.BlockSize, layout.BlockCount, readOnly);

        /// <summary>A later repair must not find the descriptors that this one has rejected.</summary>
        private static void DeleteUnused(RootedStore store, int firstBlock, BlockSet used)
        {
            for (int block = firstBlock; block < store.BlockCount; block++)
            {
                if (!used.Contains(block))
                {
                    store.Delete(block);
                }
            }
        }
    }
}

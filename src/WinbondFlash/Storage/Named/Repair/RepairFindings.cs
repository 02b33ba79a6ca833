namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Tells by name what a repair has lost, and then what it doubts or has mended.</summary>
    internal static class RepairFindings
    {
        public static CheckReport List(
            RootedStore store, NameIndex index, SalvagedRoot root, Candidates candidates, Selection selection)
        {
            var report = new CheckReport();
            string noun = store.Kind == StoreKind.Files ? "file" : "setting";
            if (candidates.AreNamesInDoubt)
            {
                report.Add("Some changes may be lost: a " + noun + " may be missing, or a removed one back.");
            }

            // A destroyed descriptor takes its name with it, and its block may then show some other entry's.
            int named = AddLost(report, store, index, candidates.All, selection.Table);
            int nameless = root.IsCurrent ? root.EntryCount - selection.Table.Descriptors.Count - named : 0;
            if (nameless > 0)
            {
                report.Add(nameless == 1
                    ? "1 " + noun + " is lost, and its name is not known."
                    : nameless + " " + noun + "s are lost, and their names are not known.");
            }

            AddKept(report, store, candidates, selection);
            return report;
        }

        /// <summary>Names the candidates of which no version is kept, and counts them.</summary>
        private static int AddLost(
            CheckReport report, RootedStore store, NameIndex index, BlockSet candidates, BlockTable kept)
        {
            int count = 0;
            var lost = new NameList(report, "Lost: ");
            for (int block = candidates.Next(0); block != BlockSet.None; block = candidates.Next(block + 1))
            {
                Entry? entry = kept.Used.Contains(block) ? null : Entry.Read(store, block);
                if (entry != null && index.Find(entry.Name, kept.Descriptors) == null)
                {
                    lost.Add(entry);
                    count++;
                }
            }

            lost.Flush();
            return count;
        }

        private static void AddKept(CheckReport report, RootedStore store, Candidates candidates, Selection selection)
        {
            var older = new NameList(report, "Whole, but may be an older version: ");
            var mended = new NameList(report, "Had a flipped bit, which is mended: ");
            BlockSet kept = selection.Table.Descriptors.Copy();
            kept.RemoveAll(selection.Unverified);
            for (int block = kept.Next(0); block != BlockSet.None; block = kept.Next(block + 1))
            {
                if (candidates.DoubtsOf(block) >= Candidates.MayBeOlder)
                {
                    older.Add(Entry.Read(store, block));
                }
                else if (selection.Mended.Contains(block))
                {
                    mended.Add(Entry.Read(store, block));
                }
                else
                {
                    report.CountIntact();
                }
            }

            older.Flush();
            mended.Flush();
        }
    }
}

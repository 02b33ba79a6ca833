namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Tells by name what a repair has lost, doubts and mended, in that order.</summary>
    internal static class RepairFindings
    {
        public static CheckReport List(
            RootedStore store, NameIndex index, SalvagedRoot root, Candidates candidates, Selection selection)
        {
            var report = new CheckReport();
            string noun = store.Kind == StoreKind.Files ? "file" : "setting";
            if (!root.IsCurrent)
            {
                report.Add("The last changes may be lost: a " + noun + " may be missing, or a removed one may be back.");
            }

            int nameless = candidates.LostNames;
            if (nameless > 0)
            {
                report.Add(nameless == 1
                    ? "1 " + noun + " is lost with its name."
                    : nameless + " " + noun + "s are lost with their names.");
            }

            var lost = new NameList(report, "Lost: ");
            var older = new NameList(report, "Whole, but may be an older version: ");
            var mended = new NameList(report, "Had a flipped bit, which is mended: ");
            BlockTable kept = selection.Table;
            BlockSet all = candidates.All;
            for (int block = all.Next(0); block != BlockSet.None; block = all.Next(block + 1))
            {
                if (!kept.Used.Contains(block))
                {
                    Entry entry = Entry.Read(store, block);
                    if (index.Find(entry.Name, kept.Descriptors) == null)
                    {
                        lost.Add(entry);
                    }
                }
            }

            lost.Flush();
            for (int block = all.Next(0); block != BlockSet.None; block = all.Next(block + 1))
            {
                if (!kept.Descriptors.Contains(block) || selection.Unverified.Contains(block))
                {
                    continue;
                }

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
            return report;
        }
    }
}

using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Goes through the entries whose names begin with a prefix, in the order of their blocks. The catalog may change
    /// between two steps: only blocks that were descriptors at the start, and still are, get read, so it always ends.
    /// </summary>
    internal sealed class EntryCursor
    {
        private readonly Catalog _catalog;
        private readonly byte[] _prefix;
        private readonly BlockSet _atStart;
        private int _from;

        public EntryCursor(Catalog catalog, byte[] prefix)
        {
            _catalog = catalog;
            _prefix = prefix;
            _atStart = catalog.Table.Descriptors;
        }

        /// <summary>Returns null at the end. If it throws, the next call reads the same block.</summary>
        public Entry? Next()
        {
            BlockSet descriptors = _catalog.Table.Descriptors;
            for (int block = _atStart.Next(_from); block != BlockSet.None; block = _atStart.Next(_from))
            {
                Entry? entry = descriptors.Contains(block) ? Entry.Read(_catalog.Store, block) : null;
                _from = block + 1;
                if (entry != null && Bytes.StartsWith(entry.Name, _prefix))
                {
                    return entry;
                }
            }

            return null;
        }

        /// <summary>The names that are left, in the order of their bytes.</summary>
        public string[] ToSortedNames()
        {
            var sorted = new ArrayList();
            for (Entry? entry = Next(); entry != null; entry = Next())
            {
                sorted.Insert(FindPlace(sorted, entry.Name), entry.Name);
            }

            string[] names = new string[sorted.Count];
            for (int index = 0; index < names.Length; index++)
            {
                names[index] = Utf8.Decode((byte[])sorted[index]!);
                sorted[index] = null;
            }

            return names;
        }

        private static int FindPlace(ArrayList sorted, byte[] name)
        {
            int low = 0;
            for (int high = sorted.Count; low < high;)
            {
                int middle = (low + high) / 2;
                if (Bytes.Compare((byte[])sorted[middle]!, name) < 0)
                {
                    low = middle + 1;
                }
                else
                {
                    high = middle;
                }
            }

            return low;
        }
    }
}

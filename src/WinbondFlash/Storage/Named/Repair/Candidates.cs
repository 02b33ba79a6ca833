namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The blocks that may be descriptors of entries, each with its doubts. Three things speak for one: its block,
    /// the root and its bucket. Any may have fallen back to an older value, so only a current one can rule it out.
    /// </summary>
    internal sealed class Candidates
    {
        /// <summary>Doubts, by rising weight. Their sum decides between candidates that conflict.</summary>
        public const int RootMayBeOlder = 1;
        public const int HasNoChecksum = 2;
        public const int MayBeOlder = 4;
        public const int HasNoHint = 8;
        public const int IsNotInRoot = 16;

        private const int RuledOut = -1;

        // A time in the year 2158. Of all that six bytes can hold, it leaves a sixteenth.
        private const long LatestLikelyTime = 1L << 44;

        private readonly RootedStore _store;
        private readonly BlockRepair _blocks;
        private readonly NameIndex _index;
        private readonly SalvagedRoot _root;
        private readonly byte[] _doubts;

        public Candidates(RootedStore store, BlockRepair blocks, NameIndex index, SalvagedRoot root)
        {
            _store = store;
            _blocks = blocks;
            _index = index;
            _root = root;
            _doubts = new byte[store.BlockCount];
            AreNamesInDoubt = !root.IsCurrent;
            All = new BlockSet(store.BlockCount);
            for (int block = index.End; block < store.BlockCount; block++)
            {
                int doubts = root.IsCurrent && !root.HasDescriptor(block) ? RuledOut : Judge(Entry.Read(store, block));
                if (doubts != RuledOut)
                {
                    All.Add(block);
                    _doubts[block] = (byte)doubts;
                }
            }
        }

        public BlockSet All { get; }

        /// <summary>
        /// The root is not current, or neither a candidate's block nor its bucket is. That block may then show an entry
        /// that was removed, in place of one that is lost.
        /// </summary>
        public bool AreNamesInDoubt { get; private set; }

        public int DoubtsOf(int block) => _doubts[block];

        /// <summary>On nanoFramework, parsing a descriptor leaves this out.</summary>
        private static bool IsText(byte[] name) =>
            Bytes.AreEqual(name, Utf8.Encode(Utf8.Decode(name), nameof(name)));

        private int Judge(Entry entry)
        {
            if (entry.IsDamaged)
            {
                return RuledOut;
            }

            bool isInRoot = _root.HasDescriptor(entry.Block);
            bool isBlockCurrent = _blocks.StateOf(entry.Block) < RepairState.MayBeOlder;
            if (_root.IsCurrent && isBlockCurrent)
            {
                return 0;
            }

            ReadState hint = _index.FindHint(entry.Name, entry.Block);
            bool isBucketCurrent =
                hint != ReadState.Damaged && _blocks.StateOf(_index.BucketOf(entry.Name)) < RepairState.MayBeOlder;
            bool hasHint = hint == ReadState.Valid;
            if (!hasHint && (isBucketCurrent || !LooksLikeDescriptor(entry, isInRoot)))
            {
                return RuledOut;
            }

            AreNamesInDoubt |= !isBucketCurrent;

            // Whatever replaces or removes an entry rewrites its descriptor or its bucket.
            Descriptor descriptor = entry.Descriptor;
            return (_root.IsCurrent ? 0 : RootMayBeOlder)
                + (descriptor.HasChecksum || descriptor.DataBlocks == 0 ? 0 : HasNoChecksum)
                + (isBlockCurrent && isBucketCurrent ? 0 : MayBeOlder)
                + (isInRoot ? 0 : IsNotInRoot)
                + (hasHint ? 0 : HasNoHint);
        }

        /// <summary>
        /// Data may pass for a descriptor, so its fields must be those of this kind of store. Version 1 left old
        /// descriptors behind, so one of those needs a root, if there is any.
        /// </summary>
        private bool LooksLikeDescriptor(Entry entry, bool isInRoot)
        {
            bool isFile = _store.Kind == StoreKind.Files;
            bool isLeftOver = entry.Descriptor.IsFirstVersion && _root.Exists && !isInRoot;
            return !isLeftOver
                && (entry.Descriptor.Type == FileStore.EntryType) == isFile
                && entry.Descriptor.Time <= (isFile ? LatestLikelyTime : EntryTime.Unknown)
                && entry.Name.Length <= StoreLayout.MaxNameLength(_store.Kind)
                && IsText(entry.Name);
        }
    }
}

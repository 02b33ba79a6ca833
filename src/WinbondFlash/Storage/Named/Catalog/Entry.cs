namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A file or a setting as it was found on the flash: a name, and the block of its descriptor.</summary>
    internal sealed class Entry
    {
        // A descriptor that is damaged takes its name with it. It is listed under this and its block's number.
        private const string StandIn = "?damaged-";

        private readonly Descriptor? _descriptor;

        private Entry(int block, byte[] name, Descriptor? descriptor)
        {
            Block = block;
            Name = name;
            _descriptor = descriptor;
        }

        public int Block { get; }

        public byte[] Name { get; }

        public bool IsDamaged => _descriptor == null;

        /// <exception cref="StorageException">The descriptor is damaged.</exception>
        public Descriptor Descriptor => _descriptor ?? throw Damage();

        /// <summary>The blocks that the entry is known to own.</summary>
        public int BlockCount => _descriptor == null ? 1 : _descriptor.BlockCount;

        public static Entry Read(RootedStore store, int block)
        {
            Descriptor? descriptor = Descriptor.Parse(store.TryRead(block), store.BlockSize);
            byte[] name = descriptor == null ? Utf8.Encode(StandIn + block, nameof(block)) : descriptor.GetName();
            return new Entry(block, name, descriptor);
        }

        /// <summary>Tells whether a name may be that under which a damaged descriptor is listed.</summary>
        public static bool MayStandIn(byte[] name) =>
            name[0] == '?' && Bytes.StartsWith(name, Utf8.Encode(StandIn, nameof(name)));

        /// <summary>The same damaged entry, under the name that it is taken to have had.</summary>
        public Entry Called(byte[] name) => new Entry(Block, name, null);

        /// <summary>The name in quotation marks, for a message.</summary>
        public override string ToString() => "\"" + Utf8.Decode(Name) + "\"";

        public StorageException Damage() => new StorageException(
            StorageError.Damaged, ToString() + " is damaged. Repair mends it if it can, and otherwise removes it.");
    }
}

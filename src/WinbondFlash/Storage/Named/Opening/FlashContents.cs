namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// What a memory holds, as far as well-known signatures tell. Addresses are the chip's, also in a
    /// <see cref="FlashPartition"/>. It rests on one reading, so it is for messages, and no ground for erasing.
    /// </summary>
    public sealed class FlashContents
    {
        private const int Sector = PartitionTable.Sector;

        private FlashContents(int start, string? kind, int kindStart)
        {
            Start = start;
            Kind = kind;
            KindStart = kindStart;
        }

        /// <summary>The address of the first byte that is not FFh.</summary>
        public int Start { get; }

        /// <summary>The first thing that was recognised, in words such as "littlefs", or null.</summary>
        public string? Kind { get; }

        /// <summary>The address of the sector in which <see cref="Kind"/> was found, or -1.</summary>
        public int KindStart { get; }

        /// <summary>
        /// Reads up to the first data. It then looks for a signature in each sector of the next 64 KiB, and at each
        /// multiple of 64 KiB after those. It writes nothing.
        /// </summary>
        /// <returns>Null if the memory is blank, which takes a reading of all of it.</returns>
        public static FlashContents? Find(IFlashMemory memory)
        {
            Check.NotNull(memory, nameof(memory));
            int data = Addresses.FindData(memory, 0, memory.Capacity);
            return data == Addresses.None ? null : At(memory, data);
        }

        /// <summary>Words such as "littlefs at 0x000000", or "data at 0x000000 and FAT at 0x100000".</summary>
        public override string ToString()
        {
            string data = "data at " + Check.Hex(Start);
            return Kind == null
                ? data
                : (Start < KindStart ? data + " and " : "") + Kind + " at " + Check.Hex(KindStart);
        }

        internal static FlashContents At(IFlashMemory memory, int data)
        {
            int origin = Addresses.OriginOf(memory);
            int first = data / Sector * Sector;
            for (int at = first; at <= memory.Capacity - Sector;)
            {
                string? kind = Signatures.Recognize(memory, at);
                if (kind != null)
                {
                    return new FlashContents(origin + data, kind, origin + at);
                }

                at = at - first < Addresses.Block ? at + Sector : Addresses.Align(memory, at + 1, Addresses.Block);
            }

            return new FlashContents(origin + data, null, Addresses.None);
        }
    }
}

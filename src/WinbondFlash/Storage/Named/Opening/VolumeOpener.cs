namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Decides whether a memory's table is mounted, made or refused. That there is no volume is believed only from two
    /// readings with a <see cref="WireCheck"/> between them. docs/format-named.md has the rules.
    /// </summary>
    internal sealed class VolumeOpener
    {
        // This segment of a volume has the magic already, so a probe changes nothing in one that is hidden.
        private const int ProbeSegment = 1;

        private readonly IFlashMemory _memory;
        private readonly bool _readOnly;
        private readonly WireCheck _wire;

        public VolumeOpener(IFlashMemory memory, bool readOnly)
        {
            _memory = memory;
            _readOnly = readOnly;
            _wire = new WireCheck(memory);
        }

        /// <summary>The memory held no volume, and the table is new.</summary>
        public bool HasFormatted { get; private set; }

        /// <summary>
        /// Mounts the table. Returns null if all of the memory reads as blank, and refuses anything else.
        /// </summary>
        public TableStore? TryMount()
        {
            TableStore? store = TryMountTable(out StorageError first);
            if (store != null)
            {
                return store;
            }

            int from = first == StorageError.Blank ? FlashVolume.TableSize : 0;
            int data = Addresses.FindData(_memory, from, _memory.Capacity);
            bool readsWork = data != Addresses.None && (_wire.PassesAt(data) || _wire.Passes());
            store = TryMountTable(out StorageError second);
            bool isBlank = data == Addresses.None && first == StorageError.Blank && second == StorageError.Blank;
            if (store != null || isBlank)
            {
                return store;
            }

            if (!readsWork)
            {
                // Callers of Open and Mount know a zeroed chip as foreign data.
                throw _wire.SawOnlyZeros
                    ? new StorageException(StorageError.Foreign, WireFault().Message)
                    : WireFault();
            }

            throw VolumeTraces.FindRefusal(_memory, first == StorageError.Damaged ? first : second)
                ?? VolumeErrors.Foreign(FlashContents.At(_memory, data));
        }

        /// <summary>Mounts the table, or makes it if all of the memory is blank.</summary>
        public TableStore Open()
        {
            TableStore? store = TryMount();
            if (store == null)
            {
                RequireWire(lastProbeSegment: HeaderSample.TableSegments - 1);
                store = TryMount();
            }

            if (store == null)
            {
                store = TableStore.Open(_memory);
                HasFormatted = store.IsNew;
            }

            return store;
        }

        /// <summary>
        /// Mounts the table, or makes it if there is no sign of a volume. Returns null if the table's room holds just
        /// the marks of another call's first format: only <see cref="Open"/> can tell whether a volume lies behind
        /// them.
        /// </summary>
        public TableStore? OpenOrFormat()
        {
            TableStore? store = TryMountTable(out StorageError first);
            if (store != null)
            {
                return store;
            }

            StorageException? earlier = VolumeTraces.FindRefusal(_memory, first);

            RequireWire(lastProbeSegment: ProbeSegment);
            store = TryMountTable(out StorageError second);
            if (store != null)
            {
                return store;
            }

            StorageException? refusal = VolumeTraces.FindRefusal(_memory, second) ?? earlier;
            if (refusal == null)
            {
                return TableMarks.ZerosReadBack(_memory, ProbeSegment) ? Format() : throw VolumeErrors.BadReads();
            }

            bool hasOnlyMarks = refusal.Error == StorageError.Damaged && second == StorageError.Blank;
            return hasOnlyMarks ? null : throw refusal;
        }

        private TableStore? TryMountTable(out StorageError error)
        {
            error = StorageError.Blank;
            try
            {
                return TableStore.Mount(_memory, _readOnly);
            }
            catch (StorageException e) when (
                e.Error is StorageError.Blank or StorageError.Foreign or StorageError.Damaged)
            {
                error = e.Error;
                return null;
            }
        }

        /// <summary>
        /// Blank flash reads like a line that is stuck high, so there a probe is written and read back.
        /// </summary>
        private void RequireWire(int lastProbeSegment)
        {
            bool passes = _wire.Passes();
            for (int segment = 1; segment <= lastProbeSegment && !passes && !_wire.SawOnlyZeros; segment++)
            {
                passes = _wire.PassesAt(TableMarks.WriteProbe(_memory, segment));
            }

            if (!passes)
            {
                throw WireFault();
            }
        }

        private FlashException WireFault() =>
            _wire.SawOnlyZeros ? VolumeErrors.OnlyZeros(Addresses.OriginOf(_memory)) : VolumeErrors.BadReads();

        /// <summary>
        /// Clears the places of the headers. The table's store erases the rest of a segment before using it.
        /// </summary>
        private TableStore Format()
        {
            bool isBlank = TableMarks.HasOnlyMarks(_memory);
            if (!isBlank && !TableMarks.IsFormatBegun(_memory))
            {
                EraseHeader(TableMarks.FormatSegment);
            }

            TableMarks.BeginFormat(_memory);
            for (int segment = 0; segment < TableMarks.FormatSegment && !isBlank; segment++)
            {
                EraseHeader(segment);
            }

            TableStore store = TableStore.Format(_memory);
            HasFormatted = true;
            return store;
        }

        private void EraseHeader(int segment) =>
            PartitionEraser.Erase(_memory, segment * HeaderSample.TableSegmentSize, _memory.SectorSize);
    }
}

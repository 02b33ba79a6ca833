namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The memory of a store or a log, cut into segments. It goes straight to the memory beneath any partitions, and
    /// believes nothing: <see cref="TrustedReader"/> and <see cref="VerifiedWriter"/> judge what it returns.
    /// </summary>
    internal sealed class Region
    {
        /// <summary>In place of a segment's index.</summary>
        public const int None = -1;

        /// <summary>Above <see cref="SequenceBase"/> for any region of a chip of 64 MiB.</summary>
        public const int MostSequenceBase = 1 << 24;

        private const int KiB = 1024;
        private const int MostSegments = 256;
        private const int SequencesPerSector = 1021;

        // Fields, which an interpreter reads far quicker than properties: each reading of a header needs them.
        public readonly Checksum Checksum = new Checksum();
        public readonly int Capacity;
        public readonly int SegmentCount;

        private readonly IFlashMemory _memory;
        private readonly IFlashChip? _chip;
        private readonly FlashPartition? _partition;
        private readonly object _gate;
        private readonly int _start;
        private readonly int _segmentSize;

        public Region(IFlashMemory region)
        {
            Check.NotNull(region, nameof(region));
            int capacity = region.Capacity;
            Check.Between(capacity, 32 * KiB, 64 * KiB * KiB, nameof(capacity));
            Capacity = capacity;
            _segmentSize = SegmentSizeFor(capacity);
            SegmentCount = capacity / _segmentSize;
            Check.Sectors(0, SegmentSize, capacity, region.SectorSize);

            _partition = region as FlashPartition;
            _memory = _partition == null ? region : _partition.Root;
            _start = _partition == null ? 0 : _partition.RootStart;
            _gate = _partition == null ? this : _partition.Gate;
            _chip = _memory as IFlashChip;
            ThrowIfRevoked();
        }

        public int SegmentSize => _segmentSize;

        public bool CanEraseInBackground => _chip != null;

        /// <summary>
        /// What the first sequence number follows. Regions of one chip begin far apart, so that a read that goes to
        /// another of them finds nothing that passes for this one's.
        /// </summary>
        public int SequenceBase => _start / (4 * KiB) * SequencesPerSector;

        /// <summary>Changes when the chip is seen to have reset, which tears what it was doing.</summary>
        public int ResetCount => _chip == null ? 0 : _chip.ResetCount;

        // The size depends on nothing else, so erase counts and the commit protocol hold across any reformatting.
        public static int SegmentSizeFor(int capacity)
        {
            int size = capacity < 128 * KiB ? 8 * KiB : capacity < 512 * KiB ? 16 * KiB : 32 * KiB;
            while (capacity / size > MostSegments)
            {
                size *= 2;
            }

            return size;
        }

        public int StartOf(int segment) => segment * _segmentSize;

        public int EndOf(int segment) => (segment + 1) * _segmentSize;

        /// <summary>Every program and erase asks this, and for reads each call of a store or a log asks once.</summary>
        public void ThrowIfRevoked() => _partition?.ThrowIfRevoked();

        /// <summary>
        /// Some chips erase small sectors only at one end. A format must learn that before it writes.
        /// </summary>
        public void ThrowIfNotErasable()
        {
            for (int segment = 0; segment < SegmentCount; segment++)
            {
                _chip?.CheckErasable(_start + StartOf(segment), _segmentSize);
            }
        }

        public void Read(int address, byte[] buffer, int offset, int count)
        {
            // Every call of a store begins with a read, and one follows each of its programs.
            Headroom.Require();
            _memory.Read(_start + address, buffer, offset, count);
        }

        /// <summary>Programs, and leaves reading back to the caller.</summary>
        public void Program(int address, byte[] data, int offset, int count)
        {
            lock (_gate)
            {
                ThrowIfRevoked();
                try
                {
                    if (_chip == null)
                    {
                        _memory.Program(_start + address, data, offset, count);
                    }
                    else
                    {
                        _chip.ProgramUnconfirmed(_start + address, data, offset, count);
                    }
                }
                catch (FlashVerifyException)
                {
                    // The memory has read back itself, and may have been misled. The caller's confirmed reading
                    // decides.
                }
            }
        }

        /// <summary>
        /// Erases a segment with the memory's plain call. False if the memory has read back itself, and found a fault.
        /// </summary>
        public bool TryErase(int segment)
        {
            lock (_gate)
            {
                ThrowIfRevoked();
                try
                {
                    _memory.Erase(_start + StartOf(segment), SegmentSize);
                    return true;
                }
                catch (FlashVerifyException)
                {
                    return false;
                }
            }
        }

        /// <summary>Starts erasing a segment, if <see cref="CanEraseInBackground"/>.</summary>
        public IPendingErase BeginErase(int segment)
        {
            lock (_gate)
            {
                ThrowIfRevoked();
                return _chip!.EraseInBackground(_start + StartOf(segment), SegmentSize);
            }
        }

        /// <summary>Moves such an erase on, which starts it if it has had to queue.</summary>
        public EraseState Continue(IPendingErase erase, bool wait)
        {
            lock (_gate)
            {
                ThrowIfRevoked();
                return wait ? erase.Wait() : erase.Poll();
            }
        }
    }
}

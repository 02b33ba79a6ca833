using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A run of whole sectors of another memory, addressed from 0. Nothing outside the run can be reached through it.
    /// </summary>
    public sealed class FlashPartition : IFlashMemory
    {
        private readonly FlashPartition? _parent;
        private readonly IFlashMemory _root;
        private readonly int _rootStart;
        private readonly int _start;
        private readonly int _length;
        private readonly bool _isRevocable;
        private readonly object _gate;
        private bool _isRevoked;

        /// <summary>
        /// Takes <paramref name="length"/> bytes from <paramref name="start"/> on. Both are multiples of the sector
        /// size.
        /// </summary>
        /// <exception cref="ArgumentException">The run is empty, is not whole sectors, or ends past the memory.</exception>
        public FlashPartition(IFlashMemory memory, int start, int length)
            : this(memory, start, length, isRevocable: false)
        {
        }

        /// <summary>A partition that is revocable shares its <see cref="Gate"/> with all that are made inside it.</summary>
        internal FlashPartition(IFlashMemory memory, int start, int length, bool isRevocable)
        {
            Check.NotNull(memory, nameof(memory));
            Check.Sectors(start, length, memory.Capacity, memory.SectorSize);
            Check.Between(length, memory.SectorSize, memory.Capacity, nameof(length));
            _parent = memory as FlashPartition;
            _root = _parent == null ? memory : _parent._root;
            _rootStart = _parent == null ? start : _parent._rootStart + start;
            _start = start;
            _length = length;
            bool isInRevocable = _parent != null && _parent._isRevocable;
            _isRevocable = isRevocable || isInRevocable;
            _gate = isInRevocable ? _parent!._gate : new object();
        }

        /// <summary>Where the partition begins in the memory that holds it.</summary>
        public int Start => _start;

        /// <inheritdoc/>
        public int Capacity => _length;

        /// <inheritdoc/>
        public int PageSize => _root.PageSize;

        /// <inheritdoc/>
        public int SectorSize => _root.SectorSize;

        /// <summary>The memory beneath all nested partitions.</summary>
        internal IFlashMemory Root => _root;

        /// <summary>Where the partition begins in <see cref="Root"/>.</summary>
        internal int RootStart => _rootStart;

        /// <summary>
        /// The lock to hold from <see cref="ThrowIfRevoked"/> to the end of an access, so that none outlasts
        /// <see cref="Revoke"/>.
        /// </summary>
        internal object Gate => _gate;

        internal bool IsRevoked => _isRevoked;

        /// <inheritdoc/>
        public void Read(int address, byte[] buffer, int offset, int count)
        {
            Check.Range(address, count, _length);
            _root.Read(_rootStart + address, buffer, offset, count);

            // Asked last, so that no bytes of the room's next owner pass for this one's.
            ThrowIfRevoked();
        }

        /// <inheritdoc/>
        public void Program(int address, byte[] data, int offset, int count)
        {
            Check.Range(address, count, _length);
            lock (_gate)
            {
                ThrowIfRevoked();
                _root.Program(_rootStart + address, data, offset, count);
            }
        }

        /// <inheritdoc/>
        public void Erase(int address, int length)
        {
            Check.Sectors(address, length, _length, SectorSize);
            lock (_gate)
            {
                ThrowIfRevoked();
                _root.Erase(_rootStart + address, length);
            }
        }

        /// <summary>
        /// Ends all access through this partition and those inside it, so that its sectors can be given to another.
        /// It waits for a program or an erase that has begun.
        /// </summary>
        internal void Revoke()
        {
            lock (_gate)
            {
                _isRevoked = true;
            }
        }

        internal void ThrowIfRevoked()
        {
            if (_isRevoked)
            {
                throw new InvalidOperationException(
                    "The partition was removed, resized or repaired, or its volume was formatted. Open it again.");
            }

            _parent?.ThrowIfRevoked();
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What the partitions of a read-only volume stand on, so that a raw one cannot be written either.</summary>
    internal sealed class ReadOnlyFlash : IFlashMemory
    {
        private readonly IFlashMemory _memory;

        public ReadOnlyFlash(IFlashMemory memory) => _memory = memory;

        public IFlashMemory Memory => _memory;

        public int Capacity => _memory.Capacity;

        public int PageSize => _memory.PageSize;

        public int SectorSize => _memory.SectorSize;

        public void Read(int address, byte[] buffer, int offset, int count) =>
            _memory.Read(address, buffer, offset, count);

        public void Program(int address, byte[] data, int offset, int count) => throw VolumeErrors.ReadOnly();

        public void Erase(int address, int length) => throw VolumeErrors.ReadOnly();
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A view of a memory that refuses every change, and may show some of its bytes as erased.</summary>
    internal sealed class ReadOnlyFlash : IFlashMemory
    {
        private readonly IFlashMemory _memory;
        private readonly int _hiddenAt;
        private readonly int _hiddenEnd;

        public ReadOnlyFlash(IFlashMemory memory, int hiddenAt = 0, int hiddenCount = 0)
        {
            _memory = memory;
            _hiddenAt = hiddenAt;
            _hiddenEnd = hiddenAt + hiddenCount;
        }

        public IFlashMemory Memory => _memory;

        public int Capacity => _memory.Capacity;

        public int PageSize => _memory.PageSize;

        public int SectorSize => _memory.SectorSize;

        public void Read(int address, byte[] buffer, int offset, int count)
        {
            _memory.Read(address, buffer, offset, count);
            for (int at = _hiddenAt; at < _hiddenEnd; at++)
            {
                if (at >= address && at < address + count)
                {
                    buffer[offset + at - address] = Addresses.Erased;
                }
            }
        }

        public void Program(int address, byte[] data, int offset, int count) => throw VolumeErrors.ReadOnly();

        public void Erase(int address, int length) => throw VolumeErrors.ReadOnly();
    }
}

namespace WinbondFlash.Named.Tests.Support;

/// <summary>Passes every call on, for a test to override the one that it disturbs.</summary>
internal abstract class WrappedMemory(SimulatedMemory cells) : IFlashMemory
{
    public int Capacity => cells.Capacity;

    public int PageSize => cells.PageSize;

    public int SectorSize => cells.SectorSize;

    protected FlashFaults Faults => cells.Faults;

    public virtual void Read(int address, byte[] buffer, int offset, int count) =>
        cells.Read(address, buffer, offset, count);

    public virtual void Program(int address, byte[] data, int offset, int count) =>
        cells.Program(address, data, offset, count);

    public virtual void Erase(int address, int length) => cells.Erase(address, length);
}

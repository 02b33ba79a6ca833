namespace WinbondFlash.Cli;

/// <summary>For trying a change: it reads as the memory below it, and keeps all changes in RAM.</summary>
internal sealed class ScratchMemory(IFlashMemory below) : IFlashMemory
{
    private readonly Dictionary<int, byte[]> _changed = [];

    public int Capacity => below.Capacity;

    public int PageSize => below.PageSize;

    public int SectorSize => below.SectorSize;

    public void Read(int address, byte[] buffer, int offset, int count)
    {
        foreach ((int at, int length) in Pieces(address, count))
        {
            if (_changed.TryGetValue(at / SectorSize, out byte[]? sector))
            {
                Array.Copy(sector, at % SectorSize, buffer, offset + at - address, length);
            }
            else
            {
                below.Read(at, buffer, offset + at - address, length);
            }
        }
    }

    public void Program(int address, byte[] data, int offset, int count)
    {
        foreach ((int at, int length) in Pieces(address, count))
        {
            byte[] sector = new byte[SectorSize];
            Read(at - (at % SectorSize), sector, 0, SectorSize);
            for (int each = at; each < at + length; each++)
            {
                sector[each % SectorSize] &= data[offset + each - address];
            }

            _changed[at / SectorSize] = sector;
        }
    }

    public void Erase(int address, int length)
    {
        byte[] blank = [.. Enumerable.Repeat(byte.MaxValue, SectorSize)];
        foreach ((int at, _) in Pieces(address, length))
        {
            _changed[at / SectorSize] = blank;
        }
    }

    private IEnumerable<Extent> Pieces(int address, int count) => new Extent(address, count).Split(SectorSize);
}

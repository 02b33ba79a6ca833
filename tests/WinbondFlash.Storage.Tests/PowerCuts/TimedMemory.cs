using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Storage.Tests.PowerCuts;

/// <summary>A simulated memory with the bill of a Winbond chip on one lane at 20 MHz, at typical timings.</summary>
internal sealed class TimedMemory(int capacity) : Relay(new SimulatedMemory(capacity))
{
    private const double ByteMilliseconds = 0.0004;
    private const int OverheadBytes = 5;
    private const double PageProgramMilliseconds = 0.4;

    private static readonly (int Size, int Milliseconds)[] EraseUnits = [(65536, 150), (32768, 120), (4096, 45)];

    private long _eraseMilliseconds;

    public double Milliseconds =>
        ((Cells.BytesRead + Cells.BytesProgrammed + (OverheadBytes * (Cells.Reads + Cells.Programs))) * ByteMilliseconds)
        + (Cells.Programs * PageProgramMilliseconds) + _eraseMilliseconds;

    public int[] EraseCounts() => [.. Enumerable.Range(0, Capacity / SectorSize).Select(Cells.GetEraseCount)];

    public double Time(Action action)
    {
        double start = Milliseconds;
        action();
        return Milliseconds - start;
    }

    public override void Erase(int address, int length)
    {
        Cells.Erase(address, length);
        for (int end = address + length; address < end;)
        {
            int unit = 0;
            while (address % EraseUnits[unit].Size != 0 || end - address < EraseUnits[unit].Size)
            {
                unit++;
            }

            _eraseMilliseconds += EraseUnits[unit].Milliseconds;
            address += EraseUnits[unit].Size;
        }
    }
}

using Iot.Device.WinbondFlash.Simulation;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>Cuts the power in a program that begins at one address.</summary>
internal sealed class CutAt(SimulatedMemory cells, int target) : Relay(cells)
{
    public override void Program(int address, byte[] data, int offset, int count)
    {
        if (address == target)
        {
            Cells.Faults.CutPowerAt(1);
        }

        base.Program(address, data, offset, count);
    }
}

using Iot.Device.WinbondFlash.Simulation;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

public class PowerCutTests
{
    public static TheoryData<int> Geometries => [.. Enumerable.Range(0, CutRunner.Geometries().Length)];

    [Theory]
    [MemberData(nameof(Geometries))]
    public void Random_cuts_lose_nothing_and_wear_out_nothing(int geometry)
    {
        Subject subject = CutRunner.Geometries()[geometry];
        CutRunner.AtRandom(subject, new SimulatedMemory(subject.RegionSize), 3000, geometry);
    }
}

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>What keeps a die busy. The first six index the time tables of <see cref="Part"/>.</summary>
    internal enum Work
    {
        PageProgram,
        SectorErase,
        BlockErase32,
        BlockErase64,
        ChipErase,
        StatusWrite,
        SecurityProgram,
        SecurityErase,
    }
}

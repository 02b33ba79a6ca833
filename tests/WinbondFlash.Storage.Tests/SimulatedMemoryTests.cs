using Iot.Device.WinbondFlash.Simulation;
using WinbondFlash.Storage.Tests.PowerCuts;

namespace WinbondFlash.Storage.Tests;

/// <summary>The other tests are only as hard as this fault model, so its worst cases are shown to occur.</summary>
public class SimulatedMemoryTests
{
    private const int Seeds = 400;

    private static readonly byte[] Zeros = new byte[32];
    private static readonly byte[] Blank = [.. Enumerable.Repeat((byte)0xFF, 32)];

    [Fact]
    public void Programs_clear_bits_and_erases_raise_them_in_a_chips_units()
    {
        var memory = new SimulatedMemory(256 * KiB);
        memory.Program(255, [0x0F, 0x3C], 0, 2);
        memory.Program(256, [0xF0], 0, 1);
        Assert.Equal([0xFF, 0x0F, 0x30, 0xFF], Read(memory, 254)[..4]);
        Assert.Equal((3, 3, 1, 32), (memory.Programs, memory.BytesProgrammed, memory.Reads, memory.BytesRead));

        memory.Erase(28 * KiB, 104 * KiB);
        Assert.Equal((4, 0, 1, 1, 0), (memory.Erases, memory.GetEraseCount(6), memory.GetEraseCount(7), memory.GetEraseCount(32), memory.GetEraseCount(33)));
        memory.Erase(0, 4096);
        Assert.Equal(Blank, Read(memory, 254));
        Assert.Throws<ArgumentException>(() => memory.Erase(1, 4096));
        Assert.Throws<ArgumentOutOfRangeException>(() => memory.Program(memory.Capacity, Zeros, 0, 1));
    }

    [Fact]
    public void A_cut_strikes_the_chosen_operation_and_nothing_works_until_power_returns()
    {
        var memory = new SimulatedMemory(4096);
        Assert.True(CutRunner.IsCut(memory, 2, () => memory.Program(0, new byte[768], 0, 768)));
        Assert.False(memory.IsPowered || memory.Faults.IsCutPending);
        Assert.Throws<PowerLossException>(() => Read(memory, 0));
        Assert.Throws<PowerLossException>(() => memory.Erase(0, 4096));
        memory.PowerOn();
        Assert.Equal([.. Zeros, .. Blank], [.. Read(memory, 224), .. Read(memory, 512)]);
    }

    [Fact]
    public void A_torn_program_clears_none_some_or_all_of_its_bits_and_no_others()
    {
        byte[] data = [.. Enumerable.Repeat((byte)0xF0, 32)];
        int[] cleared = [.. Enumerable.Range(0, Seeds).Select(seed =>
        {
            SimulatedMemory memory = Torn(seed, false, m => m.Program(0, data, 0, 32));
            byte[] cells = Read(memory, 0);
            Assert.Equal(cells, Read(memory, 0));
            Assert.All(cells, cell => Assert.Equal(0xF0, cell & 0xF0));
            return cells.Sum(cell => 8 - byte.PopCount(cell));
        })];
        Assert.Superset(new HashSet<int> { 0, 1, 127, 128 }, cleared.ToHashSet());
        Assert.InRange(cleared.Distinct().Count(), 50, 129);
    }

    [Fact]
    public void Unstable_bits_can_look_blank_and_whole_by_turns_until_programmed_or_erased()
    {
        SimulatedMemory fickle = Enumerable.Range(0, Seeds).Select(seed => Torn(seed, true, m => m.Program(0, Zeros, 0, 32)))
            .First(memory => Readings(memory).IsSupersetOf([Convert.ToHexString(Zeros), Convert.ToHexString(Blank)]));
        SimulatedMemory copy = fickle.Clone();
        Assert.InRange(Readings(copy).Count, 3, int.MaxValue);
        fickle.Program(0, Zeros, 0, 32);
        copy.Erase(0, 4096);
        Assert.Equal([Convert.ToHexString(Zeros), Convert.ToHexString(Blank)], [.. Readings(fickle), .. Readings(copy)]);
    }

    [Fact]
    public void A_torn_erase_can_spare_a_header_over_ruined_data_or_look_complete()
    {
        SimulatedMemory[] torn = [.. Enumerable.Range(0, Seeds).Select(seed => Torn(seed, true, memory =>
        {
            memory.Poke(0, new byte[4096]);
            memory.Erase(0, 4096);
        }))];
        Assert.Contains(torn, memory => Read(memory, 0).SequenceEqual(Zeros) && Read(memory, 4000).SequenceEqual(Blank));
        Assert.Contains(torn, memory => memory.Image().All(cell => cell == 0xFF) && Readings(memory).Count > 1);
    }

    [Fact]
    public void Worn_cells_fail_to_program_or_to_erase()
    {
        var memory = new SimulatedMemory(4096);
        memory.Faults.FailToProgram(0, 0x81);
        memory.Faults.FailToErase(1, 0x18);
        memory.Program(0, Zeros, 0, 2);
        Assert.Equal([0x81, 0x00], Read(memory, 0)[..2]);
        memory.Erase(0, 4096);
        Assert.Equal([0xFF, 0xE7], Read(memory, 0)[..2]);
    }

    [Fact]
    public void The_same_seed_tears_the_same_way()
    {
        static HashSet<string> Run(int seed) => Readings(Torn(seed, true, memory => memory.Program(0, Zeros, 0, 32)));
        Assert.All(Enumerable.Range(0, 20), seed => Assert.Equal(Run(seed), Run(seed)));
    }

    private static SimulatedMemory Torn(int seed, bool unstableBits, Action<SimulatedMemory> operation)
    {
        var memory = new SimulatedMemory(4096) { Faults = { Seed = seed, UnstableBits = unstableBits } };
        Assert.True(CutRunner.IsCut(memory, 1, () => operation(memory)));
        memory.PowerOn();
        return memory;
    }

    /// <summary>All that the first bytes read as, over several boots.</summary>
    private static HashSet<string> Readings(SimulatedMemory memory) => [.. Enumerable.Range(0, 30).Select(_ =>
    {
        memory.PowerOn();
        return Convert.ToHexString(Read(memory, 0));
    })];

    private static byte[] Read(SimulatedMemory memory, int address)
    {
        byte[] cells = new byte[32];
        memory.Read(address, cells, 0, cells.Length);
        return cells;
    }
}

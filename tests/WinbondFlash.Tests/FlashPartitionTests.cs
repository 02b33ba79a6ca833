using Iot.Device.WinbondFlash;

namespace WinbondFlash.Tests;

public class FlashPartitionTests
{
    [Fact]
    public void Addresses_are_moved_by_the_start()
    {
        var memory = new Recorder();
        var partition = new FlashPartition(memory, 8192, 4096);
        partition.Read(1, new byte[2], 0, 2);
        partition.Program(4094, new byte[2], 0, 2);
        partition.Erase(0, 4096);
        Assert.Equal(["read 8193+2", "program 12286+2", "erase 8192+4096"], memory.Calls);
    }

    [Fact]
    public void Nothing_outside_the_partition_is_reached()
    {
        var memory = new Recorder();
        var partition = new FlashPartition(memory, 8192, 4096);
        Assert.Throws<ArgumentOutOfRangeException>(() => partition.Read(-1, new byte[2], 0, 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => partition.Program(4095, new byte[2], 0, 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => partition.Program(int.MaxValue, new byte[2], 0, 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => partition.Erase(0, 8192));
        Assert.Empty(memory.Calls);
    }

    [Theory]
    [InlineData(100, 4096)]
    [InlineData(0, 100)]
    [InlineData(0, 0)]
    [InlineData(61440, 8192)]
    public void A_partition_is_whole_sectors_inside_the_memory(int start, int length) =>
        Assert.ThrowsAny<ArgumentException>(() => new FlashPartition(new Recorder(), start, length));

    private sealed class Recorder : IFlashMemory
    {
        public List<string> Calls { get; } = [];

        public int Capacity => 65536;

        public int PageSize => 256;

        public int SectorSize => 4096;

        public void Read(int address, byte[] buffer, int offset, int count) => Calls.Add($"read {address}+{count}");

        public void Program(int address, byte[] data, int offset, int count) => Calls.Add($"program {address}+{count}");

        public void Erase(int address, int length) => Calls.Add($"erase {address}+{length}");
    }
}

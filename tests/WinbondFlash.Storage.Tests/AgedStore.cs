using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

/// <summary>A store after random writes, with every value that each block has had, and copies of it with a ruined sector.</summary>
internal sealed class AgedStore
{
    private const int Sector = 4096;
    private const int Tag = 11;

    private readonly HashSet<(int Block, string Value)> _history = [];
    private readonly byte[] _image;
    private readonly int[] _addresses;

    public AgedStore(int regionSize, int blockSize, int blockCount, int writes, bool maintain)
    {
        Memory = new SimulatedMemory(regionSize);
        BlockSize = blockSize;
        Values = new byte[blockCount][];
        BlockStore store = BlockStore.Open(Memory, blockSize, blockCount);
        var random = new Random(writes);
        for (int write = 0; write < writes; write++)
        {
            LastBlock = write < blockCount ? write : random.Next(blockCount);
            byte[] value = Values[LastBlock] = new byte[blockSize];
            random.NextBytes(value);
            store = random.Next(40) == 0 ? BlockStore.Mount(Memory) : store;
            store.Write(LastBlock, value, 0, blockSize);
            _history.Add((LastBlock, Convert.ToHexString(value)));
        }

        while (maintain && store.Maintain())
        {
        }

        _image = new byte[regionSize];
        Memory.Peek(0, _image, 0, regionSize);
        var reader = new SpecificationReader(_image);
        _addresses = [.. Enumerable.Range(0, blockCount).Select(reader.AddressOf)];
    }

    public SimulatedMemory Memory { get; }

    public int BlockSize { get; }

    public byte[][] Values { get; }

    public int LastBlock { get; }

    public bool HasHeld(int block, byte[] value) => _history.Contains((block, Convert.ToHexString(value)));

    /// <summary>The blocks whose newest record lies in a sector, wholly or in part.</summary>
    public HashSet<int> HeldBy(int sector) =>
        [.. Enumerable.Range(0, Values.Length).Where(block => _addresses[block] < sector + Sector && _addresses[block] + Tag + BlockSize > sector)];

    /// <summary>A copy in which a sector has been erased, or else programmed with random bytes.</summary>
    public SimulatedMemory Ruin(int sector, bool erase)
    {
        SimulatedMemory copy = Memory.Clone();
        copy.Ruin(sector, erase);
        return copy;
    }
}

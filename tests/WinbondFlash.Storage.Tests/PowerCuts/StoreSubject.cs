using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

internal sealed class StoreSubject(int regionSize, int blockSize, int blockCount) : Subject(regionSize)
{
    private byte[][] _blocks = new byte[blockCount][];

    // What the blocks are if the operation in progress takes effect.
    private byte[][] _next;

    /// <summary>Once all blocks exist, writes go to this many of them, which leaves the rest to static levelling.</summary>
    public int HotBlocks { get; init; } = int.MaxValue;

    /// <summary>One operation in this many is a format; 0 for none.</summary>
    public int FormatEvery { get; init; }

    public BlockStore Store { get; private set; }

    public override void Open(IFlashMemory memory) => Store = BlockStore.Open(memory, blockSize, _blocks.Length);

    public override void Step(IFlashMemory memory, Random random)
    {
        int hot = Math.Min(HotBlocks, _blocks.Length);
        int unwritten = Array.IndexOf(_blocks, null, hot);
        int block = unwritten >= 0 ? unwritten : random.Next(hot);
        int choice = random.Next(12);
        _next = (byte[][])_blocks.Clone();
        if (FormatEvery > 0 && random.Next(FormatEvery) == 0)
        {
            Array.Clear(_next);
            Store = BlockStore.Format(memory, blockSize, _blocks.Length);
            Formats++;
        }
        else if (choice == 0)
        {
            Store.Maintain();
        }
        else if (choice == 1)
        {
            _next[block] = null;
            Store.Delete(block);
        }
        else
        {
            byte[] data = _next[block] = NewData(random, choice < 6 ? random.Next(blockSize + 1) : blockSize);
            Store.Write(block, data, 0, data.Length);
        }

        (_blocks, _next) = (_next, null);
    }

    public override void Verify() => (_blocks, _next) = (Match(Store), null);

    public override void VerifyReadOnly(IFlashMemory memory)
    {
        try
        {
            Match(BlockStore.Mount(memory, readOnly: true));
        }
        catch (StorageException e) when (e.Error == StorageError.Blank && Store is null)
        {
            // The first format was cut.
        }
    }

    public override Subject Fork() => (Subject)MemberwiseClone();

    public override string ToString() => $"store of {_blocks.Length} x {blockSize} B in {RegionSize / 1024} KiB";

    private byte[][] Match(BlockStore store)
    {
        byte[] buffer = new byte[blockSize];
        int notOld = -1;
        int notNew = _next is null ? 0 : -1;
        for (int block = 0; block < _blocks.Length; block++)
        {
            bool found = store.TryRead(block, buffer, 0, out int count);
            notOld = Holds(_blocks[block]) ? notOld : block;
            notNew = _next is null || Holds(_next[block]) ? notNew : block;

            bool Holds(byte[] value) => found ? value is not null && buffer.AsSpan(0, count).SequenceEqual(value) : value is null;
        }

        Require(notOld < 0 || notNew < 0, $"Block {notOld} has a value that it must not have.");
        return notOld < 0 ? _blocks : _next;
    }
}

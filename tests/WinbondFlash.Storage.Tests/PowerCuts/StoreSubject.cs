using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests.PowerCuts;

internal sealed class StoreSubject(int regionSize, int blockSize, int blockCount) : Subject(regionSize)
{
    private byte[][] _blocks;

    // What the blocks are if the operation in progress takes effect.
    private byte[][] _next;
    private int _verifications;
    private int _lastChanged;

    /// <summary>
    /// Once all blocks exist, writes go to this many of them, which leaves the rest to static levelling.
    /// </summary>
    public int HotBlocks { get; init; } = int.MaxValue;

    /// <summary>One operation in this many is a format; 0 for none.</summary>
    public int FormatEvery { get; init; }

    /// <summary>If set, the store begins with half its blocks, and one operation in this many adds one.</summary>
    public int GrowEvery { get; init; }

    public int PurgeEvery { get; init; }

    public int DeletesInTwelve { get; init; } = 1;

    /// <summary>If set, most verifications read only so many blocks, as a device does that wakes briefly.</summary>
    public int BlocksToVerify { get; init; }

    public BlockStore Store { get; private set; }

    public override bool IsUndecided => _next is not null;

    public override bool BearsStrayPrograms => FormatEvery == 0 && GrowEvery == 0;

    private byte[][] Blocks => _blocks ??= new byte[FirstCount][];

    private int FirstCount => GrowEvery > 0 ? blockCount / 2 : blockCount;

    public override WearReport GetWear() => Store.GetWear();

    public override CheckReport Check() => Store.Check();

    public override void Open(IFlashMemory memory)
    {
        try
        {
            Store = BlockStore.Open(memory, blockSize, Blocks.Length);
        }
        catch (StorageException e) when (e.Error == StorageError.OtherGeometry && _next is not null)
        {
            Store = BlockStore.Open(memory, blockSize, _next.Length);
        }

        IsOpen = true;
    }

    public override void Step(IFlashMemory memory, Random random)
    {
        _next = (byte[][])Blocks.Clone();
        if (OneIn(FormatEvery, random))
        {
            _next = new byte[FirstCount][];
            IsOpen = false;
            Store = BlockStore.Format(memory, blockSize, FirstCount);
            IsOpen = true;
            Formats++;
        }
        else if (OneIn(GrowEvery, random) && _next.Length < blockCount)
        {
            _next = [.. _next, null];
            Store.Grow(_next.Length);
        }
        else if (OneIn(PurgeEvery, random))
        {
            Store.Purge();
        }
        else
        {
            Change(random);
        }

        Accept(_next);
    }

    public override void Verify() => Accept(Match(Store));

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

    public override void Repair(IFlashMemory memory, int overwritten)
    {
        const int Tag = 11;
        bool foundNothing = false;
        try
        {
            foundNothing = BlockStore.Repair(memory, blockSize, Blocks.Length).DamageCount == 0;
        }
        catch (StorageException e) when (Store is null && e.Error != StorageError.WornOut)
        {
            // The first format did not end, and what it left may pass for foreign data.
            BlockStore.Format(memory, blockSize, Blocks.Length);
        }

        Open(memory);
        byte[] buffer = new byte[blockSize];
        byte[][] values = [.. Enumerable.Range(0, Store.BlockCount).Select(Read)];

        // One flipped bit is mended, unless it is in the last write and makes that look torn.
        int losses = Math.Min(CountChanges(Blocks), CountChanges(_next));
        Require(losses <= (overwritten == 1 ? 1 : 2 + (overwritten / (blockSize + Tag))), $"{overwritten} bytes cost {losses} blocks.");
        int[] mayBeLast = [_lastChanged, FindChange(_next)];
        (_blocks, _next, HasBeenRepaired) = (values, null, true);

        // The program that went wrong may have been the one that was to make a torn last write stable.
        foreach (int block in mayBeLast.Where(block => block < values.Length))
        {
            _lastChanged = block;
            byte[] value = values[block] ?? [];
            _next = [.. _blocks[..block], value, .. _blocks[(block + 1)..]];
            Store.Write(block, value, 0, value.Length);
            Accept(_next);
        }

        byte[] Read(int block)
        {
            try
            {
                return Store.TryRead(block, buffer, 0, out int count) ? buffer[..count] : null;
            }
            catch (StorageException e) when (
                e.Error == StorageError.Damaged && foundNothing && IsUndecided && block == _lastChanged)
            {
                // A spoilt last write counts as torn while the unstable tag of a cut write after it reads blank, and
                // else as damaged. A repair that finds nothing writes nothing, so only the mount has decided which.
                foundNothing = false;
                BlockStore.Repair(memory, blockSize, Blocks.Length);
                Open(memory);
                return Read(block);
            }
        }

        int CountChanges(byte[][] model) => model?.Length != values.Length
            ? int.MaxValue
            : model.Zip(values).Count(pair => (pair.First is null) != (pair.Second is null) || !pair.First.AsSpan().SequenceEqual(pair.Second));
    }

    public override Subject Fork() => (Subject)MemberwiseClone();

    public override string ToString() => $"store of {blockCount} x {blockSize} B in {RegionSize / 1024} KiB";

    private void Accept(byte[][] blocks) => (_lastChanged, _blocks, _next) = (FindChange(blocks), blocks, null);

    private int FindChange(byte[][] blocks) => blocks?.Length != Blocks.Length || blocks.AsSpan().CommonPrefixLength(Blocks) == blocks.Length
        ? _lastChanged
        : blocks.AsSpan().CommonPrefixLength(Blocks);

    private void Change(Random random)
    {
        int hot = Math.Min(HotBlocks, _next.Length);
        int unwritten = Array.IndexOf(_next, null, hot);
        int block = unwritten >= 0 ? unwritten : random.Next(hot);
        int choice = random.Next(12);
        if (choice == 0)
        {
            Store.Maintain();
        }
        else if (choice <= DeletesInTwelve)
        {
            _next[block] = null;
            Store.Delete(block);
        }
        else
        {
            byte[] data = _next[block] = NewData(random, random.Next(5) < 2 ? random.Next(blockSize + 1) : blockSize);
            Store.Write(block, data, 0, data.Length);
        }
    }

    private byte[][] Match(BlockStore store)
    {
        // A read comes first: after a call that threw, it makes the instance mount again.
        byte[] buffer = new byte[blockSize];
        store.TryRead(0, buffer, 0, out _);
        bool isOld = store.BlockCount == Blocks.Length;
        bool isNew = store.BlockCount == _next?.Length;
        Require(isOld || isNew, $"The store has {store.BlockCount} blocks.");
        foreach (int block in ChooseBlocks(store.BlockCount))
        {
            bool found = store.TryRead(block, buffer, 0, out int count);
            isOld = isOld && Holds(Blocks[block]);
            isNew = isNew && Holds(_next[block]);
            if (!isOld && !isNew)
            {
                throw new InvalidDataException($"Block {block} has a value that it must not have.");
            }

            bool Holds(byte[] value) => found ? value is not null && buffer.AsSpan(0, count).SequenceEqual(value) : value is null;
        }

        return isOld ? Blocks : _next;
    }

    /// <summary>
    /// Each time from another block on, since the first reads after a mount search and the later ones use the map.
    /// </summary>
    private IEnumerable<int> ChooseBlocks(int count)
    {
        const int Prime = 7919;
        _verifications++;
        int first = (int)((long)_verifications * Prime % count);
        if (BlocksToVerify == 0 || _verifications % 50 == 0)
        {
            return Enumerable.Range(first, count).Select(block => block % count);
        }

        IEnumerable<int> changed = Enumerable.Range(0, count).Where(block => _next is not null && _next[block] != Blocks[block]);
        return changed.Concat(Enumerable.Range(1, BlocksToVerify).Select(step => (first + (step * Prime)) % count));
    }
}

using System.Security.Cryptography;

namespace WinbondFlash.Named.Tests.Support;

/// <summary>Data, images and assertions that the tests share.</summary>
internal static class Flash
{
    public const int KiB = 1024;
    public const int MiB = 1024 * KiB;

    public static readonly DateTime Noon = new(2030, 5, 17, 12, 0, 0, DateTimeKind.Utc);

    public static byte[] Noise(int length, int seed = 1)
    {
        byte[] bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public static byte[] Dump(SimulatedMemory memory)
    {
        byte[] image = new byte[memory.Capacity];
        memory.Peek(0, image, 0, image.Length);
        return image;
    }

    public static SimulatedMemory Load(byte[] image)
    {
        var memory = new SimulatedMemory(image.Length);
        memory.Poke(0, image, 0, image.Length);
        return memory;
    }

    public static string Digest(byte[] bytes) => $"{bytes.Length}:{Convert.ToHexString(SHA256.HashData(bytes), 0, 8)}";

    public static StorageException Fails(StorageError error, Action action)
    {
        StorageException thrown = Assert.Throws<StorageException>(action);
        Assert.True(error == thrown.Error, $"Expected {error}, and got {thrown.Error}: {thrown.Message}");
        return thrown;
    }

    public static void WritesNothing(SimulatedMemory memory, Action action)
    {
        long before = memory.Programs + memory.Erases;
        action();
        Assert.Equal(before, memory.Programs + memory.Erases);
    }

    public static long CountReads(SimulatedMemory memory, Action action)
    {
        long before = memory.Reads;
        action();
        return memory.Reads - before;
    }

    /// <summary>Flips a bit in every copy of these bytes that the flash holds.</summary>
    public static void Damage(SimulatedMemory memory, byte[] bytes, byte bits = 1)
    {
        byte[] image = Dump(memory);
        Assert.True(image.AsSpan().IndexOf(bytes) >= 0, "The bytes to damage are not on the flash.");
        for (int at; (at = image.AsSpan().IndexOf(bytes)) >= 0;)
        {
            image[at] ^= bits;
            memory.Poke(at, image, at, 1);
        }
    }

    /// <summary>The same with more bits than a repair can mend.</summary>
    public static void Garble(SimulatedMemory memory, byte[] bytes) => Damage(memory, bytes, bits: 0x0F);

    /// <summary>The content of one block of the store beneath, or null.</summary>
    public static byte[] ReadBlock(BlockStore store, int block)
    {
        byte[] buffer = new byte[store.BlockSize];
        return store.TryRead(block, buffer, 0, out int count) ? buffer[..count] : null;
    }

    /// <summary>
    /// Damages one block of the store beneath, and nothing else. A later write keeps it from passing for a cut one.
    /// </summary>
    public static void DamageBlock(IFlashMemory region, SimulatedMemory memory, int block)
    {
        BlockStore store = BlockStore.Mount(region);
        byte[] mark = Noise(16, seed: 7777 + block);
        store.Write(block, mark, 0, mark.Length);
        int other = block == store.BlockCount - 1 ? 0 : store.BlockCount - 1;
        byte[] content = ReadBlock(store, other) ?? [];
        store.Write(other, content, 0, content.Length);
        store.Write(other, content, 0, content.Length);
        Damage(memory, mark);
    }
}

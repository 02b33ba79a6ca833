using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Storage.Tests;

/// <summary>Shorthand for the tests.</summary>
internal static class Flash
{
    public const int KiB = 1024;

    /// <summary>The segment size of regions below 128 KiB, and the bytes at the start of a segment that hold no records.</summary>
    public const int SmallSegment = 8 * KiB;
    public const int HeaderArea = 203;

    public static byte[] Bytes(int seed, int length)
    {
        byte[] bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public static byte[] Image(this SimulatedMemory memory)
    {
        byte[] image = new byte[memory.Capacity];
        memory.Peek(0, image, 0, image.Length);
        return image;
    }

    /// <summary>An image that a release wrote.</summary>
    public static byte[] Frozen(string name) => File.ReadAllBytes(Path.Combine(Needs.RepoRoot, "tests", "WinbondFlash.Storage.Tests", "Images", name));

    public static SimulatedMemory Load(byte[] image)
    {
        var memory = new SimulatedMemory(image.Length);
        memory.Poke(0, image);
        return memory;
    }

    public static void Poke(this SimulatedMemory memory, int address, byte[] bytes) => memory.Poke(address, bytes, 0, bytes.Length);

    public static void Flip(this SimulatedMemory memory, int address, int bits = 1)
    {
        byte[] cell = new byte[1];
        memory.Peek(address, cell, 0, 1);
        memory.Poke(address, [(byte)(cell[0] ^ bits)]);
    }

    /// <summary>Erases a sector, or else programs it with random bytes.</summary>
    public static void Ruin(this SimulatedMemory memory, int sector, bool erase)
    {
        if (erase)
        {
            memory.Erase(sector, 4 * KiB);
        }
        else
        {
            memory.Program(sector, Bytes(sector, 4 * KiB), 0, 4 * KiB);
        }
    }

    /// <summary>The one place where some bytes are.</summary>
    public static int Find(this SimulatedMemory memory, byte[] bytes)
    {
        Span<byte> image = memory.Image();
        Assert.Equal(image.IndexOf(bytes), image.LastIndexOf(bytes));
        return image.IndexOf(bytes);
    }

    public static void Write(this BlockStore store, int block, byte[] data) => store.Write(block, data, 0, data.Length);

    public static byte[] Read(this BlockStore store, int block)
    {
        byte[] buffer = new byte[store.BlockSize];
        return store.TryRead(block, buffer, 0, out int count) ? buffer[..count] : null;
    }

    public static byte[][] ReadAll(this BlockStore store) => [.. Enumerable.Range(0, store.BlockCount).Select(store.Read)];

    /// <summary>Writes random values to random blocks, and notes them in the model.</summary>
    public static void Churn(this BlockStore store, byte[][] model, int writes, Random random)
    {
        for (int i = 0; i < writes; i++)
        {
            int block = random.Next(model.Length);
            byte[] data = new byte[store.BlockSize];
            random.NextBytes(data);
            store.Write(block, data);
            model[block] = data;
        }
    }

    public static long Append(this RecordLog log, byte[] data) => log.Append(data, 0, data.Length);

    /// <summary>Appends records whose content follows from their number.</summary>
    public static void AppendNumbered(this RecordLog log, int records, int length)
    {
        for (int i = 0; i < records; i++)
        {
            log.Append(Bytes((int)log.NextSequence, length));
        }
    }

    public static void AssertNumbered(this RecordLog log, int length)
    {
        LogCursor cursor = log.ReadFrom(log.FirstSequence);
        for (long sequence = log.FirstSequence; sequence < log.NextSequence; sequence++)
        {
            Assert.True(Bytes((int)sequence, length).AsSpan().SequenceEqual(cursor.Read()), $"Record {sequence} differs.");
        }

        Assert.Null(cursor.Read());
    }

    public static byte[] Read(this LogCursor cursor)
    {
        byte[] buffer = new byte[RecordLog.MaxRecordLength];
        return cursor.TryRead(buffer, 0, out int count) ? buffer[..count] : null;
    }

    public static void AssertSame(byte[][] expected, byte[][] actual) =>
        Assert.Equal(expected.Select(Show), actual.Select(Show));

    public static StorageException AssertFails(StorageError error, Action action)
    {
        StorageException e = Assert.Throws<StorageException>(action);
        Assert.Equal(error, e.Error);
        return e;
    }

    private static string Show(byte[] bytes) => bytes is null ? "absent" : Convert.ToHexString(bytes);
}

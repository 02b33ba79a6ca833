using System.Collections;
using System.IO.Hashing;
using System.Text;

namespace WinbondFlash.Named.Tests.Support;

/// <summary>
/// Reads volumes, settings and files from their blocks, by the rules of docs/format-named.md and without the library's code
/// for them.
/// </summary>
internal static class SpecificationReader
{
    public static int Bucket(string name, int buckets) =>
        (int)(Crc32.HashToUInt32(Encoding.UTF8.GetBytes(name)) >> 16) % buckets;

    public static List<(string Name, int Kind, int Start, int Size)> ReadVolume(IFlashMemory memory)
    {
        byte[] table = Root(BlockStore.Mount(new FlashPartition(memory, 0, 32 * KiB), readOnly: true), 'V');
        Assert.Equal(memory.Capacity, BitConverter.ToInt32(table));
        var rows = new List<(string, int, int, int)>();
        for (int at = 4; at < table.Length; at += 10 + table[at + 9])
        {
            string name = Encoding.UTF8.GetString(table, at + 10, table[at + 9]);
            rows.Add((name, table[at + 8], BitConverter.ToInt32(table, at), BitConverter.ToInt32(table, at + 4)));
        }

        return rows;
    }

    public static Dictionary<string, (int Type, byte[] Data)> ReadEntries(IFlashMemory region, char kind)
    {
        BlockStore store = BlockStore.Mount(region, readOnly: true);
        byte[] bitmaps = Root(store, kind);
        int buckets = (10 * store.BlockCount / store.BlockSize) + 1;
        var entries = new Dictionary<string, (int, byte[])>();
        var heads = new BitArray(bitmaps[(bitmaps.Length / 2)..]);
        foreach (int block in Enumerable.Range(0, store.BlockCount).Where(block => heads[block]))
        {
            byte[] head = ReadBlock(store, block);
            int count = BitConverter.ToUInt16(head, 2);
            string name = Encoding.UTF8.GetString(head, 8, head[0]);
            int pointers = count <= 16 ? count : ((4 * count) + store.BlockSize - 1) / store.BlockSize;
            int tail = 8 + head[0] + (2 * pointers);
            byte[] list = count <= 16 ? head[(8 + head[0])..tail] : Follow(store, head[(8 + head[0])..tail]);
            byte[] data = [.. Follow(store, list), .. head[tail..]];
            Assert.Equal(BitConverter.ToInt32(head, 4), data.Length);

            ushort tag = (ushort)Crc32.HashToUInt32(head.AsSpan(8, head[0]));
            byte[] hint = [.. BitConverter.GetBytes(tag), .. BitConverter.GetBytes((ushort)block)];
            Assert.Contains(hint, ReadBlock(store, 2 + Bucket(name, buckets)).Chunk(4));
            entries.Add(name, (head[1], data));
        }

        return entries;
    }

    private static byte[] Follow(BlockStore store, byte[] pointers) =>
        [.. pointers.Chunk(2).SelectMany(pointer => ReadBlock(store, BitConverter.ToUInt16(pointer)))];

    private static byte[] Root(BlockStore store, char kind)
    {
        byte[] root = ReadBlock(store, 0);
        Assert.Equal($"WBN{kind}\u0001", Encoding.ASCII.GetString(root, 0, 5));
        Assert.Equal(root, ReadBlock(store, 1));
        return root[6..];
    }
}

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
        for (int at = 4; at < table.Length; at += 10 + table[at + 9] + (table[at + 8] >= 0x80 ? 4 : 0))
        {
            string name = Encoding.UTF8.GetString(table, at + 10, table[at + 9]);
            rows.Add((name, table[at + 8] % 0x80, BitConverter.ToInt32(table, at), BitConverter.ToInt32(table, at + 4)));
        }

        return rows;
    }

    public static Dictionary<string, (int Type, byte[] Data, long Time)> ReadEntries(IFlashMemory region, char kind)
    {
        BlockStore store = BlockStore.Mount(region, readOnly: true);
        byte[] bitmaps = Root(store, kind);
        int buckets = (10 * store.BlockCount / store.BlockSize) + 1;
        var entries = new Dictionary<string, (int, byte[], long)>();
        var descriptors = new BitArray(bitmaps[(bitmaps.Length / 2)..]);
        foreach (int block in Enumerable.Range(0, store.BlockCount).Where(block => descriptors[block]))
        {
            byte[] descriptor = ReadBlock(store, block);
            int form = descriptor[1] >> 5;
            Assert.Contains(form, (int[])[0, 4, 5, 6, 7]);
            int count = form == 5 ? 0 : BitConverter.ToUInt16(descriptor, 2);
            int nameAt = form == 6 ? 18 : 8;
            int pointersAt = nameAt + descriptor[0];
            string name = Encoding.UTF8.GetString(descriptor[nameAt..pointersAt]);
            int pointers = count <= 16 ? count : ((4 * count) + store.BlockSize - 1) / store.BlockSize;
            int tail = pointersAt + (2 * pointers);
            byte[] list = count <= 16 ? descriptor[pointersAt..tail] : Follow(store, descriptor[pointersAt..tail]);
            byte[] blocks = Follow(store, list);
            byte[] data = [.. blocks, .. descriptor[tail..]];
            Assert.True(form is 5 or 7 || BitConverter.ToInt32(descriptor, 4) == data.Length);
            uint checksum = BitConverter.ToUInt32(descriptor, form == 6 ? 8 : 4);
            Assert.True(form < 6 || checksum == Checksum(blocks.Chunk(store.BlockSize)));

            ushort tag = (ushort)Crc32.HashToUInt32(descriptor.AsSpan(nameAt..pointersAt));
            byte[] hint = [.. BitConverter.GetBytes(tag), .. BitConverter.GetBytes((ushort)block)];
            Assert.Contains(hint, ReadBlock(store, 2 + Bucket(name, buckets)).Chunk(4));
            long time = form is < 5 or 7 ? 0 : BitConverter.ToInt64([.. descriptor[(nameAt - 6)..nameAt], 0, 0]);
            entries.Add(name, (descriptor[1] % 32, data, time));
        }

        return entries;
    }

    private static uint Checksum(IEnumerable<byte[]> blocks) => (uint)blocks.Select((block, index) =>
    {
        const ulong M = 0x9E3779B97F4A7C15;
        byte[] padded = [.. block, .. new byte[8 - (block.Length % 8)]];
        ulong[] words = [.. padded.Chunk(8).Select(word => BitConverter.ToUInt64(word))];
        ulong h = (((ulong)index << 32) + (ulong)block.Length) * M;
        foreach (ulong word in words)
        {
            h = (h ^ word) * M;
            h ^= h >> 32;
        }

        return (long)(h >> 32);
    }).Sum();

    private static byte[] Follow(BlockStore store, byte[] pointers) =>
        [.. pointers.Chunk(2).SelectMany(pointer => ReadBlock(store, BitConverter.ToUInt16(pointer)))];

    private static byte[] Root(BlockStore store, char kind)
    {
        byte[] root = ReadBlock(store, 0);
        Assert.Equal($"WBN{kind}", Encoding.ASCII.GetString(root, 0, 4));
        Assert.InRange(root[4], 1, 2);
        Assert.Equal(root, ReadBlock(store, 1));
        return root[6..];
    }
}

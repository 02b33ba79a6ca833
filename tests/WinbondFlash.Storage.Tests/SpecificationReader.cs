using System.IO.Hashing;

namespace WinbondFlash.Storage.Tests;

/// <summary>Reads an undamaged image by the rules of docs/format.md, with no code from the library.</summary>
internal sealed class SpecificationReader
{
    private readonly byte[] _image;
    private readonly int _size;
    private readonly Segment _pending;
    private readonly Dictionary<int, int> _addresses = [];

    // By falling sequence number, so the head is first.
    private readonly Segment[] _inUse;

    public SpecificationReader(byte[] image)
    {
        _image = image;
        _size = (image.Length < 128 * 1024 ? 8 : image.Length < 512 * 1024 ? 16 : 32) * 1024;
        while (image.Length / _size > 256)
        {
            _size *= 2;
        }

        Segment[] all = [.. Enumerable.Range(0, image.Length / _size).Select(ReadSegment).OfType<Segment>().OrderByDescending(s => s.Sequence)];
        Segment head = all.FirstOrDefault(s => s.IsCommitted);
        _pending = all.FirstOrDefault(s => !s.IsCommitted && (head is null || s.Sequence == head.Sequence + 1));
        if (_pending is not null && (head is null || image[_pending.Header + 5] == 2 || (Number(_pending.Header + 24, 2) == 0 && !Uses(_pending, head))))
        {
            (head, _pending) = (_pending, null);
        }

        _inUse = [.. all.Where(s => s == head || Uses(head, s))];
    }

    /// <summary>After <see cref="ReadStore"/>: the segment of each block's newest record.</summary>
    public Dictionary<int, int> Homes { get; } = [];

    /// <summary>After <see cref="ReadStore"/>: the data of the head's guide, if it has one.</summary>
    public List<byte> Guide { get; } = [];

    /// <summary>The indexes and sequence numbers of the segments in use, newest first.</summary>
    public (int Index, int Sequence)[] InUse => [.. _inUse.Select(segment => (segment.Start / _size, segment.Sequence))];

    /// <summary>The list of earlier heads in the header of a region of at most 48 segments.</summary>
    public byte[] Recents => _image[(_inUse[0].Header + 52)..(_inUse[0].Header + 92)];

    /// <summary>Where a block's newest record begins.</summary>
    public int AddressOf(int block)
    {
        if (Homes.Count == 0)
        {
            ReadStore();
        }

        return _addresses[block];
    }

    public byte[][] ReadStore()
    {
        int blockSize = Number(_inUse[0].Header + 20, 2);
        int slots = (_size - 207) / (blockSize + 13);
        var blocks = new byte[Number(_inUse[0].Header + 22, 2)][];
        int end = _pending is null ? slots : Number(_pending.Header + 26, 2);
        while (_pending is null && end > Number(_inUse[0].Header + 24, 2) && Entry(_inUse[0], end - 1) is null)
        {
            end--;
        }

        for (int slot = end - 1; slot >= 0; slot--)
        {
            (int block, int length, byte[] data) = Entry(_inUse[0], slot).Value;
            Guide.InsertRange(0, block == 0xFFFE ? data ?? [] : []);
            slot = block != 0xFFFE ? Take(_inUse[0], slot, block) : length >= 0x8000 ? length - 0x8000 : slot;
        }

        foreach (Segment segment in _inUse[1..])
        {
            int summary = segment.Start + _size - (2 * slots) - 4;
            int form = Crc(summary, 2 * slots) ^ segment.Sequence ^ Number(summary + (2 * slots), 4);
            Assert.Equal(_image[segment.Header + 4] > 1 ? BitConverter.ToInt32("MARK"u8) : 0, form);
            foreach (int slot in Enumerable.Range(0, slots).Reverse().Where(slot => Number(summary + (2 * slot), 2) != 0))
            {
                int entry = Number(summary + (2 * slot), 2);
                Assert.Equal(form != 0 && Entry(segment, slot).Value.Length == 0x8000, entry > 0x8000);
                Take(segment, slot, (entry & 0x7FFF) - 1);
            }
        }

        return blocks;

        int Take(Segment segment, int slot, int block)
        {
            _addresses.TryAdd(block, segment.Start + 203 + (slot * (blockSize + 11)));
            blocks[block] = Homes.TryAdd(block, segment.Start / _size) ? Entry(segment, slot).Value.Data : blocks[block];
            return slot;
        }

        (int Block, int Length, byte[] Data)? Entry(Segment segment, int slot)
        {
            int at = segment.Start + 203 + (slot * (blockSize + 11));
            int length = Number(at + 9, 2) & ~0x4000;
            byte[] data = length <= blockSize ? _image[(at + 11)..(at + 11 + length)] : null;
            foreach (int block in new[] { Number(at + 7, 2), Number(at + 1, 2) ^ 0xFFFF })
            {
                byte[] covered = [0xFF, (byte)~block, (byte)(~block >> 8), 0xFF, 0xFF, 0xFF, 0xFF, (byte)block, (byte)(block >> 8), _image[at + 9], _image[at + 10], .. data ?? []];
                uint place = (uint)((segment.Start / _size * slots) + slot);
                int salt = _image[segment.Header + 4] < 3 ? 0 : (int)(place * 0x9E3779B1) ^ segment.Sequence;
                if (((int)Crc32.HashToUInt32(covered) ^ salt) == Number(at + 3, 4))
                {
                    return (block, length, data);
                }
            }

            return null;
        }
    }

    public (int First, List<byte[]> Records) ReadLog()
    {
        var records = new List<byte[]>();
        for (int n = _inUse.Length - 1; n >= 0; n--)
        {
            int start = _inUse[n].Start;
            List<(bool Opened, int Index, int Offset)> table = [(true, 0, 203)];
            for (int at = start + _size - 11; byte.PopCount(_image[at..(at + 11)].Aggregate((a, b) => (byte)(a & b))) < 7; at -= 11)
            {
                if (Crc(at + 1, 5) == Number(at + 6, 4))
                {
                    table.Add((_image[at] != 0xFF, Number(at + 1, 2), Number(at + 3, 3)));
                }
            }

            int count = n > 0 ? First(_inUse[n - 1]) - First(_inUse[n]) : table[^1].Opened ? int.MaxValue : table[^1].Index;
            for (int index = 0, address = 0; index < count; index++)
            {
                var run = table.Last(entry => entry.Opened && entry.Index <= index);
                address = run.Index == index ? start + run.Offset : address;
                int salt = _image[_inUse[n].Header + 4] < 3 ? 0 : (int)((First(_inUse[n]) + index + 1) * 0x9E3779B1);
                if (Record(address, salt) is not byte[] record || (count == int.MaxValue && Number(address, 2) + Number(address + 2, 2) != 0xFFFF))
                {
                    Assert.Equal(int.MaxValue, count);
                    break;
                }

                records.Add(record);
                address += 8 + record.Length;
            }
        }

        Assert.Equal(First(_inUse[^1]), First(_inUse[0]) - Number(_inUse[0].Header + 25, 3));
        return (First(_inUse[^1]), records);

        int First(Segment segment) => Number(segment.Header + 20, 4);

        int RecordCrc(int at, int length) =>
            (int)Crc32.HashToUInt32([(byte)length, (byte)(length >> 8), (byte)~length, (byte)(~length >> 8), .. BitConverter.GetBytes(Crc(at + 8, length) ^ at)]);

        byte[] Record(int at, int salt) => new[] { Number(at, 2), Number(at + 2, 2) ^ 0xFFFF }
            .Where(length => length <= 4096 && at + 8 + length <= _image.Length && (RecordCrc(at, length) ^ salt) == Number(at + 4, 4))
            .Select(length => _image[(at + 8)..(at + 8 + length)]).FirstOrDefault();
    }

    private Segment ReadSegment(int index)
    {
        int start = index * _size;
        return new[] { start + 1, start + 97 }
            .Where(at => _image.AsSpan(at).StartsWith("WBFS"u8) && Crc(at, 92) == Number(at + 92, 4))
            .Select(at => new Segment(start, at, Number(at + 10, 4), _image[start] != 0xFF || _image[start + 193] != 0xFF)).FirstOrDefault();
    }

    private bool Uses(Segment head, Segment other) => ((_image[head.Header + 28 + (other.Start / _size / 4)] >> (other.Start / _size % 4 * 2)) & 1) == 0;

    private int Number(int at, int size) => _image[at..(at + size)].Select((value, i) => value << (8 * i)).Sum();

    private int Crc(int at, int size) => (int)Crc32.HashToUInt32(_image.AsSpan(at, size));

    private sealed record Segment(int Start, int Header, int Sequence, bool IsCommitted);
}

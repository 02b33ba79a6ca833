using System;
using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The root of a volume: its size, and its partitions by rising start. It also finds the room between them.
    /// Instances never change.
    /// </summary>
    internal sealed class PartitionTable
    {
        public const int None = -1;
        public const int Sector = 4096;

        // The volume's size comes first. Then each row has these, and its name.
        private const int RowsAt = 4;
        private const int StartAt = 0;
        private const int SizeAt = 4;
        private const int KindAt = 8;
        private const int NameLengthAt = 9;
        private const int NameAt = 10;

        // With this bit in its kind, a row is in a temporary place, and the final size follows its name.
        private const int Moving = 0x80;
        private const int FinalSizeLength = 4;

        // The chip's erase units. A partition begins on a multiple of the largest that it can hold.
        private const int LargeBlock = 64 * 1024;
        private const int SmallBlock = 32 * 1024;

        private readonly ArrayList _rows = new ArrayList();

        public PartitionTable(int capacity) => Capacity = capacity;

        public int Capacity { get; }

        public bool IsFull => _rows.Count >= FlashVolume.MaxPartitions;

        /// <summary>Gap n lies before row n, and the last gap after all rows.</summary>
        public int GapCount => _rows.Count + 1;

        /// <summary>Returns null if the bytes are no table, or its partitions overlap or lie outside it.</summary>
        public static PartitionTable? Parse(byte[] bytes)
        {
            if (bytes.Length < RowsAt)
            {
                return null;
            }

            var table = new PartitionTable(BitConverter.ToInt32(bytes, 0));
            int end = FlashVolume.TableSize;
            for (int at = RowsAt; at < bytes.Length; at += LengthOfRow(bytes, at))
            {
                PartitionInfo? row = ParseRow(bytes, at);
                if (row == null || row.Start < end || (long)row.Start + row.Size > table.Capacity)
                {
                    return null;
                }

                table._rows.Add(row);
                end = row.End;
            }

            return end <= table.Capacity ? table : null;
        }

        public byte[] ToBytes()
        {
            byte[] bytes = new byte[RowsAt + FinalSizeLength + (_rows.Count * (NameAt + FlashVolume.MaxNameLength))];
            Fields.Put32(bytes, 0, Capacity);
            int at = RowsAt;
            foreach (PartitionInfo row in _rows)
            {
                byte[] name = Utf8.Encode(row.Name, nameof(name));
                Fields.Put32(bytes, at + StartAt, row.Start);
                Fields.Put32(bytes, at + SizeAt, row.Size);
                bytes[at + KindAt] = (byte)((int)row.Kind | (row.IsMoving ? Moving : 0));
                bytes[at + NameLengthAt] = (byte)name.Length;
                name.CopyTo(bytes, at + NameAt);
                if (row.IsMoving)
                {
                    Fields.Put32(bytes, at + NameAt + name.Length, row.FinalSize);
                }

                at += LengthOfRow(bytes, at);
            }

            return Bytes.Slice(bytes, 0, at);
        }

        public PartitionInfo[] ToArray()
        {
            var rows = new PartitionInfo[_rows.Count];
            _rows.CopyTo(rows);
            return rows;
        }

        public PartitionInfo? Find(string name)
        {
            for (int index = 0; index < _rows.Count; index++)
            {
                if (Row(index).Name == name)
                {
                    return Row(index);
                }
            }

            return null;
        }

        /// <summary>The partition that a resize has left in a temporary place, if any.</summary>
        public PartitionInfo? FindMoving()
        {
            for (int index = 0; index < _rows.Count; index++)
            {
                if (Row(index).IsMoving)
                {
                    return Row(index);
                }
            }

            return null;
        }

        /// <summary>The table with this row, in place of any that has its name.</summary>
        public PartitionTable With(PartitionInfo row)
        {
            PartitionTable table = Without(row);
            int index = 0;
            while (index < table._rows.Count && table.Row(index).Start < row.Start)
            {
                index++;
            }

            table._rows.Insert(index, row);
            return table;
        }

        public PartitionTable Without(PartitionInfo row) => Copy(Capacity, except: row.Name);

        public PartitionTable WithCapacity(int capacity) => Copy(capacity, except: null);

        public int GapStart(int gap) => gap == 0 ? FlashVolume.TableSize : Row(gap - 1).End;

        public int GapEnd(int gap) => gap < _rows.Count ? Row(gap).Start : Capacity;

        /// <summary>The size of one of its rows together with the gap behind it.</summary>
        public int RoomFrom(PartitionInfo row) => GapEnd(_rows.IndexOf(row) + 1) - row.Start;

        /// <summary>The lowest aligned start with room for a size, or <see cref="None"/>.</summary>
        /// <param name="size">The partition's size.</param>
        /// <param name="origin">Where the volume begins on the chip, whose addresses are the ones to align.</param>
        public int FindRoom(int size, int origin)
        {
            for (int gap = 0; gap < GapCount; gap++)
            {
                int start = AlignedStart(gap, UnitFor(size), origin);
                if (size <= GapEnd(gap) - start)
                {
                    return start;
                }
            }

            return None;
        }

        /// <summary>
        /// A place of some size for a partition, at an end of a gap, that leaves room for its final size.
        /// </summary>
        public PartitionInfo? FindTemporaryPlace(PartitionInfo row, int size, int finalSize, int origin)
        {
            int unit = UnitFor(size);
            for (int end = 0; end < 2 * GapCount; end++)
            {
                int first = AlignedStart(end / 2, unit, origin);
                int spare = GapEnd(end / 2) - first - size;
                PartitionInfo place = row.At(end % 2 == 0 ? first : first + (spare / unit * unit), size, finalSize);
                if (spare >= 0 && With(place).FindRoom(finalSize, origin) != None)
                {
                    return place;
                }
            }

            return null;
        }

        /// <summary>The largest size for which <see cref="FindRoom"/> succeeds.</summary>
        public int LargestRoom(int origin)
        {
            int large = LargestRoom(LargeBlock, origin);
            if (large >= LargeBlock)
            {
                return large;
            }

            int small = LargestRoom(SmallBlock, origin);
            if (small >= SmallBlock)
            {
                return small < LargeBlock ? small : LargeBlock - Sector;
            }

            int sectors = LargestRoom(Sector, origin);
            return sectors < SmallBlock ? sectors : SmallBlock - Sector;
        }

        private static int UnitFor(int size) =>
            size >= LargeBlock ? LargeBlock : size >= SmallBlock ? SmallBlock : Sector;

        private static int LengthOfRow(byte[] bytes, int at) =>
            NameAt + bytes[at + NameLengthAt] + ((bytes[at + KindAt] & Moving) == 0 ? 0 : FinalSizeLength);

        private static PartitionInfo? ParseRow(byte[] bytes, int at)
        {
            bool isWhole = at + NameAt <= bytes.Length && at + LengthOfRow(bytes, at) <= bytes.Length;
            int nameLength = isWhole ? bytes[at + NameLengthAt] : 0;
            if (!isWhole || nameLength > FlashVolume.MaxNameLength || !Utf8.IsName(bytes, at + NameAt, nameLength))
            {
                return null;
            }

            int start = BitConverter.ToInt32(bytes, at + StartAt);
            int size = BitConverter.ToInt32(bytes, at + SizeAt);
            var kind = (PartitionKind)(bytes[at + KindAt] & ~Moving);
            bool isMoving = (bytes[at + KindAt] & Moving) != 0;
            int finalSize = isMoving ? BitConverter.ToInt32(bytes, at + NameAt + nameLength) : size;
            return start % Sector == 0 && IsPossible(kind, size) && IsPossible(kind, finalSize)
                ? new PartitionInfo(Utf8.Decode(bytes, at + NameAt, nameLength), kind, start, size, finalSize)
                : null;
        }

        private static bool IsPossible(PartitionKind kind, int size) =>
            size % Sector == 0 && (kind is PartitionKind.Settings or PartitionKind.Files or PartitionKind.Log
                ? size is >= StoreLayout.LeastRegionSize and <= StoreLayout.MostRegionSize
                : kind == PartitionKind.Raw && size > 0);

        private PartitionTable Copy(int capacity, string? except)
        {
            var table = new PartitionTable(capacity);
            foreach (PartitionInfo row in _rows)
            {
                if (row.Name != except)
                {
                    table._rows.Add(row);
                }
            }

            return table;
        }

        private int LargestRoom(int unit, int origin)
        {
            int largest = 0;
            for (int gap = 0; gap < GapCount; gap++)
            {
                int room = GapEnd(gap) - AlignedStart(gap, unit, origin);
                largest = room > largest ? room : largest;
            }

            return largest;
        }

        private PartitionInfo Row(int index) => (PartitionInfo)_rows[index]!;

        private int AlignedStart(int gap, int unit, int origin) =>
            ((origin + GapStart(gap) + unit - 1) / unit * unit) - origin;
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Parts of the magic, programmed where a header of the table has it. They harm no volume, seen or unseen, as every
    /// header begins with those bits, and a block store takes them for blank.
    /// </summary>
    internal static class TableMarks
    {
        /// <summary>The segment that shows whether a first format has begun.</summary>
        public const int FormatSegment = HeaderSample.TableSegments - 1;

        private const byte Erased = Addresses.Erased;

        /// <summary>Gives a blank table a 0 bit to read back, and returns its address.</summary>
        public static int WriteProbe(IFlashMemory memory, int segment)
        {
            // Only a byte that reads as blank gains by it.
            int address = AddressOf(segment);
            if (Addresses.Read(memory, address, 1)[0] == Erased)
            {
                Program(memory, segment, new[] { (byte)'W' });
            }

            return address;
        }

        /// <summary>
        /// Tells whether bits that are programmed read as 0, whatever was there before. They do not if a lane is stuck
        /// high, if two lanes are swapped, or if a clock that is too fast shifts all bits.
        /// </summary>
        public static bool ZerosReadBack(IFlashMemory memory, int segment)
        {
            // These two letters have a 0 on each of four lanes.
            byte[] mark = { (byte)'W', (byte)'B' };
            Program(memory, segment, mark);
            byte[] read = Addresses.Read(memory, AddressOf(segment), mark.Length);
            return ((read[0] & ~mark[0]) | (read[1] & ~mark[1])) == 0;
        }

        /// <summary>
        /// Notes that the memory was found to hold no volume. What a cut format leaves could otherwise not be told from
        /// a young table that has lost its only header.
        /// </summary>
        public static void BeginFormat(IFlashMemory memory) => Program(memory, FormatSegment, Begun());

        public static bool IsFormatBegun(IFlashMemory memory) =>
            Bytes.AreEqual(Addresses.Read(memory, AddressOf(FormatSegment), SegmentHeader.MagicSize), Begun());

        /// <summary>
        /// Gives a free segment without a header the whole magic, which is a sign of a volume. That also ends a first
        /// format.
        /// </summary>
        public static void Mark(IFlashMemory memory, int segment)
        {
            Program(memory, segment, HeaderSample.Magic());
            if (!IsMarked(memory, segment))
            {
                PartitionEraser.Erase(memory, segment * HeaderSample.TableSegmentSize, memory.SectorSize);
                Program(memory, segment, HeaderSample.Magic());
            }
        }

        /// <summary>Tells, from one reading, whether a segment has the magic and no header.</summary>
        public static bool IsMarked(IFlashMemory memory, int segment) =>
            new HeaderSample(memory, AddressOf(segment)) is { HasMagic: true, IsHeader: false };

        /// <summary>
        /// Tells, from one reading, whether the table's segments begin with nothing but parts of marks.
        /// </summary>
        public static bool HasOnlyMarks(IFlashMemory memory)
        {
            bool isBlank = true;
            for (int segment = 0; segment < HeaderSample.TableSegments && isBlank; segment++)
            {
                byte[] front = Addresses.Read(memory, segment * HeaderSample.TableSegmentSize, SegmentFront.Size);
                int mark = BitConverter.ToInt32(segment == FormatSegment ? Begun() : HeaderSample.Magic(), 0);
                isBlank = (BitConverter.ToInt32(front, SegmentFront.FirstCopy) & mark) == mark;
                Fields.Fill(front, SegmentFront.FirstCopy, SegmentHeader.MagicSize, Erased);
                isBlank &= Comparison.IsBlank(front, 0, front.Length);
            }

            return isBlank;
        }

        private static byte[] Begun() => new[] { (byte)'W', Erased, Erased, (byte)'S' };

        private static int AddressOf(int segment) => (segment * HeaderSample.TableSegmentSize) + SegmentFront.FirstCopy;

        private static void Program(IFlashMemory memory, int segment, byte[] mark)
        {
            // The second time is for a program that a dip of the supply tore.
            for (int attempt = 0; attempt < 2; attempt++)
            {
                try
                {
                    memory.Program(AddressOf(segment), mark, 0, mark.Length);
                }
                catch (FlashVerifyException)
                {
                    // Bad reads fail the wire's check, and the table's store does without a worn segment.
                }
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A region without any header. Its first format begins with a mark, the magic alone. Torn bits cannot be told from
    /// foreign data, and the mark vouches for them. It is also the first reference: until it reads back, blank flash
    /// cannot be told from a loose wire.
    /// </summary>
    internal sealed class FirstFormat
    {
        /// <summary>The first head goes to segment 0, whose erase must leave the mark alone.</summary>
        public const int MarkSegment = 1;

        /// <summary>The mark moves on if it does not read back.</summary>
        public const int LastMarkSegment = 3;

        private const int RoundsBeforeErasing = 3;

        // The size of the smallest segment.
        private const int LongRead = 8192;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly VerifiedWriter _writer;

        public FirstFormat(Region region, TrustedReader reader, VerifiedWriter writer)
        {
            _region = region;
            _reader = reader;
            _writer = writer;
        }

        /// <summary>
        /// Tells, from one reading, whether all is blank but for marks and, once one is whole, a torn first header.
        /// </summary>
        public bool LooksBlank()
        {
            bool isMarked = false;
            for (int segment = MarkSegment; segment <= LastMarkSegment; segment++)
            {
                int mark = Read32(MarkAddress(segment));
                if ((mark & SegmentHeader.Magic) != SegmentHeader.Magic)
                {
                    return false;
                }

                isMarked |= mark == SegmentHeader.Magic;
            }

            byte[] buffer = new byte[LongRead];
            for (int address = 0; address < _region.Capacity; address += buffer.Length)
            {
                int count = Numbers.Min(_region.Capacity - address, buffer.Length);
                _region.Read(address, buffer, 0, count);
                BlankOutOwnTraces(address, buffer, isMarked);
                if (!Comparison.IsBlank(buffer, 0, count))
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>
        /// Marks a region that looked blank. If bad reads hid a store or a log, the mark is what its headers begin with
        /// anyway.
        /// </summary>
        public void Mark()
        {
            _region.ThrowIfNotErasable();
            if (!TryMark())
            {
                throw DoesNotReadBack();
            }
        }

        /// <summary>Marks a region whatever it holds. Foreign data may have to be erased for that.</summary>
        public void MarkOverAnything()
        {
            _region.ThrowIfNotErasable();

            // Zeroed flash reads like a data line that is stuck low, so give that time to recover.
            for (int round = 0; round < RoundsBeforeErasing; round++)
            {
                if (TryMark())
                {
                    return;
                }
            }

            for (int segment = MarkSegment; segment <= LastMarkSegment; segment++)
            {
                // Only cells that have taken the mark, and hold more zeros than it, gain by an erase.
                if ((Read32(MarkAddress(segment)) & ~SegmentHeader.Magic) != 0)
                {
                    continue;
                }

                _region.TryErase(segment);
                if (TryMark(segment))
                {
                    return;
                }
            }

            throw DoesNotReadBack();
        }

        private static FlashException DoesNotReadBack() => new FlashException(
            "What is written to the region does not read back. Check the wiring, or replace the chip.");

        /// <summary>Every segment begins at the start of a long read.</summary>
        private void BlankOutOwnTraces(int address, byte[] bytes, bool isMarked)
        {
            int segment = address / _region.SegmentSize;
            if (address == 0 && isMarked)
            {
                Fields.Fill(bytes, SegmentFront.FirstCopy, 2 * SegmentHeader.Size, Fields.Erased);
            }
            else if (segment >= MarkSegment && segment <= LastMarkSegment && address == _region.StartOf(segment))
            {
                Fields.Fill(bytes, SegmentFront.FirstCopy, SegmentHeader.MagicSize, Fields.Erased);
            }
        }

        private bool TryMark()
        {
            for (int segment = MarkSegment; segment <= LastMarkSegment; segment++)
            {
                if (TryMark(segment))
                {
                    return true;
                }
            }

            return false;
        }

        private bool TryMark(int segment)
        {
            // The second try is for a program that a dip of the supply tore.
            byte[] magic = BitConverter.GetBytes(SegmentHeader.Magic);
            _reader.SetReference(segment, magic);
            for (int attempt = 0; attempt < 2; attempt++)
            {
                _writer.ProgramUnverified(MarkAddress(segment), magic, 0, magic.Length);
                if (_reader.TryWaitForGoodRead())
                {
                    return true;
                }
            }

            return false;
        }

        private int MarkAddress(int segment) => _region.StartOf(segment) + SegmentFront.FirstCopy;

        private int Read32(int address)
        {
            byte[] bytes = new byte[SegmentHeader.MagicSize];
            _region.Read(address, bytes, 0, bytes.Length);
            return BitConverter.ToInt32(bytes, 0);
        }
    }
}

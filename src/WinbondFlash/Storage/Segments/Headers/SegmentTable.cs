using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>How far a segment's header has been read since the mount.</summary>
    internal enum Reading
    {
        Unread,

        /// <summary>One reading found no header, which proves nothing yet.</summary>
        FailedOnce,

        /// <summary>One reading found a header, which may have come from another region.</summary>
        ValidOnce,

        /// <summary>One reading found nearly a header.</summary>
        Unclear,
        Known,
    }

    /// <summary>
    /// What is known of each segment from its own header. It exists only in RAM, and fills as headers are read.
    /// </summary>
    internal sealed class SegmentTable
    {
        // In place of an erase count, until it is estimated.
        private const int Lost = -1;
        private const int NeverUsed = -2;

        private readonly int[] _erases;
        private readonly int[] _sequences;
        private readonly byte[] _readings;
        private long[]? _firstRecords;

        public SegmentTable(int count)
        {
            _erases = new int[count];
            _sequences = new int[count];
            _readings = new byte[count];
        }

        /// <summary>The highest sequence number in any header so far, committed or not.</summary>
        public int HighestSequence { get; private set; }

        /// <summary>Some segment without a header begins like one of ours.</summary>
        public bool HasTornHeader { get; private set; }

        public Reading ReadingOf(int segment) => (Reading)_readings[segment];

        public int ErasesOf(int segment) => _erases[segment];

        /// <summary>
        /// The order in which the segments were committed; 0 where there is no such header, or it is not known.
        /// </summary>
        public int SequenceOf(int segment) => _sequences[segment];

        public long FirstRecordOf(int segment) => _firstRecords == null ? 0 : _firstRecords[segment];

        public bool LacksEraseCount(int segment) => _erases[segment] < 0;

        public bool LooksNeverUsed(int segment) => _erases[segment] == NeverUsed;

        public bool HasCommittedHeader()
        {
            bool any = false;
            foreach (int sequence in _sequences)
            {
                any |= sequence != 0;
            }

            return any;
        }

        public void Forget()
        {
            Array.Clear(_readings, 0, _readings.Length);
            Array.Clear(_sequences, 0, _sequences.Length);
            HighestSequence = 0;
            HasTornHeader = false;
        }

        public void NoteSequence(int sequence)
        {
            if (sequence > HighestSequence)
            {
                HighestSequence = sequence;
            }
        }

        public void NoteHeader(SegmentHeader header, bool isCommitted, Reading reading)
        {
            int segment = header.Index;
            _readings[segment] = (byte)reading;
            _erases[segment] = header.Erases;
            _sequences[segment] = isCommitted ? header.Sequence : 0;
            if (isCommitted && header.Kind == HeaderKind.Log)
            {
                SetFirstRecord(segment, header.FirstRecord);
            }
        }

        public void SetFirstRecord(int segment, long sequence) =>
            (_firstRecords ??= new long[_erases.Length])[segment] = sequence;

        public void NoteNoHeader(int segment, bool looksBlank, bool hasMagic, Reading reading)
        {
            HasTornHeader |= hasMagic;
            _readings[segment] = (byte)reading;
            _erases[segment] = looksBlank ? NeverUsed : Lost;
            _sequences[segment] = 0;
        }

        /// <summary>Notes a sequence number that something other than the header vouches for.</summary>
        public void SetSequence(int segment, int sequence) => _sequences[segment] = sequence;

        /// <summary>
        /// A failed reading from an earlier call does not count, as each call may meet a burst of its own.
        /// </summary>
        public void ForgetFailure(int segment)
        {
            if (ReadingOf(segment) is Reading.FailedOnce or Reading.Unclear)
            {
                _readings[segment] = (byte)Reading.Unread;
            }
        }

        public void NoteErase(int segment)
        {
            _erases[segment]++;
            _sequences[segment] = 0;
        }

        public void SetErases(int segment, int erases) => _erases[segment] = erases;

        /// <summary>
        /// Gives each segment without a header a count: 0 if it is free and looks unused, and else this one.
        /// </summary>
        public void GuessLostCounts(SegmentHeader head, int guess)
        {
            for (int segment = 0; segment < _erases.Length; segment++)
            {
                if (LacksEraseCount(segment))
                {
                    _erases[segment] = LooksNeverUsed(segment) && head.IsFree(segment) ? 0 : guess;
                }
            }
        }

        /// <summary>The least worn segment that a header has as free, or <see cref="Region.None"/>.</summary>
        public int LeastWornFree(SegmentHeader header, int except)
        {
            int best = Region.None;
            for (int segment = 0; segment < _erases.Length; segment++)
            {
                bool isBetter = best == Region.None || _erases[segment] < _erases[best];
                if (isBetter && segment != except && header.IsFree(segment))
                {
                    best = segment;
                }
            }

            return best;
        }

        /// <summary>
        /// The segments that a header has in use, newest first. Any without a header of its own come last.
        /// </summary>
        public byte[] NewestFirst(SegmentHeader header)
        {
            byte[] order = new byte[_sequences.Length];
            int count = 0;
            for (int segment = 0; segment < _sequences.Length; segment++)
            {
                if (header.IsInUse(segment))
                {
                    int at = PlaceIn(order, count, _sequences[segment]);
                    Array.Copy(order, at, order, at + 1, count - at);
                    order[at] = (byte)segment;
                    count++;
                }
            }

            byte[] exact = new byte[count];
            Array.Copy(order, exact, count);
            return exact;
        }

        /// <summary>
        /// Lists the heads before the one with this sequence number, newest first. Its own index stands for one that is
        /// gone.
        /// </summary>
        public void ListEarlierHeads(int head, int sequence, byte[] list, int at)
        {
            Fields.Fill(list, at, SegmentHeader.EarlierHeadCount, (byte)head);
            for (int segment = 0; segment < _sequences.Length; segment++)
            {
                int age = sequence - 1 - _sequences[segment];
                if (_sequences[segment] > 0 && age >= 0 && age < SegmentHeader.EarlierHeadCount)
                {
                    list[at + age] = (byte)segment;
                }
            }
        }

        private int PlaceIn(byte[] order, int count, int sequence)
        {
            int low = 0;
            int high = count;
            while (low < high)
            {
                int middle = (low + high) / 2;
                if (_sequences[order[middle]] > sequence)
                {
                    low = middle + 1;
                }
                else
                {
                    high = middle;
                }
            }

            return low;
        }
    }
}

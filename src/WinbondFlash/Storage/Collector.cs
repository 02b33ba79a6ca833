using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The rolls of a store. A roll copies the live records of the segments that it frees into the spare, which counts
    /// only once it is committed. So collection and wear levelling take no room when they are cut, however often.
    /// </summary>
    internal abstract class Collector
    {
        /// <summary>The head's summary so far, and its next free slot.</summary>
        public byte[] Summary;
        public int Next;

        /// <summary>A second summary: the spare's during a roll, and working space otherwise.</summary>
        public byte[] Other;

        // Data that never changes is moved when its segment has this many erases fewer than the spare.
        private const int MostDrift = 32;
        private const int MostReserve = 3;
        private const int None = SegmentRing.None;

        protected readonly SegmentRing _ring;
        protected readonly Slots _slots;
        protected readonly BlockMap _map;
        private readonly int _perSegment;
        private int _copied;

        protected Collector(SegmentRing ring, Slots slots, BlockMap map)
        {
            _ring = ring;
            _slots = slots;
            _map = map;
            _perSegment = slots.PerSegment;
            Summary = new byte[(2 * _perSegment) + Region.CrcSize];
            Other = new byte[Summary.Length];
        }

        /// <summary>Gives the store a new head, which may already be full. False if too few segments work.</summary>
        protected bool Roll()
        {
            SegmentRing ring = _ring;
            ring.Close();
            while (ring.Claim())
            {
                int limit = Plan();
                if (limit == None)
                {
                    // Nothing was written to it, so the next try needs no erase.
                    ring.IsSpareErased = true;
                    break;
                }

                if (Fill(limit, ring.IsLast()))
                {
                    ring.WriteDraft(Header.StoreKind, _slots.BlockSize + ((long)_map.BlockCount << 16) + ((long)_copied << 32) + ((long)Next << 48));
                    if (Finish())
                    {
                        return true;
                    }
                }
            }

            // The slot after the last entry may hold a write that was cut or failed, and no new head says so.
            if (Next < _perSegment)
            {
                ring.Region.Spoil(_slots.Address((ring.Head * _perSegment) + Next) + Slots.Crc);
            }

            return false;
        }

        /// <summary>
        /// Does a roll again whose header is there and whose commit flags are not. A torn erase may have struck the spare since, but that
        /// only raises bits, so programming the same bytes mends it. Erasing it instead could let an unstable flag commit a ruin.
        /// </summary>
        protected void Redo()
        {
            int copied = BitConverter.ToUInt16(_ring.Draft, Header.CopiedSlots);
            if (Fill(copied, true) && (_copied == copied || _ring.Retire()))
            {
                Finish();
            }
        }

        /// <summary>Chooses the segments to free. Returns how far the spare may be filled from one more, or <see cref="None"/> if a roll gains nothing.</summary>
        private int Plan()
        {
            byte[] plan = _ring.Plan;
            int[] erases = _ring.Erases;
            int good = 0;
            int free = -1;
            int coldest = None;
            int retired = None;
            for (int segment = 0; segment < plan.Length; segment++)
            {
                int state = plan[segment] = (byte)(_ring.States[segment] & (_map.Live[segment] == 0 ? SegmentRing.Retired : byte.MaxValue));
                good += state < SegmentRing.Retired ? 1 : 0;
                free += state == 0 ? 1 : 0;
                retired = state > SegmentRing.Retired ? segment : retired;
                coldest = state == SegmentRing.InUse && (coldest == None || erases[segment] < erases[coldest]) ? segment : coldest;
            }

            int reserve = Reserve(good);
            int room = _perSegment;
            int victim = retired != None && reserve > 0 && free > 0 ? retired
                : coldest != None && erases[_ring.Spare] - erases[coldest] > MostDrift ? coldest
                : None;
            while (victim != None || free <= reserve)
            {
                if (victim == None && ((victim = Emptiest()) == None || _map.Live[victim] == _perSegment))
                {
                    return free > 0 ? 0 : None;
                }

                if ((room -= _map.Live[victim]) < 0)
                {
                    return _perSegment;
                }

                plan[victim] &= SegmentRing.Retired;
                free += plan[victim] == 0 ? 1 : 0;
                victim = None;
            }

            return 0;
        }

        /// <summary>How many segments to keep free beside the spare, to stand in if it fails. Each makes collection dearer.</summary>
        private int Reserve(int good)
        {
            // Speed gives way to safety once a failure has been seen or is due.
            bool wary = good < _ring.Count || _ring.Erases[_ring.Spare] >= WearReport.RatedErases;
            int reserve = Unneeded(good, wary ? 14 : 9);
            reserve = reserve > 0 ? reserve : Unneeded(good, 13) > 0 ? 1 : 0;
            int most = _ring.Count < 4 * MostReserve ? _ring.Count / 4 : MostReserve;
            return reserve < most ? reserve : most;
        }

        /// <summary>The segments left over, beside the spare, if the live records filled so many sixteenths of the rest.</summary>
        private int Unneeded(int good, int sixteenths) => good - 2 - (_map.LiveCount * 16 / (_perSegment * sixteenths));

        private int Emptiest()
        {
            int[] live = _map.Live;
            int best = None;
            for (int segment = 0; segment < live.Length; segment++)
            {
                if (_ring.Plan[segment] == SegmentRing.InUse && (best == None || live[segment] < live[best]))
                {
                    best = segment;
                }
            }

            return best;
        }

        /// <summary>Copies what the plan frees, then from the emptiest other segment up to <paramref name="limit"/>. The same plan gives the same bytes.</summary>
        private bool Fill(int limit, bool isLastSpare)
        {
            Array.Clear(Other, 0, Other.Length);
            _copied = 0;
            bool good = true;
            for (int segment = 0; good && segment < _ring.Count; segment++)
            {
                good = (_ring.Plan[segment] & SegmentRing.InUse) != 0 || Copy(segment, int.MaxValue, isLastSpare);
            }

            int drained = Emptiest();
            return (good && (drained == None || Copy(drained, limit, isLastSpare))) || _ring.Retire();
        }

        private bool Copy(int segment, int limit, bool isLastSpare)
        {
            int first = segment * _perSegment;
            int target = _ring.Spare * _perSegment;
            for (int block = 0, left = _map.Live[segment]; left > 0 && _copied < limit; block++)
            {
                int slot = _map.Find(block);
                if (slot < first || slot >= first + _perSegment)
                {
                    continue;
                }

                // The original is about to go, so one bad read is not enough to call it lost. A lost block must still hide its older values.
                int length = _slots.Read(slot, block);
                length = length == Slots.Invalid ? _slots.Read(slot, block) : length;
                int end = _copied;
                if (_copied < _perSegment && _slots.Write(target + _copied++, block, length == Slots.Invalid ? Slots.Lost : length))
                {
                    Region.Put(Other, 2 * end, 2, block + 1);
                    left--;
                    continue;
                }

                // With nowhere else to go, step over the worn slot, and let the segment serve this one last time.
                do
                {
                    if (!isLastSpare || _copied >= _perSegment)
                    {
                        return false;
                    }
                }
                while (!_slots.Write(target + _copied++, Slots.Marker, Slots.NoData | end));
                _ring.Plan[_ring.Spare] = SegmentRing.Retired;
                block--;
            }

            return true;
        }

        private bool Finish()
        {
            SegmentRing ring = _ring;
            int old = ring.Head;
            if (!ring.Publish())
            {
                return false;
            }

            bool worn = (ring.Plan[old] & SegmentRing.InUse) != 0 && !_slots.WriteSummary(old, Summary);
            if (!ring.Commit(Next))
            {
                return false;
            }

            ring.States[old] |= (byte)(worn ? SegmentRing.Retired : 0);
            _map.Add(ring.Head, Other, true);
            byte[] summary = Other;
            Other = Summary;
            Summary = summary;
            Next = _copied;
            return true;
        }
    }
}

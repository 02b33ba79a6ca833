using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// What the store and the log share: a region cut into segments, of which one, the head, takes the writes. Its header says which
    /// others are in use, and names a spare. A roll makes the spare the head in one atomic step: <see cref="Close"/>,
    /// <see cref="Claim"/>, fill it, <see cref="Publish"/>, <see cref="Commit"/>. docs/format.md says why that is safe.
    /// </summary>
    internal sealed class SegmentRing
    {
        public const int None = -1;
        public const int InUse = 1;
        public const int Retired = 2;

        public readonly Region Region;
        public readonly int SegmentSize;
        public readonly int Count;
        public readonly int[] Erases;

        /// <summary>The order in which the segments were committed; 0 where there is no such header.</summary>
        public readonly int[] Sequences;

        /// <summary><see cref="InUse"/> and <see cref="Retired"/> for each segment, now and after the coming roll.</summary>
        public readonly byte[] States;
        public readonly byte[] Plan;

        /// <summary>The head's header, and the next head's.</summary>
        public readonly byte[] Current = new byte[Header.Size];
        public readonly byte[] Draft = new byte[Header.Size];

        public int Head;
        public int Spare;

        /// <summary>The spare has a header and no commit flag. That roll must be done again, with the same bytes and without erasing.</summary>
        public bool IsPending;
        public bool IsClosed;
        public bool IsSpareErased;
        public bool IsStamped;

        /// <summary>The head was sealed by a successor that can no longer be found.</summary>
        public bool IsHeadLost;

        /// <summary>After an erase, <see cref="ProbeSize"/> bytes are checked at every <see cref="Stride"/>: those that a mount relies on.</summary>
        public int Stride;
        public int ProbeSize;

        private const int KiB = 1024;
        private const int MostSegments = 256;
        private const int SealMask = 0xFFFF;

        public SegmentRing(IFlashMemory region)
        {
            Check.NotNull(region, nameof(region));
            int capacity = region.Capacity;
            Check.Between(capacity, 32 * KiB, 64 * KiB * KiB, nameof(capacity));

            // The size depends on nothing else, so erase counts and the commit protocol hold across any reformatting.
            SegmentSize = capacity < 128 * KiB ? 8 * KiB : capacity < 512 * KiB ? 16 * KiB : 32 * KiB;
            while (capacity / SegmentSize > MostSegments)
            {
                SegmentSize *= 2;
            }

            Check.Sectors(0, SegmentSize, capacity, region.SectorSize);
            Region = new Region(region);
            Count = capacity / SegmentSize;
            Erases = new int[Count];
            Sequences = new int[Count];
            States = new byte[Count];
            Plan = new byte[Count];
            Stride = ProbeSize = SegmentSize - Header.AreaSize;
        }

        public static StorageException WornOut() =>
            new StorageException(StorageError.WornOut, "Too many segments fail. Data is still readable. Check the wiring, or replace the chip.");

        public static StorageException DamagedIndex() =>
            new StorageException(StorageError.Damaged, "The region's index is damaged. Save what can be read, then Format.");

        /// <summary>The least worn segment that is neither in use nor retired.</summary>
        public int FindFree(byte[] states, int except)
        {
            int best = None;
            for (int segment = 0; segment < Count; segment++)
            {
                if (states[segment] == 0 && segment != except && (best == None || Erases[segment] < Erases[best]))
                {
                    best = segment;
                }
            }

            return best;
        }

        /// <summary>Tells whether no free segment could stand in for the spare.</summary>
        public bool IsLast() => FindFree(States, Spare) == None;

        /// <summary>Tells whether something else has begun a roll, which a second instance on the same region does.</summary>
        public bool IsDisturbed()
        {
            int at = ReadHeader(Head);
            return !IsClosed && at != None && (Region.Chunk[Header.Closed] != Region.Erased || BitConverter.ToInt32(Region.Chunk, at + Header.Sequence) != Sequences[Head]);
        }

        /// <summary>Ends writing to the head for good, so that a header that a cut left unstable in the spare can never hide a later write.</summary>
        public void Close()
        {
            Region.SetFlag((Head * SegmentSize) + Header.Closed);
            IsClosed = true;
        }

        /// <summary>Erases the spare, or the next free segment if that fails, and may stamp it so that a later mount knows. False if none is left.</summary>
        public bool Erase(bool stamp)
        {
            while (!IsSpareErased)
            {
                Spare = Spare == None || States[Spare] != 0 ? FindFree(States, None) : Spare;
                if (Spare == None)
                {
                    return false;
                }

                int address = Spare * SegmentSize;
                Erases[Spare]++;
                Sequences[Spare] = 0;
                bool good = Region.Erase(address, SegmentSize) && Region.IsBlank(address, Header.AreaSize);

                // The last spare may have one stuck bit in a tag. That cannot pass for a record, and a write that it spoils is caught.
                bool lenient = ProbeSize == Slots.TagSize && IsLast();
                for (int at = Header.AreaSize; good && at + Stride <= SegmentSize; at += Stride)
                {
                    if (!Region.IsBlank(address + at, ProbeSize))
                    {
                        good = lenient && Region.IsNearlyBlank(Region.Chunk, 0, Slots.TagSize);
                        lenient = false;
                    }
                }

                IsStamped = stamp;
                IsSpareErased = (good && (!stamp || Region.ProgramAndVerify(address + Header.Stamp, Current, Header.Crc, Region.CrcSize))) || Retire();
            }

            return true;
        }

        /// <summary>Gets an erased spare, and takes its stamp away before anything else is written to it.</summary>
        public bool Claim()
        {
            while (Erase(false))
            {
                IsSpareErased = false;
                Array.Clear(Region.Chunk, 0, Region.CrcSize);
                if (!IsStamped || Region.ProgramAndVerify((Spare * SegmentSize) + Header.Stamp, Region.Chunk, 0, Region.CrcSize))
                {
                    return true;
                }

                Retire();
            }

            return false;
        }

        /// <summary>Gives up a spare that failed. Always false, to end the attempt.</summary>
        public bool Retire()
        {
            States[Spare] = Retired;
            return IsPending = false;
        }

        /// <summary>Makes the spare's header from <see cref="Plan"/>.</summary>
        public void WriteDraft(int kind, long body)
        {
            byte[] draft = Draft;
            int next = FindFree(Plan, Spare);
            next = next == None ? Spare : next;
            Region.Put(draft, Header.Magic, 4, Header.MagicValue);
            draft[Header.Version] = Header.CurrentVersion;
            draft[Header.Kind] = (byte)kind;
            draft[Header.Index] = (byte)Spare;
            draft[Header.Spare] = (byte)next;
            Region.Put(draft, Header.RegionUnits, 2, Region.Memory.Capacity / Header.RegionUnit);
            Region.Put(draft, Header.Sequence, 4, Head == None ? 1 : BitConverter.ToInt32(Current, Header.Sequence) + 1);
            Region.Put(draft, Header.Erases, 3, Erases[Spare]);
            Region.Put(draft, Header.SpareErases, 3, Erases[next]);
            Region.Put(draft, Header.Body, 8, body);
            Region.Put(draft, Header.States, Header.Crc - Header.States, -1);
            for (int segment = 0; segment < Count; segment++)
            {
                draft[Header.States + (segment / 4)] ^= (byte)(Plan[segment] << (segment % 4 * 2));
            }

            Region.PutCrc(draft, 0, Header.Crc, 0);
        }

        /// <summary>Programs both copies of the draft. In the last spare, one that takes will do.</summary>
        public bool Publish()
        {
            byte[] copies = Region.Chunk;
            Array.Copy(Draft, 0, copies, 0, Header.Size);
            Array.Copy(Draft, 0, copies, Header.Size, Header.Size);
            return Region.ProgramAndVerify((Spare * SegmentSize) + Header.FirstCopy, copies, 0, 2 * Header.Size)
                || (IsLast() && ReadHeader(Spare) != None) || Retire();
        }

        /// <summary>Seals the old head with the number of slots or records in it, and makes the spare the head.</summary>
        public bool Commit(long count)
        {
            if (Head != None)
            {
                int end = (Plan[Head] & InUse) == 0 ? 0 : count < SealMask ? (int)count : SealMask;
                Region.Put(Region.Chunk, 0, 4, end | (~end << 16));
                Region.Program((Head * SegmentSize) + Header.Seal, Region.Chunk, 0, 4);
            }

            if (!SetCommit(Spare))
            {
                return Retire();
            }

            AdoptDraft();
            return true;
        }

        /// <summary>Finishes a pending roll that has nothing to copy; if <paramref name="readOnly"/>, in RAM alone.</summary>
        public void Finish(long count, bool readOnly)
        {
            if (readOnly || !Publish() || !Commit(count))
            {
                AdoptDraft();
                IsClosed = !readOnly;
                States[Head] |= (byte)(IsClosed ? Retired : 0);
            }
        }

        /// <summary>The number with which a segment was sealed, or <see cref="None"/>.</summary>
        public int ReadSeal(int segment)
        {
            byte[] seal = Region.Read((segment * SegmentSize) + Header.Seal, 4);
            int end = BitConverter.ToUInt16(seal, 0);
            return end + BitConverter.ToUInt16(seal, 2) == SealMask ? end : None;
        }

        /// <summary>Reads a segment's first bytes into the region's chunk, and returns where an intact copy of the header is, or <see cref="None"/>.</summary>
        public int ReadHeader(int segment)
        {
            Region.Read(segment * SegmentSize, Header.AreaSize);
            return IsIntact(Header.FirstCopy) ? Header.FirstCopy : IsIntact(Header.SecondCopy) ? Header.SecondCopy : None;
        }

        /// <summary>Begins a report with what is wrong in the headers.</summary>
        public CheckReport Report()
        {
            var report = new CheckReport();
            for (int segment = 0; segment < Count; segment++)
            {
                bool lost = IsHeadLost && segment == Spare;
                if (lost || (States[segment] == InUse && (ReadHeader(segment) != Header.FirstCopy || !IsIntact(Header.SecondCopy))))
                {
                    report.AddIndex(segment * SegmentSize);
                }
            }

            return report;
        }

        /// <summary>What a header says of a segment.</summary>
        public static int StateIn(byte[] bytes, int at, int segment) => (~bytes[at + Header.States + (segment / 4)] >> (segment % 4 * 2)) & (InUse | Retired);

        /// <summary>Takes the states and the spare from the head's header.</summary>
        public void Adopt()
        {
            for (int segment = 0; segment < Count; segment++)
            {
                States[segment] = (byte)StateIn(Current, 0, segment);
            }

            States[Head] |= InUse;
            Spare = States[Current[Header.Spare]] == 0 ? Current[Header.Spare] : None;
        }

        /// <summary>Sets the commit flags, or makes sure of those that a cut may have left unstable. False if neither takes.</summary>
        public bool SetCommit(int segment) =>
            (Region.SetFlag((segment * SegmentSize) + Header.FirstCommit) & Region.SetFlag((segment * SegmentSize) + Header.SecondCommit)) != Region.Erased;

        private bool IsIntact(int at) => BitConverter.ToInt32(Region.Chunk, at) == Header.MagicValue && Region.HasCrc(Region.Chunk, at, Header.Crc, 0);

        private void AdoptDraft()
        {
            Array.Copy(Draft, Current, Header.Size);
            Head = Spare;
            Sequences[Head] = BitConverter.ToInt32(Current, Header.Sequence);
            IsPending = IsClosed = IsSpareErased = IsHeadLost = false;
            Adopt();
        }
    }
}

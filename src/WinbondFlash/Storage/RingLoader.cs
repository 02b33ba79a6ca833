using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Brings a <see cref="SegmentRing"/> to life: from the headers on the flash, or by formatting.</summary>
    internal static class RingLoader
    {
        private const int None = SegmentRing.None;
        private const int NeverUsed = -2;

        /// <summary>Reads all headers, and returns the newest, or throws if the region does not hold this kind of thing. Writes nothing.</summary>
        public static byte[] Mount(SegmentRing ring, int kind)
        {
            bool sawMagic = Scan(ring, false);
            byte[] newest = ring.IsPending ? ring.Draft : ring.Current;
            bool found = ring.Head != None || ring.IsPending;
            if (found && newest[Header.Kind] == kind)
            {
                return newest;
            }

            throw found ? new StorageException(StorageError.Foreign, "The region holds a " + (kind == Header.LogKind ? "BlockStore" : "RecordLog") + ". Format gives it up.")
                : IsBlank(ring.Region, ring.SegmentSize) ? new StorageException(StorageError.Blank, "The region is blank. Use Open or Format.")
                : sawMagic ? SegmentRing.DamagedIndex()
                : new StorageException(StorageError.Foreign, "The region holds foreign data. Check its start and length, or Format it.");
        }

        /// <summary>Rolls to an empty head with nothing else in use, so a cut leaves the old content or the new.</summary>
        /// <param name="ring">The ring.</param>
        /// <param name="kind">A store or a log.</param>
        /// <param name="body">The body of the first header.</param>
        /// <param name="needed">How many segments must still work.</param>
        public static void Format(SegmentRing ring, int kind, long body, int needed)
        {
            Scan(ring, true);
            if (ring.IsPending)
            {
                // A roll that was cut has two segments at stake, so a mount finishes it first.
                try
                {
                    IFlashMemory memory = ring.Region.Memory;
                    _ = ring.Draft[Header.Kind] == Header.LogKind ? RecordLog.Mount(memory) : (object)BlockStore.Mount(memory);
                }
                catch (StorageException)
                {
                    // What cannot be mounted has nothing left to lose.
                }

                Scan(ring, true);
            }

            byte[] states = ring.States;
            bool hasFree = ring.FindFree(states, None) != None;
            for (int segment = 0; segment < states.Length; segment++)
            {
                needed -= states[segment] < SegmentRing.Retired ? 1 : 0;
                if (!hasFree && segment != ring.Head)
                {
                    states[segment] &= SegmentRing.Retired;
                }
            }

            if (needed > 0)
            {
                throw SegmentRing.WornOut();
            }

            if (ring.Head == None)
            {
                // Torn bits alone cannot be told from foreign data. This mark, which outlasts erasing segment 0, vouches for them.
                Region.Put(ring.Region.Chunk, 0, 4, Header.MagicValue);
                ring.Region.Program(ring.SegmentSize + Header.FirstCopy, ring.Region.Chunk, 0, 4);
            }
            else
            {
                // The spare is about to go, so the roll that freed it must never be done again.
                ring.SetCommit(ring.Head);
                ring.Close();
            }

            while (ring.Claim())
            {
                for (int segment = 0; segment < states.Length; segment++)
                {
                    ring.Plan[segment] = (byte)(states[segment] & SegmentRing.Retired);
                }

                ring.WriteDraft(kind, body);
                if (ring.Publish() && ring.Commit(0))
                {
                    return;
                }
            }

            throw SegmentRing.WornOut();
        }

        /// <summary>Finds the head, and a roll that is pending. Tells whether any segment begins like one of ours.</summary>
        private static bool Scan(SegmentRing ring, bool formatting)
        {
            byte[] area = ring.Region.Chunk;
            int[] erases = ring.Erases;
            bool sawMagic = false;
            int head = None;
            int headSequence = 0;
            int pending = None;
            int pendingSequence = 0;
            ring.IsClosed = ring.IsSpareErased = ring.IsStamped = ring.IsHeadLost = false;
            for (int segment = 0; segment < erases.Length; segment++)
            {
                int at = ring.ReadHeader(segment);
                int magic = BitConverter.ToInt32(area, Header.FirstCopy);
                sawMagic |= magic == Header.MagicValue;
                erases[segment] = magic == -1 ? NeverUsed : None;
                ring.Sequences[segment] = 0;
                if (at == None || !Belongs(ring, segment, at, formatting))
                {
                    continue;
                }

                int sequence = BitConverter.ToInt32(area, at + Header.Sequence);
                erases[segment] = Region.Get24(area, at + Header.Erases);
                if ((area[Header.FirstCommit] & area[Header.SecondCommit]) == Region.Erased)
                {
                    // Of two tries at one roll, the later has the earlier as retired.
                    if (sequence > pendingSequence || (sequence == pendingSequence && SegmentRing.StateIn(area, at, pending) >= SegmentRing.Retired))
                    {
                        pending = segment;
                        pendingSequence = sequence;
                        Array.Copy(area, at, ring.Draft, 0, Header.Size);
                    }
                }
                else if ((ring.Sequences[segment] = sequence) > headSequence)
                {
                    head = segment;
                    headSequence = sequence;
                    ring.IsClosed = area[Header.Closed] != Region.Erased;
                    Array.Copy(area, at, ring.Current, 0, Header.Size);
                }
            }

            ring.Head = head;
            ring.Spare = None;
            ring.IsClosed |= ring.IsPending = pending != None && (head == None || pendingSequence == headSequence + 1);
            Array.Clear(ring.States, 0, erases.Length);
            if (head != None)
            {
                ring.Adopt();
                ring.IsHeadLost = !ring.IsPending && ring.ReadSeal(head) != None;
                ReadSpare(ring);
            }

            for (int segment = 0; segment < erases.Length; segment++)
            {
                ring.Plan[segment] = (byte)SegmentRing.StateIn(ring.Draft, 0, segment);
                if (erases[segment] < 0)
                {
                    // The head is the best guess for a count that is lost. Foreign data, found on the first lap, gets 0.
                    bool unused = head == None || erases[head] == 0 || (erases[segment] == NeverUsed && ring.States[segment] == 0);
                    erases[segment] = unused ? 0 : erases[head] - 1;
                }
            }

            ring.Spare = ring.IsPending ? pending : ring.Spare;
            return sawMagic;
        }

        /// <summary>Refuses an intact header of another version or another region. Formatting erases it instead.</summary>
        private static bool Belongs(SegmentRing ring, int segment, int at, bool formatting)
        {
            byte[] area = ring.Region.Chunk;
            int size = BitConverter.ToUInt16(area, at + Header.RegionUnits);
            bool known = area[at + Header.Version] == Header.CurrentVersion;
            if (known && area[at + Header.Index] == segment && area[at + Header.Spare] < ring.Count && size == ring.Region.Memory.Capacity / Header.RegionUnit
                && BitConverter.ToInt32(area, at + Header.Sequence) + 1 > 1)
            {
                return true;
            }

            if (!formatting)
            {
                throw known
                    ? new StorageException(StorageError.OtherGeometry, "The region was formatted as " + (size * (Header.RegionUnit / 1024)) + " KiB, or at another start.")
                    : new StorageException(StorageError.NewerVersion, "The region has a newer format. Update this library.");
            }

            ring.Region.Erase(segment * ring.SegmentSize, ring.SegmentSize);
            return false;
        }

        private static void ReadSpare(SegmentRing ring)
        {
            int spare = ring.Spare;
            if (spare != None && ring.Erases[spare] < 0)
            {
                ring.ReadHeader(spare);

                // The stamp is the head's CRC, so an old one does not count. Erasing leaves -1 there, and claiming 0.
                int stamp = BitConverter.ToInt32(ring.Region.Chunk, Header.Stamp);
                ring.IsStamped = ring.IsSpareErased = !ring.IsPending && stamp == BitConverter.ToInt32(ring.Current, Header.Crc) && stamp != 0 && stamp != -1;

                // A spare that was used before and has no header has been erased since the head noted its count.
                int erases = Region.Get24(ring.Current, Header.SpareErases);
                ring.Erases[spare] = erases > 0 || ring.IsStamped ? erases + 1 : 0;
            }
        }

        /// <summary>Tells whether all is blank, but for the mark of a first format and, once that is whole, a torn first header.</summary>
        private static bool IsBlank(Region region, int segmentSize)
        {
            int mark = segmentSize + Header.FirstCopy;
            int magic = BitConverter.ToInt32(region.Read(mark, 4), 0);
            int start = magic == Header.MagicValue ? Header.SecondCommit : 0;
            return (magic & Header.MagicValue) == Header.MagicValue && region.ReadFlag(Header.FirstCommit) == Region.Erased
                && region.IsBlank(start, mark - start) && region.IsBlank(mark + 4, region.Memory.Capacity - mark - 4);
        }
    }
}

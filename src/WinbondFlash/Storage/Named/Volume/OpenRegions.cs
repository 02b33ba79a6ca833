using System;
using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The regions that volumes have opened in this program, so that access to one can be ended before its room is
    /// given away. The list is static because <see cref="FlashVolume.Format"/> knows no earlier instance. It keeps no
    /// region alive.
    /// </summary>
    internal static class OpenRegions
    {
        private const int LeastToPrune = 8;

        private static readonly object Gate = new object();
        private static ArrayList s_entries = new ArrayList();
        private static int s_pruneAt = LeastToPrune;

        /// <summary>Opens a region of the volume in a memory.</summary>
        public static FlashPartition Open(IFlashMemory volume, int start, int size)
        {
            var region = new FlashPartition(volume, start, size, isRevocable: true);
            FindChip(volume, out int origin);
            lock (Gate)
            {
                if (s_entries.Count >= s_pruneAt)
                {
                    Prune();
                }

                s_entries.Add(new OpenRegion(region, origin));
            }

            return region;
        }

        /// <summary>
        /// Ends all access through the regions that overlap a range of a volume. It waits for a program or an erase
        /// that has begun.
        /// </summary>
        public static void Revoke(IFlashMemory volume, int start, int size)
        {
            IFlashMemory chip = FindChip(volume, out int origin);
            object?[] entries;
            lock (Gate)
            {
                entries = s_entries.ToArray();
            }

            foreach (object? entry in entries)
            {
                // A volume that begins earlier may hold this one in a raw partition, which must stay open.
                var open = (OpenRegion)entry!;
                if (open.VolumeOrigin >= origin && open.Region is FlashPartition region
                    && FindChip(region, out int at) == chip
                    && at < origin + start + size && origin + start < at + region.Capacity)
                {
                    region.Revoke();
                }
            }
        }

        private static IFlashMemory FindChip(IFlashMemory memory, out int origin)
        {
            origin = 0;
            while (memory is FlashPartition or ReadOnlyFlash)
            {
                origin += Addresses.OriginOf(memory);
                memory = memory is FlashPartition partition ? partition.Root : ((ReadOnlyFlash)memory).Memory;
            }

            return memory;
        }

        private static void Prune()
        {
            var kept = new ArrayList();
            foreach (OpenRegion open in s_entries)
            {
                if (open.Region is { IsRevoked: false })
                {
                    kept.Add(open);
                }
            }

            s_entries = kept;
            s_pruneAt = (2 * kept.Count) + LeastToPrune;
        }

        private sealed class OpenRegion
        {
            private readonly WeakReference _region;

            public OpenRegion(FlashPartition region, int volumeOrigin)
            {
                _region = new WeakReference(region);
                VolumeOrigin = volumeOrigin;
            }

            public int VolumeOrigin { get; }

            /// <summary>Null once nothing else refers to it.</summary>
            public FlashPartition? Region => _region.Target as FlashPartition;
        }
    }
}

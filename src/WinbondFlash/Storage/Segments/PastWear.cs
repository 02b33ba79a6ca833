namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Carries erase counts across the wiping of a region, from the stores and logs that lay in it, whatever their
    /// starts and sizes were. The counts are estimates, so one reading of each header will do.
    /// </summary>
    internal sealed class PastWear
    {
        private const int Sector = 4096;

        private readonly RingParts _ring;
        private readonly int[] _erases;
        private bool _hasAny;

        private PastWear(IFlashMemory region)
        {
            _ring = new RingParts(region, HeaderKind.WearNote);
            _erases = new int[_ring.State.Count];
        }

        /// <summary>Looks for a header at the start of every sector.</summary>
        public static PastWear Read(IFlashMemory region)
        {
            var past = new PastWear(region);
            Region flash = past._ring.Region;
            var front = new SegmentFront();
            for (int address = 0; address < flash.Capacity; address += Sector)
            {
                flash.Read(address, front.Bytes, 0, SegmentFront.Size);
                if (front.TryParse(flash.Checksum))
                {
                    // A spare that has been erased has its count only in the head's header.
                    SegmentHeader header = front.Header;
                    int size = Region.SegmentSizeFor(header.RegionSize);
                    past.Note(address, size, header.Erases);
                    past.Note(address + ((header.Spare - header.Index) * size), size, header.SpareErases);
                    past._hasAny = true;
                }
            }

            return past;
        }

        /// <summary>
        /// Writes a wear note into each segment of the region, which must be blank. A format keeps their counts, while
        /// Open refuses the region until then.
        /// </summary>
        /// <param name="erasesSince">How often the region has been erased since it was read.</param>
        /// <returns>False if no header was found, and nothing is written.</returns>
        public bool Restore(int erasesSince)
        {
            if (!_hasAny)
            {
                return false;
            }

            _ring.Mounter.MountToFormat();
            for (int segment = 0; segment < _erases.Length; segment++)
            {
                _ring.Fronts.WriteWearNote(segment, _erases[segment] + erasesSince);
            }

            return true;
        }

        private void Note(int address, int size, int erases)
        {
            int end = Numbers.Min(address + size, _ring.Region.StartOf(_erases.Length));
            for (address = Numbers.Max(address, 0); address < end; address += Sector)
            {
                int segment = address / _ring.Region.SegmentSize;
                _erases[segment] = Numbers.Max(_erases[segment], erases);
            }
        }
    }
}

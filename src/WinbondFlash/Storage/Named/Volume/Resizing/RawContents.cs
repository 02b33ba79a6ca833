namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The bytes of a raw partition, up to the last that is not FFh. No checksum vouches for them, so all is read
    /// twice, with a <see cref="WireCheck"/> between.
    /// </summary>
    internal sealed class RawContents : IContents
    {
        private const int Sector = PartitionTable.Sector;

        private readonly IFlashMemory _region;
        private readonly WireCheck _wire;

        public RawContents(IFlashMemory region, WireCheck wire)
        {
            _region = region;
            _wire = wire;
        }

        public int LeastSize(int atLeast)
        {
            if (atLeast >= _region.Capacity)
            {
                return atLeast;
            }

            int end = FindEnd(atLeast);
            return _wire.Passes() && FindEnd(atLeast) == end ? end : throw VolumeErrors.RawDiffers();
        }

        public void RequireReadable()
        {
            // Raw bytes cannot be damaged.
        }

        public void CopyTo(FlashPartition target)
        {
            int size = Numbers.Min(_region.Capacity, target.Capacity);
            byte[] bytes = new byte[Sector];
            for (int address = 0; address < size; address += Sector)
            {
                _region.Read(address, bytes, 0, Sector);
                if (!Comparison.IsBlank(bytes, 0, Sector))
                {
                    target.Program(address, bytes, 0, Sector);
                }
            }

            bool isEqual = _wire.Passes();
            var checksum = new Checksum();
            for (int address = 0; address < size && isEqual; address += Sector)
            {
                _region.Read(address, bytes, 0, Sector);
                uint expected = checksum.Compute(bytes, 0, Sector);
                target.Read(address, bytes, 0, Sector);
                isEqual = checksum.Compute(bytes, 0, Sector) == expected;
            }

            if (!isEqual)
            {
                throw VolumeErrors.RawDiffers();
            }
        }

        private int FindEnd(int atLeast)
        {
            int end = _region.Capacity;
            while (end > atLeast && Addresses.FindData(_region, end - Sector, end) == Addresses.None)
            {
                end -= Sector;
            }

            return end;
        }
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Programs that are read back, and done again before they count as failed. A program during which the chip reset
    /// is done again even if it reads back well, as its bits may be unstable.
    /// </summary>
    internal sealed class VerifiedWriter
    {
        private const int Attempts = 3;

        private readonly Region _region;
        private readonly TrustedReader _reader;
        private readonly byte[] _small = new byte[Fields.CrcSize];

        public VerifiedWriter(Region region, TrustedReader reader)
        {
            _region = region;
            _reader = reader;
        }

        public WriteFault? Program(int address, byte[] data, int offset, int count)
        {
            WriteFault? fault = null;
            for (int attempt = 0; attempt < Attempts; attempt++)
            {
                ProgramUnverified(address, data, offset, count);
                fault = _reader.Compare(address, data, offset, count);
                if (fault == null)
                {
                    break;
                }
            }

            return fault;
        }

        /// <summary>Programs what the caller verifies, or what is there already and may be unstable.</summary>
        public void ProgramUnverified(int address, byte[] data, int offset, int count)
        {
            _reader.DropReadAhead();
            for (int attempt = 0; attempt < Attempts; attempt++)
            {
                int resets = _region.ResetCount;
                _region.Program(address, data, offset, count);
                if (_region.ResetCount == resets)
                {
                    return;
                }
            }

            throw StorageErrors.KeepsResetting();
        }

        public WriteFault? Program32(int address, long value)
        {
            Fields.Put32(_small, 0, value);
            return Program(address, _small, 0, Fields.CrcSize);
        }

        /// <summary>Programs a flag, and returns what it then holds. Worn cells may leave it partly set.</summary>
        public int SetFlag(int address, byte value)
        {
            _small[0] = value;
            return Program(address, _small, 0, 1) == null ? value : _reader.ReadFlag(address);
        }

        /// <summary>Sets a flag, and tells whether it then differs from an erased byte.</summary>
        public bool TrySetFlag(int address) => SetFlag(address, Fields.FlagSet) != Fields.Erased;

        /// <summary>
        /// Zeroes the CRC of a record that must never count. A cut in this can leave a record that sometimes passes,
        /// so it is only for a region that is too worn to note the rejection in a fresh place.
        /// </summary>
        public void SpoilCrc(int address) => Program32(address, 0);
    }
}

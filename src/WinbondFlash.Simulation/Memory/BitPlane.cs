using System;

namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>One bit for each cell of the memory, all 0 at first. A sector takes room only once it has been touched.</summary>
    internal sealed class BitPlane
    {
        private const int SectorSize = SimulatedMemory.SectorBytes;

        private readonly int _sectorCount;
        private byte[]?[]? _sectors;

        public BitPlane(int sectorCount) => _sectorCount = sectorCount;

        /// <summary>The sector's bits, or null if none was ever set.</summary>
        public byte[]? Find(int sector) => _sectors?[sector];

        public byte[] Get(int sector)
        {
            _sectors ??= new byte[_sectorCount][];
            return _sectors[sector] ??= new byte[SectorSize];
        }

        public void Set(int address, int bits) => Get(address / SectorSize)[address % SectorSize] |= (byte)bits;

        public void Drop(int sector)
        {
            if (_sectors != null)
            {
                _sectors[sector] = null;
            }
        }

        public void CopyTo(BitPlane other)
        {
            for (int sector = 0; _sectors != null && sector < _sectorCount; sector++)
            {
                byte[]? bits = _sectors[sector];
                if (bits != null)
                {
                    Array.Copy(bits, other.Get(sector), SectorSize);
                }
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>A range of the flash as it was read, which saves an interpreter many short reads.</summary>
    internal sealed class ReadWindow
    {
        private byte[]? _bytes;
        private int _start;
        private int _end;

        public bool Covers(int address, int count) => address + count <= _end && address >= _start;

        /// <summary>Moves to a range, reads it once, and returns its bytes.</summary>
        public byte[] Read(Region region, int address, int count)
        {
            _end = 0;
            if (_bytes == null || _bytes.Length < count)
            {
                _bytes = new byte[count];
            }

            region.Read(address, _bytes, 0, count);
            _start = address;
            _end = address + count;
            return _bytes;
        }

        /// <summary>False, with nothing copied, unless the window covers the range.</summary>
        public bool TryCopy(int address, byte[] buffer, int offset, int count)
        {
            if (address + count > _end || address < _start)
            {
                return false;
            }

            Array.Copy(_bytes!, address - _start, buffer, offset, count);
            return true;
        }

        /// <summary>Tells whether the window covers a range, and has only FFh there.</summary>
        public bool ShowsBlank(int address, int count) =>
            Covers(address, count) && Comparison.IsBlank(_bytes!, address - _start, count);

        /// <summary>Forgets the range, and gives the memory back.</summary>
        public void Clear()
        {
            _bytes = null;
            _end = 0;
        }
    }
}

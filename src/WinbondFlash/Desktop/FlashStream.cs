using System;
using System.IO;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A chip, or a range of it, as a seekable stream of fixed length. Each write is a <see cref="SpiFlash.Write"/>: on
    /// the chip when it returns, not safe against power loss, and an erase if a bit must rise. Put a
    /// <see cref="BufferedStream"/> before small writes.
    /// </summary>
    public sealed class FlashStream : Stream
    {
        private readonly SpiFlash _flash;
        private readonly int _start;
        private readonly int _length;
        private long _position;
        private bool _disposed;

        /// <summary>The whole chip. Disposing the stream leaves <paramref name="flash"/> open.</summary>
        public FlashStream(SpiFlash flash)
            : this(flash, 0, flash?.Capacity ?? 0)
        {
        }

        /// <summary>Any range of the chip, with position 0 at <paramref name="start"/>.</summary>
        /// <exception cref="ArgumentOutOfRangeException">The range is not within the chip.</exception>
        public FlashStream(SpiFlash flash, int start, int length)
        {
            ArgumentNullException.ThrowIfNull(flash);
            Check.Range(start, length, flash.Capacity);
            _flash = flash;
            _start = start;
            _length = length;
        }

        /// <inheritdoc/>
        public override bool CanRead => !_disposed;

        /// <inheritdoc/>
        public override bool CanSeek => !_disposed;

        /// <inheritdoc/>
        public override bool CanWrite => !_disposed;

        /// <inheritdoc/>
        public override long Length => _length;

        /// <inheritdoc/>
        public override long Position
        {
            get => _position;
            set
            {
                ObjectDisposedException.ThrowIf(_disposed, this);
                ArgumentOutOfRangeException.ThrowIfNegative(value);
                _position = value;
            }
        }

        /// <inheritdoc/>
        public override int Read(byte[] buffer, int offset, int count)
        {
            ValidateBufferArguments(buffer, offset, count);
            return Read(buffer.AsSpan(offset, count));
        }

        /// <inheritdoc/>
        public override int Read(Span<byte> buffer)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            int count = (int)Math.Clamp(_length - _position, 0, buffer.Length);
            if (count > 0)
            {
                _flash.Read(_start + (int)_position, buffer[..count]);
                _position += count;
            }

            return count;
        }

        /// <inheritdoc/>
        public override void Write(byte[] buffer, int offset, int count)
        {
            ValidateBufferArguments(buffer, offset, count);
            Write(buffer.AsSpan(offset, count));
        }

        /// <inheritdoc/>
        /// <exception cref="IOException">The bytes do not fit before the end. None was written.</exception>
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            if (buffer.Length > _length - _position)
            {
                throw new IOException(
                    $"{buffer.Length} bytes at position {_position} do not fit in a flash stream of {_length} bytes.");
            }

            _flash.Write(_start + (int)_position, buffer);
            _position += buffer.Length;
        }

        /// <inheritdoc/>
        public override long Seek(long offset, SeekOrigin origin)
        {
            long target = offset + origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => _position,
                SeekOrigin.End => _length,
                _ => throw new ArgumentOutOfRangeException(nameof(origin)),
            };
            if (target < 0)
            {
                throw new IOException("A seek cannot go before the start of the stream.");
            }

            Position = target;
            return target;
        }

        /// <summary>Does nothing, as no write is held back.</summary>
        public override void Flush()
        {
        }

        /// <summary>Always throws: the length is fixed.</summary>
        public override void SetLength(long value) => throw new NotSupportedException("A flash stream has a fixed length.");

        /// <inheritdoc/>
        protected override void Dispose(bool disposing)
        {
            _disposed = true;
            base.Dispose(disposing);
        }
    }
}

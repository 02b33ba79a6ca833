using System;
using System.IO;

// Disposing makes no call, for the reasons given in FileWriter.
#pragma warning disable CA2215

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The bytes that a file had when it was opened. Once its blocks may hold something else, reading them throws.
    /// </summary>
    internal sealed class FileReader : Stream, IDisposable
    {
        private const int None = -1;

        private readonly Catalog _catalog;
        private readonly OpenEntry _file;
        private readonly int _epoch;
        private readonly int _length;
        private readonly byte[] _chunk;
        private readonly bool[] _ended = new bool[1];
        private EntryReader _reader;
        private int _revision;
        private int _chunkIndex = None;
        private long _position;

        public FileReader(Catalog catalog, Entry entry)
        {
#if NANOFRAMEWORK_1_0
            GC.SuppressFinalize(this);
#endif
            _catalog = catalog;
            _epoch = catalog.Epoch;
            _reader = catalog.NewReader(entry);
            _length = _reader.Length;
            _chunk = new byte[catalog.BlockSize];
            _file = catalog.OpenEntries.Open(entry.Name, _ended);
            _revision = _file.Revision;
        }

        public override bool CanRead => !_ended[0];

        public override bool CanSeek => !_ended[0];

        public override bool CanWrite => false;

        public override long Length => _length;

        public override long Position
        {
            get => _position;
            set => _position = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(value));
        }

        /// <summary>The position that a seek asks for.</summary>
        public static long Locate(Stream stream, long offset, SeekOrigin origin)
        {
            long position = offset + origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => stream.Position,
                SeekOrigin.End => stream.Length,
                _ => throw new ArgumentException("There is no such origin.", nameof(origin)),
            };
            return position >= 0 ? position : throw new IOException("That place lies before the start of the file.");
        }

        public override int Read(byte[] buffer, int offset, int count)
        {
            Check.Buffer(buffer, offset, count);
            lock (_catalog)
            {
                RequireOpen();

                // The position moves only on success, so a read that throws skips nothing.
                int done = 0;
                while (done < count && _position + done < _length)
                {
                    int at = (int)_position + done;
                    int within = Load(at);
                    int size = Numbers.Min(count - done, Numbers.Min(_chunk.Length - within, _length - at));
                    Array.Copy(_chunk, within, buffer, offset + done, size);
                    done += size;
                }

                _position += done;
                return done;
            }
        }

#if NANOFRAMEWORK_1_0
        public override int Read(SpanByte buffer)
        {
            // A span can only be filled byte by byte, or from another span, which is slower still.
            byte[] bytes = new byte[buffer.Length];
            int count = Read(bytes, 0, bytes.Length);
            for (int at = 0; at < count; at++)
            {
                buffer[at] = bytes[at];
            }

            return count;
        }
#endif

        public override int ReadByte()
        {
            lock (_catalog)
            {
                RequireOpen();
                if (_position >= _length)
                {
                    return -1;
                }

                int within = Load((int)_position);
                _position++;
                return _chunk[within];
            }
        }

        public override long Seek(long offset, SeekOrigin origin)
        {
            RequireOpen();
            return _position = Locate(this, offset, origin);
        }

        public override void Flush()
        {
        }

        public override void SetLength(long value) => throw ReadOnly();

        public override void Write(byte[] buffer, int offset, int count) => throw ReadOnly();

#if NANOFRAMEWORK_1_0
        void IDisposable.Dispose() => _ended[0] = true;

#endif
        protected override void Dispose(bool disposing) => _ended[0] = true;

        private static NotSupportedException ReadOnly() =>
            new NotSupportedException("This stream only reads. Use OpenWrite.");

        private void RequireOpen()
        {
            if (_ended[0])
            {
                throw new ObjectDisposedException(nameof(FileReader));
            }
        }

        /// <summary>Reads the chunk around a position if need be, and returns the position within it.</summary>
        private int Load(int position)
        {
            int index = position / _chunk.Length;
            if (index != _chunkIndex)
            {
                FollowChanges();
                _chunkIndex = None;
                _reader.ReadChunk(index, _chunk);
                _chunkIndex = index;
            }

            return position % _chunk.Length;
        }

        private void FollowChanges()
        {
            _catalog.Enter();
            if (_file.IsGone || _epoch != _catalog.Epoch)
            {
                throw Gone();
            }

            if (_revision != _file.Revision)
            {
                _reader = _catalog.NewReader(_catalog.Find(_file.Name) ?? throw Gone());
                _revision = _file.Revision;
            }
        }

        private IOException Gone() => new IOException(
            "\"" + Utf8.Decode(_file.Name) + "\" was replaced, changed, moved or deleted while it was read, " +
            "or a call failed. Open it again.");
    }
}

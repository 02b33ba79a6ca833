using System;
using System.IO;

// It is not called a stream, because unlike one it keeps nothing without a Commit.
#pragma warning disable CA1710

// Disposing makes no call, and Stream has nothing to dispose of.
#pragma warning disable CA2215

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The new content of a file, which counts only after <see cref="Commit"/>. Until then, and without it, the old
    /// file stays. Dispose of it in any case: that gives back the room of what was not committed, and never throws.
    /// </summary>
    public sealed class FileWriter : Stream, IDisposable
    {
        private const long NoTime = -1;

        private readonly FileStore _store;
        private readonly Catalog _catalog;
        private readonly byte[] _name;
        private readonly Change _change;
        private readonly EntryWriter _writer;
        private readonly bool[] _ended;

        // For a writer that began with the old content: whether that is still the file.
        private readonly OpenEntry? _file;
        private readonly int _revision;
        private readonly bool _isExisting;

        private long _time = NoTime;
        private int _position;
        private bool _isCommitted;

        internal FileWriter(FileStore store, byte[] name, bool keepsContent)
        {
#if NANOFRAMEWORK_1_0
            // Stream has a finalizer there, which would keep the buffers for one more collection.
            GC.SuppressFinalize(this);
#endif
            _store = store;
            _catalog = store.Catalog;
            _name = name;
            _change = new Change(_catalog);
            _ended = _change.Ended;
            Entry? old = keepsContent ? _catalog.Find(name) : null;
            _isExisting = old != null;
            _writer = new EntryWriter(_change, _catalog, old);
            if (keepsContent)
            {
                _file = _catalog.OpenEntries.Open(name, _ended);
                _revision = _file.Revision;
            }
        }

        /// <summary>Always false.</summary>
        public override bool CanRead => false;

        /// <summary>True for an open writer of <see cref="FileStore.OpenWrite"/>.</summary>
        public override bool CanSeek => _file != null && !_ended[0];

        /// <summary>True until the writer is committed or disposed of, or a write fails.</summary>
        public override bool CanWrite => !_ended[0];

        /// <summary>The bytes in the new content.</summary>
        public override long Length => _writer.Length;

        /// <summary>Where the next write goes, below 2 GiB. A write beyond the end fills the gap with zeros.</summary>
        /// <exception cref="NotSupportedException">It is set on a writer of <see cref="FileStore.Create"/>.</exception>
        public override long Position
        {
            get => _position;
            set
            {
                RequireSeekable();
                _position = value >= 0 && value <= int.MaxValue
                    ? (int)value
                    : throw new ArgumentOutOfRangeException(nameof(value));
            }
        }

        /// <summary>
        /// Writes at <see cref="Position"/>. If that fails the writer ends, so a part can never be committed.
        /// </summary>
        /// <exception cref="StorageException">
        /// The new blocks do not fit beside the old, an old one is damaged, or the region is worn out. Or the writer
        /// held the last free blocks, and <see cref="FileStore.Move"/> has taken them.
        /// </exception>
        /// <exception cref="IOException">The file was changed since <see cref="FileStore.OpenWrite"/>.</exception>
        public override void Write(byte[] buffer, int offset, int count)
        {
            Check.Buffer(buffer, offset, count);
            try
            {
                lock (_catalog)
                {
                    RequireCurrent();
                    _writer.Write(_position, buffer, offset, count);
                    _position += count;
                }
            }
            catch
            {
                _ended[0] = true;
                throw;
            }
        }

        /// <summary>Cuts the new content, or adds zeros to it. It fails as <see cref="Write"/> does.</summary>
        /// <param name="value">The length in bytes. A position beyond it moves back to it.</param>
        /// <exception cref="NotSupportedException">The writer is one of <see cref="FileStore.Create"/>.</exception>
        public override void SetLength(long value)
        {
            RequireSeekable();
            if (value < 0 || value > int.MaxValue)
            {
                throw new ArgumentOutOfRangeException(nameof(value));
            }

            try
            {
                lock (_catalog)
                {
                    RequireCurrent();
                    _writer.SetLength((int)value);
                    _position = Numbers.Min(_position, (int)value);
                }
            }
            catch
            {
                _ended[0] = true;
                throw;
            }
        }

        /// <summary>Moves <see cref="Position"/>, and returns it.</summary>
        /// <exception cref="IOException">The place lies before the start.</exception>
        /// <exception cref="NotSupportedException">The writer is one of <see cref="FileStore.Create"/>.</exception>
        public override long Seek(long offset, SeekOrigin origin)
        {
            RequireSeekable();
            return Position = FileReader.Locate(this, offset, origin);
        }

        /// <summary>
        /// Gives the file this time at the commit, in place of that of <see cref="FileStore.Clock"/>.
        /// </summary>
        /// <param name="time">
        /// It is kept to the millisecond. Any up to the start of 1601 means <see cref="FileEntry.UnknownTime"/>.
        /// </param>
        public void SetLastWriteTimeUtc(DateTime time)
        {
            RequireOpen();
            _time = EntryTime.From(time);
        }

        /// <summary>
        /// Makes the new content the file, in one atomic, durable step, and ends the writer. If nothing was done to an
        /// existing file, it writes nothing.
        /// </summary>
        /// <remarks>
        /// Flush a <c>StreamWriter</c> on top first. The text that it still holds is otherwise left out, and on
        /// nanoFramework nothing says so.
        /// </remarks>
        /// <exception cref="StorageException">As for <see cref="Write"/>.</exception>
        /// <exception cref="IOException">The file was changed since <see cref="FileStore.OpenWrite"/>.</exception>
        public void Commit()
        {
            try
            {
                long time = _time == NoTime ? _store.ReadClock() : _time;
                lock (_catalog)
                {
                    RequireCurrent();
                    if (!_isExisting || _writer.HasChanged || _time != NoTime)
                    {
                        _writer.Finish(_name, FileStore.EntryType, time, mayDropTime: _file == null || _time == NoTime);
                    }

                    _change.Remove(_file == null ? _catalog.Find(_name) : null);
                    _catalog.Commit(_change);
                    _isCommitted = true;
                }
            }
            finally
            {
                _ended[0] = true;
            }
        }

        /// <summary>Does nothing: only <see cref="Commit"/> makes the content count.</summary>
        public override void Flush()
        {
        }

        /// <summary>Not supported.</summary>
        public override int Read(byte[] buffer, int offset, int count) => throw WriteOnly();

#if NANOFRAMEWORK_1_0
        /// <summary>Not supported.</summary>
        public override int Read(SpanByte buffer) => throw WriteOnly();

        // Stream.Dispose catches all that Close throws, as any call may on a full heap. That would erase an exception
        // which is passing through "using".
        void IDisposable.Dispose() => _ended[0] = true;
#endif

        /// <summary>Drops what was not committed.</summary>
        protected override void Dispose(bool disposing) => _ended[0] = true;

        private static NotSupportedException WriteOnly() => new NotSupportedException("This stream only writes.");

        private void RequireSeekable()
        {
            if (_file == null)
            {
                throw new NotSupportedException("This stream writes from start to end. One of OpenWrite can seek.");
            }

            RequireOpen();
        }

        private void RequireOpen()
        {
            if (!_ended[0])
            {
                return;
            }

            if (_change.Taken is Claim claim && claim.IsRevoked)
            {
                throw new StorageException(
                    StorageError.Full,
                    "This writer held the last free blocks, and a Move has taken them. The old file stays. " +
                    "Write it again.");
            }

            throw new InvalidOperationException(_isCommitted
                ? "The file was committed without what came after. Flush a StreamWriter before Commit."
                : "The writer was disposed of, as by a StreamWriter, or a write failed. The old file stays.");
        }

        private void RequireCurrent()
        {
            RequireOpen();
            if (_file == null)
            {
                return;
            }

            _change.RequireCurrent();
            if (_file.IsGone || _file.Revision != _revision)
            {
                throw new IOException(
                    "\"" + Utf8.Decode(_name) + "\" has changed since this writer was opened. Open it again.");
            }
        }
    }
}

using System;
using System.IO;

// It is not called a stream, because unlike one it keeps nothing without a Commit.
#pragma warning disable CA1710

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// The new content of a file, which counts only after <see cref="Commit"/>. Until then, and without it, the old
    /// file stays. Dispose of it in any case: that gives back the room of what was not committed.
    /// </summary>
    public sealed class FileWriter : Stream
    {
        private readonly Catalog _catalog;
        private readonly OpenFiles _openFiles;
        private readonly byte[] _name;
        private readonly Change _change;
        private readonly EntryWriter _writer;
        private bool _isOpen = true;
        private bool _isCommitted;

        internal FileWriter(Catalog catalog, OpenFiles openFiles, byte[] name)
        {
            _catalog = catalog;
            _openFiles = openFiles;
            _name = name;
            _change = new Change(catalog);
            _writer = new EntryWriter(_change, catalog.BlockSize);
        }

        /// <summary>Always false.</summary>
        public override bool CanRead => false;

        /// <summary>Always false.</summary>
        public override bool CanSeek => false;

        /// <summary>True until the writer is committed or disposed of, or a write fails.</summary>
        public override bool CanWrite => _isOpen;

        /// <summary>The bytes written so far.</summary>
        public override long Length => _writer.Length;

        /// <summary>The bytes written so far. It cannot be set.</summary>
        public override long Position
        {
            get => _writer.Length;
            set => throw WriteOnly();
        }

        /// <summary>
        /// Adds bytes to the new content. If that fails the writer ends, so a file with a gap can never be committed.
        /// </summary>
        /// <exception cref="StorageException">
        /// The new content does not fit beside the old, or the region is worn out.
        /// </exception>
        public override void Write(byte[] buffer, int offset, int count)
        {
            Check.Buffer(buffer, offset, count);
            lock (_catalog)
            {
                RequireOpen();
                try
                {
                    _writer.Write(buffer, offset, count);
                }
                catch
                {
                    End();
                    throw;
                }
            }
        }

        /// <summary>Makes what was written the file, in one atomic, durable step, and ends the writer.</summary>
        /// <remarks>A <c>StreamWriter</c> on top keeps text back until it is flushed, so flush it first.</remarks>
        /// <exception cref="StorageException">
        /// The new content does not fit beside the old, or the region is worn out.
        /// </exception>
        public void Commit()
        {
            lock (_catalog)
            {
                RequireOpen();
                try
                {
                    _change.Added.Add(_writer.Finish(_name, FileStore.EntryType));
                    _change.Remove(_catalog.Find(_name));
                    _catalog.Commit(_change);
                    _isCommitted = true;
                    _openFiles.NoteGone(_name);
                }
                finally
                {
                    End();
                }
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
#endif

        /// <summary>Not supported.</summary>
        public override long Seek(long offset, SeekOrigin origin) => throw WriteOnly();

        /// <summary>Not supported.</summary>
        public override void SetLength(long value) => throw WriteOnly();

        /// <summary>Gives up what was not committed.</summary>
        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                lock (_catalog)
                {
                    End();
                }
            }

            base.Dispose(disposing);
        }

        private static NotSupportedException WriteOnly() =>
            new NotSupportedException("This stream only writes, from start to end.");

        private void RequireOpen()
        {
            if (!_isOpen)
            {
                throw new InvalidOperationException(_isCommitted
                    ? "The file was committed without what came after. Flush a StreamWriter before Commit."
                    : "The writer was disposed of, as by a StreamWriter, or a write failed. The old file stays.");
            }
        }

        private void End()
        {
            _isOpen = false;
            _change.Dispose();
        }
    }
}

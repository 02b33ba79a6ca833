using System;
using System.Collections;
#if !NANOFRAMEWORK_1_0
using System.Collections.Generic;
#endif

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The files with a prefix, read one at a time. The store is locked only during each step.</summary>
#if NANOFRAMEWORK_1_0
    internal sealed class FileList : IEnumerable
#else
    internal sealed class FileList : IEnumerable<FileEntry>
#endif
    {
        private readonly Catalog _catalog;
        private readonly byte[]? _prefix;

        /// <summary>A null prefix is one that no name can have.</summary>
        public FileList(Catalog catalog, byte[]? prefix)
        {
            _catalog = catalog;
            _prefix = prefix;
        }

        public IEnumerator GetEnumerator() => new Enumerator(_catalog, _prefix);

#if NANOFRAMEWORK_1_0
        private sealed class Enumerator : IEnumerator
#else
        IEnumerator<FileEntry> IEnumerable<FileEntry>.GetEnumerator() => new Enumerator(_catalog, _prefix);

        private sealed class Enumerator : IEnumerator<FileEntry>
#endif
        {
            private readonly Catalog _catalog;
            private readonly byte[]? _prefix;
            private EntryCursor? _cursor;
            private FileEntry? _current;

            public Enumerator(Catalog catalog, byte[]? prefix)
            {
                _catalog = catalog;
                _prefix = prefix;
            }

            public object Current => _current ?? throw new InvalidOperationException("MoveNext has found no file.");

#if !NANOFRAMEWORK_1_0
            FileEntry IEnumerator<FileEntry>.Current => (FileEntry)Current;

            public void Dispose()
            {
            }
#endif

            public bool MoveNext()
            {
                if (_prefix == null)
                {
                    return false;
                }

                lock (_catalog)
                {
                    _cursor ??= new EntryCursor(_catalog, _prefix);
                    _current = _cursor.Next() is Entry entry ? new FileEntry(entry) : null;
                    return _current != null;
                }
            }

            public void Reset() => _cursor = null;
        }
    }
}

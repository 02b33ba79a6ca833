using System.Collections;
using System.Threading;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What the streams on one name share: whether the entry has grown, or has changed otherwise.</summary>
    internal sealed class OpenEntry
    {
        private int _streams;

        public OpenEntry(byte[] name) => Name = name;

        public byte[] Name { get; }

        /// <summary>The entry was overwritten, shortened, replaced, moved or deleted.</summary>
        public bool IsGone { get; private set; }

        /// <summary>
        /// Counts the appends. They keep the bytes that a reader sees, but may move the last of them to another block.
        /// </summary>
        public int Revision { get; private set; }

        public bool HasStreams => _streams > 0;

        public void AddStream() => Interlocked.Increment(ref _streams);

        /// <summary>Needs no lock, and so no heap.</summary>
        public void RemoveStream() => Interlocked.Decrement(ref _streams);

        public void NoteAppend() => Revision++;

        public void NoteGone() => IsGone = true;
    }

    /// <summary>
    /// The entries whose blocks some stream reads. They hold no room on the flash, so a reader that is never disposed
    /// of does no harm there.
    /// </summary>
    internal sealed class OpenEntries
    {
        private readonly ArrayList _entries = new ArrayList();

        public OpenEntry Open(byte[] name)
        {
            OpenEntry? found = null;
            for (int index = _entries.Count - 1; index >= 0; index--)
            {
                var entry = (OpenEntry)_entries[index]!;
                if (entry.IsGone || !entry.HasStreams)
                {
                    _entries.RemoveAt(index);
                }
                else if (Bytes.AreEqual(entry.Name, name))
                {
                    found = entry;
                }
            }

            if (found == null)
            {
                found = new OpenEntry(name);
                _entries.Add(found);
            }

            found.AddStream();
            return found;
        }

        /// <summary>Called before the switch, so that no failure after it can leave a stream on freed blocks.</summary>
        public void Note(Change change)
        {
            for (int index = 0; index < _entries.Count; index++)
            {
                var entry = (OpenEntry)_entries[index]!;
                if (!entry.HasStreams || !change.Affects(entry.Name))
                {
                    continue;
                }

                if (change.IsAppend)
                {
                    entry.NoteAppend();
                }
                else
                {
                    entry.NoteGone();
                }
            }
        }
    }
}

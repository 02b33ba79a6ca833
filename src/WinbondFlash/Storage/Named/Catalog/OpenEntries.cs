using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What the streams on one name share: whether the entry has grown, or has changed otherwise.</summary>
    internal sealed class OpenEntry
    {
        // The flag of the only stream. Once two are open together this is null, and the entry is kept until it is gone.
        // So streams that are never disposed of cost memory for each name, and not for each stream.
        private bool[]? _ended;

        public OpenEntry(byte[] name, bool[] ended)
        {
            Name = name;
            _ended = ended;
        }

        public byte[] Name { get; }

        /// <summary>The entry was overwritten, shortened, replaced, moved or deleted.</summary>
        public bool IsGone { get; private set; }

        /// <summary>
        /// Counts the appends. They keep the bytes that a reader sees, but may move the last of them to another block.
        /// </summary>
        public int Revision { get; private set; }

        public bool IsNeeded => !IsGone && (_ended == null || !_ended[0]);

        public void Share() => _ended = null;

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

        /// <summary>Registers a stream, which sets its flag as <see cref="Change.Ended"/> is set.</summary>
        public OpenEntry Open(byte[] name, bool[] ended)
        {
            for (int index = _entries.Count - 1; index >= 0; index--)
            {
                var entry = (OpenEntry)_entries[index]!;
                if (!entry.IsNeeded)
                {
                    _entries.RemoveAt(index);
                }
                else if (Bytes.AreEqual(entry.Name, name))
                {
                    entry.Share();
                    return entry;
                }
            }

            var added = new OpenEntry(name, ended);
            _entries.Add(added);
            return added;
        }

        /// <summary>Called before the switch, so that no failure after it can leave a stream on freed blocks.</summary>
        public void Note(Change change)
        {
            for (int index = 0; index < _entries.Count; index++)
            {
                var entry = (OpenEntry)_entries[index]!;
                if (!entry.IsNeeded || !change.Affects(entry.Name))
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

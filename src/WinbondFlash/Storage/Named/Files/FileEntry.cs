using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Returns the present time in UTC, for <see cref="FileStore.Clock"/>.</summary>
    public delegate DateTime FileClock();

    /// <summary>A file's name, length and time, as they were when it was looked up.</summary>
    public sealed class FileEntry
    {
        private readonly long _time;

        internal FileEntry(Entry entry)
        {
            Name = Utf8.Decode(entry.Name);
            IsDamaged = entry.IsDamaged;
            if (!IsDamaged)
            {
                Length = entry.Descriptor.Length;
                _time = entry.Descriptor.Time;
#if !NANOFRAMEWORK_1_0
                Fingerprint = entry.Descriptor.ComputeCrc();
#endif
            }
        }

        /// <summary>
        /// The start of 1601, UTC. It is the time of a file that release 1.1.0 wrote, or that was written while the
        /// clock was not set. A file also gets it if its time would take a block more, and fewer than seven are free.
        /// </summary>
        public static DateTime UnknownTime => EntryTime.ToDateTime(EntryTime.Unknown);

        /// <summary>The whole name, with any prefix.</summary>
        public string Name { get; }

        /// <summary>The bytes in the file.</summary>
        public long Length { get; }

        /// <summary>When the content last changed, to the millisecond, or <see cref="UnknownTime"/>.</summary>
        public DateTime LastWriteTimeUtc => EntryTime.ToDateTime(_time);

        /// <summary>
        /// Name, length and time are lost to damage. The name is then "?damaged-" and a number, and the length is 0.
        /// Damage to the content shows only when that is read.
        /// </summary>
        public bool IsDamaged { get; }
#if !NANOFRAMEWORK_1_0

        /// <summary>
        /// A number that changes with the file, also if its time and length do not, but for a chance of 1 in 2^32. It
        /// is not a checksum to compare files by, and does not cover the content of one that release 1.1.0 wrote.
        /// </summary>
        public uint Fingerprint { get; }
#endif
    }
}

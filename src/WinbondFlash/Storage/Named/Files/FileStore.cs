using System;
#if NANOFRAMEWORK_1_0
using System.Collections;
#else
using System.Collections.Generic;
#endif
using System.IO;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Files by name. A change that has returned survives any power cut; one that is cut leaves the old file or the
    /// new. There are no folders: a slash is an ordinary character. An instance may be called from several threads; a
    /// region has one instance at a time.
    /// </summary>
    /// <remarks>
    /// A missing file is an <see cref="IOException"/>, on .NET a FileNotFoundException. A name that no file can have is
    /// simply missing, and an <see cref="ArgumentException"/> only where a file is to get it. A
    /// <see cref="StorageException"/> says that a file is damaged, or that the region is full or worn out.
    /// </remarks>
    public sealed class FileStore
    {
        /// <summary>
        /// The most bytes of UTF-8 in a name. Names are case-sensitive, and hold any Unicode but NUL.
        /// </summary>
        public const int MaxNameLength = 128;

        internal const int EntryType = 0;

        private readonly Catalog _catalog;

        private FileStore(RootedStore store) => _catalog = new Catalog(store);

        /// <summary>The room that the files take. Each takes whole blocks, of 1 KiB in a region of 4 MiB.</summary>
        public long UsedBytes => _catalog.UsedBytes;

        /// <summary>
        /// The length of a file that is sure to fit now. A file that is replaced keeps its room until the new one is
        /// committed.
        /// </summary>
        public long FreeBytes => _catalog.FreeBytes;

        /// <summary>
        /// Gives each change its time, or is null for <see cref="DateTime.UtcNow"/>. A time before 2020 is taken for a
        /// clock that was not set, and stored as <see cref="FileEntry.UnknownTime"/>.
        /// </summary>
        public FileClock? Clock { get; set; }

        internal Catalog Catalog => _catalog;

        /// <summary>Mounts the files in a region of 32 KiB to 64 MiB, or formats the region if it is blank.</summary>
        /// <exception cref="StorageException">The region holds something else, which is left as it is.</exception>
        public static FileStore Open(IFlashMemory region) => new FileStore(RootedStore.Open(region, LayoutOf(region)));

        /// <summary>
        /// Makes an empty store, whatever the region holds. A power cut leaves the old store or the new one.
        /// </summary>
        public static FileStore Format(IFlashMemory region) =>
            new FileStore(RootedStore.Format(region, LayoutOf(region)));

        /// <summary>Mounts existing files, and settles a change that was interrupted.</summary>
        /// <param name="region">The region that was formatted.</param>
        /// <param name="readOnly">
        /// Never program or erase. A later mount may then judge an interrupted change otherwise.
        /// </param>
        /// <exception cref="StorageException">The region holds no files that this version can read.</exception>
        public static FileStore Mount(IFlashMemory region, bool readOnly = false) =>
            new FileStore(RootedStore.Mount(region, LayoutOf(region), readOnly));

        /// <summary>
        /// Makes damaged files readable and writable again, and keeps all that it can. It mends single flipped bits.
        /// Each file is afterwards one whole version that it once had, or is removed. It writes nothing to a healthy
        /// store. Open the store anew afterwards.
        /// </summary>
        /// <remarks>
        /// After a power cut in it, the store may read as damaged until it is called again. A file that release
        /// 1.1.0 wrote has no checksum: if it is in doubt, it gets "?unverified/" before its name.
        /// </remarks>
        /// <param name="region">The region that was formatted.</param>
        /// <returns>The files that are lost, may be older or are mended, by name where that is still known.</returns>
        /// <exception cref="StorageException">
        /// The region is blank, holds something else, which is left as it is, or is worn out.
        /// </exception>
        /// <exception cref="FlashException">The memory does not read reliably. Call it again.</exception>
        public static CheckReport Repair(IFlashMemory region) => CatalogRepair.Run(region, LayoutOf(region));

        /// <summary>
        /// Begins a new file, or the new content of one that exists. Nothing changes until
        /// <see cref="FileWriter.Commit"/>.
        /// </summary>
        /// <returns>
        /// An empty writer that goes from start to end. Of several for one name, the last commit wins.
        /// </returns>
        public FileWriter Create(string name) => NewWriter(name, keepsContent: false);

        /// <summary>
        /// Begins to change any part of a file, or makes it if there is none. Only the blocks that are written to need
        /// time and room. Nothing changes until <see cref="FileWriter.Commit"/>.
        /// </summary>
        /// <returns>
        /// A seekable writer at the start of the old content. If anything else changes the file first, it throws
        /// <see cref="IOException"/>.
        /// </returns>
        /// <exception cref="StorageException">The file is damaged. <see cref="Create"/> replaces it.</exception>
        public FileWriter OpenWrite(string name) => NewWriter(name, keepsContent: true);

        /// <summary>
        /// Opens a seekable stream of the bytes that the file has now. Appends do not disturb it. After any other
        /// change to the file, a read gives old bytes or throws <see cref="IOException"/>.
        /// </summary>
        /// <exception cref="IOException">There is no such file.</exception>
        public Stream OpenRead(string name)
        {
            lock (_catalog)
            {
                return new FileReader(_catalog, Require(name, nameof(name)));
            }
        }

        /// <summary>Makes or replaces a file in one atomic, durable step.</summary>
        /// <exception cref="StorageException">It does not fit beside the old content. Nothing was written.</exception>
        public void WriteAllBytes(string name, byte[] data)
        {
            WinbondFlash.Check.NotNull(data, nameof(data));
            byte[] key = EncodeName(name, nameof(name));
            long time = ReadClock();
            lock (_catalog)
            {
                using var change = new Change(_catalog);
                Entry? old = _catalog.Find(key);
                long blocks = Descriptor.CountBlocks(key.Length, data.Length, hasTime: false, _catalog.BlockSize);
                if (blocks > 1)
                {
                    // How much a damaged file frees shows only at the commit.
                    int reserve = old != null && old.IsDamaged ? 0 : BlockPool.Reserve;
                    change.RequireRoom(blocks, freed: old == null ? 0 : old.BlockCount, reserve);
                }

                change.Put(key, EntryType, time, data, old);
                _catalog.Commit(change);
            }
        }

        /// <summary>Makes or replaces a file with text, as UTF-8 without a byte order mark.</summary>
        public void WriteAllText(string name, string text) => WriteAllBytes(name, Utf8.Encode(text, nameof(text)));

        /// <summary>Reads a whole file into one array. Use <see cref="OpenRead"/> where memory is scarce.</summary>
        /// <exception cref="IOException">There is no such file.</exception>
        public byte[] ReadAllBytes(string name)
        {
            lock (_catalog)
            {
                return _catalog.NewReader(Require(name, nameof(name))).ReadAll();
            }
        }

        /// <summary>Reads a whole file as UTF-8, without the byte order mark that some editors put first.</summary>
        /// <remarks>On nanoFramework it needs twice the file's length in free heap, and a few blocks.</remarks>
        /// <exception cref="IOException">
        /// There is no such file, or it is not UTF-8, or on nanoFramework it holds a NUL.
        /// </exception>
        public string ReadAllText(string name)
        {
            lock (_catalog)
            {
                return FileText.Read(_catalog.NewReader(Require(name, nameof(name))), _catalog.BlockSize, name);
            }
        }

        /// <summary>
        /// Adds bytes to the end of a file in one atomic, durable step. A file that does not exist is made.
        /// </summary>
        /// <exception cref="StorageException">They do not fit, or the end of the file is damaged.</exception>
        public void Append(string name, byte[] data, int offset, int count)
        {
            byte[] key = EncodeName(name, nameof(name));
            WinbondFlash.Check.Buffer(data, offset, count);
            long time = ReadClock();
            lock (_catalog)
            {
                using var change = new Change(_catalog);
                Entry? old = _catalog.Find(key);
                if (old == null || count > 0)
                {
                    var writer = new EntryWriter(change, _catalog, old);
                    writer.Write(writer.Length, data, offset, count);
                    writer.Finish(key, EntryType, time, mayDropTime: true);
                }

                _catalog.Commit(change);
            }
        }

        /// <summary>Tells whether there is such a file. One that is damaged counts.</summary>
        public bool Exists(string name) => _catalog.Find(TryEncodeName(name, nameof(name))) != null;

        /// <summary>The bytes in a file.</summary>
        /// <exception cref="IOException">There is no such file.</exception>
        public long GetLength(string name) => Require(name, nameof(name)).Descriptor.Length;

        /// <summary>The length and the time of a file.</summary>
        /// <exception cref="IOException">There is no such file.</exception>
        /// <exception cref="StorageException">They are lost to damage.</exception>
        public FileEntry GetInfo(string name)
        {
            Entry entry = Require(name, nameof(name));
            return entry.IsDamaged ? throw entry.Damage() : new FileEntry(entry);
        }

        /// <summary>
        /// Deletes a file, also from a full store or when it is damaged, and tells whether there was one.
        /// </summary>
        public bool Delete(string name) => _catalog.Remove(TryEncodeName(name, nameof(name)));

        /// <summary>
        /// Deletes every file whose name begins with a prefix, in one atomic, durable step, also from a full store.
        /// </summary>
        /// <param name="prefix">Such as "www/". Without the slash it takes "www2" too, and "" takes all files.</param>
        /// <returns>How many there were.</returns>
        public int DeleteAll(string prefix) => _catalog.RemoveAll(TryEncodePrefix(prefix));

        /// <summary>
        /// Renames a file in one atomic, durable step. It keeps its time, and is not copied.
        /// </summary>
        /// <remarks>
        /// A name that is no longer than the old one always fits, also in a full store. A longer one may take a block
        /// more, or two, and a full store keeps two for all such renames together. If an open <see cref="FileWriter"/>
        /// holds the last free blocks, the rename takes them, and that writer throws at its next call.
        /// </remarks>
        /// <param name="source">The name that it has.</param>
        /// <param name="destination">The name that it gets.</param>
        /// <param name="overwrite">
        /// Whether a file of that name is deleted in the same step. If not, it is an <see cref="IOException"/>.
        /// </param>
        /// <exception cref="StorageException">
        /// <see cref="StorageError.Full"/>: earlier renames to longer names have used those blocks, and nothing has
        /// been deleted or renamed back since. Nothing was changed.
        /// </exception>
        public void Move(string source, string destination, bool overwrite = false)
        {
            byte[] key = EncodeName(destination, nameof(destination));
            lock (_catalog)
            {
                using var change = new Change(_catalog);
                Entry moved = Require(source, nameof(source));
                Entry? replaced = _catalog.Find(key);
                if (replaced != null && replaced.Block == moved.Block)
                {
                    return;
                }

                if (replaced != null && !overwrite)
                {
                    throw new IOException(
                        "There is already a file \"" + destination + "\". Pass overwrite: true to replace it.");
                }

                change.Rename(moved, key);
                change.Remove(replaced);
                _catalog.Commit(change);
            }
        }

        /// <summary>
        /// The files whose names begin with a prefix, each as a <see cref="FileEntry"/>, in no order. It holds one at a
        /// time, and reads one block of every file in the store.
        /// </summary>
        /// <remarks>
        /// The store may be changed meanwhile. A file that changes may then be left out or come twice, and no other is.
        /// </remarks>
#if NANOFRAMEWORK_1_0
        public IEnumerable List(string prefix = "") => new FileList(_catalog, TryEncodePrefix(prefix));
#else
        public IEnumerable<FileEntry> List(string prefix = "") => new FileList(_catalog, TryEncodePrefix(prefix));
#endif

        /// <summary>
        /// The names that begin with a prefix, in the order of their code points. They are all in memory at once, so on
        /// a board use <see cref="List"/>. A file whose name is lost to damage shows as "?damaged-" and a number.
        /// </summary>
        public string[] GetNames(string prefix = "") => _catalog.GetNames(TryEncodePrefix(prefix));

        /// <summary>
        /// Begins to work out whether files will fit this store as it is now, also on a read-only mount.
        /// </summary>
        public FileStorePlan Plan() => new FileStorePlan(_catalog);

        /// <summary>Reads every file and the index, and reports what is damaged.</summary>
        public CheckReport Check() => _catalog.Check();

        /// <summary>
        /// Erases from the chip the files that were replaced, deleted or never committed.
        /// It takes as long as erasing the region. A cut loses nothing: call it again.
        /// </summary>
        public void Purge() => _catalog.Purge();

        /// <summary>Reports the erases of every segment.</summary>
        public WearReport GetWear() => _catalog.GetWear();

        internal long ReadClock() => EntryTime.FromClock(Clock is FileClock clock ? clock() : DateTime.UtcNow);

        private static StoreLayout LayoutOf(IFlashMemory region) => StoreLayout.For(StoreKind.Files, region);

        private static byte[] EncodeName(string name, string parameter) =>
            Utf8.EncodeName(name, MaxNameLength, parameter);

        private static byte[]? TryEncodeName(string name, string parameter) =>
            Utf8.TryEncodeName(name, MaxNameLength, parameter);

        private static byte[]? TryEncodePrefix(string prefix) =>
            Utf8.TryEncodePrefix(prefix, MaxNameLength, nameof(prefix));

#if NANOFRAMEWORK_1_0
        private static IOException NotFound(string name) =>
            new IOException(DescribeMissing(name), (int)IOException.IOExceptionErrorCode.FileNotFound);
#else
        private static FileNotFoundException NotFound(string name) =>
            new FileNotFoundException(DescribeMissing(name), name);
#endif

        private static string DescribeMissing(string name) => name.Length > MaxNameLength
            ? "There is no file with a name of more than " + MaxNameLength + " bytes."
            : "There is no file \"" + name + "\".";

        private Entry Require(string name, string parameter) =>
            _catalog.Find(TryEncodeName(name, parameter)) ?? throw NotFound(name);

        private FileWriter NewWriter(string name, bool keepsContent)
        {
            byte[] key = EncodeName(name, nameof(name));
            lock (_catalog)
            {
                return new FileWriter(this, key, keepsContent);
            }
        }
    }
}

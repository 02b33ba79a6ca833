using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Typed values by name. A change that has returned survives any power cut; one that is cut leaves the old value or
    /// the new. An instance may be called from several threads; a region has one instance at a time.
    /// </summary>
    /// <remarks>
    /// A number can be read as any type that holds its value exactly. Otherwise a getter throws
    /// <see cref="InvalidCastException"/> if the setting has another type. A name that no setting can have is simply
    /// missing, except to <c>Set</c>, which throws <see cref="ArgumentException"/>. A <see cref="StorageException"/>
    /// says that a setting is damaged or has a newer type, or that the region is full or worn out.
    /// </remarks>
    public sealed class SettingsStore
    {
        /// <summary>
        /// The most bytes of UTF-8 in a name. Names are case-sensitive, and hold any Unicode but NUL.
        /// </summary>
        public const int MaxNameLength = 64;

        /// <summary>The most bytes in an array, or in the UTF-8 of a string.</summary>
        public const int MaxValueLength = 4096;

        private readonly Catalog _catalog;

        private SettingsStore(RootedStore store) => _catalog = new Catalog(store);

        /// <summary>
        /// Raised once by each call on this instance that has changed something: <c>Set</c>, <see cref="Remove"/>,
        /// <see cref="Clear"/> or a batch. It comes on the caller's thread, when the change is durable and the store is
        /// unlocked, and what a handler throws reaches that caller. A call that fails raises none.
        /// </summary>
        public event EventHandler? Changed;

        /// <summary>
        /// The room that the settings take. Each takes whole blocks, of 128 bytes in a region of 64 KiB.
        /// </summary>
        public long UsedBytes => _catalog.UsedBytes;

        /// <summary>The room that is left for more.</summary>
        public long FreeBytes => _catalog.FreeBytes;

        internal Catalog Catalog => _catalog;

        /// <summary>
        /// Mounts the settings in a region of 32 KiB to 64 MiB, or formats the region if it is blank.
        /// </summary>
        /// <exception cref="StorageException">The region holds something else, which is left as it is.</exception>
        public static SettingsStore Open(IFlashMemory region) =>
            new SettingsStore(RootedStore.Open(region, LayoutOf(region)));

        /// <summary>
        /// Makes an empty store, whatever the region holds. A power cut leaves the old store or the new one.
        /// </summary>
        public static SettingsStore Format(IFlashMemory region) =>
            new SettingsStore(RootedStore.Format(region, LayoutOf(region)));

        /// <summary>Mounts existing settings, and settles a change that was interrupted.</summary>
        /// <param name="region">The region that was formatted.</param>
        /// <param name="readOnly">
        /// Never program or erase. A later mount may then judge an interrupted change otherwise.
        /// </param>
        /// <exception cref="StorageException">The region holds no settings that this version can read.</exception>
        public static SettingsStore Mount(IFlashMemory region, bool readOnly = false) =>
            new SettingsStore(RootedStore.Mount(region, LayoutOf(region), readOnly));

        /// <summary>
        /// Makes damaged settings readable and writable again, and keeps all that it can. It mends single flipped bits.
        /// Each setting is afterwards one whole value that it once had, or is removed. It writes nothing to a healthy
        /// store. Open the store anew afterwards.
        /// </summary>
        /// <remarks>
        /// After a power cut in it, the store may read as damaged until it is called again. A long value that release
        /// 1.1.0 wrote has no checksum: if it is in doubt, it gets "?unverified/" before its name.
        /// </remarks>
        /// <param name="region">The region that was formatted.</param>
        /// <returns>
        /// The settings that are lost, may be older or are mended, by name where that is still known.
        /// </returns>
        /// <exception cref="StorageException">
        /// The region is blank, holds something else, which is left as it is, or is worn out.
        /// </exception>
        /// <exception cref="FlashException">The memory does not read reliably. Call it again.</exception>
        public static CheckReport Repair(IFlashMemory region) => CatalogRepair.Run(region, LayoutOf(region));

        /// <summary>
        /// Sets text of up to <see cref="MaxValueLength"/> bytes. As for every type, an equal value writes nothing.
        /// </summary>
        /// <exception cref="ArgumentException">
        /// The name is empty, too long or has a NUL, or the text is too long.
        /// </exception>
        /// <exception cref="StorageException">The new value does not fit beside the old, which stays.</exception>
        public void Set(string name, string value) => Store(name, SettingType.String, Setting.Encode(value));

        /// <summary>Sets a value that <see cref="GetBoolean"/> reads.</summary>
        public void Set(string name, bool value) => Store(name, SettingType.Boolean, Setting.Encode(value));

        /// <summary>Sets a value that <see cref="GetInt32"/> reads.</summary>
        public void Set(string name, int value) => Store(name, SettingType.Int32, BitConverter.GetBytes(value));

        /// <summary>Sets a value that <see cref="GetInt64"/> reads.</summary>
        public void Set(string name, long value) => Store(name, SettingType.Int64, BitConverter.GetBytes(value));

        /// <summary>Sets a value that <see cref="GetUInt64"/> reads.</summary>
        public void Set(string name, ulong value) => Store(name, SettingType.UInt64, BitConverter.GetBytes(value));

        /// <summary>Sets a value that <see cref="GetSingle"/> reads.</summary>
        public void Set(string name, float value) => Store(name, SettingType.Single, BitConverter.GetBytes(value));

        /// <summary>Sets a value that <see cref="GetDouble"/> reads.</summary>
        public void Set(string name, double value) => Store(name, SettingType.Double, BitConverter.GetBytes(value));

        /// <summary>Sets up to <see cref="MaxValueLength"/> bytes.</summary>
        /// <exception cref="ArgumentException">
        /// The name is empty, too long or has a NUL, or there are more bytes.
        /// </exception>
        public void Set(string name, byte[] value) => Store(name, SettingType.Bytes, Setting.Encode(value));

        /// <summary>Reads text, or returns the fallback if there is no such setting.</summary>
        /// <exception cref="System.IO.IOException">On nanoFramework, the text holds a NUL.</exception>
        public string GetString(string name, string fallback = "") =>
            Read(name, SettingType.String) is byte[] value ? Utf8.DecodeText(value, 0, value.Length, name) : fallback;

        /// <summary>Reads a <see cref="bool"/>, or returns the fallback if there is no such setting.</summary>
        public bool GetBoolean(string name, bool fallback = false) =>
            Read(name, SettingType.Boolean) is byte[] value ? value[0] != 0 : fallback;

        /// <summary>Reads an <see cref="int"/>, or returns the fallback if there is no such setting.</summary>
        public int GetInt32(string name, int fallback = 0) =>
            Read(name, SettingType.Int32) is byte[] value ? BitConverter.ToInt32(value, 0) : fallback;

        /// <summary>Reads a <see cref="long"/>, or returns the fallback if there is no such setting.</summary>
        public long GetInt64(string name, long fallback = 0) =>
            Read(name, SettingType.Int64) is byte[] value ? BitConverter.ToInt64(value, 0) : fallback;

        /// <summary>Reads a <see cref="ulong"/>, or returns the fallback if there is no such setting.</summary>
        /// <remarks>
        /// Release 1.1.0 rounded a <see cref="ulong"/> to a <see cref="float"/>, so one from 2^24 on is refused.
        /// </remarks>
        public ulong GetUInt64(string name, ulong fallback = 0) =>
            Read(name, SettingType.UInt64) is byte[] value ? BitConverter.ToUInt64(value, 0) : fallback;

        /// <summary>Reads a <see cref="float"/>, or returns the fallback if there is no such setting.</summary>
        /// <remarks>
        /// It rounds a <see cref="ulong"/>, which programs for release 1.1.0 could read in no other way.
        /// </remarks>
        public float GetSingle(string name, float fallback = 0) =>
            Read(name, SettingType.Single) is byte[] value ? BitConverter.ToSingle(value, 0) : fallback;

        /// <summary>Reads a <see cref="double"/>, or returns the fallback if there is no such setting.</summary>
        public double GetDouble(string name, double fallback = 0) =>
            Read(name, SettingType.Double) is byte[] value ? BitConverter.ToDouble(value, 0) : fallback;

        /// <summary>Reads an array, or returns null if there is no such setting.</summary>
        public byte[]? GetBytes(string name) => Read(name, SettingType.Bytes);

        /// <summary>Reads a setting of any type, or returns null if there is no such setting.</summary>
        /// <returns>A string, bool, int, long, ulong, float, double or byte[], as it was set.</returns>
        public object? GetValue(string name)
        {
            lock (_catalog)
            {
                return Find(name) is Entry entry
                    ? SettingValue.Decode(name, Setting.TypeOf(entry), _catalog.NewReader(entry).ReadAll())
                    : null;
            }
        }

        /// <summary>The type of a setting, or <see cref="SettingType.None"/> if there is no such setting.</summary>
        public SettingType GetTypeOf(string name) =>
            Find(name) is Entry entry ? Setting.TypeOf(entry) : SettingType.None;

        /// <summary>Tells whether there is such a setting, of any type. One that is damaged counts.</summary>
        public bool Contains(string name) => Find(name) != null;

        /// <summary>Removes a setting, also from a full store, and tells whether there was one.</summary>
        public bool Remove(string name)
        {
            bool existed = _catalog.Remove(Setting.TryEncodeName(name));
            RaiseChangedIf(existed);
            return existed;
        }

        /// <summary>
        /// Removes all settings in one atomic, durable step, also from a full store. Their bytes stay on the chip until
        /// <see cref="Purge"/>.
        /// </summary>
        public void Clear() => RaiseChangedIf(_catalog.RemoveAll(new byte[0]) > 0);

        /// <summary>
        /// All names, in the order of their code points. A setting whose name is lost to damage shows as "?damaged-"
        /// and a number.
        /// </summary>
        public string[] GetNames() => _catalog.GetNames(new byte[0]);

        /// <summary>Begins a set of changes that take effect together.</summary>
        public SettingsBatch BeginBatch() => new SettingsBatch(this);

        /// <summary>Reads every setting and the index, and reports what is damaged.</summary>
        public CheckReport Check() => _catalog.Check();

        /// <summary>
        /// Erases from the chip the settings that were changed or removed, such as an old password.
        /// It takes as long as erasing the region. A cut loses nothing: call it again.
        /// </summary>
        public void Purge() => _catalog.Purge();

        /// <summary>Reports the erases of every segment.</summary>
        public WearReport GetWear() => _catalog.GetWear();

        internal void RaiseChangedIf(bool hasChanged)
        {
            if (hasChanged)
            {
                Changed?.Invoke(this, EventArgs.Empty);
            }
        }

        private static StoreLayout LayoutOf(IFlashMemory region) => StoreLayout.For(StoreKind.Settings, region);

        private void Store(string name, SettingType type, byte[] value)
        {
            var setting = new Setting(name, type, value);
            bool hasChanged;
            lock (_catalog)
            {
                using var change = new Change(_catalog);
                setting.AddTo(change, _catalog);
                _catalog.Commit(change);
                hasChanged = !change.IsEmpty;
            }

            RaiseChangedIf(hasChanged);
        }

        private Entry? Find(string name) => _catalog.Find(Setting.TryEncodeName(name));

        private byte[]? Read(string name, SettingType type)
        {
            lock (_catalog)
            {
                Entry? entry = Find(name);
                if (entry == null)
                {
                    return null;
                }

                SettingType stored = Setting.TypeOf(entry);
                byte[] value = _catalog.NewReader(entry).ReadAll();
                return stored == type
                    ? value
                    : SettingValue.Convert(value, stored, type) ?? throw Setting.WrongType(name, stored, type);
            }
        }
    }
}

using System;
using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Settings that change together or not at all. They wait in RAM until <see cref="Commit"/>; a batch that is
    /// dropped changes nothing.
    /// </summary>
    public sealed class SettingsBatch
    {
        private readonly SettingsStore _store;
        private readonly Catalog _catalog;
        private readonly ArrayList _settings = new ArrayList();

        internal SettingsBatch(SettingsStore store)
        {
            _store = store;
            _catalog = store.Catalog;
        }

        /// <inheritdoc cref="SettingsStore.Set(string, string)"/>
        public void Set(string name, string value) => Add(name, SettingType.String, Setting.Encode(value));

        /// <inheritdoc cref="SettingsStore.Set(string, bool)"/>
        public void Set(string name, bool value) => Add(name, SettingType.Boolean, Setting.Encode(value));

        /// <inheritdoc cref="SettingsStore.Set(string, int)"/>
        public void Set(string name, int value) => Add(name, SettingType.Int32, BitConverter.GetBytes(value));

        /// <inheritdoc cref="SettingsStore.Set(string, long)"/>
        public void Set(string name, long value) => Add(name, SettingType.Int64, BitConverter.GetBytes(value));

        /// <inheritdoc cref="SettingsStore.Set(string, ulong)"/>
        public void Set(string name, ulong value) => Add(name, SettingType.UInt64, BitConverter.GetBytes(value));

        /// <inheritdoc cref="SettingsStore.Set(string, float)"/>
        public void Set(string name, float value) => Add(name, SettingType.Single, BitConverter.GetBytes(value));

        /// <inheritdoc cref="SettingsStore.Set(string, double)"/>
        public void Set(string name, double value) => Add(name, SettingType.Double, BitConverter.GetBytes(value));

        /// <inheritdoc cref="SettingsStore.Set(string, byte[])"/>
        public void Set(string name, byte[] value) => Add(name, SettingType.Bytes, Setting.Encode(value));

        /// <summary>Removes a setting, if it exists when the batch is committed.</summary>
        public void Remove(string name)
        {
            if (Setting.TryEncodeName(name) != null)
            {
                Add(name, SettingType.None, new byte[0]);
            }
        }

        /// <summary>
        /// Makes all the changes in one atomic, durable step, and empties the batch. If it throws, the batch keeps
        /// them.
        /// </summary>
        /// <exception cref="StorageException">
        /// The new values do not fit beside the old ones, or the region is worn out.
        /// </exception>
        public void Commit()
        {
            bool hasChanged;
            lock (_catalog)
            {
                using var change = new Change(_catalog);
                foreach (Setting setting in _settings)
                {
                    setting.AddTo(change, _catalog);
                }

                _catalog.Commit(change);
                _settings.Clear();
                hasChanged = !change.IsEmpty;
            }

            _store.RaiseChangedIf(hasChanged);
        }

        /// <summary>Of two changes to one name, the later counts.</summary>
        private void Add(string name, SettingType type, byte[] value)
        {
            var setting = new Setting(name, type, value);
            lock (_catalog)
            {
                for (int index = 0; index < _settings.Count; index++)
                {
                    if (Bytes.AreEqual(((Setting)_settings[index]!).Name, setting.Name))
                    {
                        _settings[index] = setting;
                        return;
                    }
                }

                // Each setting has a block of its own. Beyond twice that, not even removing all the old ones explains
                // the count.
                if (_settings.Count >= 2 * _catalog.Store.BlockCount)
                {
                    long bytes = (long)_catalog.Store.BlockCount * _catalog.BlockSize;
                    throw BlockPool.Full(bytes, bytes - _catalog.FreeBytes);
                }

                _settings.Add(setting);
            }
        }
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// A checked name and the value that it is to have. The type <see cref="SettingType.None"/> stands for its removal.
    /// </summary>
    internal sealed class Setting
    {
        private readonly SettingType _type;
        private readonly byte[] _value;

        public Setting(string name, SettingType type, byte[] value)
        {
            Name = EncodeName(name);
            _type = type;
            _value = value;
        }

        public byte[] Name { get; }

        public static byte[] EncodeName(string name) =>
            Utf8.EncodeName(name, SettingsStore.MaxNameLength, nameof(name));

        public static byte[]? TryEncodeName(string name) =>
            Utf8.TryEncodeName(name, SettingsStore.MaxNameLength, nameof(name));

        public static byte[] Encode(string value) => Utf8.Encode(value, SettingsStore.MaxValueLength, nameof(value));

        public static byte[] Encode(bool value) => new[] { value ? (byte)1 : (byte)0 };

        /// <summary>Copies the bytes, as the caller may change them before a batch is committed.</summary>
        public static byte[] Encode(byte[] value)
        {
            Check.NotNull(value, nameof(value));
            Check.Between(value.Length, 0, SettingsStore.MaxValueLength, "value.Length");
            return Bytes.Slice(value, 0, value.Length);
        }

        /// <exception cref="StorageException">The entry is damaged, is no setting, or has a later type.</exception>
        public static SettingType TypeOf(Entry entry)
        {
            var type = (SettingType)entry.Descriptor.Type;
            if (type > SettingType.UInt64)
            {
                throw new StorageException(
                    StorageError.NewerVersion, entry.ToString() + " has a newer type. Update this library.");
            }

            return IsSound(entry.Descriptor) ? type : throw entry.Damage();
        }

        /// <summary>Tells whether the length suits the type. A later type may have any.</summary>
        public static bool IsSound(Descriptor descriptor) => (SettingType)descriptor.Type switch
        {
            SettingType.Boolean => descriptor.Length == 1,
            SettingType.Int32 or SettingType.Single => descriptor.Length == sizeof(int),
            SettingType.Int64 or SettingType.UInt64 or SettingType.Double => descriptor.Length == sizeof(long),
            SettingType.None => false,
            _ => true,
        };

        public static InvalidCastException WrongType(string name, SettingType stored, SettingType asked)
        {
            const string Text =
                "The setting \"{0}\" has the type {1}, not {2}, and its value cannot be read as that without loss. " +
                "Read it with Get{1}, or set it anew.";
            return new InvalidCastException(Check.Text(Text, name, Describe(stored), Describe(asked)));
        }

        /// <summary>Makes this part of a change, unless the store already has it so.</summary>
        public void AddTo(Change change, Catalog catalog)
        {
            Entry? old = catalog.Find(Name);
            if (_type == SettingType.None)
            {
                change.Remove(old);
            }
            else if (old == null || !IsStoredIn(catalog, old))
            {
                change.Put(Name, (int)_type, EntryTime.Unknown, _value, old);
            }
        }

        private static string Describe(SettingType type) => type switch
        {
            SettingType.String => "String",
            SettingType.Boolean => "Boolean",
            SettingType.Int32 => "Int32",
            SettingType.Int64 => "Int64",
            SettingType.UInt64 => "UInt64",
            SettingType.Single => "Single",
            SettingType.Double => "Double",
            _ => "Bytes",
        };

        private bool IsStoredIn(Catalog catalog, Entry entry)
        {
            if (entry.IsDamaged || entry.Descriptor.Type != (int)_type || entry.Descriptor.Length != _value.Length)
            {
                return false;
            }

            try
            {
                return Bytes.AreEqual(catalog.NewReader(entry).ReadAll(), _value);
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                return false;
            }
        }
    }
}

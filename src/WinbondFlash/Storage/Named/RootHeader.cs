using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The first bytes of a root block: "WBN", the kind of store, the version and a serial number.</summary>
    internal static class RootHeader
    {
        public const int Size = 6;

        private const int Magic = 0x4E4257;
        private const int MagicMask = 0xFFFFFF;
        private const int KindAt = 3;
        private const int VersionAt = 4;
        private const int SerialAt = 5;
        private const int FirstVersion = 1;
        private const int Version = 2;

        /// <summary>Makes a root of this version.</summary>
        public static byte[] Prepend(StoreKind kind, byte serial, byte[] content)
        {
            byte[] root = new byte[Size + content.Length];
            Fields.Put32(root, 0, Magic);
            root[KindAt] = (byte)kind;
            root[VersionAt] = Version;
            root[SerialAt] = serial;
            content.CopyTo(root, Size);
            return root;
        }

        public static bool IsRoot(byte[] bytes) =>
            bytes.Length >= Size && (BitConverter.ToInt32(bytes, 0) & MagicMask) == Magic;

        public static byte SerialOf(byte[] root) => root[SerialAt];

        public static bool IsFirstVersion(byte[] root) => root[VersionAt] == FirstVersion;

        public static void RaiseVersion(byte[] root) => root[VersionAt] = Version;

        /// <summary>Compares serial numbers, which wrap. It is right for roots fewer than 128 changes apart.</summary>
        public static bool IsLater(byte[] root, byte[] other) => ((other[SerialAt] - root[SerialAt]) & 0xFF) > 0x80;

        /// <summary>Tells whether a block was written as the copy of a root with this serial number.</summary>
        public static bool IsCopy(byte[] copy, byte[] root, byte serial) =>
            copy.Length == root.Length && copy[VersionAt] == root[VersionAt] && copy[SerialAt] == serial;

        /// <summary>Throws unless it is a root of this kind, in a version that can be read.</summary>
        public static void Require(byte[] root, StoreKind kind)
        {
            if (!IsRoot(root))
            {
                throw Foreign("BlockStore");
            }

            if (root[KindAt] != (byte)kind)
            {
                throw Foreign(StoreLayout.Describe((StoreKind)root[KindAt]));
            }

            if (root[VersionAt] is not (FirstVersion or Version))
            {
                throw new StorageException(
                    StorageError.NewerVersion, "The region has a newer format. Update this library.");
            }
        }

        public static StorageException Foreign(string what) =>
            new StorageException(StorageError.Foreign, "The region holds a " + what + ". Format erases it.");
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The failures that the store and the log share.</summary>
    internal static class StorageErrors
    {
        public static Exception Blank() =>
            new StorageException(StorageError.Blank, "The region is blank. Use Open or Format.");

        public static Exception Foreign() => new StorageException(
            StorageError.Foreign,
            "The region holds foreign data. Check the wiring and the region's start and length. If it held a store "
                + "or a log, Repair keeps what is left. Format erases it.");

        public static Exception OtherKind(HeaderKind wanted) => new StorageException(
            StorageError.Foreign,
            "The region holds a " + (wanted == HeaderKind.Log ? "BlockStore" : "RecordLog") + ". Format erases it.");

        public static Exception OtherRegion(int size) => new StorageException(
            StorageError.OtherGeometry, "The region was formatted as " + (size / 1024) + " KiB, or at another start.");

        public static Exception OtherBlocks(SegmentHeader header) => new StorageException(
            StorageError.OtherGeometry,
            Check.Text(
                "The store has {0} blocks of {1} bytes. Use Mount, Grow or Format.",
                header.BlockCount,
                header.BlockSize));

        public static Exception NewerVersion() =>
            new StorageException(StorageError.NewerVersion, "The region has a newer format. Update this library.");

        public static Exception WornOut() => new StorageException(
            StorageError.WornOut,
            "Too many segments fail. Data is still readable. Check the wiring, or replace the chip.");

        public static Exception DamagedIndex() => new StorageException(
            StorageError.Damaged, "The region's index is damaged. Repair keeps what is left, and Format begins anew.");

        public static Exception NothingToRepair(StorageError error) => new StorageException(
            error,
            "Nothing is left to repair. Check the wiring and the region's start and length. Format begins anew.");

        public static Exception BadReads() => new FlashException(
            "Bytes that are known to be on the flash do not read back. Check the wiring, and try again.");

        public static Exception KeepsResetting() =>
            new FlashException("The chip resets whenever it writes. Check its supply, and try again.");

        public static Exception OtherInstance() => new FlashException(
            "Another instance has changed the region, or something else has. Use one at a time, and try again.");

        public static Exception ReadOnly() => new InvalidOperationException("The region is mounted read-only.");

        public static Exception ShortBuffer(int needed) =>
            new ArgumentException("The buffer needs room for " + needed + " bytes.");
    }
}

using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a volume says when it refuses.</summary>
    internal static class VolumeErrors
    {
        private const int KiB = 1024;

        // A call of Format that is pasted into a program would wipe the volume at every start, so none is advised.
        private const string GiveUp = "To give it up, erase the memory once, such as with 'wbflash erase'.";

        public static InvalidOperationException ReadOnly() =>
            new InvalidOperationException("The volume is mounted read-only.");

        public static StorageException Blank() => new StorageException(
            StorageError.Blank,
            "The memory reads as blank. FlashVolume.OpenOrFormat makes a volume. If it had one, check the wiring.");

        public static StorageException Foreign(FlashContents contents) => new StorageException(
            StorageError.Foreign,
            "The memory holds " + contents.ToString() + ", and no volume. To keep that, open a FlashPartition beside it. "
            + "FlashVolume.OpenOrFormat gives it up, and keeps its own volume from then on.");

        public static StorageException VolumeElsewhere(int address) => new StorageException(
            StorageError.Foreign,
            "The memory holds a volume at " + Check.Hex(address) + ". Open a FlashPartition that starts there. " + GiveUp);

        public static StorageException StoreWithoutTable(int address) => new StorageException(
            StorageError.Foreign,
            "The memory holds a store or a log at " + Check.Hex(address)
            + ", which may be a partition of a volume that has lost its table. " + GiveUp);

        /// <summary>Puts the refusal of the table's block store in terms of the volume at an address.</summary>
        public static StorageException OfTable(StorageError error, int address)
        {
            string at = " at " + Check.Hex(address);
            return error switch
            {
                StorageError.Damaged => new StorageException(
                    error,
                    "The memory holds a volume" + at + " whose table is damaged. It was left as it is. Check the wiring. "
                    + GiveUp),
                StorageError.NewerVersion => new StorageException(
                    error, "The memory holds a volume or a store of a newer format" + at + ". Update this library."),
                _ => new StorageException(
                    error == StorageError.Blank ? error : StorageError.Foreign, "There is no volume" + at + "."),
            };
        }

        /// <summary>Puts the refusal of a partition's store in terms of that partition.</summary>
        public static StorageException OfPartition(StorageError error, PartitionInfo info, int address)
        {
            const string Remove = " Check the wiring. FlashVolume.Remove gives it up.";
            string fault = error switch
            {
                StorageError.Blank => "reads as blank. A volume that is not read-only formats it anew.",
                StorageError.NewerVersion => "has a newer format. Update this library.",
                StorageError.Damaged => "is damaged." + Remove,
                _ => "holds other data in place of " + Describe(info.Kind) + "." + Remove,
            };
            return new StorageException(
                error, Check.Text("The partition \"{0}\" at {1} {2}", info.Name, Check.Hex(address), fault));
        }

        public static FlashException OnlyZeros(int address) => new FlashException(
            "The memory holds zeros at " + Check.Hex(address) + " and wherever else it was read, or a data line is "
            + "stuck low. Check the wiring. If it is sound, erase the memory once, such as with 'wbflash erase'.");

        public static FlashException BadReads() => new FlashException(
            "The memory does not read reliably, so it is not known whether it holds a volume. "
            + "Check the wiring, and try again.");

        public static StorageException SmallMemory(int volumeSize, int memorySize) => new StorageException(
            StorageError.OtherGeometry,
            Check.Text("The volume was made in {0} KiB, and this memory has {1} KiB.", volumeSize / KiB, memorySize / KiB));

        public static StorageException Mismatch(StorageError error, PartitionInfo info)
        {
            const string Text = "The partition \"{0}\" holds {1} in {2} KiB. Open it as that, or Remove it.";
            return new StorageException(error, Check.Text(Text, info.Name, Describe(info.Kind), info.Size / KiB));
        }

        public static StorageException TooMany() => new StorageException(
            StorageError.Full, "A volume holds at most " + FlashVolume.MaxPartitions + " partitions. Remove one.");

        public static StorageException NoRoom(int size, int volumeSize, int largest)
        {
            const string Text =
                "There is no room for {0} KiB. The largest partition that fits this volume of {1} KiB has {2} KiB.";
            return new StorageException(StorageError.Full, Check.Text(Text, size / KiB, volumeSize / KiB, largest / KiB));
        }

        public static StorageException DoesNotErase() => new StorageException(
            StorageError.WornOut, "The new partition does not erase. Check the wiring, or replace the chip.");

        private static string Describe(PartitionKind kind) => kind switch
        {
            PartitionKind.Settings => "settings",
            PartitionKind.Files => "files",
            PartitionKind.Log => "a log",
            _ => "raw bytes",
        };
    }
}

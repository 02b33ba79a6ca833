using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a volume says when it refuses.</summary>
    internal static class VolumeErrors
    {
        private const int KiB = 1024;

        // A call of Format that is pasted into a program would wipe the volume at every start, so none is advised.
        private const string StartAgain =
            "To start again without it, erase the memory once, such as with 'wbflash erase'.";

        private const string CallRepair = "call FlashVolume.Repair or run 'wbflash volume repair'";

        public static InvalidOperationException ReadOnly() =>
            new InvalidOperationException("The volume is mounted read-only.");

        public static StorageException Blank() => new StorageException(
            StorageError.Blank,
            "The memory reads as blank. FlashVolume.OpenOrFormat makes a volume. If it had one, check the wiring.");

        public static StorageException Foreign(FlashContents contents) => new StorageException(
            StorageError.Foreign,
            "The memory holds " + contents.ToString() + ", and no volume. To keep that, open a FlashPartition "
            + "beside it. FlashVolume.OpenOrFormat overwrites it, and keeps its own volume from then on.");

        public static StorageException VolumeElsewhere(int address) => new StorageException(
            StorageError.Foreign,
            "The memory holds a volume at " + Check.Hex(address) + ". Open a FlashPartition that starts there. "
            + StartAgain);

        public static StorageException StoreWithoutTable(int address) => new StorageException(
            StorageError.Foreign,
            "The memory holds a store or a log at " + Check.Hex(address)
            + ", which may be a partition of a volume that has lost its table. " + StartAgain);

        /// <summary>Puts the refusal of the table's block store in terms of the volume at an address.</summary>
        public static StorageException OfTable(StorageError error, int address)
        {
            string at = " at " + Check.Hex(address);
            return error switch
            {
                StorageError.Damaged => new StorageException(
                    error,
                    "The memory holds a volume" + at + " whose table is damaged. It was left as it is. "
                    + "Check the wiring, and then " + CallRepair + ". " + StartAgain),
                StorageError.NewerVersion => new StorageException(
                    error, "The memory holds a volume or a store of a newer format" + at + ". Update this library."),
                _ => new StorageException(
                    error == StorageError.Blank ? error : StorageError.Foreign, "There is no volume" + at + "."),
            };
        }

        /// <summary>Puts the refusal of a partition's store in terms of that partition.</summary>
        public static StorageException OfPartition(StorageError error, PartitionInfo info, int address)
        {
            const string Advice = " Check the wiring, and then " + CallRepair + " to keep what is left, or Remove.";
            string fault = error switch
            {
                StorageError.Blank => "reads as blank. A volume that is not read-only formats it anew.",
                StorageError.NewerVersion => "has a newer format. Update this library.",
                StorageError.Damaged => "is damaged." + Advice,
                _ => "holds other data in place of " + Describe(info.Kind) + "." + Advice,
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
            "The volume was made in " + InKiB(volumeSize) + ", and this memory has " + InKiB(memorySize) + ".");

        public static StorageException OtherKind(PartitionInfo info) =>
            new StorageException(StorageError.Foreign, Holds(info) + " Open it as that, or Remove it.");

        public static StorageException OtherSize(PartitionInfo info, int size) => new StorageException(
            StorageError.OtherGeometry,
            Holds(info) + " Open it with grow: true to " + (size > info.FinalSize ? "enlarge it" : "take it as it is")
            + ", or Resize it to " + InKiB(size) + (size > info.FinalSize ? "" : " if that holds it all")
            + ". Both keep its contents.");

        public static ArgumentException NoPartition(string name) =>
            new ArgumentException("The volume has no partition \"" + name + "\".", nameof(name));

        public static StorageException TooMany() => new StorageException(
            StorageError.Full, "A volume holds at most " + FlashVolume.MaxPartitions + " partitions. Remove one.");

        public static StorageException NoRoom(int size, PartitionTable table, IFlashMemory memory) =>
            new StorageException(
                StorageError.Full,
                "There is no room for " + InKiB(size) + ". The largest partition that fits this volume of "
                + InKiB(table.Capacity) + " has " + InKiB(table.LargestRoom(Addresses.OriginOf(memory))) + ". "
                + MakeRoom(table, memory));

        /// <summary>The temporary size is 0 if not even the partition's own room would make the size fit.</summary>
        public static StorageException NoRoomToResize(
            PartitionInfo info, int size, int temporarySize, PartitionTable table, IFlashMemory memory)
        {
            string detour = temporarySize == 0 || temporarySize >= size
                ? string.Empty
                : ", or " + InKiB(temporarySize) + " to hold its contents while its own room is reused";
            return new StorageException(
                StorageError.Full,
                Holds(info) + " Resizing it needs " + InKiB(size) + " of free room in one piece" + detour
                + ". The largest piece has " + InKiB(table.LargestRoom(Addresses.OriginOf(memory)))
                + ". Nothing was changed. " + MakeRoom(table, memory));
        }

        public static StorageException TooSmall(PartitionInfo info, int size, int needed) => new StorageException(
            StorageError.Full,
            Holds(info) + " Its contents do not fit " + InKiB(size) + ": they need " + InKiB(needed)
            + ". Nothing was changed.");

        public static StorageException CannotCopy(PartitionInfo info, StorageException damage) => new StorageException(
            StorageError.Damaged,
            "The partition \"" + info.Name + "\" cannot be resized until you " + CallRepair + ". " + damage.Message);

        public static FlashException RawDiffers() => new FlashException(
            "The raw partition or its copy does not read the same twice, so it was not resized. "
            + "Check the wiring, and try again.");

        public static StorageException DoesNotErase(int address) => new StorageException(
            StorageError.WornOut,
            "Not all of the room from " + Check.Hex(address) + " on erases. Check the wiring, or replace the chip.");

        private static string InKiB(int size) => (size / KiB) + " KiB";

        private static string Holds(PartitionInfo info) =>
            "The partition \"" + info.Name + "\" holds " + Describe(info.Kind) + " in " + InKiB(info.FinalSize) + ".";

        private static string MakeRoom(PartitionTable table, IFlashMemory memory) => memory.Capacity > table.Capacity
            ? "The memory has " + InKiB(memory.Capacity) + ": FlashVolume.Grow or 'wbflash volume grow' takes the rest."
            : "Resize or Remove another partition.";

        private static string Describe(PartitionKind kind) => kind switch
        {
            PartitionKind.Settings => "settings",
            PartitionKind.Files => "files",
            PartitionKind.Log => "a log",
            _ => "raw bytes",
        };
    }
}

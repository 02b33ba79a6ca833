namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// What a driver can do for storage beyond <see cref="IFlashMemory"/>. Storage also works on a memory that lacks
    /// it.
    /// </summary>
    internal interface IFlashChip
    {
        /// <summary>
        /// How often the driver has found the chip reset or lost. It sends nothing. A change means that a program or
        /// erase since the last look may be torn although the cells are healthy. No change proves nothing, as a reset
        /// can pass unseen.
        /// </summary>
        int ResetCount { get; }

        /// <summary>
        /// Programs a range that the caller verifies, so the driver need not read back the pages whose BUSY it missed.
        /// An interpreter misses them all, and would verify everything twice. Within a suspended erase it still does,
        /// as some chips drop programs there.
        /// </summary>
        void ProgramUnconfirmed(int address, byte[] data, int offset, int count);

        /// <summary>
        /// Throws what an erase of these sectors would throw for their place or size, and sends nothing. Some chips
        /// erase 4 KiB only at one end.
        /// </summary>
        void CheckErasable(int address, int length);

        /// <summary>
        /// Starts erasing whole sectors and returns at once. Reads and programs elsewhere suspend the erase, and those
        /// inside it wait for it. While the die has other background work, the erase starts at a later call to the
        /// result. If the user has turned background erases off, it returns when the erase has ended.
        /// </summary>
        IPendingErase EraseInBackground(int address, int length);
    }
}

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Erases room that no partition holds.</summary>
    internal static class PartitionEraser
    {
        public const int ErasesInWipe = 2;

        private const int MostErasesAgain = 2;
        private const int Step = 64 * 1024;

        /// <summary>
        /// Erases used room twice. A dip of the supply can end an erase without a sign, and leave cells that read as
        /// blank today and as their old bytes tomorrow.
        /// </summary>
        public static void Wipe(IFlashMemory partition)
        {
            for (int erases = 0; erases < ErasesInWipe; erases++)
            {
                Erase(partition);
            }
        }

        /// <summary>
        /// Wipes only the blocks that hold data. This is for room that no volume has begun to erase, as an erase that
        /// was cut can read as blank.
        /// </summary>
        public static void WipeData(IFlashMemory partition, WireCheck wire)
        {
            for (int address = 0; address < partition.Capacity; address += Step)
            {
                var block = new FlashPartition(partition, address, Numbers.Min(partition.Capacity - address, Step));
                if (!IsBlank(block) || !wire.Passes() || !IsBlank(block))
                {
                    Wipe(block);
                }
            }
        }

        /// <summary>Erases, and leaves worn cells for the store or the caller's own check to find.</summary>
        public static void Erase(IFlashMemory memory, int address, int length)
        {
            try
            {
                memory.Erase(address, length);
            }
            catch (FlashVerifyException)
            {
                // The rest must be erased all the same.
            }
        }

        /// <summary>Erases again what does not read as blank. A store deals with worn cells for itself.</summary>
        public static bool TryMakeBlank(IFlashMemory partition)
        {
            bool isBlank = true;
            for (int address = 0; address < partition.Capacity; address += Step)
            {
                var block = new FlashPartition(partition, address, Numbers.Min(partition.Capacity - address, Step));
                int erases = 0;
                while (!IsBlank(block) && erases++ < MostErasesAgain)
                {
                    Erase(block);
                }

                isBlank &= erases <= MostErasesAgain;
            }

            return isBlank;
        }

        private static bool IsBlank(FlashPartition memory) =>
            Addresses.FindData(memory, 0, memory.Capacity) == Addresses.None;

        private static void Erase(IFlashMemory partition)
        {
            for (int address = 0; address < partition.Capacity; address += Step)
            {
                Erase(partition, address, Numbers.Min(partition.Capacity - address, Step));
            }
        }
    }
}

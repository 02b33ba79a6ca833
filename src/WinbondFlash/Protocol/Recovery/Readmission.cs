namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A reset brings back the protection that the caller had lifted for the time being. A job that was admitted then
    /// has it lifted again, or it could not finish what it has begun, nor put back the bytes around its range.
    /// </summary>
    internal static class Readmission
    {
        public static void Run(Die die, int admittedStatus, int start, int end)
        {
            die.Status.Refresh();
            if (die.Part.Has(FlashFeatures.VolatileStatus | FlashFeatures.RangeProtection))
            {
                // Each is skipped unless it differs.
                var writer = new StatusWriter(die, Persistence.Volatile);
                writer.Write(ProtectionTable.SettingBits, admittedStatus);
                writer.Write(Bits.WPS, admittedStatus);
            }

            if (die.Status.IsSet(Bits.WPS) && BlockLocks.FindLocked(die, start, end) < end)
            {
                int first = Numbers.StartOfUnit(start, BlockLocks.SizeAt(die.Part, start));
                BlockLocks.Set(die, first, BlockLocks.Next(die.Part, end - 1), locked: false);
            }
            else if (die.Part.Scheme == ProtectionScheme.LikeSst26 && Sst26Locks.ReadAreAllSet(die))
            {
                Sst26Locks.Clear(die);
            }
        }
    }
}

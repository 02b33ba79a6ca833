namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A reset brings back protection that the caller had lifted with a volatile write or an unlock. This lifts it
    /// again for a running job, which could otherwise neither finish nor restore the bytes around its range.
    /// </summary>
    internal static class ProtectionAfterReset
    {
        public static void LiftAgain(Die die, int statusAtStart, int start, int end)
        {
            die.Status.Refresh();
            if (die.Part.Has(FlashFeatures.VolatileStatus | FlashFeatures.RangeProtection))
            {
                // Each is skipped unless it differs.
                var writer = new StatusWriter(die, Persistence.Volatile);
                writer.Write(ProtectionTable.SettingBits, statusAtStart);
                writer.Write(Bits.WPS, statusAtStart);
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

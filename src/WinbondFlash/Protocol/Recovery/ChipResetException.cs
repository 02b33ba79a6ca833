namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The chip is not in the state that we left it in, as after a dip in its supply. Whoever can repeat its work
    /// catches this, and calls <see cref="Chip.RecoverFromReset"/>. It never reaches a user.
    /// </summary>
    internal sealed class ChipResetException : FlashException
    {
        public ChipResetException(string symptom)
            : base($"The chip {symptom} again and again. Check its supply, the wiring and clock, and for another user.")
        {
        }

        /// <summary>The die that dropped a write, or -1. If it has an erase suspended, that may be the only reason.</summary>
        public int RefusingDie { get; init; } = -1;
    }
}

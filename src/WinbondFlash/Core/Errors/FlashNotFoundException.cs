namespace Iot.Device.WinbondFlash
{
    /// <summary>No chip answers: it was never there, or has lost a wire or its power.</summary>
    public sealed class FlashNotFoundException : FlashException
    {
        internal FlashNotFoundException(int jedecId, bool isSelectActiveHigh = false)
            : base("No flash chip answers (its ID reads " + jedecId.ToString("X6") + "). "
                + (isSelectActiveHigh ? "Unless /CS has an inverter, set ChipSelectLineActiveState to Low. " : "")
                + "Check the wiring: power, /CS, CLK, DI, DO, /WP and /HOLD.")
        {
        }
    }
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Is told how far a job is: at its start, every few KiB, and at its end. It runs inside the call, and must not use
    /// the same flash.
    /// </summary>
    /// <param name="done">The bytes finished so far.</param>
    /// <param name="total">The bytes of the whole job.</param>
    /// <returns>
    /// True to go on. False stops the job at the next safe point, with <see cref="FlashCanceledException"/>.
    /// </returns>
    public delegate bool FlashProgressCallback(int done, int total);
}

namespace Iot.Device.WinbondFlash
{
    /// <summary>Who makes sure that the chip took a change that the driver could not follow to its end.</summary>
    internal enum Confirmation
    {
        /// <summary>The driver reads it back.</summary>
        ByDriver,

        /// <summary>The caller reads the range back anyway.</summary>
        ByCaller,

        /// <summary>
        /// The job verifies its range, and spends no frame on a page that was over before the first poll.
        /// </summary>
        ByVerifying,
    }
}

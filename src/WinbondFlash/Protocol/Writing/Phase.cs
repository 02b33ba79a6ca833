namespace Iot.Device.WinbondFlash
{
    /// <summary>Where an <see cref="Operation"/> stands.</summary>
    internal enum Phase
    {
        /// <summary>There is none, or the last is known to be complete.</summary>
        Idle,

        /// <summary>Its instruction has to be sent: for the first time, or again after a reset.</summary>
        Due,

        Running,

        Suspended,

        /// <summary>BUSY has fallen, which it also does when the chip drops an instruction or is reset.</summary>
        Ended,
    }
}

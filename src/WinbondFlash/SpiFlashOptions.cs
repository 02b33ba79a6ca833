using System.Device.Gpio;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Settings that most boards leave alone. They are read once, when the chip is opened.</summary>
    public sealed class SpiFlashOptions
    {
        /// <summary>
        /// The most bytes in one frame, header included: at least 16, or 32 on four lanes. 0 takes the bus's own limit.
        /// </summary>
        public int TransferLimit { get; set; }

        /// <summary>
        /// Lets a part's constructor accept a chip with another ID, such as a clone. The caller promises that it behaves
        /// as that part.
        /// </summary>
        public bool AcceptAnyId { get; set; }

        /// <summary>
        /// How long opening waits for a chip that an earlier program left busy, before it throws
        /// <see cref="System.TimeoutException"/>. The default of 1,000 s allows for any chip erase.
        /// </summary>
        public int OpenTimeoutMilliseconds { get; set; } = 1_000_000;

        /// <summary>
        /// Whether a store may leave an erase running after its call, which later calls suspend. With false, a store's
        /// call waits for its erase, and so do other threads: for a chip whose suspend cannot be trusted, or a board that
        /// cuts the chip's power between calls. <see cref="SpiFlash.BeginErase"/> works either way.
        /// </summary>
        public bool StoresEraseInBackground { get; set; } = true;

        /// <summary>The source of time. Null means real time.</summary>
        public IFlashClock? Clock { get; set; }

        /// <summary>
        /// The controller of <see cref="WriteProtectPin"/> and <see cref="ResetPin"/>. It stays the caller's to
        /// dispose.
        /// </summary>
        public GpioController? Controller { get; set; }

        /// <summary>
        /// The pin wired to /WP, or -1. It starts low, so that opening lifts no protection. Not for a bus with four
        /// lanes.
        /// </summary>
        public int WriteProtectPin { get; set; } = -1;

        /// <summary>
        /// The pin wired to /RESET, or -1. It is an input except during a reset, so a shared /HOLD-/RESET pin needs a
        /// pull-up.
        /// </summary>
        public int ResetPin { get; set; } = -1;
    }
}

using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>The wires to one chip. Implement this to bring the driver to a new controller.</summary>
    public interface IFlashBus : IDisposable
    {
        /// <summary>
        /// How many data lines are wired and usable in both directions: 1, 2 or 4. Four promises that /WP and
        /// /HOLD are not tied to a rail, and lets the driver set the chip's QE bit.
        /// </summary>
        int Lanes { get; }

        /// <summary>The clock in hertz, or the most that it can be where it is not known exactly.</summary>
        int ClockFrequency { get; }

        /// <summary>The most bytes in a frame that reads, with its header and dummy bytes.</summary>
        int ReadLimit { get; }

        /// <summary>The most bytes in a frame that only sends, with its header.</summary>
        int WriteLimit { get; }

        /// <summary>
        /// Lowers /CS, clocks the frame and raises /CS. Return only after that, also from a frame that only sends: the
        /// driver's waits start then. The caller reuses <paramref name="frame"/>: do not keep or change it.
        /// </summary>
        void Transfer(FlashFrame frame);
    }
}

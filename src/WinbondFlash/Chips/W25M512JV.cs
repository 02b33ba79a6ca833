using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Two dies of 32 MiB, addressed as one space of 64 MiB. Each die has its own registers and works while the other
    /// does. It has no power-down.
    /// </summary>
    public sealed class W25M512JV : SpiFlash
    {
        /// <summary>Opens the chip on one lane, and takes over <paramref name="device"/>.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25M512JV(SpiDevice device, SpiFlashOptions? options = null)
            : this(BusOf(device, options), options)
        {
        }

        /// <summary>Opens the chip on as many lanes as <paramref name="bus"/> has, and takes it over.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25M512JV(IFlashBus bus, SpiFlashOptions? options = null)
            : base(nameof(W25M512JV), bus, options)
        {
        }

        private W25M512JV(Session session)
            : base(session)
        {
        }

        internal static SpiFlash Create(Session session) => new W25M512JV(session);
    }
}

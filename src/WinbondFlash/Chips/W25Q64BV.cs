using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// 8 MiB, of the oldest generation: no SFDP, security registers, volatile status writes or reset.
    /// </summary>
    public sealed class W25Q64BV : SpiFlash
    {
        /// <summary>Opens the chip on one lane, and takes over <paramref name="device"/>.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q64BV(SpiDevice device, SpiFlashOptions? options = null)
            : this(BusOf(device, options), options)
        {
        }

        /// <summary>Opens the chip on as many lanes as <paramref name="bus"/> has, and takes it over.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q64BV(IFlashBus bus, SpiFlashOptions? options = null)
            : base(nameof(W25Q64BV), bus, options)
        {
        }

        private W25Q64BV(Session session)
            : base(session)
        {
        }

        internal static SpiFlash Create(Session session) => new W25Q64BV(session);
    }
}

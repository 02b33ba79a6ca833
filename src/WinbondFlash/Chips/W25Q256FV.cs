using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>32 MiB, with 4-byte addresses, block locks and QPI.</summary>
    public sealed class W25Q256FV : SpiFlash
    {
        /// <summary>Opens the chip on one lane, and takes over <paramref name="device"/>.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q256FV(SpiDevice device, SpiFlashOptions? options = null)
            : this(BusOf(device, options), options)
        {
        }

        /// <summary>Opens the chip on as many lanes as <paramref name="bus"/> has, and takes it over.</summary>
        /// <exception cref="FlashIdException">The chip has another ID.</exception>
        public W25Q256FV(IFlashBus bus, SpiFlashOptions? options = null)
            : base(nameof(W25Q256FV), bus, options)
        {
        }

        private W25Q256FV(Session session)
            : base(session)
        {
        }

        internal static SpiFlash Create(Session session) => new W25Q256FV(session);
    }
}
